"""A morning in steps of five minutes, each layout starting from the one before."""

from pathlib import Path
from random import Random
from statistics import median
from time import perf_counter
from typing import NamedTuple

import layout
from benchmarks.instances import find, morning, read_trains
from benchmarks.report import ms, table
from layout import measure

_NETWORKS = ("nyc-subway", "slovakia", "belgium", "germany", "gb")
_SHARES = (0.0, 0.02, 0.05, 0.1, 0.2, 0.5)
_RENAMINGS = 5

Steps = list[list[list[str]]]


class Totals(NamedTuple):
    turns: int
    moved: int
    seconds: list[float]
    order: list[str]


def _mornings(folder: Path) -> dict[str, Steps]:
    days = {name.removesuffix("-day"): path for name, path in find(folder, "*-day").items()}
    chosen = [name for name in _NETWORKS if name in days] or list(days)
    return {name: list(morning(read_trains(days[name]))) for name in chosen}


def _replay(steps: Steps, *, afresh: bool = False, share: float = 0.0) -> Totals:
    engine = layout.Engine()
    order: list[str] = []
    turns = moved = 0
    seconds = []
    for lines in steps:
        start = perf_counter()
        if afresh:
            result = layout.solve(lines, polish=False)
        else:
            result = engine.solve(lines, previous=order, extra_share=share)
        seconds.append(perf_counter() - start)
        if not (result.finished and result.turns <= (1 + share) * result.lower_bound + 1e-9):
            raise AssertionError("a step has more turns than it may")
        turns += result.turns
        moved += len(measure.moved(order, result.order))
        order = result.order
    return Totals(turns, moved, seconds, order)


def _renamed(steps: Steps, seed: int) -> Steps:
    """The same morning with its names shuffled, which breaks every tie another way."""
    names = sorted({v for lines in steps for line in lines for v in line})
    new = dict(zip(names, Random(seed).sample(names, len(names)), strict=True))
    return [[[new[v] for v in line] for line in lines] for lines in steps]


def _row(name: str, steps: Steps) -> list[object]:
    kept, afresh = _replay(steps), _replay(steps, afresh=True)
    last = [(tuple(line), 1) for line in steps[-1]]
    old, new = (
        measure.span(last, measure.levels(r.order)) for r in (kept, layout.solve(steps[-1]))
    )
    times = [ms(median(kept.seconds[1:])), ms(max(kept.seconds[1:]))]
    others = [_replay(_renamed(steps, seed)).moved for seed in range(_RENAMINGS)]
    moves = [f"{kept.moved:,}", f"{min(others):,} to {max(others):,}", f"{afresh.moved:,}"]
    return [name, f"{kept.turns:,}", *moves, *times, f"{old / new:.2f}"]


def run(folder: Path) -> None:
    table(
        "The morning replay",
        ["network", "turns", "moved", "renamed", "afresh", "step, ms", "slowest, ms", "drift"],
        (_row(name, steps) for name, steps in _mornings(folder).items()),
    )


def run_calm(folder: Path) -> None:
    def cells(steps: Steps) -> list[str]:
        runs = [_replay(steps, share=share) for share in _SHARES]
        return [f"{r.moved} (+{r.turns / max(1, runs[0].turns) - bool(r.turns):.1%})" for r in runs]

    table(
        "Calm: locations moved (and extra turns) by the share allowed",
        ["network", *(f"{share:.0%}" for share in _SHARES)],
        ([name, *cells(steps)] for name, steps in _mornings(folder).items()),
    )
