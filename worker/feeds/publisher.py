"""Steps to Kafka. A step is over only when the broker has acknowledged each of its changes."""

import asyncio
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import aclosing, suppress

import msgspec
from aiokafka import AIOKafkaProducer
from aiokafka.errors import KafkaError

from domain.changes import Change
from worker.feeds.errors import FeedError, counted, listed
from worker.feeds.leftovers import WORKER_GROUP, replacing
from worker.feeds.report import Report
from worker.feeds.sources import Steps
from worker.kafka.connection import Connection
from worker.kafka.topics import Topics, ensure_topics, partition_counts

PATIENCE = 60.0

_MOST_IN_FLIGHT = 2000
_LAST_FLUSH = 2.0


async def publish(
    steps: Steps,
    connection: Connection,
    topics: Topics,
    report: Report,
    *,
    group: str = WORKER_GROUP,
    patience: float = PATIENCE,
) -> None:
    """Send every step, and return once the broker has acknowledged all of them.

    Raises `FeedError` if the broker refuses a change or is silent for `patience` seconds.
    """
    sender = _Sender(topics.changes, patience)
    try:
        async with aclosing(steps):
            await sender.start(connection, topics)
            async for step in steps:
                changes = step.changes
                if step.replaces:
                    changes = await replacing(step, connection, topics, group, patience, report)
                is_long = len(changes) > _MOST_IN_FLIGHT
                with report.progress("Publishing", len(changes), shown=is_long) as tell:
                    await sender.send(changes, tell)
    except (KafkaError, OSError) as error:
        cause = (
            f"did not answer for {patience:g} s"
            if isinstance(error, TimeoutError)
            else f"failed with {error}"
        )
        raise FeedError(
            f"Kafka at {connection.brokers} {cause}. It acknowledged {sender}, and the rest "
            "may be missing. Running the feed again is safe."
        ) from None
    except asyncio.CancelledError:
        report.note(f"Stopped. Kafka acknowledged {sender}.")
        raise
    finally:
        await sender.stop()
    report.note(f"Done. Kafka acknowledged {sender}.")


class _Sender:
    _producer: AIOKafkaProducer

    def __init__(self, topic: str, patience: float) -> None:
        self._topic, self._patience, self._is_started = topic, patience, False
        self._acknowledged = 0
        self._regions: set[str] = set()

    def __str__(self) -> str:
        regions = f" for {listed(sorted(self._regions), 3)}" if self._regions else ""
        return f"{counted(self._acknowledged, 'change')}{regions} in topic {self._topic}"

    async def start(self, connection: Connection, topics: Topics) -> None:
        broker = await connection.probe()
        async with asyncio.timeout(self._patience), connection.admin() as admin:
            exists = await partition_counts(admin, [self._topic])
        if not exists:
            await ensure_topics(connection, topics)
        self._producer = AIOKafkaProducer(**connection.client_options(), **broker.producer_options)
        self._is_started = True
        async with asyncio.timeout(self._patience):
            await self._producer.start()

    async def send(self, changes: Sequence[Change], tell: Callable[[float], None]) -> None:
        loop, before = asyncio.get_running_loop(), self._acknowledged
        self._regions.update(change.region or "" for change in changes)
        flying: deque[asyncio.Future[object]] = deque()
        try:
            async with asyncio.timeout(self._patience) as silence:
                for left, change in zip(reversed(range(len(changes))), changes, strict=True):
                    key, value = (change.region or "").encode(), msgspec.json.encode(change)
                    flying.append(await self._producer.send(self._topic, value, key))
                    while flying and (
                        flying[0].done() or len(flying) > _MOST_IN_FLIGHT or not left
                    ):
                        await flying.popleft()
                        self._acknowledged += 1
                        silence.reschedule(loop.time() + self._patience)
                        tell(self._acknowledged - before)
        finally:
            for receipt in flying:
                if not receipt.cancel():
                    receipt.exception()  # Else asyncio logs each failure after the first.

    async def stop(self) -> None:
        if self._is_started:
            # An idempotent producer would wait for ever for a broker that is gone.
            with suppress(TimeoutError):
                await asyncio.wait_for(self._producer.stop(), _LAST_FLUSH)
            await self._producer.client.close()
