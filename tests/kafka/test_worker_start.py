"""A real worker meeting the broker. tests/deploy/test_pods.py does the same with SCRAM."""

import json
from dataclasses import astuple

import pytest
from aiokafka import AIOKafkaConsumer, AIOKafkaProducer

from tests.kafka.secured import KEY_PASSWORD, PASSWORD, RESTRICTED_USERS, USER, grant
from tests.worker.stream.workers import WorkerProcess, group_of
from worker.kafka.connection import Connection
from worker.kafka.process import LOOPBACK, free_port
from worker.kafka.topics import ensure_topics
from worker.stream.settings import state_topic

EVENTS = [{"location": place, "time": "2025-05-12T08:00:00Z"} for place in "AB"]
CHANGE = {"type": "set_train", "region": "north", "train": "1", "events": EVENTS}


@pytest.mark.apache_kafka
@pytest.mark.parametrize("listener", ["MUTUAL", "SASL_TLS"])
async def test_works_on_a_secured_broker_and_logs_no_secret(secured, topics, listener):
    settings = {
        "MUTUAL": {
            "TLS_CERT": secured.files / "client.pem",
            "TLS_KEY": secured.files / "locked.key",
            "TLS_KEY_PASSWORD": KEY_PASSWORD,
        },
        "SASL_TLS": {"SASL_MECHANISM": "PLAIN", "SASL_USERNAME": USER, "SASL_PASSWORD": PASSWORD},
    }[listener] | {"TLS_CA": secured.files / "ca.pem", "LOG_LEVEL": "debug", "PARTITIONS": 1}
    env = {f"STRINGLINE_{name}": str(value) for name, value in settings.items()}
    plain = {"bootstrap_servers": secured.addresses["PLAINTEXT"]}
    with WorkerProcess(secured.addresses[listener], topics, env=env) as worker:
        worker.wait_ready()
        async with (
            AIOKafkaProducer(**plain) as producer,
            AIOKafkaConsumer(topics.layouts, auto_offset_reset="earliest", **plain) as consumer,
        ):
            await producer.send_and_wait(topics.changes, json.dumps(CHANGE).encode(), b"north")
            ((record,),) = (await consumer.getmany(timeout_ms=60_000)).values()
        assert set(json.loads(record.value)["levels"]) == {"A", "B"}
        assert worker.stop() == 0
        assert PASSWORD not in worker.log()
        assert KEY_PASSWORD not in worker.log()


def last_words(address, topics, *flags, env=None):
    with WorkerProcess(address, topics, *flags, env=env) as worker:
        assert worker.process.wait(120) == 1
        assert "Traceback" not in worker.log()
        return worker.log()


def test_an_unreachable_broker_ends_it_with_a_plain_message(topics):
    address = f"{LOOPBACK}:{free_port()}"
    assert f"Error: Cannot reach Kafka at {address}" in last_words(
        address, topics, "--broker-wait=0"
    )


def test_unfit_topics_end_it_with_a_plain_message(kafka, topics):
    said = last_words(kafka.address, topics, "--no-create-topics")
    assert f"{topics.changes} is missing" in said


@pytest.mark.apache_kafka
async def test_missing_rights_end_it_with_a_plain_message(secured, topics):
    user, state = RESTRICTED_USERS[0], state_topic(group_of(topics), topics)
    owner = Connection(secured.addresses["PLAINTEXT"])
    async with owner.admin() as admin:
        await grant(admin, user, "topic", state, "Write")
        for name in astuple(topics):
            await grant(admin, user, "topic", name, "Read", "Write")
    await ensure_topics(owner, topics, changelogs=[state], partitions=1)
    flags = ("--sasl-mechanism=SCRAM-SHA-512", f"--sasl-username={user}")
    env = {"STRINGLINE_SASL_PASSWORD": PASSWORD}
    said = last_words(secured.addresses["SASL"], topics, *flags, env=env)
    assert said.endswith(f"Read:\n  - topic {state}\n  - group {group_of(topics)} (--group)\n")
