"""Independent parts of a large problem.

No cycle passes through a bridge, and either side of it can be turned upside down at no cost. So
each side can be solved alone, with the bridge as a dead end. Small solvers are the faster ones.
"""

from dataclasses import dataclass

from layout import dag
from layout.clock import Deadline, OutOfTime
from layout.exact.problem import Answer, Problem
from layout.exact.search import Search
from layout.lines import Arc
from layout.measure import levels

_SMALLEST = 100
"""Locations in the smallest part worth a solver of its own."""


@dataclass
class Part:
    problem: Problem
    bridge: Arc | None
    """The edge that it shares with an earlier part."""


def split(problem: Problem) -> list[Part]:
    """The parts; none if one would hold most of the work, or pins may tie them together."""
    if problem.pins or len(problem.kept) < 3 * _SMALLEST:
        return []
    groups = _groups(problem)
    if 2 * max(len(group) for group, _ in groups) > len(problem.kept):
        return []
    parts = [Part(Problem({}, set(), []), bridge) for _, bridge in groups]
    home = {v: part.problem for part, (group, _) in zip(parts, groups, strict=True) for v in group}
    for triple, weight in problem.triples.items():
        home[triple[1]].triples[triple] = weight
        home[triple[1]].kept.update(triple)
    return parts


def optimise_apart(problem: Problem, parts: list[Part], deadline: Deadline) -> Answer:
    answer = Answer(None, problem.forced)
    arcs: dict[Arc, None] = {}
    for part in parts:
        try:
            found = Search(part.problem, "tree-ilp", deadline).optimise(deadline)
        except OutOfTime:
            return answer
        answer.bound += found.bound
        answer.width = max(answer.width, found.width)
        if found.order is None:
            return answer
        level = levels(found.order)
        own = dict.fromkeys(
            e if level[e[0]] < level[e[1]] else e[::-1] for e in part.problem.edges()
        )
        bridge = part.bridge
        if bridge and any(e in own and e[::-1] in arcs for e in (bridge, bridge[::-1])):
            own = dict.fromkeys(arc[::-1] for arc in own)
        arcs |= own
    answer.order = dag.topological(dag.from_arcs(sorted(problem.kept), arcs))
    return answer


def _groups(problem: Problem) -> list[tuple[list[str], Arc | None]]:
    """Tarjan's search for bridges, cutting at each that has enough locations behind it."""
    near: dict[str, list[str]] = {}
    for a, b in problem.edges():
        near.setdefault(a, []).append(b)
        near.setdefault(b, []).append(a)
    groups: list[tuple[list[str], Arc | None]] = []
    pending: list[str] = []
    found: dict[str, int] = {}
    low: dict[str, int] = {}
    for root in near:
        if root in found:
            continue
        low[root] = found[root] = len(found)
        stack = [(root, root, len(pending), iter(near[root]))]
        pending.append(root)
        while stack:
            v, parent, start, others = stack[-1]
            for u in others:
                if u not in found:
                    low[u] = found[u] = len(found)
                    stack.append((u, v, len(pending), iter(near[u])))
                    pending.append(u)
                    break
                if u != parent and found[u] < low[v]:
                    low[v] = found[u]
            else:
                stack.pop()
                low[parent] = min(low[parent], low[v])
                if low[v] == found[v] and len(pending) - start >= _SMALLEST:
                    groups.append((pending[start:], None if v == root else (parent, v)))
                    del pending[start:]
    return [*groups, (pending, None)][::-1]
