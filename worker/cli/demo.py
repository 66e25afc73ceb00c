"""`stringline demo`: everything at once, with nothing to set up."""

import socket
from pathlib import Path

import click
from click.core import ParameterSource

from worker.cli.logs import configure_logging
from worker.demo.stack import run_demo
from worker.demo.story import play_story
from worker.display.server import DEFAULT_PORT, CannotListen, listen
from worker.display.stopping import run_until_stopped
from worker.feeds import Report
from worker.feeds.options import FILE
from worker.feeds.plan import Plan, open_steps
from worker.feeds.plan_options import feed_options
from worker.kafka.process import LOOPBACK

_PORT = click.IntRange(0, 65535)
_WORK_WITHOUT_FILE = ("port", "broker_port", "speed")


@click.command()
@click.argument("file", type=FILE, required=False)
@click.option(
    "--port", type=_PORT, help=f"The page's port. Default: {DEFAULT_PORT}, or else a free one."
)
@click.option("--broker-port", type=_PORT, default=0, help="The broker's. Default: a free one.")
@feed_options
def command(file: Path | None, port: int | None, broker_port: int, plan: Plan) -> None:
    """Run a broker, a worker, a timetable and the display, until Ctrl-C.

    FILE is a CSV, JSON Lines of changes, or a GTFS zip or folder. Without it, a fictional
    railway has a troubled day. Prints the page's address, then each layout as it arrives.
    """
    configure_logging("warning")
    report = Report()
    if file is None:
        _refuse_file_options(click.get_current_context())
        steps = play_story(plan.playback.speed, report.note)
    else:
        steps = open_steps(file, plan.for_demo(file), report)
    with _listen(port, report) as listener:
        run_until_stopped(run_demo(steps, listener, broker_port, report))


def _refuse_file_options(context: click.Context) -> None:
    for parameter in context.command.params:
        given = context.get_parameter_source(parameter.name or "") == ParameterSource.COMMANDLINE
        if given and parameter.name not in _WORK_WITHOUT_FILE:
            raise click.UsageError(f"{parameter.opts[0]} needs a FILE.")


def _listen(port: int | None, report: Report) -> socket.socket:
    try:
        return listen(LOOPBACK, DEFAULT_PORT if port is None else port)
    except CannotListen as error:
        if port is not None:
            raise
        report.note(f"{error.message} Taking a free port.")
        return listen(LOOPBACK, 0)
