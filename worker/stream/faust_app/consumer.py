"""Faust's consumer, with each partition's position set by its inbox.

Faust's own loop drops records that it fetched around a rebalance, and makes up for that by seeking
to the group's offset, which a new partition does not have. Here one task seeks, fetches and
delivers, and each message is addressed to the inbox that it was fetched for.
"""

import logging
from collections.abc import Mapping
from time import monotonic, time
from typing import TYPE_CHECKING, Any, cast

from aiokafka import AIOKafkaConsumer, ConsumerRecord, TopicPartition, errors
from aiokafka.consumer.fetcher import READ_COMMITTED
from faust.transport.drivers import aiokafka as driver
from faust.types import TP
from faust.types.tuples import ConsumerMessage

from worker.kafka.errors import KafkaSetupError
from worker.stream.inbox import Inbox
from worker.stream.state.inputs import Input

if TYPE_CHECKING:
    from worker.stream.faust_app.app import App

log = logging.getLogger(__name__)
_FAUST_LOG = logging.getLogger("faust.consumer")

# aiokafka reports these as faults, but they are part of any rebalance or first start.
_ROUTINE = ("because it is rebalancing", "GroupCoordinatorNotAvailableError")
logging.getLogger("aiokafka.consumer.group_coordinator").addFilter(
    lambda record: not record.getMessage().endswith(_ROUTINE)
)

_FETCH_MS = 100
_RETRY_PAUSE = 1.0
# Asked for no partition in particular, aiokafka returns the records of all.
_NO_PARTITION = TopicPartition("", -1)
_REFUSALS = (errors.GroupAuthorizationFailedError, errors.TopicAuthorizationFailedError)


class Delivery(ConsumerMessage):
    """The records of one fetch as one event: an agent gets only one in each turn of the loop."""

    __slots__ = ("shares",)
    shares: dict[Inbox, list[Input]]


class _Thread(driver.AIOKafkaConsumerThread):
    logger = _FAUST_LOG
    app: "App"

    def _create_worker_consumer(self, transport: driver.Transport) -> AIOKafkaConsumer:
        consumer = super()._create_worker_consumer(transport)
        # Faust has a setting for neither. A producer's aborted transaction must not be applied.
        consumer._fetch_max_wait_ms = self.app.broker.consumer_options["fetch_max_wait_ms"]
        consumer._isolation_level = "read_committed"
        return consumer

    async def on_start(self) -> None:
        await super().on_start()
        consumer = self._ensure_consumer()
        assert consumer._fetcher._isolation_level == READ_COMMITTED
        beat = consumer._coordinator._do_heartbeat

        async def beat_and_extend_lease() -> bool:
            sent = monotonic()
            if accepted := bool(await beat()):
                self.app.lease.extend(sent)
            return accepted

        consumer._coordinator._do_heartbeat = beat_and_extend_lease

    async def fetch(
        self, seeks: Mapping[TopicPartition, int], wanted: list[TopicPartition]
    ) -> dict[TopicPartition, list[ConsumerRecord]]:
        consumer = self._ensure_consumer()
        consumer.pause(*(tp for tp in consumer.assignment() if tp.topic != self.app.input_name))
        for partition, offset in seeks.items():
            consumer.seek(partition, offset)
        return dict(await consumer.getmany(*wanted or [_NO_PARTITION], timeout_ms=_FETCH_MS))

    async def commit_or_raise(self, offsets: Mapping[TopicPartition, int]) -> None:
        await self._ensure_consumer().commit(dict(offsets))


class Consumer(driver.Consumer):
    logger = _FAUST_LOG
    app: "App"
    _thread: _Thread

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        #: The partitions to read. Their owners add and replace them.
        self.inboxes: dict[int, Inbox] = {}
        self.fetched_at = monotonic()

    def _new_consumer_thread(self) -> _Thread:
        return _Thread(self, loop=self.loop, beacon=self.beacon)

    def verify_event_path(self, now: float, tp: TP) -> None:
        """Faust's check takes a paused changelog for a fault. /healthz does this job."""

    async def commit_offsets(self, offsets: Mapping[int, int]) -> None:
        """Unlike Faust's `commit`, this raises a `KafkaError` rather than crash the app."""
        partitions = {TopicPartition(self.app.input_name, n): at for n, at in offsets.items()}
        await self._thread.call_thread(self._thread.commit_or_raise, partitions)

    async def _drain_messages(self, fetcher: Any) -> None:
        while not (self.should_stop or fetcher.should_stop):
            inboxes = {TopicPartition(self.app.input_name, n): i for n, i in self.inboxes.items()}
            try:
                fetched = await self._fetch(inboxes)
            except _REFUSALS as error:
                raise KafkaSetupError(f"Kafka refuses this user: {error}") from None
            except errors.KafkaError as error:
                # Records that were read before the error are gone, so seek again.
                for inbox in inboxes.values():
                    inbox.positioned = False
                if not (self.app.rebalancing or self.app.should_stop):
                    log.error("Cannot fetch changes: %r", error)
                await self.sleep(_FETCH_MS / 1000 if self.app.rebalancing else _RETRY_PAUSE)
                continue
            self.fetched_at = monotonic()
            await self._deliver(fetched, inboxes)

    async def _fetch(
        self, inboxes: Mapping[TopicPartition, Inbox]
    ) -> dict[TopicPartition, list[ConsumerRecord]]:
        seeks = {tp: inbox.position for tp, inbox in inboxes.items() if not inbox.positioned}
        for inbox in inboxes.values():
            inbox.positioned = True
        wanted = [tp for tp, inbox in inboxes.items() if inbox.has_room]
        fetched = await self._thread.call_thread(self._thread.fetch, seeks, wanted)
        return cast(dict[TopicPartition, list[ConsumerRecord]], fetched)

    async def _deliver(
        self,
        fetched: Mapping[TopicPartition, list[ConsumerRecord]],
        inboxes: Mapping[TopicPartition, Inbox],
    ) -> None:
        now = time()
        current = [tp for tp in fetched if self.inboxes.get(tp.partition) is inboxes[tp]]
        shares = {inboxes[tp]: [_input(record, now) for record in fetched[tp]] for tp in current}
        if not shares:
            return
        for inbox, messages in shares.items():
            inbox.expect(messages)
        tp, first = TP(*current[0]), fetched[current[0]][0]
        delivery = Delivery(
            *tp,
            first.offset,
            now,
            first.timestamp_type,
            headers=None,
            key=None,
            value=b"",
            checksum=None,
            tp=tp,
            generation_id=self.app.consumer_generation_id,
        )
        delivery.shares = shares
        await self.callback(delivery)


def _input(record: ConsumerRecord, now: float) -> Input:
    made = record.timestamp / 1000
    return Input(record.offset, made if 0 < made < now else now, record.key, record.value)


class Transport(driver.Transport):
    Consumer = Consumer
