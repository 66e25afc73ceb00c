"""The choice of broker for tests and benchmarks.

STRINGLINE_TEST_BROKER is `apache`, `embedded`, or unset for Apache Kafka wherever it can run.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from tests.kafka import apache
from worker.kafka.embedded import embedded_broker


@dataclass(frozen=True)
class EmbeddedKafka:
    address: str
    embedded = True


def uses_apache() -> bool:
    choice = os.environ.get("STRINGLINE_TEST_BROKER", "")
    if choice not in ("", "apache", "embedded"):
        raise ValueError("STRINGLINE_TEST_BROKER must be apache or embedded")
    if choice == "apache" and not apache.is_available():
        raise ValueError("STRINGLINE_TEST_BROKER=apache needs Java 17 or later and Maven")
    return choice != "embedded" and apache.is_available()


def describe() -> str:
    if uses_apache():
        return "Apache Kafka"
    return "the embedded one; tests that need Apache Kafka (Java 17+ and Maven) are skipped"


@contextmanager
def running_broker() -> Iterator[apache.ApacheKafka | EmbeddedKafka]:
    if uses_apache():
        with apache.ApacheKafka() as kafka:
            yield kafka
    else:
        with embedded_broker() as address:
            yield EmbeddedKafka(address)
