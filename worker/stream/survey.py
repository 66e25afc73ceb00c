"""Where the input and the changelog begin and end, and whether the broker answers at all."""

import asyncio
import logging
from time import monotonic
from typing import NamedTuple

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError

from worker.stream import metrics
from worker.stream.settings import Settings

log = logging.getLogger(__name__)

_TIMEOUT = 5.0


class Extent(NamedTuple):
    input_start: int
    changelog_end: int


class Survey:
    def __init__(self, settings: Settings, consumer: AIOKafkaConsumer) -> None:
        self._input, self._changelog = settings.topics.changes, settings.state_topic
        self._consumer = consumer
        self.input_ends: dict[int, int] = {}
        self.changelog_ends: dict[int, int] = {}
        #: Since when the broker has answered each time; None if it did not the last time.
        self.up_since: float | None = monotonic()

    async def extent(self, number: int) -> Extent:
        source, changelog = (
            TopicPartition(self._input, number),
            TopicPartition(self._changelog, number),
        )
        starts = await self._consumer.beginning_offsets([source])
        ends = await self._consumer.end_offsets([changelog])
        return Extent(starts[source], ends[changelog])

    async def refresh(self, numbers: list[int]) -> None:
        topics = (self._input, self._changelog)
        try:
            async with asyncio.timeout(_TIMEOUT):
                ends = await self._consumer.end_offsets(
                    [TopicPartition(topic, number) for topic in topics for number in numbers or [0]]
                )
        except (KafkaError, TimeoutError):
            if self.up_since:
                log.warning("The broker does not answer. Waiting for it.")
            self.up_since = None
        else:
            if not self.up_since:
                log.info("The broker answers again")
            self.up_since = self.up_since or monotonic()
            self.input_ends, self.changelog_ends = (
                {tp.partition: end for tp, end in ends.items() if tp.topic == topic}
                for topic in topics
            )
        metrics.broker_up.set(self.up_since is not None)
