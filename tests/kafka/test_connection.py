import asyncio
import logging
import socket

import pytest
from aiokafka import AIOKafkaProducer

from tests.kafka.secured import KEY_PASSWORD, PASSWORD, USER, write_credentials
from worker.kafka import connection as connection_module
from worker.kafka.connection import Connection, split_address
from worker.kafka.embedded import embedded_broker
from worker.kafka.errors import BrokerUnreachable, KafkaSetupError
from worker.kafka.process import LOOPBACK, free_port
from worker.kafka.security import Sasl, Tls
from worker.kafka.topics import ensure_topics

PLAIN = Sasl("PLAIN", USER, PASSWORD)
SCRAM_256 = Sasl("SCRAM-SHA-256", USER, PASSWORD)
SCRAM_512 = Sasl("SCRAM-SHA-512", USER, PASSWORD)
SERVER_ONLY = ["ca.pem"]
MUTUAL = ["ca.pem", "client.pem", "client.key"]


def connect(secured, listener, files, sasl):
    tls = files and Tls(*(secured.files / name for name in files), key_password=KEY_PASSWORD)
    return Connection(secured.addresses[listener], tls, sasl)


@pytest.mark.apache_kafka
@pytest.mark.parametrize(
    ("listener", "files", "sasl"),
    [
        ("TLS", SERVER_ONLY, None),
        ("MUTUAL", MUTUAL, None),
        ("MUTUAL", ["ca.pem", "client.pem", "locked.key"], None),
        ("SASL", None, SCRAM_512),
        ("SASL_TLS", SERVER_ONLY, PLAIN),
        ("SASL_TLS", SERVER_ONLY, SCRAM_256),
        ("SASL_TLS", SERVER_ONLY, SCRAM_512),
    ],
)
async def test_writes_with_each_kind_of_security_and_logs_no_secret(
    secured, topics, caplog, listener, files, sasl
):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "aiokafka")
    connection = connect(secured, listener, files, sasl)
    await ensure_topics(connection, topics, partitions=1)
    async with AIOKafkaProducer(**connection.client_options()) as producer:
        assert (await producer.send_and_wait(topics.changes, b"{}")).offset == 0
    said = caplog.text + repr(connection) + repr(connection.faust_credentials())
    assert PASSWORD not in said
    assert KEY_PASSWORD not in said


@pytest.mark.apache_kafka
@pytest.mark.parametrize(
    ("listener", "files", "sasl", "advice"),
    [
        ("TLS", None, None, "this port uses TLS; add --tls"),
        ("SASL_TLS", None, PLAIN, "this port uses TLS; add --tls"),
        ("TLS", ["other-ca.pem"], None, "not trusted .* check --tls-ca"),
        ("TLS", SERVER_ONLY, PLAIN, "does not use SASL"),
        ("SASL", None, SCRAM_256, "does not offer SCRAM-SHA-256"),
        ("SASL_TLS", SERVER_ONLY, Sasl("PLAIN", USER, "wrong"), "refused the user name"),
        ("SASL_TLS", SERVER_ONLY, Sasl("SCRAM-SHA-512", "nobody", "x"), "user name 'nobody'"),
    ],
)
async def test_a_wrong_setting_is_fatal_and_named(secured, listener, files, sasl, advice):
    with pytest.raises(KafkaSetupError, match=advice) as caught:
        await connect(secured, listener, files, sasl).probe()
    assert not isinstance(caught.value, BrokerUnreachable)


@pytest.mark.apache_kafka
@pytest.mark.parametrize(
    ("listener", "files", "advice"),
    [
        ("PLAINTEXT", SERVER_ONLY, "may not use TLS"),
        ("MUTUAL", SERVER_ONLY, r"a client certificate \(--tls-cert\)"),
        ("SASL", None, r"may expect SASL \(--sasl-mechanism\)\)"),
    ],
)
async def test_a_broker_that_hangs_up_gets_the_likely_cause(secured, listener, files, advice):
    with pytest.raises(BrokerUnreachable, match=advice):
        await connect(secured, listener, files, None).probe()


@pytest.mark.apache_kafka
async def test_the_certificate_must_carry_the_name_dialled(secured):
    address = secured.addresses["TLS"].replace(LOOPBACK, "localhost")
    with pytest.raises(KafkaSetupError, match=r"not valid for 'localhost'.* check --brokers"):
        await Connection(address, Tls(secured.files / "ca.pem")).probe()


async def test_a_closed_port_is_named():
    with socket.socket() as reserved:
        reserved.bind((LOOPBACK, 0))
        address = f"{LOOPBACK}:{reserved.getsockname()[1]}"
        with pytest.raises(BrokerUnreachable, match=rf"{address} \(connection refused"):
            await Connection(address).probe()


async def test_a_silent_port_is_given_up(monkeypatch):
    monkeypatch.setattr(connection_module, "PATIENCE", 0.1)
    with (
        socket.create_server((LOOPBACK, 0)) as silent,
        pytest.raises(BrokerUnreachable, match="no answer"),
    ):
        await Connection(f"{LOOPBACK}:{silent.getsockname()[1]}").probe()


async def test_one_live_address_is_enough(kafka):
    broker = await Connection(f"{LOOPBACK}:{free_port()}, {kafka.address}").probe()
    assert (broker.nodes, broker.embedded) == (1, kafka.embedded)


async def test_an_advertised_address_that_is_closed_is_named(kafka, monkeypatch):
    ask, port = Connection._metadata, free_port()

    async def misadvertised(connection, address):
        metadata = await ask(connection, address)
        metadata.brokers = [(1, LOOPBACK, port)]
        return metadata

    monkeypatch.setattr(Connection, "_metadata", misadvertised)
    with pytest.raises(BrokerUnreachable, match=f"advertised.listeners name {LOOPBACK}:{port}"):
        await Connection(kafka.address).probe()


async def test_waits_for_a_broker_that_starts_later(caplog):
    port = free_port()
    probe = asyncio.create_task(Connection(f"{LOOPBACK}:{port}", wait=60).probe())
    while "Trying again" not in caplog.text:
        await asyncio.sleep(0.01)
    with embedded_broker(port):
        assert (await probe).embedded


@pytest.mark.parametrize(
    ("files", "advice"),
    [
        (["password"], "--tls-ca: cannot read"),
        (["ca.pem", "client.pem"], "Cannot load the client certificate"),
        (["ca.pem", "client.pem", "server.pem"], "belong together"),
        (["ca.pem", "client.pem", "locked.key"], "--tls-key-password-file"),
    ],
)
def test_unusable_pem_files_are_named(tmp_path, files, advice):
    write_credentials(tmp_path)
    with pytest.raises(KafkaSetupError, match=advice):
        Connection("kafka", Tls(*(tmp_path / name for name in files))).client_options()


@pytest.mark.parametrize(
    ("address", "parts"),
    [("kafka:19092", ("kafka", 19092)), ("kafka", ("kafka", 9092)), ("[::1]:1", ("::1", 1))],
)
def test_splits_addresses(address, parts):
    assert split_address(address) == parts
