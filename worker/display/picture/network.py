"""What a layout and its trains say about the railway: names, branches, traffic and lines."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, groupby, pairwise
from statistics import median_high

from domain.outputs import Layout, Train

# The page's light palette and its way of choosing, so that print and screen agree.
PALETTE = (
    "#1f6fd0", "#d9342b", "#14934c", "#e07b00", "#8a46cf",
    "#0097a7", "#d6338f", "#8a5a2b", "#849400", "#3d4a78",
)  # fmt: skip
_STRONG_COLOURS = 5

# As in static/model/tracks.js.
_BYPASS_SHARE, _ROUNDING = 0.4, 60
_ROOMY_LOAD, _WIDEST_GAP = 30, 4


class Network:
    """The rows of a diagram, numbered from 0 at the top.

    A branch is a run of rows in which some train goes directly from each to the next.
    """

    def __init__(self, layout: Layout, trains: Sequence[Train]) -> None:
        self.order = sorted(layout.levels, key=layout.levels.__getitem__)
        self.row = {location: row for row, location in enumerate(self.order)}
        named = {e.location: e.name for train in trains for e in train.events if e.name}
        self.names = [named.get(location, location) for location in self.order]
        self.hops: Counter[tuple[int, int]] = Counter()
        self.ends: Counter[int] = Counter()
        self._quickest: dict[tuple[int, int], float] = {}
        for train in trains:
            self._survey(train)
        self.branch = [0] * len(self.order)
        for row in range(1, len(self.order)):
            self.branch[row] = self.branch[row - 1] + ((row - 1, row) not in self.hops)
        steps = (self._quickest.get((row - 1, row), 0) for row in self.row.values())
        self._reached = list(accumulate(steps))

    def _survey(self, train: Train) -> None:
        calls = [(self.row[e.location], e.time) for e in train.events if e.location in self.row]
        self.ends.update(row for row, _ in calls[:1] + calls[-1:])
        for (row, left), (other, arrived) in pairwise(calls):
            if row != other:
                hop, seconds = (min(row, other), max(row, other)), (arrived - left).total_seconds()
                self.hops[hop] += 1
                self._quickest[hop] = min(seconds, self._quickest.get(hop, seconds))

    def rows_of(self, train: Train) -> list[int]:
        """The rows that a train visits, an arrival and its departure counted once."""
        rows = (self.row[e.location] for e in train.events if e.location in self.row)
        return [row for row, _ in groupby(rows)]

    def branches(self) -> list[tuple[int, int]]:
        """The first and last row of each branch."""
        runs = (list(rows) for _, rows in groupby(self.row.values(), self.branch.__getitem__))
        return [(rows[0], rows[-1]) for rows in runs]

    def is_jump(self, row: int, other: int) -> bool:
        """Whether a hop crosses rows of other branches, or is too fast to pass those it skips."""
        if self.branch[row] != self.branch[other]:
            return True
        upper, lower = sorted((row, other))
        through = self._reached[lower] - self._reached[upper]
        return self._quickest.get((upper, lower), through) + _ROUNDING < _BYPASS_SHARE * through

    def depths(self) -> list[int]:
        """Each row's distance from the first: 1 a row, and more where far more trains run."""
        loads = [0] * len(self.order)
        for (upper, lower), trains in self.hops.items():
            if not self.is_jump(upper, lower):
                for row in range(upper + 1, lower + 1):
                    loads[row] += trains
        roomy = max(_ROOMY_LOAD, 2 * median_high([load for load in loads if load] or [0]))
        gaps = (min(max(1, int(load / roomy + 0.5)), _WIDEST_GAP) for load in loads[1:])
        return list(accumulate(gaps, initial=0))

    def line_of(self, train: Train) -> str:
        """A train's line; for one without, its two ends."""
        rows = self.rows_of(train)
        return train.line or " ↔ ".join(sorted({self.names[row] for row in rows[:1] + rows[-1:]}))


def line_colours(lines: Iterable[str]) -> dict[str, str]:
    """A colour for each line that depends on its name, and is its own while colours last.

    >>> len(set(line_colours(f"S{n}" for n in range(0, 100, 10)).values()))
    10
    """
    names = sorted(set(lines))
    size = _STRONG_COLOURS if len(names) <= _STRONG_COLOURS else len(PALETTE)
    colours: dict[str, str] = {}
    for line in names:
        index = 0
        for letter in line:
            index = (index * 31 + ord(letter)) % 65521
        while len(colours) < size and PALETTE[index % size] in colours.values():
            index += 1
        colours[line] = PALETTE[index % size]
    return colours
