"""Use the free choice among directions.

Trains that run straight on from one edge to the next tie the two into a *family*, unless as many
trains turn there. A flip takes one family, and then others until it makes no cycle and adds no
turn. It is kept if the levels around it can be put in an order with less span.
"""

from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from layout.clock import Deadline
from layout.polish.network import Array, Network, places
from layout.polish.span import shorten

_EFFORT = 7_000
"""Locations that all trials together may put in order again."""
_MARGIN = 30
_REPAIRS = 6


def flip(network: Network, order: Array, deadline: Deadline) -> Array:
    families = _Families(network, order)
    span = network.span(order)
    for candidate in families.ranked:
        if families.effort < 0 or deadline.passed():
            break
        if found := families.flipped(candidate, order):
            trial = shorten(network, found[0], deadline, found[1])
            if network.span(trial) < span:
                order, span = trial, network.span(trial)
    return order


class _Families:
    """Numbered by one of their arcs. The family with the most span, and pinned ones, are fixed."""

    def __init__(self, network: Network, order: Array) -> None:
        self._network = network
        self.effort = _EFFORT
        level = places(order)
        arcs = network.arcs(level)
        number: dict[tuple[int, int], int] = {}
        same = []
        for i, (a, b) in enumerate(arcs.T.tolist()):  # a pin may repeat an edge
            same.append((i, number.setdefault((a, b), i)))
            number[b, a] = number[a, b]
        steps = network.triples[:3].T.tolist()
        self._steps = np.array([(number[a, b], number[b, c]) for a, b, c in steps], np.int64)
        self._steps = self._steps.reshape(-1, 2).T

        risk = network.risk(level)
        ends = 2 * self._steps + (arcs[1][self._steps] == network.triples[1])
        held = np.bincount(ends.ravel(), np.tile(risk, 2), 2 * len(same)) > 0
        ties = self._steps[:, (risk > 0) & held[ends].all(axis=0)].T.tolist()
        self._family = _groups(len(same), same + ties)

        edges = network.edges.shape[1]
        spans = network.edges[2] * (level[arcs[1]] - level[arcs[0]])[:edges]
        self._stake = np.bincount(self._family[:edges], spans, len(same))
        ranked = np.argsort(-self._stake, kind="stable")[: np.count_nonzero(self._stake)].tolist()
        self._fixed = {*ranked[:1], *self._family[edges:].tolist()}
        self.ranked = [f for f in ranked if f not in self._fixed]
        self._touching = _touching(arcs, self._family)

    def flipped(self, candidate: int, order: Array) -> tuple[Array, slice] | None:
        """An order with `candidate` flipped and no more turns, and the levels that it disturbs."""
        level = places(order)
        arcs, risk = level[self._network.arcs(level)], self._network.risk(level)
        taken = {candidate}
        for _ in range(_REPAIRS):
            chosen = self._with_dependants(taken)
            torn = chosen[self._steps[0]] != chosen[self._steps[1]]
            if risk[torn].sum() > 0:
                obstacles = self._steps[:, torn & (risk > 0)].ravel()
            else:
                low, high = int(arcs[:, chosen].min()), int(arcs[:, chosen].max()) + 1
                self.effort -= (high - low) // 8
                members, obstacles = _reorder(np.where(chosen, arcs[::-1], arcs), low, high)
                if not len(obstacles):
                    margin = _MARGIN + int(chosen.sum())
                    part = slice(max(0, low - margin), high + margin)
                    self.effort -= len(order[part])
                    return np.concatenate([order[:low], order[members], order[high:]]), part
            others = set(self._family[obstacles[~chosen[obstacles]]].tolist()) - self._fixed
            if not others:
                break
            taken.add(min(sorted(others), key=self._stake.__getitem__))
        return None

    def _with_dependants(self, taken: set[int]) -> NDArray[np.bool_]:
        """The arcs of these families, and of those that hang on them alone."""
        queue = list(self._fixed)
        rest = self._touching.keys() - self._fixed
        for family in queue:
            queue += (found := (self._touching[family] & rest) - taken)
            rest -= found
        self.effort -= len(queue) // 16
        return np.isin(self._family, list(rest))


def _groups(size: int, pairs: list[tuple[int, int]]) -> Array:
    leader = list(range(size))

    def find(i: int) -> int:
        while leader[i] != i:
            leader[i] = leader[leader[i]]
            i = leader[i]
        return i

    for a, b in pairs:
        leader[find(a)] = find(b)
    return np.array([find(i) for i in range(size)])


def _touching(arcs: Array, family: Array) -> dict[int, set[int]]:
    """For each family, those that it shares a location with."""
    at: dict[int, set[int]] = {}
    for end in arcs.tolist():
        for v, f in zip(end, family.tolist(), strict=True):
            at.setdefault(v, set()).add(f)
    touching: dict[int, set[int]] = {}
    for families in at.values():
        for f in families:
            touching.setdefault(f, set()).update(families)
    return touching


def _reorder(arcs: Array, low: int, high: int) -> tuple[list[int], Array]:
    """The levels from `low` to `high` in an order along `arcs`, or else the arcs of a cycle."""
    (inside,) = np.nonzero((arcs.min(axis=0) >= low) & (arcs.max(axis=0) < high))
    after: list[list[int]] = [[] for _ in range(low, high)]
    waiting = [0] * (high - low)
    tails, heads = (arcs[:, inside] - low).tolist()
    for a, b in zip(tails, heads, strict=True):
        after[a].append(b)
        waiting[b] += 1
    ready = [v for v, count in enumerate(waiting) if not count]
    members = []
    while ready:
        members.append((v := heappop(ready)) + low)
        for b in after[v]:
            waiting[b] -= 1
            if not waiting[b]:
                heappush(ready, b)
    if len(members) == high - low:
        return members, inside[:0]
    blocked_by = {b: i for i, (a, b) in enumerate(zip(tails, heads, strict=True)) if waiting[a]}
    v, trail = min(blocked_by), {}
    while v not in trail:
        trail[v] = blocked_by[v]
        v = tails[blocked_by[v]]
    return [], inside[list(trail.values())[list(trail).index(v) :]]
