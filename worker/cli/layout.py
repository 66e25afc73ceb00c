"""`stringline layout`: lay a timetable out, with no Kafka."""

import os
import time
from itertools import groupby
from operator import attrgetter
from pathlib import Path

import click
import msgspec

import layout
from domain.outputs import Layout
from layout.measure import moved
from worker import feeds
from worker.feeds.errors import counted
from worker.feeds.network import Network, network_of
from worker.feeds.options import FILE, selection_options
from worker.feeds.previous import Previous, read_previous
from worker.feeds.selection import DEFAULT_REGION, region_after


def _check_picture(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    """Refuse now what would otherwise fail after the solve."""
    if path is not None:
        from worker.display.picture import SUFFIXES  # Matplotlib is slow to import.

        if path.suffix.lower() not in SUFFIXES:
            raise click.BadParameter(f"the name must end in one of {', '.join(SUFFIXES)}.")
        if not os.path.isdir(path.parent):
            raise click.BadParameter(f"there is no folder {path.parent}.")
    return path


@click.command()
@click.argument("file", type=FILE)
@click.option(
    "--previous",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="LAYOUT.json",
    help="An earlier layout message to stay close to.",
)
@click.option("--method", type=click.Choice(layout.METHODS), default="auto", show_default=True)
@click.option("--solver", type=click.Choice(layout.SOLVERS), default="auto", show_default=True)
@click.option(
    "--time-limit",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Then print the best order so far, with its lower bound. Default: none.",
)
@click.option(
    "--picture",
    type=click.Path(dir_okay=False, writable=True, path_type=Path),
    metavar="OUT.svg",
    callback=_check_picture,
    help="Also draw the diagram, as .svg, .png or .pdf.",
)
@selection_options
def command(
    file: Path,
    previous: Path | None,
    method: str,
    solver: str,
    time_limit: float | None,
    picture: Path | None,
    selection: feeds.Selection,
) -> None:
    """Print the layout of a timetable, with no Kafka.

    FILE is a CSV with the columns train, location and time, JSON Lines of changes, or a GTFS zip
    or folder; - is standard input.

    \b
    stringline layout plan.csv > monday.json
    stringline layout changed.csv --previous monday.json
    stringline layout gtfs.zip --date 2026-03-02 --from 07:00 --to 09:00 --picture peak.svg
    """
    report = feeds.Report()
    before = read_previous(previous, report) if previous else Previous()
    network = network_of(feeds.read(file, selection, report), report)
    began = time.perf_counter()
    try:
        message = _lay_out(network, before, method, solver, time_limit)
    except (layout.LayoutError, ValueError) as error:
        raise click.ClickException(str(error)) from None
    seconds = time.perf_counter() - began
    click.echo(msgspec.json.encode(message))
    if before.order and message.levels and message.levels.keys().isdisjoint(before.order):
        report.note(f"{previous} has none of these locations.")
    report.note(f"{_summary(message, network, before)}; solved in {seconds:.2f} s.")
    if picture:
        from worker.display.picture import save_picture

        if message.region == DEFAULT_REGION and selection.region is None:
            message = msgspec.structs.replace(message, region=region_after(file))
        try:
            save_picture(picture, message, network.trains)
        except OSError as error:
            raise click.ClickException(f"{picture} cannot be written: {error.strerror}") from None


def _lay_out(
    network: Network, before: Previous, method: str, solver: str, time_limit: float | None
) -> Layout:
    visits = [
        [next(events) for _, events in groupby(train.events, attrgetter("location"))]
        for train in network.trains
    ]
    lines = [[visit.location for visit in train] for train in visits]
    is_fresh = network.afresh or set(before.order).isdisjoint(v for line in lines for v in line)
    result = layout.solve(
        lines,
        previous=None if is_fresh else before.order,
        times=[[visit.time.timestamp() for visit in it] for it in visits] if is_fresh else None,
        pins=network.pins,
        method=method,
        solver=solver,
        time_limit=time_limit,
    )
    return Layout(
        region=network.region,
        version=before.version + 1,
        levels={location: level for level, location in enumerate(result.order, 1)},
        turns=result.turns,
        lower_bound=result.lower_bound,
        optimal=result.optimal,
        moved=tuple(moved(before.order, result.order) if is_fresh else result.moved),
    )


def _summary(message: Layout, network: Network, before: Previous) -> str:
    proof = "the fewest possible" if message.optimal else f"at least {message.lower_bound:,} needed"
    summary = (
        f"{counted(len(network.trains), 'train')}, {counted(len(message.levels), 'location')}, "
        f"{counted(message.turns, 'turn')} ({proof})"
    )
    return f"{summary}, {len(message.moved):,} moved" if before.order else summary
