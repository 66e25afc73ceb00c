"""Seeded random networks and trains, for benchmarks and property tests."""

import random

Network = dict[str, list[str]]


def network(rng: random.Random, size: int) -> Network:
    """A random tree with a few more edges."""
    names = [f"s{i}" for i in rng.sample(range(100), size)]
    near: Network = {v: [] for v in names}
    edges = {(names[max(0, i - rng.choice((1, 1, 2, 4)))], names[i]) for i in range(1, size)}
    edges |= {(a, b) for a, b in (rng.sample(names, 2) for _ in range(rng.randrange(size)))}
    for a, b in sorted(edges):
        near[a].append(b)
        near[b].append(a)
    return near


def walk(rng: random.Random, near: Network, longest: int = 8) -> list[str]:
    """A walk that may loop, reverse and dwell."""
    line = [rng.choice(sorted(near))]
    behind = None
    for _ in range(rng.randrange(longest)):
        onward = [v for v in near[line[-1]] if v != behind or rng.random() < 0.1]
        behind = line[-1]
        line += [rng.choice(onward or near[behind])] * rng.choice((1,) * 9 + (2,))
    return line


def walks(seed: int, size: int = 7, trains: int = 6) -> list[list[str]]:
    rng = random.Random(seed)
    near = network(rng, rng.randint(3, size))
    return [w for _ in range(rng.randint(1, trains)) for w in [walk(rng, near)] * rng.randint(1, 3)]
