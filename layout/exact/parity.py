"""Directions without a solver.

A triple asks that two edges point the same way. Union-find with parity grants such wishes one
after another, and notices the first that contradicts the earlier ones.
"""

from collections.abc import Iterable

from layout import dag
from layout.exact.problem import Problem, Triple
from layout.lines import Arc


def orient(triples: Iterable[Triple], *, give_up: bool) -> list[Arc] | None:
    """Grant the wishes in turn. At one that cannot be had, pass over it or give up."""
    group: dict[Arc, list[Arc]] = {}
    flipped: dict[Arc, bool] = {}
    for a, b, c in triples:
        e, f = (a, b) if a < b else (b, a), (b, c) if b < c else (c, b)
        differ = (a < b) != (b < c)
        if e not in group:
            e, f = f, e
            if e not in group:
                group[e], flipped[e] = [e], False
        large = group[e]
        if f not in group:
            large.append(f)
            group[f], flipped[f] = large, flipped[e] ^ differ
            continue
        small = group[f]
        wrong = flipped[e] ^ flipped[f] ^ differ
        if small is not large:
            if len(small) > len(large):
                small, large = large, small
            large += small
            for edge in small:
                group[edge] = large
                flipped[edge] ^= wrong
        elif wrong and give_up:
            return None
    return [edge[::-1] if flip else edge for edge, flip in flipped.items()]


def turn_free(problem: Problem) -> list[str] | None:
    """An order that breaks no triple, if the first attempt finds one."""
    arcs = orient(problem.triples, give_up=True)
    if arcs is None:
        return None
    order = dag.topological(dag.from_arcs(sorted(problem.kept), arcs + problem.pins))
    return order if len(order) == len(problem.kept) else None
