"""The command-line options that say how to play FILE, which `feed` and `demo` share."""

import os
import re
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

import click

from worker.feeds.options import DURATION, Parsed, add_options, selection_options
from worker.feeds.plan import Plan
from worker.feeds.player import Playback
from worker.feeds.realtime.polling import Polling
from worker.feeds.selection import MEGABYTE

Result = TypeVar("Result")

_HEADERS = "STRINGLINE_REALTIME_HEADERS"
_HEADER = re.compile(r"([\w!#$%&'*+.^`|~-]+)\s*:\s*([^\x00-\x1f\x7f]*)", re.ASCII)


def _speed(text: str) -> float:
    match = re.fullmatch(r"(\d{1,9}(?:\.\d+)?)x?", text.strip())
    if not match or not float(match[1]):
        raise ValueError(f"{text!r} is not a speed such as 1 or 60")
    return float(match[1])


_OPTIONS = (
    click.option(
        "--region-per",
        type=click.Choice(["agency", "route"]),
        help="GTFS: a region for each, named by its id, after --region if that is given.",
    ),
    click.option(
        "--at-once", is_flag=True, help="All trains, with no window. The default of `feed`."
    ),
    click.option(
        "--speed",
        type=Parsed("factor", _speed),
        help="Play as a sliding window: 1 is real time, 60 an hour a minute.",
    ),
    click.option(
        "--window",
        type=DURATION,
        help="How far the sliding window looks ahead. Default: 2h. With no --speed, never waits.",
    ),
    click.option("--keep", type=DURATION, help="How long an ended train stays in the window."),
    click.option("--step", type=DURATION, help="How far the window moves at a time. Default: 1m."),
    click.option(
        "--replace/--no-replace",
        default=None,
        help="First cancel the region's other trains. Default: with a window or --realtime.",
    ),
    click.option(
        "--realtime",
        multiple=True,
        metavar="FILE|URL",
        help="GTFS-Realtime trip updates: a URL to poll, or a snapshot file. Files repeat.",
    ),
    click.option(
        "--header",
        multiple=True,
        metavar="'NAME: VALUE'",
        help=f"Sent with each poll. Repeats. Keep a key in {_HEADERS} instead, one a line.",
    ),
    click.option("--poll", type=DURATION, help="The pause between polls. Default: 30s."),
    click.option("--poll-timeout", type=DURATION, help="The time a poll may take. Default: 10s."),
    click.option(
        "--max-download",
        type=click.IntRange(min=1),
        metavar="MB",
        help=f"Refuse a larger snapshot. Default: {Polling.most_bytes // MEGABYTE}.",
    ),
)


def feed_options(command: Callable[..., Result]) -> Callable[..., Result]:
    """Add the options, those of the selection too, and hand the command one `plan`."""

    @wraps(command)
    def with_plan(*arguments: Any, **options: Any) -> Result:
        snapshots, polling = _realtime(options)
        plan = Plan(
            selection=options.pop("selection"),
            playback=Playback(
                **_given(options, speed="speed", window="window", keep="keep", step="step")
            ),
            snapshots=snapshots,
            polling=polling,
            replace=options.pop("replace"),
            at_once=options.pop("at_once"),
        )
        if plan.at_once and (plan.playback.slides or polling):
            raise click.UsageError("--at-once does not go with --speed, --window or a URL to poll.")
        if polling and plan.playback.speed not in (None, 1):
            raise click.UsageError("A URL is polled in real time, so --speed does not go with it.")
        return command(*arguments, plan=plan, **options)

    return selection_options(add_options(with_plan, _OPTIONS))


def _given(options: dict[str, Any], **fields: str) -> dict[str, Any]:
    """Take options out, and return those that the user gave under their fields' names."""
    values = {field: options.pop(option) for field, option in fields.items()}
    return {field: value for field, value in values.items() if value}


def _realtime(options: dict[str, Any]) -> tuple[tuple[Path, ...], Polling | None]:
    sources = options.pop("realtime")
    given = _given(
        options,
        headers="header",
        interval="poll",
        timeout="poll_timeout",
        most_bytes="max_download",
    )
    if not any(re.match(r"(?i)https?://", source) for source in sources):
        if given:
            raise click.UsageError(
                "--header, --poll, --poll-timeout and --max-download need --realtime with a URL."
            )
        return tuple(map(Path, sources)), None
    if len(sources) > 1:
        raise click.UsageError("--realtime takes one URL, or any number of files.")
    given["headers"] = _headers([*os.getenv(_HEADERS, "").splitlines(), *given.get("headers", ())])
    if "most_bytes" in given:
        given["most_bytes"] *= MEGABYTE
    return (), Polling(url=sources[0], **given)


def _headers(lines: Sequence[str]) -> dict[str, str]:
    matches = [_HEADER.fullmatch(line.strip()) for line in lines if line.strip()]
    if not all(matches):
        # The line is not repeated, since it may be a key.
        raise click.UsageError(f"A --header, or a line of {_HEADERS}, is not 'NAME: VALUE'.")
    return {match[1]: match[2] for match in matches if match}
