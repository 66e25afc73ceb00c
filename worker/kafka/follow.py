"""Read topics from their start and keep reading, outside any consumer group."""

import asyncio
import logging
import time
from collections.abc import AsyncGenerator, Collection, Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError, TopicAuthorizationFailedError

from worker.kafka.connection import Connection
from worker.kafka.errors import BrokerUnreachable, KafkaSetupError
from worker.kafka.topics import partition_counts

log = logging.getLogger(__name__)

_POLL_MS = 200
_SURVEY_TIMEOUT = 5.0
_SURVEY_INTERVAL = 5.0
# For this long a missing topic is looked for at every poll: a worker may be about to create it.
_EAGER = 20.0


@dataclass(frozen=True)
class Batch:
    """Records in partition order, perhaps none, and how far the reader has come."""

    records: Sequence[ConsumerRecord]
    #: All that the topics held at the start has been delivered, counting this batch.
    caught_up: bool
    #: The broker answered when last asked, a few seconds ago at most.
    connected: bool = True


async def follow(
    connection: Connection, topic_names: Collection[str]
) -> AsyncGenerator[Batch, None]:
    """Yield batches for ever, empty ones too. Close it with `contextlib.aclosing`.

    A missing topic counts as empty and is picked up when it appears; it is never created.
    Raises `KafkaSetupError` at the start, and for a topic that this user may see but not read.
    A broker that goes away later is waited for.
    """
    broker = await connection.probe()
    consumer = AIOKafkaConsumer(
        **connection.client_options(),
        **broker.consumer_options,
        auto_offset_reset="earliest",
        enable_auto_commit=False,
    )
    async with AsyncExitStack() as clients:
        clients.push_async_callback(consumer.stop)
        try:
            await consumer.start()
            admin = await clients.enter_async_context(connection.admin())
        except KafkaError as error:
            raise BrokerUnreachable(
                f"Kafka at {connection.brokers} stopped answering ({type(error).__name__})."
            ) from None
        reader = _Reader(consumer, admin, topic_names)
        while True:
            yield await reader.next_batch()


class _Reader:
    def __init__(
        self, consumer: AIOKafkaConsumer, admin: AIOKafkaAdminClient, names: Collection[str]
    ) -> None:
        self._consumer = consumer
        self._admin = admin
        self._names = names
        self._next_survey = 0.0
        self._eager_until = time.monotonic() + _EAGER
        self._reported: set[str] = set()
        self._connected = False
        self._positions: dict[TopicPartition, int] = {}
        #: The end offsets at the start, of the partitions not yet read that far.
        self._backlog: dict[TopicPartition, int] | None = None

    async def next_batch(self) -> Batch:
        if time.monotonic() >= self._next_survey:
            try:
                async with asyncio.timeout(_SURVEY_TIMEOUT):
                    await self._survey()
                self._connected = True
            except (TimeoutError, KafkaError):
                self._connected = False
                self._next_survey = time.monotonic() + 1
        records = await self._fetch()
        return Batch(records, await self._caught_up(), self._connected)

    async def _survey(self) -> None:
        """Learn of new topics and partitions, and that the broker is still there."""
        counts = await partition_counts(self._admin, self._names)
        found = {TopicPartition(name, n) for name, count in counts.items() for n in range(count)}
        if not found <= self._consumer.assignment():
            self._consumer.assign(found)
            for partition in found & self._positions.keys():
                self._consumer.seek(partition, self._positions[partition])
        if self._backlog is None:
            self._backlog = await self._consumer.end_offsets(list(found)) if found else {}
        missing = set(self._names) - counts.keys()
        if missing and time.monotonic() < self._eager_until:
            return
        for name in sorted(missing - self._reported):
            log.warning("Topic %s is missing, or hidden from this user. Waiting for it.", name)
        self._reported = missing
        self._next_survey = time.monotonic() + _SURVEY_INTERVAL

    async def _fetch(self) -> list[ConsumerRecord]:
        if not self._consumer.assignment():
            await asyncio.sleep(_POLL_MS / 1000)
            return []
        try:
            fetched = await self._consumer.getmany(timeout_ms=_POLL_MS)
        except TopicAuthorizationFailedError as error:
            raise KafkaSetupError(
                f"This user lacks the right to Read topic {error.args[0]}."
            ) from None
        for partition, records in fetched.items():
            self._positions[partition] = records[-1].offset + 1
        return [record for records in fetched.values() for record in records]

    async def _caught_up(self) -> bool:
        if self._backlog is None:
            return False
        try:
            # The consumer's own position also steps over compacted and expired offsets.
            async with asyncio.timeout(1):
                for partition, end in list(self._backlog.items()):
                    if await self._consumer.position(partition) >= end:
                        del self._backlog[partition]
        except TimeoutError:
            return False
        return not self._backlog
