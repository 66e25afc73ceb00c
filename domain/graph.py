"""The location graph and the weighted triples of a set of train lines, kept up train by train.

>>> graph = Graph()
>>> graph.add(("A", "B", "C", "B"))
>>> graph.hops, graph.triples
({('A', 'B'): 1, ('B', 'C'): 2}, {('A', 'B', 'C'): 1})
"""

from itertools import pairwise
from typing import TypeVar

from domain.decode import json_bytes
from domain.run import Line

Triple = tuple[str, str, str]

_Key = TypeVar("_Key")


class Graph:
    """Each mapping counts over all trains, and holds no zero. Direction does not matter."""

    def __init__(self) -> None:
        self.lines: dict[Line, int] = {}
        self.visits: dict[str, int] = {}
        #: The edges of the location graph.
        self.hops: dict[tuple[str, str], int] = {}
        #: Three distinct locations in a row: the only places where a turn can be.
        self.triples: dict[Triple, int] = {}
        self.location_bytes = 0
        self._triple_drift: dict[Triple, int] = {}
        self._location_drift: dict[str, int] = {}

    def add(self, line: Line, trains: int = 1) -> None:
        """Count `line` for so many more trains, or fewer if negative."""
        _count(self.lines, line, trains)
        for location in line:
            known = location in self.visits
            _count(self.visits, location, trains)
            if step := (location in self.visits) - known:
                self.location_bytes += step * json_bytes(location)
                _count(self._location_drift, location, step)
        for a, b in pairwise(line):
            _count(self.hops, (a, b) if a < b else (b, a), trains)
        for a, b, c in zip(line, line[1:], line[2:], strict=False):
            if a != c:
                triple = (a, b, c) if a < c else (c, b, a)
                _count(self.triples, triple, trains)
                _count(self._triple_drift, triple, trains)

    def settle(self) -> bool:
        """Whether the locations or triples differ from those at the last call.

        If they do not, every order has the turns it had, and there is nothing to solve.
        """
        differ = bool(self._triple_drift or self._location_drift)
        self._triple_drift, self._location_drift = {}, {}
        return differ


def _count(counts: dict[_Key, int], key: _Key, step: int) -> None:
    if total := counts.get(key, 0) + step:
        counts[key] = total
    else:
        del counts[key]
