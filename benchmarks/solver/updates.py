"""One train added, cancelled or rerouted: an engine that saw the state before, against none."""

import random
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import median
from time import perf_counter

import networkx as nx

import layout
from benchmarks.instances import find, read_lines
from benchmarks.report import ms, table

_INSTANCES = ("belgium-peak", "germany-peak", "france-peak")
_CHANGES = 60

Trains = list[tuple[str, ...]]


def _changes(lines: Trains, kind: str) -> Iterator[tuple[Trains, Trains]]:
    """States before and after. A train is rerouted round one hop, or diverted to a new place."""
    rng = random.Random(0)
    graph: nx.Graph[str] = nx.Graph(hop for line in lines for hop in pairwise(line))
    for i in rng.sample(range(len(lines)), len(lines)):
        line, others = lines[i], lines[:i] + lines[i + 1 :]
        if kind == "added":
            yield others, lines
        elif kind == "cancelled":
            yield lines, others
        elif kind == "diverted":
            at = rng.randrange(len(line))
            yield lines, [*others, (*line[:at], "a new location", *line[at + 1 :])]
        elif len(line) > 1:
            at = rng.randrange(len(line) - 1)
            a, b = line[at : at + 2]
            closed = nx.restricted_view(graph, set(line) - {a, b}, [(a, b)])
            if nx.has_path(closed, a, b):
                detour = nx.shortest_path(closed, a, b)
                yield lines, [*others, (*line[:at], *detour, *line[at + 2 :])]


def _row(name: str, lines: Trains, kind: str) -> list[str]:
    cold, warm, skipped = [], [], 0
    for _, (before, after) in zip(range(_CHANGES), _changes(lines, kind), strict=False):
        engine, counts = layout.Engine(), Counter(after)
        previous = engine.solve(Counter(before), polish=False).order
        start = perf_counter()
        update = engine.solve(counts, previous=previous, polish=False)
        middle = perf_counter()
        afresh = layout.solve(counts, polish=False)
        cold.append(perf_counter() - middle)
        warm.append(middle - start)
        if not (update.optimal and update.turns == afresh.turns):
            raise AssertionError("the update missed the optimum")
        skipped += update.stats.solver_skipped
    ratio = median(c / w for c, w in zip(cold, warm, strict=True))
    times = [ms(median(cold)), ms(median(warm)), f"{ratio:.1f}", ms(max(warm))]
    return [name, kind, *times, f"{skipped / len(warm):.0%}"]


def run(folder: Path) -> None:
    paths = find(folder)
    table(
        "After one change",
        [
            "instance",
            "train",
            "cold, ms",
            "update, ms",
            "median ratio",
            "slowest, ms",
            "order stood",
        ],
        (
            _row(name, [tuple(line) for line in read_lines(paths[name])], kind)
            for name in _INSTANCES
            if name in paths
            for kind in ("added", "cancelled", "rerouted", "diverted")
        ),
    )
