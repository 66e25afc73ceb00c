"""Short span for fixed directions.

With the directions fixed, span is linear in the levels: a location weighs its hops from below less
its hops to above. That is a scheduling problem. A *stretch*, track with no junction or turn between
its ends, stays in running order. It can pay to cut one, but only where its traffic is thinnest.
"""

import numpy as np

from layout.clock import Deadline
from layout.polish.network import Array, Network, places
from layout.polish.sequence import Jobs, schedule

_WORTH_A_CUT = 0.003
"""The share of the span that other locations must save to stand in the middle of a stretch."""


def shorten(
    network: Network, order: Array, deadline: Deadline, part: slice = slice(None), rounds: int = 1
) -> Array:
    """An order with the same directions and a short span. Only the levels in `part` change."""
    level = places(order)
    members = order[part]
    inside = np.zeros(len(order), bool)
    inside[members] = True
    arcs = network.arcs(level)
    arcs = arcs[:, inside[arcs].all(axis=0)]
    weight = -network.rise(level)
    pieces = _pieces(members, _behind(arcs, len(order)), weight.tolist(), network.size.tolist())
    job = np.zeros_like(order)
    job[[v for piece in pieces for v in piece]] = [i for i, p in enumerate(pieces) for _ in p]
    jobs = Jobs(
        np.bincount(job[members], weight[members]).astype(np.int64).tolist(),
        np.bincount(job[members], network.size[members]).astype(np.int64).tolist(),
        [[] for _ in pieces],
        [[] for _ in pieces],
    )
    for first, second in job[arcs[:, job[arcs[0]] != job[arcs[1]]]].T.tolist():
        jobs.before[second].append(first)
        jobs.after[first].append(second)
    order = order.copy()
    order[part] = [v for i in schedule(jobs, rounds, deadline) for v in pieces[i]]
    return order


def rejoin(network: Network, order: Array, deadline: Deadline) -> Array:
    """Close the cuts in stretches that save little, by moving either side up to the other."""
    level = places(order)
    behind = _behind(network.arcs(level), len(order))
    ahead = {a: b for b, a in behind.items()}
    span = network.span(order)
    tolerance = _WORTH_A_CUT * span
    for b, a in behind.items():
        if level[b] - level[a] > 1 and not deadline.passed():
            start, stop = int(level[a]), int(level[b])
            while start and behind.get(int(order[start])) == order[start - 1]:
                start -= 1
            while stop + 1 < len(order) and ahead.get(int(order[stop])) == order[stop + 1]:
                stop += 1
            head, lower, between, upper, tail = np.split(
                order, [start, level[a] + 1, level[b], stop + 1]
            )
            options = [np.concatenate([head, lower, upper, between, tail])]
            options.append(np.concatenate([head, between, lower, upper, tail]))
            best = min(options, key=network.span)
            if network.span(best) - span <= tolerance:
                order, level, span = best, places(best), network.span(best)
    return order


def _behind(arcs: Array, locations: int) -> dict[int, int]:
    """For each location of a stretch but its first, the one before."""
    low, high = arcs
    leaving, entering = (np.bincount(end, minlength=locations) for end in arcs)
    plain = (leaving[low] == 1) & (entering[high] == 1)
    return dict(zip(high[plain].tolist(), low[plain].tolist(), strict=True))


def _pieces(
    members: Array, behind: dict[int, int], weight: list[int], size: list[int]
) -> list[list[int]]:
    """The stretches, cut only between parts whose weight for their size falls (Sidney, 1975)."""
    stretch_of: dict[int, list[tuple[int, int, int, list[int]]]] = {}
    stretches = []
    for level, v in enumerate(members.tolist()):
        if v in behind:
            parts = stretch_of[v] = stretch_of[behind[v]]
        else:
            stretches.append(parts := stretch_of.setdefault(v, []))
        w, p, piece = weight[v], size[v], [v]
        while parts and w * parts[-1][2] >= parts[-1][1] * p:
            level, more_w, more_p, earlier = parts.pop()
            earlier += piece
            w, p, piece = w + more_w, p + more_p, earlier
        parts.append((level, w, p, piece))
    return [piece for *_, piece in sorted(part for parts in stretches for part in parts)]
