"""One partition's producer. Every write is awaited, and none leaves without the lease."""

import asyncio
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from aiokafka import AIOKafkaProducer, errors
from aiokafka.partitioner import murmur2
from aiokafka.producer.message_accumulator import BatchBuilder

from worker.kafka.broker import Broker
from worker.kafka.connection import Connection
from worker.stream.errors import Conflict
from worker.stream.lease import Lease
from worker.stream.state.changelog import Headers, Record
from worker.stream.state.partition import Output

_CLOSE_TIMEOUT = 1.0
_POLL = 0.01


class Writer:
    """After any error it has to be closed: the producer's sequence numbers have a gap."""

    def __init__(self, connection: Connection, broker: Broker, lease: Lease) -> None:
        self._producer = AIOKafkaProducer(
            **connection.client_options(), **broker.producer_options, client_id="stringline"
        )
        self._lease = lease
        self._closed = False
        # Retries happen inside the producer, so the lease is checked beneath it.
        self._send = self._producer.client.send
        self._producer.client.send = self._send_under_lease

    async def start(self) -> None:
        await self._producer.start()

    async def close(self) -> None:
        """Give up on whatever is still unsent."""
        self._closed = True
        await self._producer.client.close()
        with suppress(TimeoutError, errors.KafkaError):
            await asyncio.wait_for(self._producer.stop(), _CLOSE_TIMEOUT)

    async def append(
        self, topic: str, partition: int, records: Sequence[Record], at: int | None = None
    ) -> list[int]:
        """Write records in order and return their offsets. With `at`, they have to start there."""
        offsets: list[int] = []
        for batch in self._batches(records):
            sent = await self._producer.send_batch(batch, topic, partition=partition)
            first = (await sent).offset
            if at is not None and first != at + len(offsets):
                raise Conflict(f"a record meant for offset {at + len(offsets)} landed at {first}")
            offsets += range(first, first + batch.record_count())
        return offsets

    async def publish(
        self, topic: str, outputs: Sequence[Output], headers: Headers = ()
    ) -> dict[bytes | None, int]:
        """Write each message to the partition of its key, and return each key's last offset."""
        if not outputs:
            return {}
        count = len(await self._producer.partitions_for(topic))
        shares: dict[int, list[Record]] = defaultdict(list)
        for key, value in outputs:
            shares[_partition_of(key, count)].append(Record(key, value, headers))
        writes = [self.append(topic, number, records) for number, records in shares.items()]
        found = await asyncio.gather(*writes) if len(writes) > 1 else [await writes[0]]
        return {
            record.key: offset
            for records, offsets in zip(shares.values(), found, strict=True)
            for record, offset in zip(records, offsets, strict=True)
        }

    def _batches(self, records: Sequence[Record]) -> Iterator[BatchBuilder]:
        batch = self._producer.create_batch()
        for key, value, headers in records:
            while not batch.append(key=key, value=value, headers=list(headers), timestamp=None):
                yield batch
                batch = self._producer.create_batch()
        yield batch

    async def _send_under_lease(self, node: Any, request: Any, **options: Any) -> Any:
        while not self._closed:
            if not await self._producer.client.ready(node, **options):
                raise errors.NodeNotReadyError(node)
            if self._lease.valid and not self._closed:
                return await self._send(node, request, **options)
            await asyncio.sleep(_POLL)
        raise errors.ProducerClosed


def _partition_of(key: bytes | None, count: int) -> int:
    """As Kafka's default partitioner has it. Only a rejection can lack a key or have a long one."""
    if key is None:
        return 0
    return (int(_hash(key) if len(key) < 1024 else murmur2(key)) & 0x7FFFFFFF) % count


_hash = lru_cache(1 << 16)(murmur2)
