"""A quick guess at where a few new locations belong, for a kept proof to confirm."""

from collections.abc import Iterator
from itertools import groupby

from layout.lines import Line, Lines, locations

_MOST_INSERTIONS = 50


def admit(order: list[str], lines: Lines, remembered: list[str]) -> list[str] | None:
    """`order` with the other locations of `lines`: where they were, or else on their train's way.

    None if there are many, or if a train does not show the way.

    >>> admit(["A", "B", "C"], {("C", "X", "Y", "B"): 1, ("Z", "A", "B"): 1}, [])
    ['Z', 'A', 'B', 'Y', 'X', 'C']
    """
    placed = set(order)
    if back := set(locations(lines)).intersection(remembered) - placed:
        if [v for v in remembered if v in placed] != order:
            return None
        placed |= back
        order = [v for v in remembered if v in placed]
    order, insertions = list(order), 0
    for line in lines:
        for before, run, after in list(_gaps(line, placed)):
            if not before:
                before, run, after = after[::-1], run[::-1], ()
            way = (before[-1], after[0]) if after else before
            insertions += 1
            clear = len(placed.intersection(way)) == 2 and len(set(run) - placed) == len(run)
            if not clear or insertions > _MOST_INSERTIONS:
                return None
            down = order.index(way[0]) < order.index(way[1])
            at = order.index(before[-1]) + down
            order[at:at] = run if down else run[::-1]
            placed.update(run)
    return order


def _gaps(line: Line, placed: set[str]) -> Iterator[tuple[Line, Line, Line]]:
    """Each run of new locations, with up to two visits before it and after it."""
    start = 0
    for known, run in groupby(line, placed.__contains__):
        end = start + len(list(run))
        if not known:
            yield line[max(0, start - 2) : start], line[start:end], line[end : end + 2]
        start = end
