"""From train lines to a proved optimum, with nothing kept from an earlier solve."""

from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import layout
from benchmarks.instances import find, read_lines
from benchmarks.report import ms, table, timed
from benchmarks.solver import paper
from layout import measure


class Row(NamedTuple):
    name: str
    locations: int
    turns: int
    ours: float
    gurobi: float | None
    highs: float | None


def baseline(lines: list[list[str]], backend: paper.Backend, turns: int) -> float | None:
    """The seconds that the paper's pipeline takes, once its order is checked."""
    try:
        seconds, order = timed(partial(paper.solve, lines, backend))
    except paper.NotSolved:
        return None
    if measure.turns(((tuple(line), 1) for line in lines), measure.levels(order)) != turns:
        raise AssertionError("the two pipelines disagree on the optimum")
    return seconds


def run(folder: Path, limit: float, plot: Path | None) -> None:
    rows = []
    highs = partial(paper.highs, time_limit=limit)
    for name, path in find(folder).items():
        lines = read_lines(path)
        ours, result = timed(partial(layout.solve, lines, polish=False))
        if not result.optimal:
            raise AssertionError(f"{name} was not proved")
        others = (baseline(lines, backend, result.turns) for backend in (paper.gurobi, highs))
        rows.append(Row(name, len(result.order), result.turns, ours, *others))
    table(
        "Against the paper's pipeline",
        ["instance", "locations", "turns", "ours, ms", "Gurobi, ms", "ratio", "HiGHS, ms", "ratio"],
        (
            [
                *row[:3],
                ms(row.ours),
                *(
                    [ms(row.gurobi), f"{row.gurobi / row.ours:.1f}"]
                    if row.gurobi
                    else ["licence", ""]
                ),
                ms(row.highs) if row.highs else f"> {ms(limit)}",
                f"{'' if row.highs else '> '}{(row.highs or limit) / row.ours:.0f}",
            ]
            for row in rows
        ),
    )
    print()
    for against, ratios in (
        ("Gurobi, within the licence", [r.gurobi / r.ours for r in rows if r.gurobi]),
        ("HiGHS, instances with turns", [(r.highs or limit) / r.ours for r in rows if r.turns]),
    ):
        if ratios:
            print(
                f"- {against}: geometric mean {geometric_mean(ratios):.1f}, least {min(ratios):.1f}"
            )
    if plot:
        _plot(rows, plot)


def _plot(rows: list[Row], path: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    rows = sorted(rows, key=lambda row: row.ours, reverse=True)
    figure = Figure(figsize=(8, 1.2 + 0.22 * len(rows)), layout="constrained")
    axes = figure.subplots()
    for label, marker, seconds in (
        ("Stringline", "o", [row.ours for row in rows]),
        ("paper on Gurobi", "s", [row.gurobi for row in rows]),
        ("paper on HiGHS", "^", [row.highs for row in rows]),
    ):
        millis = [s * 1e3 if s else float("nan") for s in seconds]
        axes.plot(millis, [row.name for row in rows], marker, label=label)
    axes.set(xscale="log", xlabel="milliseconds to a proved optimum (no mark: not solved)")
    axes.margins(y=0.02)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "stringline"}):
        figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
