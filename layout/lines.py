"""Train lines: each train's locations in time order, with equal lines counted together."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, groupby, pairwise
from operator import eq

Line = tuple[str, ...]
Lines = dict[Line, int]
"""Each distinct line with its number of trains."""

Arc = tuple[str, str]
"""Two locations, the first at the smaller level."""

Hops = dict[str, dict[str, int]]
"""The location graph: for each location its neighbours, with the hops made either way."""


def tally(lines: Iterable[Sequence[str]] | Mapping[Line, int]) -> Lines:
    """Count equal lines as they were given."""
    if not isinstance(lines, Mapping):
        return Counter(map(tuple, lines))
    if lines and min(lines.values()) < 1:
        raise ValueError("every line needs at least one train")
    return dict(lines)


def merge_repeats(line: Line) -> Line:
    """Make one visit of an arrival and its departure.

    >>> merge_repeats(("A", "A", "B", "A"))
    ('A', 'B', 'A')
    """
    if any(map(eq, line, line[1:])):
        return tuple(location for location, _ in groupby(line))
    return line


def normalise(counts: Lines) -> Lines:
    """Merge repeats and opposite directions, and sort, so that the input's order cannot matter."""
    lines: Lines = {}
    for given, trains in counts.items():
        if given:
            line = merge_repeats(given)
            if line[0] > line[-1]:
                line = line[::-1]
            lines[line] = lines.get(line, 0) + trains
    return dict(sorted(lines.items()))


def difference(old: Lines, new: Lines) -> list[tuple[Line, int]]:
    """The trains gained (positive) and lost (negative) on each line."""
    had = old.get
    changed = [(line, n - m) for line, n in new.items() if (m := had(line, 0)) != n]
    if len(old) + sum(line not in old for line, _ in changed) > len(new):
        changed += [(line, -n) for line, n in old.items() if line not in new]
    return [(merge_repeats(line), n) for line, n in changed]


def locations(lines: Iterable[Line]) -> list[str]:
    """Every location once, in the order of first visits."""
    return list(dict.fromkeys(chain.from_iterable(lines)))


def location_graph(lines: Lines) -> Hops:
    hops: Hops = {location: {} for location in locations(lines)}
    for line, trains in lines.items():
        for a, b in pairwise(line):
            hops[a][b] = hops[b][a] = hops[a].get(b, 0) + trains
    return hops
