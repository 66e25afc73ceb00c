"""Trains that an earlier run left in a region. The feed keeps no state, so it asks Kafka.

A region holds what the `trains` topic says, as amended by the changes that the worker has not
yet committed. That is right whether the worker is up to date, behind or not running.
"""

import asyncio
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import msgspec
from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError

from domain.changes import Batch, CancelTrain, Change, ClearRegion, SetTrain
from worker.feeds.errors import quoted
from worker.feeds.messages import Unacceptable, decode
from worker.feeds.report import Report
from worker.feeds.sources import Step
from worker.kafka.connection import Connection
from worker.kafka.topics import Topics, partition_counts

WORKER_GROUP = "stringline"

_CLOCK_SKEW = timedelta(minutes=10)


class _Clocked(msgspec.Struct):
    at: datetime | None = None


@dataclass
class _Holdings:
    trains: set[str] = field(default_factory=set)
    clock: datetime | None = None

    def advance(self, at: datetime | None) -> None:
        self.clock = max(filter(None, (self.clock, at)), default=None)

    def apply(self, change: Change) -> None:
        """Errs towards keeping a train: a change with a revision may be skipped by the worker."""
        self.advance(change.at)
        if isinstance(change, SetTrain):
            self.trains.add(change.train)
        elif isinstance(change, CancelTrain) and change.revision is None:
            self.trains.discard(change.train)
        elif isinstance(change, ClearRegion):
            self.trains, self.clock = set(), None
        elif isinstance(change, Batch):
            for part in change.changes:
                self.apply(part)


async def sweep(
    step: Step, connection: Connection, topics: Topics, group: str, patience: float, report: Report
) -> list[Change]:
    """The changes to send before a step so that its regions hold no trains but the step's."""
    held = await _holdings(step.replaces, connection, topics, group, patience)
    swept: list[Change] = []
    for region, holdings in sorted(held.items()):
        changes = [change for change in step.changes if change.region == region]
        wanted = _Holdings()
        for change in changes:
            wanted.apply(change)
        latest = wanted.clock or _last_event(changes)
        if holdings.clock and latest and holdings.clock > latest + _CLOCK_SKEW:
            report.note(
                f"Clearing region {quoted(region)}: its clock, at {holdings.clock:%Y-%m-%d %H:%M}, "
                "cannot go back and would expire these trains."
            )
            swept.append(ClearRegion(region=region))
        elif gone := sorted(holdings.trains - wanted.trains):
            report.note(f"Cancelling {len(gone):,} trains left over in region {quoted(region)}.")
            swept += [CancelTrain(region=region, train=train) for train in gone]
    return swept


def _last_event(changes: Iterable[Change]) -> datetime | None:
    trains = (change for change in changes if isinstance(change, SetTrain))
    return max((event.time for train in trains for event in train.events), default=None)


async def _holdings(
    regions: Iterable[str], connection: Connection, topics: Topics, group: str, patience: float
) -> dict[str, _Holdings]:
    held = {region.encode(): _Holdings() for region in regions}
    committed: dict[TopicPartition, int] = {}
    # The offsets come first, so that whatever lies before them is in `trains` when that is read.
    async with asyncio.timeout(patience), connection.admin() as admin:
        counts = await partition_counts(admin, (topics.trains, topics.changes))
        with suppress(KafkaError):  # With no offsets, all of the input is read.
            offsets = await admin.list_consumer_group_offsets(group)
            committed = {place: it.offset for place, it in offsets.items() if it.offset >= 0}

    def from_start(topic: str) -> dict[TopicPartition, int]:
        return {TopicPartition(topic, number): 0 for number in range(counts.get(topic, 0))}

    async for record in _records(connection, from_start(topics.trains), patience):
        region, _, train = (record.key or b"").partition(b"/")
        if region in held and record.value is None:
            held[region].trains.discard(train.decode(errors="replace"))
            held[region].clock = held[region].clock if held[region].trains else None
        elif region in held:
            held[region].trains.add(train.decode(errors="replace"))
            with suppress(msgspec.DecodeError):
                held[region].advance(msgspec.json.decode(record.value, type=_Clocked).at)
    starts = {place: committed.get(place, 0) for place in from_start(topics.changes)}
    async for record in _records(connection, starts, patience):
        if record.key in held:
            with suppress(Unacceptable):
                held[record.key].apply(decode(record.value or b""))
    return {region.decode(): holdings for region, holdings in held.items()}


async def _records(
    connection: Connection, starts: Mapping[TopicPartition, int], patience: float
) -> AsyncIterator[ConsumerRecord]:
    """The records from each partition's start offset to where it ends now."""
    if not starts:
        return
    broker = await connection.probe()
    options = connection.client_options() | broker.consumer_options
    async with AIOKafkaConsumer(**options, auto_offset_reset="earliest") as consumer:
        consumer.assign(starts)
        for place, offset in starts.items():
            consumer.seek(place, offset)
        ends = await consumer.end_offsets(list(starts))
        while True:
            async with asyncio.timeout(patience):
                records: list[ConsumerRecord] = []
                while not records:
                    if all([await consumer.position(place) >= ends[place] for place in ends]):
                        return
                    fetched = await consumer.getmany(timeout_ms=200)
                    records = [record for part in fetched.values() for record in part]
            for record in records:
                yield record
