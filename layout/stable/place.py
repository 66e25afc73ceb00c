"""Put new and moved locations beside their neighbours, among those that stay."""

from itertools import pairwise

import numpy as np

from layout import dag
from layout.lines import Hops
from layout.measure import levels


def place(directions: dag.Dag, staying: list[str], hops: Hops) -> list[str]:
    """An order along `directions` that holds `staying`. Networks apart from it are left out."""
    free = directions.keys() - set(staying)
    if not free:
        return staying
    arcs = [(a, b) for a, after in directions.items() for b in after]
    guide = dag.topological(dag.from_arcs(directions, arcs + list(pairwise(staying))))
    rank = levels(guide)
    arcs += [(a, b) for a in guide for b in hops[a] if rank[a] < rank[b]]
    forwards = dag.from_arcs(guide, dict.fromkeys(arcs))
    backwards = dag.transpose(forwards)

    row = _Row(staying, guide)
    waiting = [v for v in guide if v in free]
    while True:
        left = _sweep(row, waiting, backwards, forwards, hops, 1)
        left = _sweep(row, left[::-1], forwards, backwards, hops, -1)[::-1]
        if len(left) == len(waiting):
            return row.order()
        waiting = left


class _Row:
    """An order that locations can be inserted into."""

    def __init__(self, order: list[str], everyone: list[str]) -> None:
        self._slot = levels(everyone)
        self._level = np.full(len(everyone), -1)
        self._level[[self._slot[v] for v in order]] = np.arange(len(order))
        self.placed = set(order)

    def level(self, location: str) -> int:
        return int(self._level[self._slot[location]])

    def insert(self, location: str, beside: str, side: int) -> None:
        level = self.level(beside) + (side > 0)
        self._level[self._level >= level] += 1
        self._level[self._slot[location]] = level
        self.placed.add(location)

    def order(self) -> list[str]:
        return sorted(self.placed, key=self.level)


def _sweep(
    row: _Row, waiting: list[str], behind: dag.Dag, ahead: dag.Dag, hops: Hops, sign: int
) -> list[str]:
    """Place all that follows a placed location, going one way. Returns the rest."""

    def height(location: str) -> int:
        return sign * row.level(location)

    limit: dict[str, str] = {}
    for v in reversed(waiting):
        bounds = [w if w in row.placed else limit.get(w) for w in ahead[v]]
        if any(bound is not None for bound in bounds):
            limit[v] = min((w for w in bounds if w is not None), key=height)
    left = []
    for v in waiting:
        back = [u for u in behind[v] if u in row.placed]
        if not back:
            left.append(v)
            continue
        pull = sum(hops[v].get(w, 0) for w in ahead[v] if w in row.placed)
        if pull > sum(hops[v].get(u, 0) for u in back) and limit[v] in hops[v]:
            row.insert(v, limit[v], -sign)
        else:
            row.insert(v, max(back, key=height), sign)
    return left
