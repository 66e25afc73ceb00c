import asyncio
from contextlib import aclosing

import pytest

from tests.kafka.secured import PASSWORD, RESTRICTED_USERS, grant
from worker.kafka.connection import Connection
from worker.kafka.errors import KafkaSetupError
from worker.kafka.follow import follow
from worker.kafka.rights import check_rights
from worker.kafka.security import Sasl
from worker.kafka.topics import ensure_topics

pytestmark = pytest.mark.apache_kafka

USER = RESTRICTED_USERS[0]
GROUP_RIGHTS = {"joins": "Read", "watches": "Describe"}


@pytest.fixture
async def restricted(secured, topics):
    """A user who may read the trains and one group, and only see the layouts and another."""
    owner = Connection(secured.addresses["PLAINTEXT"])
    async with owner.admin() as admin:
        await grant(admin, USER, "topic", topics.trains, "Read")
        await grant(admin, USER, "topic", topics.layouts, "Write")
        for group, right in GROUP_RIGHTS.items():
            await grant(admin, USER, "group", group, right)
    # The broker learns of topics and rights in order, so the rights hold once the topics show.
    await ensure_topics(owner, topics, partitions=1)
    return Connection(secured.addresses["SASL"], sasl=Sasl("SCRAM-SHA-512", USER, PASSWORD))


@pytest.mark.parametrize("group", ["joins", "watches", "unknown"])
async def test_exactly_what_may_not_be_read_is_listed(restricted, topics, group):
    with pytest.raises(KafkaSetupError) as caught:
        await check_rights(restricted, group, [topics.trains, topics.layouts, topics.changes])
    refused = {f"topic {topics.layouts}", f"topic {topics.changes}"}
    if group != "joins":
        refused.add(f"group {group} (--group)")
    assert set(caught.value.message.split("\n  - ")[1:]) == refused


async def test_enough_rights_pass_without_a_word(restricted, topics, caplog):
    await check_rights(restricted, "joins", [topics.trains])
    assert caplog.messages == []


async def test_a_reader_is_told_of_a_topic_that_it_may_only_see(restricted, topics):
    async with asyncio.timeout(60), aclosing(follow(restricted, [topics.layouts])) as batches:
        with pytest.raises(KafkaSetupError, match=f"right to Read topic {topics.layouts}"):
            async for _ in batches:
                pass
