"""Fixtures that all tests share: a broker, fresh topic names, the wheel, real timetables."""

import os
import uuid
from dataclasses import astuple
from pathlib import Path

import pytest

from tests.deploy.install import build_wheel
from tests.kafka import brokers
from tests.kafka.secured import secured_kafka
from worker.kafka.connection import Connection
from worker.kafka.topics import Topics

ROOT = Path(__file__).parents[1]
OWN_VARIABLES = ("STRINGLINE_DATA", "STRINGLINE_TEST_")


def pytest_configure():
    for name in list(os.environ):
        # A developer's own brokers and credentials must not reach the commands under test.
        if name.startswith("STRINGLINE_") and not name.startswith(OWN_VARIABLES):
            del os.environ[name]
    try:
        brokers.uses_apache()
    except ValueError as error:
        raise pytest.UsageError(str(error)) from None


def pytest_collection_modifyitems(items):
    if not brokers.uses_apache():
        for item in items:
            if item.get_closest_marker("apache_kafka"):
                item.add_marker(pytest.mark.skip(reason="needs Apache Kafka"))


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"Broker: {brokers.describe()}.")


@pytest.fixture(scope="session")
def kafka():
    """The broker that tests share. A test that stops or tunes one starts its own `ApacheKafka`."""
    with brokers.running_broker() as broker:
        yield broker


@pytest.fixture(scope="session")
def secured(tmp_path_factory):
    """An Apache Kafka that demands TLS, a client certificate or SASL, depending on the port."""
    with secured_kafka(tmp_path_factory.mktemp("credentials")) as broker:
        yield broker


@pytest.fixture
def connection(kafka):
    return Connection(kafka.address, wait=60)


@pytest.fixture
def topics():
    """Names that no other test uses. The topics do not exist yet."""
    prefix = uuid.uuid4().hex[:8]
    return Topics(*(f"{prefix}-{name}" for name in astuple(Topics())))


@pytest.fixture(scope="session")
def data_dir():
    """The folder that holds `instances/` and `feeds/`."""
    folder = Path(os.environ.get("STRINGLINE_DATA") or ROOT.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("no real timetables here; set STRINGLINE_DATA to their folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """The wheel built from the checkout as it is now."""
    return build_wheel(str(ROOT), tmp_path_factory.mktemp("wheel"))
