"""`stringline feed`: publish a timetable as schedule changes."""

import asyncio
import signal
import sys
from collections.abc import Awaitable
from contextlib import aclosing, suppress
from pathlib import Path

import click
import msgspec

from worker.cli.options import connection_options, log_options, option, topic_options
from worker.feeds import Report
from worker.feeds.leftovers import WORKER_GROUP
from worker.feeds.options import FILE
from worker.feeds.plan import Plan, open_steps
from worker.feeds.plan_options import feed_options
from worker.feeds.player import Playback
from worker.feeds.publisher import PATIENCE, publish
from worker.feeds.sources import Steps
from worker.kafka.connection import Connection
from worker.kafka.topics import Topics


@click.command()
@click.argument("file", type=FILE)
@click.option("--print", "prints", is_flag=True, help="Write JSON Lines instead; needs no Kafka.")
@feed_options
@connection_options
@option(
    "--ack-timeout",
    default=PATIENCE,
    type=click.FloatRange(min=0, min_open=True),
    metavar="SECONDS",
    help="Fail if the broker acknowledges nothing for this long.",
)
@option(
    "--group",
    default=WORKER_GROUP,
    metavar="NAME",
    help="The workers' consumer group, whose offsets make --replace quicker.",
)
@topic_options
@log_options
def command(
    file: Path,
    prints: bool,
    plan: Plan,
    connection: Connection,
    ack_timeout: float,
    group: str,
    topics: Topics,
) -> None:
    """Publish a timetable as schedule changes.

    FILE is a CSV with the columns train, location and time, JSON Lines of changes, or a GTFS zip
    or folder; - is standard input. The status is 0 only if the broker acknowledged every change.

    \b
    stringline feed plan.csv --region north
    stringline feed gtfs.zip --region north --date 2026-03-02 --speed 60
    stringline feed gtfs.zip --region north --realtime https://example.org/trip-updates
    """
    if prints and plan.replace:
        raise click.UsageError("--replace asks Kafka what a region holds, which --print does not.")
    playback = plan.playback
    if (playback.keep or playback.step != Playback.step) and not (playback.slides or plan.polling):
        raise click.UsageError("--keep and --step need --speed, --window or a URL to poll.")
    report = Report()
    steps = open_steps(file, plan, report)
    if prints:
        _run(_print(steps))
    else:
        _run(publish(steps, connection, topics, report, group=group, patience=ack_timeout))


async def _print(steps: Steps) -> None:
    encoder = msgspec.json.Encoder()
    async with aclosing(steps):
        async for step in steps:
            sys.stdout.buffer.writelines(encoder.encode(it) + b"\n" for it in step.changes)
            sys.stdout.buffer.flush()


def _run(work: Awaitable[None]) -> None:
    """Ctrl-C and SIGTERM end the work in good order, with the status that shells expect."""
    received: list[int] = []

    async def until_signalled() -> None:
        task = asyncio.ensure_future(work)

        def stop(number: int) -> None:
            received.append(number)
            task.cancel()

        with suppress(NotImplementedError):  # On Windows, Ctrl-C cancels the task by itself.
            for number in (signal.SIGINT, signal.SIGTERM):
                asyncio.get_running_loop().add_signal_handler(number, stop, number)
        await task

    try:
        asyncio.run(until_signalled())
    except asyncio.CancelledError:
        if not received:
            raise
        sys.exit(128 + received[0])
