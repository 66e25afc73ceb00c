import json
from datetime import UTC, datetime, timedelta

import msgspec
import pytest
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, TopicPartition
from aiokafka.admin import NewTopic

from domain.changes import CancelTrain, Event, SetTrain
from domain.outputs import Train
from tests.worker.feeds.made_up import Notes, records_in
from worker import feeds
from worker.feeds.player import at_once
from worker.feeds.publisher import publish
from worker.kafka.connection import Connection
from worker.kafka.embedded import embedded_process
from worker.kafka.topics import ensure_topics

LONG_AGO = datetime(2024, 3, 4, 8, tzinfo=UTC)


def train(name, region="north", at=None, **fields):
    events = (Event("A", at or datetime.now(UTC)),)
    return SetTrain(region=region, train=name, events=events, at=at, **fields)


@pytest.fixture
def send(connection, topics):
    """Publish one step, and return what it added to the input topic."""
    seen = set()

    async def send(*changes, replaces=(), **options):
        step = feeds.Step(changes, frozenset(replaces))
        await publish(at_once(step), connection, topics, Notes(), **options)
        records = await records_in(connection, topics.changes)
        new = [json.loads(it.value) for it in records if (it.partition, it.offset) not in seen]
        seen.update((it.partition, it.offset) for it in records)
        return [f"{change['type']} {change.get('train', '')}".strip() for change in new]

    return send


async def test_every_change_arrives_in_order_under_its_region(connection, topics):
    changes, notes = [train(str(n), f"region {n % 3}") for n in range(2500)], Notes()
    await publish(at_once(feeds.Step(changes)), connection, topics, notes)
    records = await records_in(connection, topics.changes)
    for n in range(3):
        values = [record.value for record in records if record.key == f"region {n}".encode()]
        assert values == [msgspec.json.encode(change) for change in changes[n::3]]
    assert "acknowledged 2,500 changes" in notes.text


async def test_a_restart_cancels_leftovers_that_no_worker_has_seen(send):
    await send(train("ghost"), train("stays"), train("gone"), train("other", "south"))
    await send(CancelTrain(region="north", train="gone"))
    assert await send(train("stays"), replaces=["north"]) == [
        "set_train stays",
        "cancel_train ghost",
    ]


@pytest.mark.apache_kafka
async def test_a_restart_reads_the_trains_topic_and_only_the_uncommitted_input(
    send, connection, topics
):
    await ensure_topics(connection, topics, partitions=1)
    await send(train("expired"), train("pending"))
    async with AIOKafkaProducer(**connection.client_options()) as producer:
        for name in ("ghost", "expired"):
            value = msgspec.json.encode(Train(region="north", train=name, events=()))
            await producer.send_and_wait(topics.trains, value, f"north/{name}".encode())
        await producer.send_and_wait(topics.trains, None, b"north/expired")
    async with AIOKafkaConsumer(**connection.client_options(), group_id=topics.changes) as worker:
        worker.assign([place := TopicPartition(topics.changes, 0)])
        await worker.commit({place: 1})
    sent = await send(replaces=["north"], group=topics.changes)
    assert sent == ["cancel_train ghost", "cancel_train pending"]


async def test_a_replay_from_an_earlier_time_clears_the_region(send):
    first = train("1", at=LONG_AGO)
    assert await send(first, replaces=["north"]) == ["set_train 1"]
    await send(CancelTrain(region="north", train="1", at=LONG_AGO + timedelta(hours=5)))
    assert await send(first, replaces=["north"]) == ["clear_region", "set_train 1"]
    assert await send(first, replaces=["north"]) == ["set_train 1"]


@pytest.mark.apache_kafka
async def test_a_refused_change_is_a_failure(send, connection, topics):
    async with connection.admin() as admin:
        await admin.create_topics(
            [NewTopic(topics.changes, 1, 1, topic_configs={"max.message.bytes": "300"})]
        )
    await send(train("small"))
    with pytest.raises(feeds.FeedError, match=r"MessageSizeTooLarge.*acknowledged 0 changes"):
        await send(train("large", label="x" * 250))


async def test_a_broker_that_goes_away_is_a_failure(topics):
    with embedded_process(0) as (address, process):

        async def steps():
            yield feeds.Step([train("1")])
            process.kill()
            process.wait()
            yield feeds.Step([train("2")])

        with pytest.raises(feeds.FeedError, match="acknowledged 1 change for 'north'"):
            await publish(steps(), Connection(address), topics, Notes(), patience=4)
