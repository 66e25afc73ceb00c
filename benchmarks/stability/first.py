"""First layouts: span and crossings before polishing, after it, and with times known."""

from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np

import layout
from benchmarks.instances import answers, find, read_trains
from benchmarks.report import ms, table, timed
from layout import measure
from layout.polish.crossings import Strokes


def run(folder: Path) -> None:
    known = answers(folder)
    rows, ratios = [], []
    for name, path in find(folder, "*-peak").items():
        trains = read_trains(path)
        lines, times = [train.line for train in trains], [train.times for train in trains]
        solve = partial(layout.solve, lines)
        results = [
            timed(work, 3)[1]
            for work in (partial(solve, polish=False), solve, partial(solve, times=times))
        ]
        levels = [measure.levels(result.order) for result in results]
        spans = [measure.span(((tuple(line), 1) for line in lines), level) for level in levels]
        reference = known.get(name, {}).get("span_reference", spans[0])
        ratios.append([span / reference for span in spans])
        strokes = Strokes(list(zip(lines, times, strict=True)), levels[0])
        crossings = strokes.crossings([np.array([y[v] for v in levels[0]]) for y in levels])
        rows.append(
            [
                name,
                " / ".join(f"{ratio:.2f}" for ratio in ratios[-1]),
                " / ".join(f"{count:,}" for count in crossings),
                " / ".join(ms(result.stats.phases["polish"]) for result in results[1:]),
            ]
        )
    means = " / ".join(f"{geometric_mean(column):.2f}" for column in zip(*ratios, strict=True))
    table(
        "First layouts: unpolished / polished / with times",
        ["instance", "span over the reference", "crossings", "polishing, ms"],
        [*rows, ["geometric mean", means, "", ""]],
    )
