"""Options that several commands share. Each is also a `STRINGLINE_*` environment variable."""

import functools
import os
import re
from collections.abc import Callable
from dataclasses import astuple, fields
from math import isnan
from pathlib import Path
from typing import Any

import click

from worker.cli import logs
from worker.kafka.connection import Connection, split_address
from worker.kafka.security import SASL_MECHANISMS, Sasl, Tls
from worker.kafka.topics import Topics

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


def option(flag: str, *names: str, **attributes: Any) -> Decorator:
    """`click.option`, with `--some-flag` also read from `STRINGLINE_SOME_FLAG`."""
    attributes.setdefault("show_default", True)
    return click.option(flag, *names, envvar=_variable(flag), show_envvar=True, **attributes)


def _variable(flag: str) -> str:
    return "STRINGLINE_" + flag.split("/")[0].removeprefix("--").replace("-", "_").upper()


def _bundle(gather: Callable[[dict[str, Any]], None], *options: Decorator) -> Decorator:
    """Add `options` to a command; `gather` replaces their values by what the command takes."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def run(*arguments: Any, **values: Any) -> Any:
            gather(values)
            return command(*arguments, **values)

        decorated: Command = run
        for add in reversed(options):
            decorated = add(decorated)
        return decorated

    return decorate


def _check_brokers(_context: click.Context, _parameter: click.Parameter, brokers: str) -> str:
    try:
        for address in Connection(brokers).addresses:
            split_address(address)
    except ValueError:
        # The value is not repeated: it may be a URL with a password in it.
        raise click.BadParameter("expected HOST:PORT, or several joined by commas.") from None
    return brokers


def _check_wait(_context: click.Context, _parameter: click.Parameter, seconds: float) -> float:
    if isnan(seconds):  # Click lets it through any range.
        raise click.BadParameter("expected a number of seconds, or inf.")
    return seconds


def _check_topic(_context: click.Context, _parameter: click.Parameter, name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,249}", name) or name in (".", ".."):
        raise click.BadParameter("a topic's name is 1 to 249 letters, digits, '.', '_' or '-'.")
    return name


def _secret(name: str, path: Path | None) -> str | None:
    """A secret from its file or its variable. It has no flag, which `ps` would show."""
    variable = _variable(name)
    value = os.environ.get(variable) or None
    if path is None:
        return value
    if value is not None:
        raise click.UsageError(f"Give {variable} or --{name}-file, not both.")
    try:
        return path.read_text(encoding="utf-8-sig").rstrip("\r\n")
    except (OSError, UnicodeDecodeError):
        raise click.UsageError(f"--{name}-file: cannot read {path} as UTF-8 text.") from None


def _gather_tls(values: dict[str, Any]) -> Tls | None:
    wanted = values.pop("tls")
    password = _secret("tls-key-password", values.pop("tls_key_password_file"))
    tls = Tls(values.pop("tls_ca"), values.pop("tls_cert"), values.pop("tls_key"), password)
    if tls.cert is None and (tls.key or password):
        raise click.UsageError("A TLS key or its password needs --tls-cert.")
    return tls if wanted or tls.ca or tls.cert else None


def _gather_sasl(values: dict[str, Any]) -> Sasl | None:
    password = _secret("sasl-password", values.pop("sasl_password_file"))
    parts = {
        "--sasl-mechanism": values.pop("sasl_mechanism"),
        "--sasl-username": values.pop("sasl_username"),
        "a password (--sasl-password-file or STRINGLINE_SASL_PASSWORD)": password,
    }
    missing = [name for name, value in parts.items() if not value]
    if len(missing) == len(parts):
        return None
    if missing:
        raise click.UsageError(f"SASL also needs {' and '.join(missing)}.")
    return Sasl(*parts.values())


def _gather_connection(values: dict[str, Any]) -> None:
    values["connection"] = Connection(
        values.pop("brokers"), _gather_tls(values), _gather_sasl(values), values.pop("broker_wait")
    )


def _gather_topics(values: dict[str, Any]) -> None:
    topics = Topics(*(values.pop(f"{field.name}_topic") for field in fields(Topics)))
    if len(set(astuple(topics))) < len(fields(Topics)):
        raise click.UsageError("The four topics need four different names.")
    values["topics"] = topics


def _topic_option(role: str, description: str) -> Decorator:
    return option(
        f"--{role}-topic",
        default=getattr(Topics, role),
        metavar="NAME",
        callback=_check_topic,
        help=description,
    )


#: Hands the command `connection`.
connection_options = _bundle(
    _gather_connection,
    option(
        "--brokers",
        default="127.0.0.1:9092",
        metavar="HOST:PORT",
        callback=_check_brokers,
        help="Kafka brokers, joined by commas.",
    ),
    option(
        "--broker-wait",
        default=10.0,
        type=click.FloatRange(min=0),
        metavar="SECONDS",
        callback=_check_wait,
        help="How long to wait at the start for a broker to answer; inf waits for ever.",
    ),
    option("--tls", is_flag=True, help="Use TLS. Implied by --tls-ca and --tls-cert."),
    option("--tls-ca", type=_FILE, help="PEM authorities to trust in place of the system's."),
    option("--tls-cert", type=_FILE, help="PEM client certificate, for mutual TLS."),
    option("--tls-key", type=_FILE, help="Its PEM key, if that is in a file of its own."),
    option(
        "--tls-key-password-file",
        type=_FILE,
        help="Holds the key's password. Or set STRINGLINE_TLS_KEY_PASSWORD.",
    ),
    option(
        "--sasl-mechanism",
        type=click.Choice(SASL_MECHANISMS, case_sensitive=False),
        help="Authenticate with SASL.",
    ),
    option("--sasl-username", metavar="NAME", help="The SASL user."),
    option(
        "--sasl-password-file",
        type=_FILE,
        help="Holds the SASL password. Or set STRINGLINE_SASL_PASSWORD.",
    ),
)

#: Hands the command `topics`.
topic_options = _bundle(
    _gather_topics,
    _topic_option("changes", "The topic of schedule changes."),
    _topic_option("layouts", "The topic of layouts."),
    _topic_option("trains", "The topic of current trains."),
    _topic_option("rejected", "The topic of refused changes."),
)

#: Sets up logging before the command runs, and hands it nothing.
log_options = _bundle(
    lambda values: logs.configure_logging(values.pop("log_level"), values.pop("log_format")),
    option(
        "--log-level",
        default="info",
        type=click.Choice(logs.LEVELS, case_sensitive=False),
        help="The least severe messages to log.",
    ),
    option(
        "--log-format",
        default="text",
        type=click.Choice(list(logs.FORMATS), case_sensitive=False),
        help="Plain lines, or one JSON object a line.",
    ),
)
