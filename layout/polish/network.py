"""One connected network as arrays, for moves that price many orders at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from layout.exact.problem import Triple
from layout.lines import Arc, Hops

Array = NDArray[np.int64]
"""Also an order: the locations' numbers, level 1 first."""


def _columns(rows: list[tuple[int, ...]], width: int) -> Array:
    return np.array(rows, np.int64).reshape(-1, width).T


@dataclass(frozen=True)
class Network:
    """Locations are numbered. Each has a `size`, the room it takes; span proper has all at 1."""

    names: list[str]
    edges: Array
    """Rows: one end, the other end, hops."""
    triples: Array
    """Rows: first, middle, last, trains."""
    pins: Array
    """Rows: before, after."""
    size: Array

    @classmethod
    def of(
        cls, names: list[str], hops: Hops, triples: list[tuple[Triple, int]], pins: list[Arc]
    ) -> "Network":
        at = {name: i for i, name in enumerate(names)}
        return cls(
            names,
            _columns([(at[a], at[b], n) for a in names for b, n in hops[a].items() if a < b], 3),
            _columns([(at[a], at[b], at[c], n) for (a, b, c), n in triples], 4),
            _columns([(at[a], at[b]) for a, b in pins if a in at], 2),
            np.ones(len(names), np.int64),
        )

    def heights(self, order: Array) -> Array:
        """Twice the height of each location's middle, which is a whole number."""
        size = self.size[order]
        heights = np.empty(len(self.names), np.int64)
        heights[order] = 2 * size.cumsum() - size
        return heights

    def span(self, order: Array) -> int:
        y = self.heights(order)
        a, b, hops = self.edges
        return int(hops @ abs(y[a] - y[b])) // 2

    def rise(self, y: Array) -> Array:
        """Each location's hops to greater heights less those to smaller ones."""
        a, b, hops = self.edges
        signed, n = hops * np.sign(y[b] - y[a]), len(self.names)
        return (np.bincount(a, signed, n) - np.bincount(b, signed, n)).astype(np.int64)

    def risk(self, y: Array) -> Array:
        """For each triple, the turns added by flipping one of its two edges."""
        a, b, c, trains = self.triples
        risk: Array = np.where((y[a] < y[b]) == (y[b] < y[c]), trains, -trains)
        return risk

    def arcs(self, level: Array) -> Array:
        """The edges and then the pins, each with its end at the smaller level first."""
        ends = np.hstack([self.edges[:2], self.pins])
        return np.where(level[ends[0]] < level[ends[1]], ends, ends[::-1])


def places(order: Array) -> Array:
    """Each location's level, from 0."""
    level = np.empty_like(order)
    level[order] = np.arange(len(order))
    return level
