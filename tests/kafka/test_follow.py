import asyncio
from contextlib import aclosing

import pytest
from aiokafka import AIOKafkaProducer

from tests.kafka.apache import ApacheKafka
from worker.kafka import follow as follow_module
from worker.kafka.connection import Connection
from worker.kafka.embedded import embedded_broker
from worker.kafka.follow import follow
from worker.kafka.topics import ensure_topics, partition_counts


@pytest.fixture(params=["shared", "embedded"])
def connection(request):
    if request.param == "shared":
        yield Connection(request.getfixturevalue("kafka").address)
    else:
        with embedded_broker() as address:
            yield Connection(address)


async def send(connection, topic, numbers):
    async with AIOKafkaProducer(**connection.client_options(), acks="all") as producer:
        sent = [await producer.send(topic, b"%d" % n, key=b"%d" % n) for n in numbers]
        await asyncio.gather(*sent)


async def read_until(batches, done):
    numbers = []
    async with asyncio.timeout(90):
        while True:
            batch = await anext(batches)
            numbers += [int(record.value) for record in batch.records]
            if done(batch, numbers):
                return sorted(numbers)


async def test_catches_up_with_all_topics_and_then_goes_on(connection, topics):
    await ensure_topics(connection, topics, partitions=3)
    await send(connection, topics.trains, range(3000))
    await send(connection, topics.layouts, [3000])
    async with aclosing(follow(connection, [topics.layouts, topics.trains])) as batches:
        assert await read_until(batches, lambda batch, _: batch.caught_up) == list(range(3001))
        await send(connection, topics.layouts, [7])
        assert await read_until(batches, lambda _, numbers: numbers) == [7]


async def test_a_missing_topic_is_empty_until_it_appears(connection, topics):
    async with aclosing(follow(connection, [topics.layouts])) as batches:
        assert await read_until(batches, lambda batch, _: batch.caught_up) == []
        async with connection.admin() as admin:
            assert await partition_counts(admin, [topics.layouts]) == {}
        await ensure_topics(connection, topics, partitions=1)
        await send(connection, topics.layouts, [1])
        assert await read_until(batches, lambda _, numbers: numbers) == [1]


async def test_a_topic_that_stays_missing_is_named(connection, topics, monkeypatch, caplog):
    monkeypatch.setattr(follow_module, "_EAGER", 0)
    async with aclosing(follow(connection, [topics.layouts])) as batches:
        await read_until(batches, lambda batch, _: batch.caught_up)
    assert f"Topic {topics.layouts} is missing, or hidden" in caplog.text


@pytest.mark.apache_kafka
async def test_reports_an_outage_and_resumes_where_it_was(topics):
    with ApacheKafka() as kafka:
        connection = Connection(kafka.address)
        await ensure_topics(connection, topics, partitions=1)
        await send(connection, topics.layouts, [1])
        async with aclosing(follow(connection, [topics.layouts])) as batches:
            assert await read_until(batches, lambda batch, _: batch.caught_up) == [1]
            await asyncio.to_thread(kafka.stop)
            assert await read_until(batches, lambda batch, _: not batch.connected) == []
            await asyncio.to_thread(kafka.start)
            await send(connection, topics.layouts, [2])
            assert await read_until(batches, lambda batch, seen: seen and batch.connected) == [2]
