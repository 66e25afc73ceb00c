import click
import pytest
from click.testing import CliRunner

from worker.cli.options import connection_options, topic_options
from worker.kafka.security import Sasl, Tls

SECRET = "s3cret pass"
USER = ["--sasl-mechanism", "scram-sha-512", "--sasl-username", "ann"]


@click.command()
@connection_options
@topic_options
def command(connection, topics):
    return connection, topics


def parse(*arguments, **environment):
    result = CliRunner().invoke(command, arguments, env=environment, standalone_mode=False)
    if result.exception:
        raise result.exception
    return result.return_value


@pytest.fixture
def password_file(tmp_path):
    path = tmp_path / "password"
    path.write_bytes(f"\ufeff{SECRET}\r\n".encode())
    return path


def test_defaults_to_plaintext_on_loopback():
    connection, topics = parse()
    assert (connection.addresses, connection.tls) == (["127.0.0.1:9092"], None)
    assert (connection.sasl, topics.changes) == (None, "schedule-changes")


def test_a_flag_wins_over_its_variable():
    environment = {"STRINGLINE_BROKERS": "a:1", "STRINGLINE_TRAINS_TOPIC": "t"}
    connection, topics = parse("--brokers", "b:2, c:3", STRINGLINE_TLS="true", **environment)
    assert (connection.addresses, connection.tls, topics.trains) == (["b:2", "c:3"], Tls(), "t")


def test_a_password_comes_from_a_file_or_a_variable(password_file):
    expected = Sasl("SCRAM-SHA-512", "ann", SECRET)
    assert parse(*USER, "--sasl-password-file", str(password_file))[0].sasl == expected
    assert parse(*USER, STRINGLINE_SASL_PASSWORD=SECRET)[0].sasl == expected


def test_a_password_given_twice_is_refused(password_file):
    with pytest.raises(click.UsageError, match="not both"):
        parse(*USER, "--sasl-password-file", str(password_file), STRINGLINE_SASL_PASSWORD="x")


def test_an_authority_implies_tls(password_file):
    assert parse("--tls-ca", str(password_file))[0].tls == Tls(ca=password_file)


@pytest.mark.parametrize(
    ("arguments", "environment", "advice"),
    [
        (USER, {}, "SASL also needs a password"),
        ([], {"STRINGLINE_SASL_PASSWORD": SECRET}, "--sasl-mechanism and --sasl-username"),
        ([], {"STRINGLINE_TLS_KEY_PASSWORD": SECRET}, "needs --tls-cert"),
        (["--brokers", f"ann:{SECRET}@kafka:9092"], {}, "HOST:PORT"),
        (["--brokers", "kafka://kafka:9092"], {}, "HOST:PORT"),
        (["--brokers", "kafka:99999"], {}, "HOST:PORT"),
        (["--brokers", "kafka:9092,"], {}, "HOST:PORT"),
        (["--brokers", "kafka..example:9092"], {}, "HOST:PORT"),
        (["--brokers", "one:9092 two:9092"], {}, "HOST:PORT"),
        (["--broker-wait", "nan"], {}, "seconds, or inf"),
        (["--layouts-topic", "a b"], {}, "letters, digits"),
        (["--layouts-topic", "trains"], {}, "four different names"),
    ],
)
def test_wrong_settings_are_named_without_the_secret(arguments, environment, advice):
    with pytest.raises(click.UsageError, match=advice) as caught:
        parse(*arguments, **environment)
    assert SECRET not in caught.value.format_message()
