"""Plain aiokafka clients on the far side of a worker, and a run without faults to compare with."""

import asyncio
import json
import time
from contextlib import asynccontextmanager, suppress

import msgspec
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

import layout
from domain.errors import Rejected
from domain.region import Region
from layout import measure
from tests.worker.stream.workers import group_of
from worker.kafka.connection import Connection
from worker.kafka.topics import ensure_topics
from worker.stream.settings import state_topic
from worker.stream.state.inputs import Input, read

PATIENCE = 120


async def until(condition, patience=PATIENCE):
    """Wait until `condition()` is true, or no longer fails an assertion."""
    deadline = time.monotonic() + patience
    while True:
        try:
            found = condition()
            assert found is None or found, "the condition did not come true"
            return found
        except AssertionError:
            if time.monotonic() > deadline:
                raise
        await asyncio.sleep(0.05)


class Railway:
    """Sends changes, follows the outputs, and knows what they have to come to."""

    def __init__(self, producer, topics):
        self.producer, self.topics = producer, topics
        self.regions, self.refused, self.sent = {}, set(), 0
        self.layouts, self.trains, self.rejections = {}, {}, {}
        #: Every message of the layouts topic, by region.
        self.history = {}

    async def send(self, *changes):
        await self.send_raw(*((c.region.encode(), msgspec.json.encode(c)) for c in changes))

    async def send_raw(self, *messages):
        sent = [await self.producer.send(self.topics.changes, v, key=k) for k, v in messages]
        self.sent += len(sent)
        for (key, value), place in zip(messages, await asyncio.gather(*sent), strict=True):
            try:
                change = read(Input(0, 0, key, value))
                self.regions.setdefault(change.region, Region(change.region)).apply(change)
            except Rejected:
                self.refused.add((place.partition, place.offset))

    def take(self, record):
        value = record.value and json.loads(record.value)
        if record.topic == self.topics.rejected:
            self.rejections[value["partition"], value["offset"]] = record.key, value
            return
        key = record.key.decode()
        current = self.trains if record.topic == self.topics.trains else self.layouts
        if value:
            current[key] = value
        else:
            current.pop(key, None)
        if current is self.layouts:
            self.history.setdefault(key, []).append(value)

    async def settled(self, patience=PATIENCE):
        """Wait until the outputs are those of a run without faults."""
        trains = {
            f"{name}/{train}": json.loads(msgspec.json.encode(region.train(train)))
            for name, region in self.regions.items()
            for train in region.runs
        }
        fewest = {
            name: layout.solve(region.graph.lines, pins=region.pins, polish=False).turns
            for name, region in self.regions.items()
        }

        def compare():
            assert set(self.rejections) == self.refused
            assert self.trains == trains
            for name, region in self.regions.items():
                if shown := self.layouts.get(name):
                    assert set(shown["levels"]) == set(region.graph.visits), name
                    turns = measure.turns(region.graph.lines.items(), shown["levels"])
                    assert turns == shown["turns"] == shown["lower_bound"] == fewest[name], name
                    assert shown["optimal"]
                else:
                    assert not region.runs, name

        await until(compare, patience)

    def check_versions(self, in_order=True):
        """No version stands for two layouts, and none follows a higher one."""
        for name, messages in self.history.items():
            layouts, first = list(filter(None, messages)), {}
            for message in layouts:
                assert first.setdefault(message["version"], message) == message, name
                assert sorted(message["levels"].values()) == [*range(1, len(message["levels"]) + 1)]
            versions = [message["version"] for message in layouts]
            assert not in_order or versions == sorted(versions), name


@asynccontextmanager
async def railway(address, topics, partitions=2, **producer_options):
    connection = Connection(address, wait=60)
    changelog = state_topic(group_of(topics), topics)
    await ensure_topics(connection, topics, changelogs=[changelog], partitions=partitions)
    broker = await connection.probe()
    options = {"enable_idempotence": not broker.embedded, "request_timeout_ms": PATIENCE * 1000}
    consumer = AIOKafkaConsumer(
        *(topics.layouts, topics.trains, topics.rejected),
        bootstrap_servers=address,
        auto_offset_reset="earliest",
        fetch_max_wait_ms=50,
    )
    producer = AIOKafkaProducer(bootstrap_servers=address, **options | producer_options)
    async with producer, consumer:
        client = Railway(producer, topics)

        async def follow():
            async for record in consumer:
                client.take(record)

        following = asyncio.create_task(follow())
        try:
            yield client
        finally:
            following.cancel()
            with suppress(asyncio.CancelledError):
                await following


async def committed(address, topics):
    """How many input messages the group has committed."""
    async with Connection(address).admin() as admin:
        offsets = await admin.list_consumer_group_offsets(group_of(topics))
    return sum(entry.offset for entry in offsets.values())


async def configure_state_topic(address, topics, settings):
    resource = ConfigResource(
        ConfigResourceType.TOPIC,
        state_topic(group_of(topics), topics),
        {"cleanup.policy": "compact", **settings},
    )
    async with Connection(address).admin() as admin:
        await admin.alter_configs([resource])


async def ready(*workers):
    for worker in workers:
        await asyncio.to_thread(worker.wait_ready)
