"""Directions as a graph: an arc says that one location comes before another."""

from collections.abc import Iterable, Iterator, Mapping
from heapq import heapify, heappop, heappush
from typing import TypeVar

_V = TypeVar("_V", str, int)

Dag = dict[str, list[str]]
"""Each location's successors."""


def from_arcs(locations: Iterable[_V], arcs: Iterable[tuple[_V, _V]]) -> dict[_V, list[_V]]:
    dag: dict[_V, list[_V]] = {location: [] for location in locations}
    for a, b in arcs:
        dag[a].append(b)
    return dag


def transpose(dag: Dag) -> Dag:
    return from_arcs(dag, ((b, a) for a, after in dag.items() for b in after))


def _waiting(dag: dict[_V, list[_V]]) -> dict[_V, int]:
    waiting = dict.fromkeys(dag, 0)
    for after in dag.values():
        for location in after:
            waiting[location] += 1
    return waiting


def topological(dag: Dag) -> list[str]:
    """A depth-first order along the arcs. Short of locations if, and only if, there is a cycle."""
    waiting = _waiting(dag)
    ready = [location for location in reversed(dag) if not waiting[location]]
    order = []
    while ready:
        order.append(location := ready.pop())
        for successor in dag[location]:
            waiting[successor] -= 1
            if not waiting[successor]:
                ready.append(successor)
    return order


def topological_by(dag: dict[_V, list[_V]], rank: Mapping[_V, float]) -> list[_V]:
    """An order along the arcs that takes the lowest rank whenever it has the choice."""
    waiting = _waiting(dag)
    ready = [(rank[location], location) for location in dag if not waiting[location]]
    heapify(ready)
    order = []
    while ready:
        order.append(location := heappop(ready)[1])
        for successor in dag[location]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heappush(ready, (rank[successor], successor))
    return order


def cycles(dag: Dag) -> Iterator[list[str]]:
    """Short directed cycles that share no location; at least one if there is any."""
    backwards = transpose(dag)
    done = {*topological(dag), *topological(backwards)}
    for start in dag:
        if start not in done:
            cycle = _shortest_cycle(dag, start, done)
            done.update(cycle or [start])
            if cycle:
                yield cycle


def _shortest_cycle(dag: Dag, start: str, avoid: set[str]) -> list[str]:
    came_from = {start: start}
    queue = [start]
    for location in queue:
        for successor in dag[location]:
            if successor == start:
                cycle = [location]
                while cycle[-1] != start:
                    cycle.append(came_from[cycle[-1]])
                return cycle[::-1]
            if successor not in came_from and successor not in avoid:
                came_from[successor] = location
                queue.append(successor)
    return []


def components(neighbours: Mapping[str, Iterable[str]]) -> list[list[str]]:
    """The connected parts of an undirected graph, in a reproducible order."""
    seen: set[str] = set()
    parts = []
    for start in neighbours:
        if start not in seen:
            seen.add(start)
            parts.append(part := [start])
            for location in part:
                for other in neighbours[location]:
                    if other not in seen:
                        seen.add(other)
                        part.append(other)
    return parts
