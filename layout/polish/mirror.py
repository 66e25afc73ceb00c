"""Mirror a range of levels, where that adds no turn and shortens the span.

Mirroring flips the edges inside the range and no others, so it changes just the triples that have
one edge inside. "Inside the range from i to j" is a quadrant of the table of all (i, j), and two
running sums price the whole table.
"""

import numpy as np

from layout.clock import Deadline
from layout.polish.network import Array, Network, places

_WINDOW = 240
"""How many cuts are tried against each other at once."""
_FORBIDDEN = 2**40


def mirror(network: Network, order: Array, deadline: Deadline) -> Array:
    for cuts in _windows(network, order):
        if deadline.passed():
            break
        turns, span = prices(network, order, cuts)
        span[turns > 0] = 0
        ends = span.argmin(axis=1)
        gains = span[np.arange(len(cuts)), ends]
        taken = np.zeros(len(cuts), bool)
        order = order.copy()
        for i in np.argsort(gains, kind="stable")[: (gains < 0).sum()]:
            if not taken[i : ends[i]].any():  # ranges that do not overlap do not affect each other
                taken[i : ends[i]] = True
                order[cuts[i] : cuts[ends[i]]] = order[cuts[i] : cuts[ends[i]]][::-1]
    return order


def _windows(network: Network, order: Array) -> list[Array]:
    """Levels at which a range may start or end: beside junctions, and where a stretch ends."""
    level, n = places(order), len(order)
    a, b, _ = network.edges
    degree = np.bincount(a, minlength=n) + np.bincount(b, minlength=n)
    plain = (abs(level[a] - level[b]) == 1) & (degree[a] <= 2) & (degree[b] <= 2)
    cuts = np.setdiff1d(np.arange(n + 1), np.maximum(level[a], level[b])[plain])
    if len(cuts) <= _WINDOW:
        return [cuts]
    flow = np.append(0, network.rise(level)[order].cumsum())
    thinnest = [group[flow[group].argmin()] for group in np.array_split(cuts, _WINDOW)]
    starts = range(0, len(cuts) - _WINDOW // 3, 2 * _WINDOW // 3)
    return [*(cuts[i : i + _WINDOW] for i in starts), np.array(thinnest)]


def prices(network: Network, order: Array, cuts: Array) -> tuple[Array, Array]:
    """At [i, j], what mirroring `order[cuts[i]:cuts[j]]` adds to the turns and twice the span."""
    size = len(cuts)
    cell = np.searchsorted(cuts, places(order), side="right") - 1

    def inside(*terms: tuple[Array, Array]) -> Array:
        """The weight of the groups of locations that lie wholly in each range."""
        low = np.concatenate([cell[group].min(axis=0) for group, _ in terms])
        high = np.concatenate([cell[group].max(axis=0) for group, _ in terms]) + 1
        weight = np.concatenate([weight for _, weight in terms])
        fits = (low >= 0) & (high < size)
        table = np.zeros((size, size), np.int64)
        np.add.at(table, (low[fits], high[fits]), weight[fits])
        return table[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)

    y = network.heights(order)
    risk = network.risk(y)
    turns = inside(
        (network.triples[:2], risk),
        (network.triples[1:3], risk),
        (network.triples[:3], -2 * risk),
        (network.pins, np.full(network.pins.shape[1], _FORBIDDEN)),
    )

    def between(values: Array) -> Array:
        return np.append(0, values[order].cumsum())[cuts]

    u, v, hops = network.edges
    rise = network.rise(y)
    border, total, moment = 2 * between(network.size), between(rise), between(rise * y)
    span = 2 * (moment - moment[:, None] + inside((network.edges[:2], hops * abs(y[u] - y[v]))))
    span -= (border + border[:, None]) * (total - total[:, None])
    return turns, np.triu(span)
