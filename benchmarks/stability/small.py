"""Moves on small random cases, against the fewest among all orders with the fewest turns."""

import random
from itertools import permutations
from pathlib import Path
from unittest.mock import patch

import layout
from benchmarks.report import table
from benchmarks.walks import walks
from layout import measure
from layout.lines import locations, normalise, tally

_CASES = 500


def run(_folder: Path) -> None:
    excess: dict[str, list[int]] = {"as they are": [], "reduced like large networks": []}
    for seed in range(_CASES):
        given = walks(seed, size=7)
        lines = normalise(tally(given))
        names = locations(lines)
        rng = random.Random(seed)
        previous = rng.sample(names, max(1, len(names) - rng.randrange(3)))
        orders = [(measure.turns(lines.items(), measure.levels(o)), o) for o in permutations(names)]
        turns = min(orders)[0]
        fewest = min(len(measure.moved(previous, order)) for n, order in orders if n == turns)
        plain = layout.solve(given, previous=previous)
        with patch("layout.pipeline._SMALL", 0):
            reduced = layout.solve(given, previous=previous)
        for over, result in zip(excess.values(), (plain, reduced), strict=True):
            over.append(len(result.moved) - fewest)
    table(
        "Moves against brute force",
        ["solved", "cases", "minimum reached", "most over it"],
        ([how, len(over), over.count(0), max(over)] for how, over in excess.items()),
    )
