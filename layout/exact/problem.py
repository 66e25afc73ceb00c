"""Turn minimisation on the kept locations, as weighted betweenness."""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import eq

from layout.lines import Arc, Line, Lines, merge_repeats
from layout.measure import Levels

Triple = tuple[str, str, str]
"""A wish that the middle location lie between the others. The smaller name stands first."""


class Problem:
    """An order's turns are at least `forced` plus the weight of the triples it breaks.

    That holds whichever locations are kept, since leaving some out of a line never adds a change
    of direction. If they come from a reduction, lifting the order attains the sum.
    """

    def __init__(self, lines: Lines, kept: set[str], pins: list[Arc]) -> None:
        self.kept = kept
        self.pins = pins
        self.triples: dict[Triple, int] = {}
        self.forced = 0
        for line, trains in lines.items():
            self.add(line, trains)

    def add(self, line: Line, trains: int) -> list[Triple]:
        """Count `trains` more (or fewer) on `line`, and return the triples this touched."""
        short = merge_repeats(tuple(filter(self.kept.__contains__, line)))
        weights = self.triples
        touched = []
        # Contraction makes reversals out of turns, as in A B C A; those still count.
        reversals = -sum(map(eq, line, line[2:]))
        for a, b, c in zip(short, short[1:], short[2:], strict=False):
            if a == c:
                reversals += 1
                continue
            touched.append(triple := (a, b, c) if a < c else (c, b, a))
            if weight := weights.get(triple, 0) + trains:
                weights[triple] = weight
            else:
                del weights[triple]
        self.forced += trains * reversals
        return touched

    def edges(self) -> Iterable[Arc]:
        """The edges whose direction matters, each once and the smaller name first."""
        edges: dict[Arc, None] = {}
        for a, b, c in self.triples:
            edges[(a, b) if a < b else (b, a)] = edges[(b, c) if b < c else (c, b)] = None
        for a, b in self.pins:
            edges[(a, b) if a < b else (b, a)] = None
        return edges

    def cost(self, level: Levels) -> int:
        return self.forced + sum(
            weight
            for (a, b, c), weight in self.triples.items()
            if (level[a] < level[b]) != (level[b] < level[c])
        )


@dataclass
class Answer:
    """What a method reached: an order of the kept locations, if any, and a proved bound."""

    order: list[str] | None
    bound: int
    width: int = 0
