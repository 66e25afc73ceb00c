"""Pins: sequences of locations that have to keep their order."""

from collections.abc import Container, Iterable, Sequence
from itertools import pairwise

from layout import dag
from layout.lines import Arc, locations


def check(pins: Iterable[Sequence[str]]) -> dag.Dag:
    """The pins as a graph, if some order obeys them all.

    >>> check([["A", "B"], ["B", "A"]])
    Traceback (most recent call last):
    ValueError: the pins contradict each other: 'A' before 'B' before 'A'
    """
    rows = [tuple(pin) for pin in pins]
    if not rows:
        return {}
    graph = dag.from_arcs(locations(rows), (arc for row in rows for arc in pairwise(row)))
    for cycle in dag.cycles(graph):
        conflict = " before ".join(map(repr, [*cycle, cycle[0]]))
        raise ValueError(f"the pins contradict each other: {conflict}")
    return graph


def arcs_among(graph: dag.Dag, present: Container[str]) -> list[Arc]:
    """What the pins ask of the present locations. A before B before C holds without B, too."""
    next_present: dict[str, dict[str, None]] = {}
    for location in reversed(dag.topological(graph)):
        found = next_present[location] = {}
        for successor in graph[location]:
            found.update({successor: None} if successor in present else next_present[successor])
    return [(a, b) for a in graph if a in present for b in next_present[a]]
