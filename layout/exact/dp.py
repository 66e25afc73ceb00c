"""The paper's dynamic programme over a nice tree decomposition of the augmented location graph.

That graph joins all three locations of each triple, so each triple lies in some bag. A table holds,
for every order of a bag, the fewest turns below it. The nice decomposition is walked without being
stored: a child's table is widened to its parent's bag (introduce), the widened tables are added up
(join), and the bag's own location is minimised out (forget). A triple is charged where the first
of its locations is forgotten, so a join has nothing to subtract.
"""

from itertools import combinations
from math import factorial

import numpy as np
from numpy.typing import NDArray

from layout.clock import Deadline
from layout.errors import TooLarge
from layout.exact import decompose
from layout.exact.problem import Answer, Problem

WIDEST = 9
MOST_ENTRIES = 100_000_000
_FORBIDDEN = 2**40

_Table = NDArray[np.int64]


def optimise(problem: Problem, deadline: Deadline) -> Answer:
    edges = [pair for triple in problem.triples for pair in combinations(triple, 2)]
    bags, width = decompose.min_degree(edges + problem.pins, deadline, WIDEST)
    entries = sum(factorial(len(rest) + 1) for rest in bags.values())
    if width > WIDEST or entries > MOST_ENTRIES:
        raise TooLarge(
            f"method 'tree-dp' would exhaust memory: the augmented location graph has bags of "
            f"{width + 1} or more locations, with {factorial(width + 1):,} orders each; "
            f"use 'auto' or 'tree-ilp'"
        )
    when = {vertex: i for i, vertex in enumerate(bags)}
    for rest in bags.values():  # the location to be forgotten next is always the last
        rest.sort(key=when.__getitem__, reverse=True)
    charges: dict[str, list[tuple[tuple[str, ...], int]]] = {vertex: [] for vertex in bags}
    for wish, weight in (*problem.triples.items(), *((arc, _FORBIDDEN) for arc in problem.pins)):
        charges[min(wish, key=when.__getitem__)].append((wish, weight))

    roots, below = decompose.children(bags)
    tables: dict[str, _Table] = {}
    choices: dict[str, NDArray[np.int8]] = {}
    for vertex in decompose.postorder(bags):
        bag = [*bags[vertex], vertex]
        rank = dict(zip(bag, _orders(len(bag)), strict=True))
        table = np.zeros(factorial(len(bag)), np.int64)
        for child in below[vertex]:
            deadline.check()
            table += tables.pop(child)[_index([rank[v] for v in bags[child]])]
        for wish, weight in charges[vertex]:
            deadline.check()
            a, b, *c = (rank[v] for v in wish)
            table[(a < b) != (b < c[0]) if c else a > b] += weight
        places = table.reshape(-1, len(bag))
        choices[vertex] = places.argmin(axis=1).astype(np.int8)
        tables[vertex] = np.minimum(places.min(axis=1), _FORBIDDEN)

    order: list[str] = []
    for vertex in reversed(bags):
        at = [order.index(v) for v in bags[vertex]]
        place = int(choices[vertex][_index([np.array([i]) for i in at])][0])
        order.insert(sorted(at)[place - 1] + 1 if place else 0, vertex)
    order += sorted(problem.kept - bags.keys())
    return Answer(order, problem.forced + sum(int(tables[root][0]) for root in roots), width)


def _orders(size: int) -> list[NDArray[np.int8]]:
    """For each of `size` locations its rank in every order, the orders arranged as by `_index`."""
    ranks: list[NDArray[np.int8]] = []
    for known in range(size):
        place = np.tile(np.arange(known + 1, dtype=np.int8), factorial(known))
        spread = [np.repeat(rank, known + 1) for rank in ranks]
        ranks = [*(rank + (rank >= place) for rank in spread), place]
    return ranks


def _index(ranks: list[NDArray[np.int8]]) -> _Table:
    """Number orders so that digit i is the place of location i among the locations before it."""
    index = np.zeros(len(ranks[0]) if ranks else 1, np.int64)
    for i, rank in enumerate(ranks):
        index *= i + 1
        for earlier in ranks[:i]:
            index += earlier < rank
    return index
