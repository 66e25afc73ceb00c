"""`stringline worker`: the Faust worker."""

import re
from datetime import timedelta
from math import isfinite
from typing import Any

import click

import layout
from domain.region import RETENTION
from worker.cli.options import connection_options, log_options, option, topic_options
from worker.kafka.topics import DEFAULT_PARTITIONS
from worker.stream.settings import (
    DEFAULT_GROUP,
    EMBEDDED_SESSION_TIMEOUT,
    SESSION_TIMEOUT,
    Settings,
)
from worker.stream.solving import cpus
from worker.stream.solving.job import Options

_YEAR = 366 * 24 * 3600


class _Number(click.FloatRange):
    """Click lets `nan` through any range."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


def _check_group(_context: click.Context, _parameter: click.Parameter, name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._-]{1,100}", name):
        raise click.BadParameter("a group's name is 1 to 100 letters, digits, '.', '_' or '-'.")
    return name


@click.command()
@connection_options
@option("--host", default="127.0.0.1", help="The address for /metrics, /healthz and /readyz.")
@option("--port", default=8000, type=click.IntRange(1, 65535), help="Their port.")
@topic_options
@option(
    "--group",
    default=DEFAULT_GROUP,
    metavar="NAME",
    callback=_check_group,
    help="The consumer group. Its workers share the regions and the topic GROUP-CHANGES-state.",
)
@option(
    "--create-topics/--no-create-topics", default=True, help="Create the topics that are missing."
)
@option(
    "--partitions",
    default=DEFAULT_PARTITIONS,
    type=click.IntRange(min=1),
    help="Partitions of new topics: the most workers that can share the regions.",
)
@option(
    "--replication",
    type=click.IntRange(min=1),
    show_default="3, or the number of brokers if less",
    help="Replicas of new topics.",
)
@option(
    "--retention",
    default=RETENTION.total_seconds(),
    type=_Number(0, 100 * _YEAR),
    metavar="SECONDS",
    help="Drop trains that ended this long before their region's clock.",
)
@option("--method", default="auto", type=click.Choice(layout.METHODS), help="How to solve.")
@option(
    "--solver",
    default="auto",
    type=click.Choice(layout.SOLVERS),
    help="What to solve with. Where the method or solver cannot serve, the open engine does.",
)
@option(
    "--time-limit",
    default=5.0,
    type=_Number(min=0),
    metavar="SECONDS",
    help="Publish the best order found after this long.",
)
@option(
    "--improve-for",
    default=600.0,
    type=_Number(min=0),
    metavar="SECONDS",
    help="Then go on in the background for this long, for fewer turns or the proof.",
)
@option(
    "--extra-turns",
    default=0,
    type=click.IntRange(min=0),
    help="Calm: accept this many turns over the fewest rather than move a location.",
)
@option(
    "--extra-share",
    default=0.0,
    type=_Number(min=0),
    metavar="SHARE",
    help="The same as a share of the fewest turns, such as 0.05. The larger allowance holds.",
)
@option(
    "--solvers",
    type=click.IntRange(min=cpus.FEWEST),
    show_default=f"the CPU limit, from {cpus.FEWEST} to {cpus.MOST}",
    help="Solver processes.",
)
@option(
    "--session-timeout",
    show_default=f"{SESSION_TIMEOUT:g}, or {EMBEDDED_SESSION_TIMEOUT:g} on the embedded broker",
    type=_Number(1, 1800),
    metavar="SECONDS",
    help="A worker that is silent for this long loses its partitions.",
)
@option(
    "--stuck-after",
    default=120.0,
    type=_Number(min=2),
    metavar="SECONDS",
    help="/healthz fails when the stream stands still for this long although the broker answers.",
)
@log_options
def command(
    method: str,
    solver: str,
    extra_turns: int,
    extra_share: float,
    solvers: int | None,
    retention: float,
    **others: Any,
) -> None:
    """Turn schedule changes into layouts, until SIGTERM or Ctrl-C.

    Start more workers in the same group to share the regions.
    """
    from worker.stream.service import run  # Faust is slow to import, and --help does not need it.

    try:
        layout.solve([], method=method, solver=solver)
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    except layout.LayoutError:
        pass  # Reported for each region that it affects.
    run(
        Settings(
            options=Options(method, solver, extra_turns, extra_share),
            solvers=solvers or cpus.pool_size(),
            retention=timedelta(seconds=retention),
            **others,
        )
    )
