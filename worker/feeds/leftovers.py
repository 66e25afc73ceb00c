"""Trains that an earlier run left in a region. The feed keeps no state, so it asks Kafka.

A region holds what the `trains` topic says, as amended by the changes that the worker has not
yet committed. That is right whether the worker is up to date, behind or not running.
"""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

import msgspec
from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.errors import KafkaError

from domain import limits
from domain.changes import Batch, CancelTrain, Change, ClearRegion, SetTrain, Time
from domain.decode import decode
from domain.errors import Rejected
from worker.feeds.errors import counted, quoted
from worker.feeds.report import Report
from worker.feeds.sources import Step
from worker.kafka.connection import Connection
from worker.kafka.topics import Topics, partition_counts

WORKER_GROUP = "stringline"

_CLOCK_SKEW = timedelta(minutes=10)


class _Published(msgspec.Struct):
    train: str
    at: Time | None = None


@dataclass
class _Holdings:
    trains: set[str] = field(default_factory=set)
    clock: datetime | None = None

    def apply(self, change: Change) -> None:
        """Errs towards keeping a train: a change with a revision may be skipped by the worker."""
        if change.at and change.at <= datetime.now(UTC) + limits.CLOCK_LEAD:
            self.clock = max(self.clock or change.at, change.at)
        if isinstance(change, SetTrain):
            self.trains.add(change.train)
        elif isinstance(change, CancelTrain) and change.revision is None:
            self.trains.discard(change.train)
        elif isinstance(change, ClearRegion):
            self.trains, self.clock = set(), None
        elif isinstance(change, Batch):
            for part in change.changes:
                self.apply(part)


async def replacing(
    step: Step, connection: Connection, topics: Topics, group: str, patience: float, report: Report
) -> list[Change]:
    """A step's changes, with those that leave its regions no other trains.

    Cancellations come last, so that no location leaves the diagram only to come back.
    """
    wanted: defaultdict[str | None, _Holdings] = defaultdict(_Holdings)
    for change in step.changes:
        wanted[change.region].apply(change)
    time = _time_of(step)
    # A region's clock can only be ahead of a step that is past, and only the whole input tells.
    is_past = time is not None and time < datetime.now(UTC) - _CLOCK_SKEW
    held = await _holdings(step.replaces, connection, topics, None if is_past else group, patience)
    swept = list(step.changes)
    for region, holdings in sorted(held.items()):
        if is_past and time and holdings.clock and holdings.clock > time + _CLOCK_SKEW:
            report.note(
                f"Clearing region {quoted(region)}: its clock, at {holdings.clock:%Y-%m-%d %H:%M}, "
                "cannot go back and would expire these trains."
            )
            swept.insert(0, ClearRegion(region=region))
        elif gone := sorted(holdings.trains - wanted[region].trains):
            report.note(f"Cancelling {counted(len(gone), 'other train')} in {quoted(region)}.")
            swept += [CancelTrain(region=region, train=train) for train in gone]
    return swept


def _time_of(step: Step) -> datetime | None:
    """The clock that a step sets or, if it sets none, its last event."""
    trains = (change for change in step.changes if isinstance(change, SetTrain))
    return max((change.at for change in step.changes if change.at), default=None) or max(
        (event.time for train in trains for event in train.events), default=None
    )


async def _holdings(
    regions: Iterable[str],
    connection: Connection,
    topics: Topics,
    group: str | None,
    patience: float,
) -> dict[str, _Holdings]:
    held = {region.encode(): _Holdings() for region in regions}
    committed: dict[TopicPartition, int] = {}
    # The offsets come first, so that whatever lies before them is in `trains` when that is read.
    async with asyncio.timeout(patience), connection.admin() as admin:
        counts = await partition_counts(admin, (topics.trains, topics.changes))
        with suppress(KafkaError):  # With no offsets, all of the input is read.
            offsets = await admin.list_consumer_group_offsets(group) if group else {}
            committed = {place: it.offset for place, it in offsets.items() if it.offset >= 0}

    def starts(topic: str) -> dict[TopicPartition, int]:
        places = (TopicPartition(topic, number) for number in range(counts.get(topic, 0)))
        return {it: committed.get(it, 0) if topic == topics.changes else 0 for it in places}

    latest: dict[bytes, bytes | None] = {}
    async for record in _records(connection, starts(topics.trains), patience):
        if record.key and record.key.partition(b"/")[0] in held:
            latest[record.key] = record.value
    for key, value in latest.items():
        with suppress(msgspec.DecodeError):
            train = msgspec.json.decode(value or b"", type=_Published)
            held[key.partition(b"/")[0]].apply(SetTrain(train=train.train, events=(), at=train.at))
    async for record in _records(connection, starts(topics.changes), patience):
        if record.key in held:
            with suppress(Rejected):
                held[record.key].apply(decode(record.value))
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
        consumer.assign(list(starts))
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
