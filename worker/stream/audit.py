"""Reads the output topics back, so that each partition can mend what is missing or stale there.

That happens when a worker dies between storing and publishing, and when a write of a former owner
arrives late. A header on each output names the partition that answers for it.
"""

import asyncio
import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import aclosing
from typing import NamedTuple

from aiokafka import ConsumerRecord
from aiokafka.errors import KafkaError

from worker.kafka.connection import Connection
from worker.kafka.errors import KafkaSetupError
from worker.kafka.follow import follow

log = logging.getLogger(__name__)

HEADER = "stringline-source"

#: Partitions that are restored within this time share one reading.
_GATHER = 0.2
_PAUSE = 0.25
_FEW_RECORDS = 200
_RETRY_PAUSE = 10.0


class Seen(NamedTuple):
    offset: int
    digest: int


class Account:
    """What one partition wrote to one output topic, and what was read there since."""

    def __init__(self) -> None:
        self.written: dict[bytes | None, int] = {}
        self.seen: dict[bytes, Seen] = {}
        #: `seen` holds every key of the partition that is in the topic.
        self.complete = False

    def check(
        self, keys: Callable[[], Iterable[bytes]], wanted: Callable[[bytes], bytes | None]
    ) -> Iterator[tuple[bytes, bool]]:
        """Each key to be judged, and whether the topic is right. No write may be under way."""
        seen, complete, self.seen, self.complete = self.seen, self.complete, {}, False
        if complete:
            for key in keys():
                if key not in seen and key not in self.written:
                    yield key, False
        for key, (offset, digest) in seen.items():
            own = self.written.get(key, -1)
            if offset >= own:
                self.written.pop(key, None)
            if offset > own:
                yield key, digest == _digest(wanted(key))


class Client(NamedTuple):
    #: By the topic's name.
    accounts: dict[str, Account]
    wake: Callable[[], None]


class Audit:
    def __init__(self, connection: Connection, topics: Iterable[str]) -> None:
        self._connection, self._topics = connection, list(topics)
        self._clients: dict[bytes, Client] = {}
        self._joined = asyncio.Event()

    def join(self, source: bytes, client: Client) -> None:
        """Report the records whose header is `source`, beginning with all that exist."""
        self._clients[source] = client
        self._joined.set()

    def leave(self, source: bytes) -> None:
        self._clients.pop(source, None)

    async def run(self) -> None:
        await self._joined.wait()
        while True:
            await asyncio.sleep(_GATHER)
            self._joined.clear()
            try:
                await self._read(dict(self._clients))
            except (KafkaError, KafkaSetupError, OSError) as error:
                log.warning("Cannot read the outputs back: %s", error)
                await asyncio.sleep(_RETRY_PAUSE)

    async def _read(self, clients: dict[bytes, Client]) -> None:
        """From the start of the topics until another partition joins."""
        found: dict[tuple[bytes, str], dict[bytes, Seen]] = {}
        first = True
        async with aclosing(follow(self._connection, self._topics)) as batches:
            async for batch in batches:
                for record in batch.records:
                    if (source := _source(record)) in clients:
                        seen = Seen(record.offset, _digest(record.value))
                        found.setdefault((source, record.topic), {})[record.key] = seen
                if batch.caught_up:
                    _report(clients, found, first)
                    found, first = {}, False
                    if self._joined.is_set():
                        return
                idle = batch.caught_up and len(batch.records) < _FEW_RECORDS
                await asyncio.sleep(_PAUSE if idle else 0)


def _report(
    clients: dict[bytes, Client], found: dict[tuple[bytes, str], dict[bytes, Seen]], complete: bool
) -> None:
    for source, (accounts, wake) in clients.items():
        for topic, account in accounts.items():
            if complete or (source, topic) in found:
                account.seen.update(found.get((source, topic), {}))
                account.complete |= complete
                wake()


def _source(record: ConsumerRecord) -> bytes:
    for name, value in record.headers:
        if name == HEADER:
            return bytes(value)
    return b""


def _digest(value: bytes | None) -> int:
    return hash(value or b"")
