"""What an order costs: turns, span, and locations moved.

A *turn* is three consecutive, distinct locations of a train whose middle one has the highest or
lowest level of the three (Hartleb, Schmidt, Wolf and Wolff, ATMOS 2025).
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from layout.lines import Line

Levels = Mapping[str, int]


def levels(order: Iterable[str]) -> dict[str, int]:
    return {location: level for level, location in enumerate(order)}


def turns(lines: Iterable[tuple[Line, int]], level: Levels) -> int:
    """The turns of (line, trains) pairs. A reversal is not a turn.

    >>> turns([(("A", "C", "B"), 2), (("A", "B", "A"), 1)], levels("ABC"))
    2
    """
    total = 0
    for line, trains in lines:
        ys = [level[location] for location in line]
        rising = sorted(ys)
        if ys != rising and ys[::-1] != rising:
            steps = zip(ys, ys[1:], ys[2:], strict=False)
            total += trains * sum([(a < b) != (b < c) and a != c for a, b, c in steps])
    return total


def around_turns(lines: Iterable[Line], level: Levels) -> list[str]:
    """The three locations of every turn, on the lines that `level` covers."""
    return [
        v
        for line in lines
        if line[0] in level
        for a, b, c in zip(line, line[1:], line[2:], strict=False)
        if (level[a] < level[b]) != (level[b] < level[c]) and a != c
        for v in (a, b, c)
    ]


def span(lines: Iterable[tuple[Line, int]], level: Levels) -> int:
    """The difference in level, summed over every hop of every train."""
    return sum(
        trains * sum(abs(level[a] - level[b]) for a, b in pairwise(line)) for line, trains in lines
    )


def moved(previous: Iterable[str], order: Sequence[str]) -> list[str]:
    """A smallest set of common locations without which both orders agree.

    Those that stay are a longest increasing subsequence, found by patience sorting.

    >>> moved("ABCD", "BXCDA")
    ['A']
    """
    was = levels(previous)
    common = [was[location] for location in order if location in was]
    tails: list[int] = []
    before: dict[int, int] = {}
    for level in common:
        at = bisect_left(tails, level)
        before[level] = tails[at - 1] if at else -1
        tails[at : at + 1] = [level]
    level = tails[-1] if tails else -1
    while level >= 0:
        level = before.pop(level)
    return [location for location in order if was.get(location) in before]
