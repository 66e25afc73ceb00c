import asyncio
from dataclasses import astuple

import pytest
from aiokafka.admin import NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from tests.kafka.secured import PASSWORD, RESTRICTED_USERS
from worker.kafka.connection import Connection
from worker.kafka.errors import KafkaSetupError
from worker.kafka.security import Sasl
from worker.kafka.topics import ensure_topics, partition_counts


@pytest.fixture
def state(topics):
    return f"{topics.changes}-state"


async def create(connection, name, partitions=1, settings=None):
    async with connection.admin() as admin:
        await admin.create_topics([NewTopic(name, partitions, 1, topic_configs=settings)])
        while not await partition_counts(admin, [name]):
            await asyncio.sleep(0.02)


async def existing(connection, names):
    async with connection.admin() as admin:
        return await partition_counts(admin, names)


async def cleanup_policy(connection, name):
    async with connection.admin() as admin:
        (answer,) = await admin.describe_configs([ConfigResource(ConfigResourceType.TOPIC, name)])
    return next(value for key, value, *_ in answer.resources[0][4] if key == "cleanup.policy")


async def test_creates_what_is_missing_and_accepts_its_own_work(connection, topics, state):
    names = [*astuple(topics), state]
    assert await ensure_topics(connection, topics, changelogs=[state], partitions=2) == 2
    assert await existing(connection, names) == dict.fromkeys(names, 2)
    policies = [await cleanup_policy(connection, name) for name in names]
    assert policies == ["delete", "compact", "compact", "delete", "compact"]
    assert await ensure_topics(connection, topics, changelogs=[state], create=False) == 2


async def test_state_follows_the_partitions_of_an_existing_input(connection, topics, state):
    await create(connection, topics.changes, 3)
    assert await ensure_topics(connection, topics, changelogs=[state], partitions=1) == 3
    assert await existing(connection, [state]) == {state: 3}


async def test_several_workers_may_start_at_once(connection, topics):
    starts = [ensure_topics(connection, topics, partitions=2) for _ in range(3)]
    assert await asyncio.gather(*starts) == [2, 2, 2]


async def test_missing_topics_are_listed_when_none_may_be_created(connection, topics):
    with pytest.raises(KafkaSetupError) as caught:
        await ensure_topics(connection, topics, create=False)
    assert all(f"{name} is missing" in caught.value.message for name in astuple(topics))
    assert await existing(connection, astuple(topics)) == {}


@pytest.mark.apache_kafka
async def test_every_fault_is_listed_and_nothing_is_created(connection, topics, state):
    await create(connection, topics.changes, 2, {"cleanup.policy": "compact"})
    await create(connection, state, 1, {"cleanup.policy": "compact,delete"})
    await create(connection, topics.trains, 1, {"max.message.bytes": "1000"})
    with pytest.raises(KafkaSetupError) as caught:
        await ensure_topics(connection, topics, changelogs=[state])
    for fault in (
        f"{state} has 1 partitions but {topics.changes} has 2",
        f"{topics.changes} has cleanup.policy=compact,",
        f"{state} has cleanup.policy=compact,delete",
        f"{topics.trains} has cleanup.policy=delete",
        f"{topics.trains} has max.message.bytes=1000",
    ):
        assert fault in caught.value.message
    assert await existing(connection, [topics.layouts]) == {}


@pytest.mark.apache_kafka
async def test_an_output_that_keeps_everything_is_fit(connection, topics):
    await create(connection, topics.layouts, 1, {"retention.ms": "-1"})
    assert await ensure_topics(connection, topics, partitions=1) == 1


@pytest.mark.apache_kafka
async def test_only_a_changelog_that_is_compacted_too_soon_gets_a_warning(
    connection, topics, state, caplog
):
    await create(connection, f"{state}-hasty", 1, {"cleanup.policy": "compact"})
    await ensure_topics(connection, topics, changelogs=[state, f"{state}-hasty"])
    warned = {record.args[0] for record in caplog.records if "compaction" in record.message}
    assert warned == {f"{state}-hasty"}


@pytest.mark.apache_kafka
async def test_more_replicas_than_brokers_is_named(connection, topics):
    with pytest.raises(KafkaSetupError, match=r"Cannot create topic .* replication factor of 3"):
        await ensure_topics(connection, topics, replication=3)


@pytest.mark.apache_kafka
async def test_a_user_without_rights_is_told_so(secured, topics):
    sasl = Sasl("SCRAM-SHA-512", RESTRICTED_USERS[0], PASSWORD)
    with pytest.raises(KafkaSetupError, match="this user may not"):
        await ensure_topics(Connection(secured.addresses["SASL"], sasl=sasl), topics)
