"""The Faust app: a member of the consumer group, one agent and one table."""

import logging
from typing import cast

import faust
from faust.app import BootStrategy

from worker.kafka.broker import Broker
from worker.stream.faust_app.consumer import Consumer, Delivery, Transport
from worker.stream.faust_app.table import StateTable, Tables
from worker.stream.lease import Lease
from worker.stream.settings import EMBEDDED_SESSION_TIMEOUT, SESSION_TIMEOUT, Settings

_POLL_RECORDS = 5000


class _WithoutProducer(BootStrategy):
    enable_kafka_producer = False  # Each partition has a `Writer` of its own.


class App(faust.App):
    logger = logging.getLogger("faust.app")

    BootStrategy = _WithoutProducer

    def __init__(self, settings: Settings, broker: Broker) -> None:
        self.settings, self.broker = settings, broker
        self.input_name = settings.topics.changes
        usual = EMBEDDED_SESSION_TIMEOUT if broker.embedded else SESSION_TIMEOUT
        session_timeout = settings.session_timeout or usual
        self.lease = Lease(session_timeout)
        super().__init__(
            settings.group,
            broker=[f"kafka://{address}" for address in settings.connection.addresses],
            broker_credentials=settings.connection.faust_credentials(),
            broker_client_id="stringline",
            broker_session_timeout=session_timeout,
            broker_heartbeat_interval=min(1.0, session_timeout / 5),
            broker_rebalance_timeout=session_timeout + 10,
            broker_request_timeout=session_timeout + 20,
            broker_max_poll_records=_POLL_RECORDS,
            consumer_auto_offset_reset="earliest",
            stream_wait_empty=False,
            store="memory://",
            table_standby_replicas=0,
            topic_allow_declare=False,
            topic_disable_leader=True,
            web_enabled=False,
            Table=StateTable,
            TableManager=Tables,
        )
        changelog = self._raw_topic(settings.state_topic)
        self.table = cast(StateTable, self.Table("state", changelog_topic=changelog))
        self.agent(self._raw_topic(self.input_name), name="changes")(sort_into_inboxes)

    @property
    def reader(self) -> Consumer:
        return cast(Consumer, self.consumer)

    def on_rebalance_return(self) -> None:
        """No recovery follows an assignment, so the rebalance ends here."""
        super().on_rebalance_return()
        self.on_rebalance_end()

    async def resume(self) -> None:
        """Let messages flow again. Each partition is read as soon as it has an inbox."""
        self.flow_control.resume()
        self.consumer.resume_flow()
        await self._fetcher.maybe_start()

    def _raw_topic(self, name: str) -> faust.TopicT:
        """Faust neither decodes nor acknowledges its messages: it would skip those that fail."""
        return self.topic(
            name, key_serializer="raw", value_serializer="raw", acks=False, allow_empty=True
        )

    def _new_transport(self) -> Transport:
        return Transport(self.conf.broker_consumer, self)

    def _create_directories(self) -> None:
        """There is nothing to keep on disk, which may be read-only."""


async def sort_into_inboxes(stream: faust.StreamT[bytes]) -> None:
    """Hand the changes to their partition, so that a slow one holds up no other."""
    async for event in stream.events():
        for inbox, messages in cast(Delivery, event.message).shares.items():
            inbox.put(messages)
