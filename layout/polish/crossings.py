"""Crossings: pairs of hops or dwells whose straight lines cut each other in the diagram.

A hop that skips a location crosses the trains that are around it at the time. So crossings go with
the span of a diagram in which each location is as tall as it is busy. Shortening that span proposes
an order, and counting decides.
"""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from layout.clock import Deadline
from layout.measure import levels
from layout.polish.mirror import mirror
from layout.polish.network import Array, Network, places
from layout.polish.span import rejoin, shorten
from layout.request import Runs

_MOST_EXTRA_SPAN = 0.03
_EMPHASES = (0.6, 0.3)
"""How much of a location's size comes from its traffic. The second is tried if the first fails."""
_MEAN_SIZE = 32
_SAMPLE = 700_000
"""Pairs of strokes to count on, where there are more."""
_CHUNK = 20_000


def untangle(network: Network, order: Array, runs: Runs, deadline: Deadline) -> Array:
    """An order whose crossings fall by a larger share than its span grows, or else `order`."""
    strokes = Strokes(runs, levels(network.names))
    busy = strokes.occupancy(len(order))
    if not busy.any():
        return order
    for emphasis in _EMPHASES:
        size = np.ceil(_MEAN_SIZE * (1 - emphasis + emphasis * busy / busy.mean()))
        weighted = replace(network, size=size.astype(np.int64))
        trial = mirror(weighted, shorten(weighted, order, deadline), deadline)
        trial = rejoin(network, trial, deadline)
        growth = network.span(trial) / network.span(order)
        if deadline.passed() or (trial == order).all():
            break
        if growth <= 1 + _MOST_EXTRA_SPAN:
            before, after = strokes.crossings([places(order), places(trial)], _SAMPLE)
            if after * max(1, growth) < before:
                return trial
    return order


class Strokes:
    """The straight lines that trains draw among numbered locations, in order of time."""

    def __init__(self, runs: Runs, number: Mapping[str, int]) -> None:
        at = np.fromiter((number[v] for line, _ in runs for v in line), np.int64)
        time = np.fromiter(chain.from_iterable(times for _, times in runs), np.float64)
        i = np.delete(np.arange(len(at)), np.cumsum([len(line) for line, _ in runs]) - 1)
        i = i[np.lexsort([at[i + 1], at[i], time[i + 1], time[i]])]
        self._start, self._duration = time[i], time[i + 1] - time[i]
        self._origin, self._target = at[i], at[i + 1]
        overlapping = self._start.searchsorted(time[i + 1]) - np.arange(len(i)) - 1
        self._pairs = np.append(0, np.maximum(0, overlapping).cumsum())
        """Numbers the pairs: each stroke with the later ones that start before it ends."""

    def occupancy(self, locations: int) -> NDArray[np.float64]:
        """The time that trains spend around each location."""
        time = np.zeros(locations)
        for end in (self._origin, self._target):
            np.add.at(time, end, np.maximum(0, self._duration) / 2)
        return time

    def crossings(self, diagrams: list[Array], sample: int | None = None) -> list[int]:
        """For each array of levels, the crossings among all pairs or an even sample of them."""
        total = int(self._pairs[-1])
        every = total // sample + 1 if sample else 1
        drawn = [(y[self._origin], y[self._target] - y[self._origin]) for y in diagrams]
        counts = [0] * len(diagrams)
        for first in range(0, total, _CHUNK * every):
            pair = np.arange(first, min(total, first + _CHUNK * every), every)
            a = self._pairs.searchsorted(pair, side="right") - 1
            b = a + 1 + pair - self._pairs[a]
            dt, ta, tb = self._start[b] - self._start[a], self._duration[a], self._duration[b]
            for k, (y, rise) in enumerate(drawn):
                dy, ya, yb = y[b] - y[a], rise[a], rise[b]
                skew, one, other = ta * yb - ya * tb, ta * dy - ya * dt, tb * dy - yb * dt
                counts[k] += int(((one * (one + skew) < 0) & (other * (other + skew) < 0)).sum())
        return counts
