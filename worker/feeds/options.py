"""The command-line options that choose what to take from FILE."""

import codecs
import json
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from datetime import date, tzinfo
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

import click

from domain.decode import decode
from domain.errors import Rejected
from worker.feeds.clock import FIRST_DAY, HOUR, LAST_DAY, MINUTE
from worker.feeds.gtfs import route_types
from worker.feeds.selection import MEGABYTE, Selection

Result = TypeVar("Result")

FILE = click.Path(exists=True, allow_dash=True, path_type=Path)


class Parsed(click.ParamType):
    """A value given by a function, which raises a ValueError that says what is wrong."""

    def __init__(self, name: str, parse: Callable[[str], object]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except ValueError as error:
            self.fail(str(error), param, ctx)


def _time_of_day(text: str) -> int:
    if not (match := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text.strip())):
        raise ValueError(f"{text!r} is not a time such as 07:30")
    return int(match[1]) * HOUR + int(match[2]) * MINUTE + int(match[3] or 0)


def _duration(text: str) -> float:
    match = re.fullmatch(r"(\d{1,6}(?:\.\d+)?)([smh])", text.strip())
    if not match or not float(match[1]):
        raise ValueError(f"{text!r} is not a duration such as 30s, 5m or 2h")
    return float(match[1]) * {"s": 1, "m": MINUTE, "h": HOUR}[match[2]]


def _day(text: str) -> date:
    try:
        day = date.fromisoformat(text.strip())
    except ValueError:
        raise ValueError(f"{text!r} is not a date of the form YYYY-MM-DD") from None
    if not FIRST_DAY <= day <= LAST_DAY:
        raise ValueError(f"{text!r} is not between {FIRST_DAY} and {LAST_DAY}")
    return day


def _zone(text: str) -> tzinfo:
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"{text!r} is not a time zone such as Europe/Paris") from None


def _encoding(text: str) -> str:
    try:
        "a".encode(text)
    except LookupError:
        raise ValueError(f"{text!r} is not an encoding such as cp1250") from None
    return codecs.lookup(text).name


def _region(text: str) -> str:
    try:
        decode(json.dumps({"type": "tidy", "region": text}).encode())
    except Rejected as error:
        raise ValueError(error.reason) from None
    return text


_TIME_OF_DAY = Parsed("hh:mm", _time_of_day)
DURATION = Parsed("duration", _duration)

_OPTIONS = (
    click.option(
        "--region",
        type=Parsed("name", _region),
        help="The region's name. Of JSON Lines with several regions, the one to take.",
    ),
    click.option(
        "--date",
        "day",
        type=Parsed("yyyy-mm-dd", _day),
        help="The service day. Default: today, or the busiest day of a feed that lacks today.",
    ),
    click.option(
        "--from", "start", type=_TIME_OF_DAY, help="Only trains that end at or after this."
    ),
    click.option("--to", "end", type=_TIME_OF_DAY, help="Only trains that start before this."),
    click.option(
        "--route",
        "routes",
        multiple=True,
        metavar="ID",
        help="GTFS: a route's id or name. Repeats.",
    ),
    click.option(
        "--agency",
        "agencies",
        multiple=True,
        metavar="ID",
        help="GTFS: an agency's id or name. Repeats.",
    ),
    click.option(
        "--route-type",
        "route_types",
        type=Parsed("types", route_types.parse),
        multiple=True,
        callback=lambda _, __, sets: frozenset().union(*sets) if sets else None,
        help=f"GTFS: codes, ranges or {', '.join(route_types.NAMED)}. Default: rail,metro,tram.",
    ),
    click.option(
        "--merge-stops/--no-merge-stops",
        default=True,
        help="GTFS: join parentless stops of one name that lie close together. Default: join.",
    ),
    click.option(
        "--timezone",
        "zone",
        type=Parsed("zone", _zone),
        help="CSV: the zone of times with no offset. Default: UTC.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy"]),
        help="CSV: whether 01/02/2026 has the day or the month first.",
    ),
    click.option(
        "--encoding",
        type=Parsed("name", _encoding),
        help="The encoding of a file that is not UTF-8, such as cp1250.",
    ),
    click.option(
        "--max-unpacked",
        type=click.IntRange(min=1),
        metavar="MB",
        default=Selection.max_unpacked // MEGABYTE,
        show_default=True,
        callback=lambda _, __, megabytes: megabytes * MEGABYTE,
        help="Refuse a zip or gzip file that unpacks to more.",
    ),
)


def selection_options(command: Callable[..., Result]) -> Callable[..., Result]:
    """Add the options, and hand the command one `selection` in their place."""

    @wraps(command)
    def with_selection(*arguments: Any, **options: Any) -> Result:
        names = [field.name for field in fields(Selection) if field.name in options]
        selection = Selection(**{name: options.pop(name) for name in names})
        return command(*arguments, selection=selection, **options)

    return add_options(with_selection, _OPTIONS)


def add_options(
    command: Callable[..., Result], options: Sequence[Callable[[Any], Any]]
) -> Callable[..., Result]:
    for option in reversed(options):
        command = option(command)
    return command
