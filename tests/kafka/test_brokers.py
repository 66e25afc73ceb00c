import pytest

from tests.kafka import brokers


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a command that prints one line on a PATH that has nothing else."""
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("STRINGLINE_TEST_BROKER", raising=False)

    def install(name, line=""):
        (tmp_path / name).write_text(f"#!/bin/sh\necho '{line}' >&2\n")
        (tmp_path / name).chmod(0o755)

    return install


@pytest.mark.parametrize(
    ("java", "enough"),
    [
        ('openjdk version "17.0.15" 2025-04-15', True),
        ('openjdk version "25" 2025-09-16', True),
        ('openjdk version "11.0.2" 2019-01-15', False),
        ('java version "1.8.0_452"', False),
        ("Unable to locate a Java Runtime.", False),
    ],
)
def test_apache_kafka_is_chosen_only_where_its_java_is(install, java, enough):
    install("mvn")
    install("java", java)
    assert brokers.uses_apache() == enough
    assert ("embedded" in brokers.describe()) != enough


def test_insisting_on_apache_kafka_without_java_is_an_error(install, monkeypatch):
    monkeypatch.setenv("STRINGLINE_TEST_BROKER", "apache")
    with pytest.raises(ValueError, match="needs Java 17"):
        brokers.uses_apache()
