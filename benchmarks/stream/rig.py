"""Fresh topics on a broker, and the means to fill and watch them with little CPU."""

import asyncio
import time
import uuid
from collections import defaultdict
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from dataclasses import astuple
from functools import cache

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError
from aiokafka.partitioner import DefaultPartitioner

from benchmarks.stream.workload import Message
from tests.worker.stream.workers import WorkerProcess, group_of
from worker.kafka.connection import Connection
from worker.kafka.topics import DEFAULT_PARTITIONS, Topics, ensure_topics
from worker.stream.settings import state_topic

_PATIENCE = 120
_PARTITIONS = list(range(DEFAULT_PARTITIONS))


@cache
def _partition(key: bytes) -> int:
    return int(DefaultPartitioner()(key, _PARTITIONS, _PARTITIONS))


class Rig:
    def __init__(
        self, address: str, topics: Topics, producer: AIOKafkaProducer, admin: AIOKafkaAdminClient
    ) -> None:
        self.address, self.topics = address, topics
        self._producer, self._admin = producer, admin
        self._sent = 0

    def worker(self, module: str = "worker") -> WorkerProcess:
        return WorkerProcess(self.address, self.topics, module=module)

    async def send(self, messages: Iterable[Message]) -> None:
        shares = defaultdict(list)
        for key, value in messages:
            shares[_partition(key)].append((key, value))
            self._sent += 1
        await asyncio.gather(*(self._send(number, share) for number, share in shares.items()))

    async def drained(self, *workers: WorkerProcess) -> None:
        """Wait until the group has committed all that was sent, and `workers` owe no layout."""
        async with asyncio.timeout(_PATIENCE):
            while await self._committed() < self._sent or any(
                worker.metric("stringline_oldest_pending_change_age_seconds") for worker in workers
            ):
                await asyncio.sleep(0.25)

    async def last_write(self) -> float:
        """When the newest record of the changelog was sent."""
        name = state_topic(group_of(self.topics), self.topics)
        partitions = [TopicPartition(name, number) for number in _PARTITIONS]
        async with AIOKafkaConsumer(bootstrap_servers=self.address) as consumer:
            consumer.assign(partitions)
            ends = await consumer.end_offsets(partitions)
            for partition, end in ends.items():
                consumer.seek(partition, max(0, end - 1))
            last = [await consumer.getone(partition) for partition, end in ends.items() if end]
        return float(max(record.timestamp for record in last) / 1000)

    async def _committed(self) -> int:
        try:
            offsets = await self._admin.list_consumer_group_offsets(group_of(self.topics))
        except KafkaError:  # A new broker has no coordinator at first.
            return 0
        return sum(entry.offset for entry in offsets.values())

    async def _send(self, partition: int, messages: list[Message]) -> None:
        batches = [self._producer.create_batch()]
        now = int(time.time() * 1000)
        for key, value in messages:
            while not batches[-1].append(key=key, value=value, timestamp=now):
                batches.append(self._producer.create_batch())
        for batch in batches:
            await (await self._producer.send_batch(batch, self.topics.changes, partition=partition))


@asynccontextmanager
async def rig(address: str) -> AsyncIterator[Rig]:
    prefix, connection = uuid.uuid4().hex[:8], Connection(address, wait=60)
    topics = Topics(*(f"{prefix}-{name}" for name in astuple(Topics())))
    await ensure_topics(connection, topics, changelogs=[state_topic(group_of(topics), topics)])
    producer = AIOKafkaProducer(
        bootstrap_servers=address, enable_idempotence=True, max_batch_size=256 * 1024
    )
    async with producer, connection.admin() as admin:
        yield Rig(address, topics, producer, admin)
