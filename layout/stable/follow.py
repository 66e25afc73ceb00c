"""Turn directions into the order that is closest to the previous one."""

from collections.abc import Mapping
from statistics import median

from layout import dag
from layout.lines import Arc, Hops, Lines
from layout.measure import levels, moved
from layout.stable.conflicts import Conflicts
from layout.stable.place import place


def follow(
    directions: dag.Dag, was: Mapping[str, int], remembered: Mapping[str, int], hops: Hops
) -> list[str]:
    """Keep the most locations in place, then return the most remembered ones to their place."""
    staying = Conflicts(directions, was).staying()
    if remembered:
        back = {v: level for v, level in remembered.items() if v not in was}
        wanting = back | {v: remembered[v] for v in staying}
        for v in Conflicts(directions, wanting).in_conflict_with(staying):
            del wanting[v]
        staying = Conflicts(directions, wanting).staying()
    return place(directions, staying, hops)


def directions_of(order: list[str], lines: Lines, pins: list[Arc]) -> dag.Dag:
    """The directions that give `order` its turns: any order along them has the same."""
    level = levels(order)
    edges = dict.fromkeys(pins)
    for line in lines:
        for a, b, c in zip(line, line[1:], line[2:], strict=False):
            if a != c:
                edges[a, b] = edges[b, c] = None
    return dag.from_arcs(
        order, dict.fromkeys(e if level[e[0]] < level[e[1]] else e[::-1] for e in edges)
    )


def align(networks: list[list[str]], was: Mapping[str, int], pins: list[Arc]) -> list[str]:
    """Join freshly ordered networks, each the way up and in the place that it was."""
    pinned = {v for arc in pins for v in arc}
    placed = []
    for order in networks:
        old = sorted((v for v in order if v in was), key=was.__getitem__)
        upside_down = len(moved(old, order[::-1])) < len(moved(old, order))
        middle = median(was[v] for v in old) if old else float("inf")
        placed.append((middle, order[::-1] if upside_down and pinned.isdisjoint(order) else order))
    return [v for _, order in sorted(placed, key=lambda pair: pair[0]) for v in order]
