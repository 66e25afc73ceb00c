"""Random networks, and answers found without any code of the package."""

import random
from itertools import combinations, groupby, pairwise, permutations

from benchmarks.walks import network, walk


def count_turns(lines, order):
    level = {v: i for i, v in enumerate(order)}
    total = 0
    for given in lines:
        line = [v for v, _ in groupby(given)]
        for a, b, c in zip(line, line[1:], line[2:], strict=False):
            three = sorted(level[v] for v in {a, b, c})
            total += len(three) == 3 and level[b] != three[1]
    return total


def count_moves(previous, order):
    old = [v for v in previous if v in order]
    longest = {}
    for v in (v for v in order if v in old):
        longest[v] = 1 + max(
            (n for u, n in longest.items() if old.index(u) < old.index(v)), default=0
        )
    return len(old) - max(longest.values(), default=0)


def locations(lines):
    return sorted({v for line in lines for v in line})


def obeys(order, pins):
    return all(
        order.index(a) < order.index(b)
        for pin in pins
        for a, b in pairwise(v for v in pin if v in order)
    )


def every_order(lines, pins=()):
    """(turns, order) for each order that obeys the pins."""
    orders = (order for order in permutations(locations(lines)) if obeys(order, pins))
    return [(count_turns(lines, order), order) for order in orders]


def fewest_turns(lines):
    """Exhaustive over subsets: a location's turns depend only on the set placed before it."""
    names = locations(lines)
    bit = {v: 1 << i for i, v in enumerate(names)}
    sides = {v: [] for v in names}
    for given in lines:
        line = [v for v, _ in groupby(given)]
        for a, b, c in zip(line, line[1:], line[2:], strict=False):
            if a != c:
                sides[b].append(bit[a] | bit[c])
    best = [0]
    for placed in range(1, 1 << len(names)):
        best.append(
            min(
                best[placed ^ bit[v]] + sum(placed & pair in (0, pair) for pair in sides[v])
                for v in names
                if placed & bit[v]
            )
        )
    return best[-1]


PASSAGES = {
    "parallel": ["a", "b"],
    "rigid": ["a", "b", "ab"],
    "nested": ["ab", "acb", "b", "ac"],
    "cyclic": ["ab", "ba"],
}


def with_passage(seed, kind):
    """Walks in which one edge has become a component that every train runs right through."""
    rng = random.Random(seed)
    near = network(rng, rng.randint(3, 6))
    s = rng.choice(sorted(near))
    t = near[s][0]
    routes = PASSAGES[kind]
    lines = [[s, *route, t] for route in routes]
    for _ in range(rng.randint(2, 7)):
        plain = walk(rng, near)
        line = plain[:1]
        for a, b in pairwise(plain):
            if {a, b} == {s, t} and rng.random() < 0.9:
                line += rng.choice(routes)[:: 1 if a == s else -1]
            line.append(b)
        lines.append(line)
    return lines


def maxcut_star(leaves, seed=0):
    """The paper's reduction from MaxCut, on a dense random graph."""
    rng = random.Random(seed)
    pairs = combinations(range(leaves), 2)
    return [[f"v{a}", "hub", f"v{b}"] for a, b in pairs if rng.random() < 0.5]
