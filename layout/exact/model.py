"""The paper's 0-1 models, apart from any solver.

A variable says which of two locations comes first; its negation says the opposite. A triangle
(x, y, z) stands for the two transitivity constraints on three locations: if x and y agree, z
agrees with them. The methods differ in which triangles they state in advance:

- `ilp`: all of them;
- `cutting-plane`: none, and violated ones are added as they show up;
- `tree-ilp`: those inside the bags of a tree decomposition, which suffice.
"""

from collections.abc import Container, Iterable, Iterator
from itertools import combinations, count, islice, pairwise
from math import comb

from layout import dag
from layout.clock import Deadline
from layout.errors import TooLarge
from layout.exact import decompose
from layout.exact.problem import Problem
from layout.lines import Arc

MOST_TRIANGLES = 1_500_000
MOST_PAIRS = 500_000
WIDEST_BAG = 40
"""Past this width, cycles among the remaining locations are forbidden as they show up."""

_CUTS_PER_ROUND = 1000


class Model:
    """The variables and triangles of one method. Variables are numbered from 1, as in SAT."""

    def __init__(self, problem: Problem, method: str, deadline: Deadline) -> None:
        self.numbers = count(1)
        self.before: dict[Arc, int] = {}
        self._method = method
        self._locations = sorted(problem.kept)
        if method == "tree-ilp":
            self.bags, self.width = decompose.min_degree(problem.edges(), deadline, WIDEST_BAG)
        else:
            _refuse_if_large(method, len(self._locations))
            self.bags = {v: self._locations[i + 1 :] for i, v in enumerate(self._locations)}
            self.width = max(0, len(self._locations) - 1)
        self.complete = method == "ilp" or (method == "tree-ilp" and self.width <= WIDEST_BAG)
        """Whether the triangles alone rule out every cycle."""
        before = self.before
        for a, rest in self.bags.items():
            for b, x in zip(rest, self.numbers, strict=False):
                before[a, b], before[b, a] = x, -x

    def literal(self, a: str, b: str) -> int:
        """True when `a` comes before `b`. A pair outside the bags gets its variable now."""
        x = self.before.get((a, b))
        if x is None:
            x = next(self.numbers)
            self.before[a, b], self.before[b, a] = x, -x
        return x

    def triangles(self, deadline: Deadline) -> Iterator[tuple[int, int, int]]:
        if self._method == "cutting-plane":
            return
        before, room = self.before, MOST_TRIANGLES
        for middle, rest in self.bags.items():
            if len(rest) > 4:
                deadline.check()
                if (room := room - comb(len(rest), 2)) < 0:
                    self.complete = False
                    return
            for a, c in combinations(rest, 2):
                yield before[a, middle], before[middle, c], before.get((a, c)) or self.literal(a, c)

    def directions(self, kept: set[str], edges: Iterable[Arc], true: Container[int]) -> dag.Dag:
        before = self.before
        return dag.from_arcs(sorted(kept), [e if before[e] in true else e[::-1] for e in edges])

    def cuts(self, directions: dag.Dag, true: Container[int]) -> list[list[int]]:
        """Cycles in a solution, as literals that may be neither all true nor all false."""
        found = (
            self._three_cycles(true) if self._method == "cutting-plane" else dag.cycles(directions)
        )
        return [
            [self.before[arc] for arc in pairwise([*cycle, cycle[0]])]
            for cycle in islice(found, _CUTS_PER_ROUND)
        ]

    def _three_cycles(self, true: Container[int]) -> Iterator[list[str]]:
        """A tournament with a cycle has one of length three. At most one per arc is named."""
        names = self._locations
        after = [
            sum(1 << j for j, b in enumerate(names) if a != b and self.before[a, b] in true)
            for a in names
        ]
        for gap in range(1, len(names)):  # by distance, so that the cuts spread over the network
            for i in range(len(names) - gap):
                a, b = (i, i + gap) if after[i] >> (i + gap) & 1 else (i + gap, i)
                if closing := after[b] & ~after[a]:
                    yield [names[a], names[b], names[closing.bit_length() - 1]]


def _refuse_if_large(method: str, locations: int) -> None:
    size, most, what = (
        (2 * comb(locations, 3), 2 * MOST_TRIANGLES, "constraints")
        if method == "ilp"
        else (comb(locations, 2), MOST_PAIRS, "variables")
    )
    if size > most:
        raise TooLarge(
            f"method {method!r} needs {size:,} {what} for {locations:,} locations, and is limited "
            f"to {most:,} so as not to exhaust memory; use 'auto' or 'tree-ilp'"
        )
