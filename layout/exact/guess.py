"""A good order without a proof, for when the time limit cuts the search short."""

from collections.abc import Mapping
from math import inf

from layout import dag
from layout.clock import Deadline
from layout.exact import parity
from layout.exact.problem import Problem, Triple
from layout.measure import levels


def guess(problem: Problem, starts: list[list[str]], deadline: Deadline) -> list[str]:
    """The best of `starts` and a greedy order, after local search."""
    orders = [*starts, _greedy(problem)]
    orders.sort(key=lambda order: problem.cost(levels(order)))
    improved = [_sift(problem, order, deadline) for order in orders]
    return min(improved, key=lambda order: problem.cost(levels(order)))


def obey_pins(problem: Problem, rank: Mapping[str, float]) -> list[str]:
    """The kept locations by rank, as far as the pins allow. Those without one come last."""
    ranks = {v: rank.get(v, inf) for v in problem.kept}
    return dag.topological_by(dag.from_arcs(sorted(problem.kept), problem.pins), ranks)


def _greedy(problem: Problem) -> list[str]:
    """Grant the heaviest wishes first, and break the cycles this makes by depth-first search."""
    heaviest = sorted(problem.triples, key=problem.triples.__getitem__, reverse=True)
    graph = dag.from_arcs(sorted(problem.kept), parity.orient(heaviest, give_up=False) or [])
    finished: dict[str, int] = {}
    seen: set[str] = set()
    for root in (*dag.topological(graph), *graph):
        stack = [] if root in seen else [(root, iter(graph[root]))]
        seen.add(root)
        while stack:
            successor = next((v for v in stack[-1][1] if v not in seen), None)
            if successor is None:
                finished[stack.pop()[0]] = -len(finished)
            else:
                seen.add(successor)
                stack.append((successor, iter(graph[successor])))
    return obey_pins(problem, finished)


def _sift(problem: Problem, order: list[str], deadline: Deadline) -> list[str]:
    """Move one location at a time to its best place, until none gains."""
    if deadline.passed():
        return order
    wishes: dict[str, dict[str, list[tuple[Triple, int]]]] = {v: {} for v in order}
    for wish in problem.triples.items():
        a, b, c = wish[0]
        for v, other in ((a, b), (b, a), (b, c), (c, b)):
            wishes[v].setdefault(other, []).append(wish)
    pinned = {v for arc in problem.pins for v in arc}
    gained = True
    while gained:
        gained = False
        y = {v: float(level) for v, level in levels(order).items()}
        for v in order:
            if deadline.passed():
                break
            if v not in pinned:
                gained |= _move(v, wishes[v], y)
        order = sorted(order, key=y.__getitem__)
    return order


def _move(v: str, wishes: dict[str, list[tuple[Triple, int]]], y: dict[str, float]) -> bool:
    """Carry `v` past its neighbours one by one, and leave it where it costs least."""

    def cost(neighbour: str) -> int:
        return sum(w for (a, b, c), w in wishes[neighbour] if (y[a] < y[b]) != (y[b] < y[c]))

    neighbours = sorted(wishes, key=y.__getitem__)
    if not neighbours:
        return False
    heights = [y[other] for other in neighbours]
    old = y[v]
    y[v] = heights[0] - 0.4
    costs, places = [0], [y[v]]
    for i, other in enumerate(neighbours):
        before = cost(other)
        y[v] = heights[i] + 0.4 if other == neighbours[-1] else (heights[i] + heights[i + 1]) / 2
        costs.append(costs[-1] + cost(other) - before)
        places.append(y[v])
    better = min(costs) < costs[sum(height < old for height in heights)]
    best = places[costs.index(min(costs))]
    better = better and best not in heights and len(set(heights)) == len(heights)
    y[v] = best if better else old
    return better
