"""What a layout and its trains say about the railway: names, branches, lines and turns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

from domain.outputs import Layout, Train

# The page's light palette and its way of choosing, so that print and screen agree.
PALETTE = (
    "#1f6fd0", "#d9342b", "#14934c", "#e07b00", "#8a46cf",
    "#0097a7", "#d6338f", "#8a5a2b", "#849400", "#3d4a78",
)  # fmt: skip
_STRONG_COLOURS = 5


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
        for train in trains:
            rows = self.rows_of(train)
            self.hops.update((min(hop), max(hop)) for hop in pairwise(rows))
            self.ends.update(rows[:1] + rows[-1:])
        self.branch = [0] * len(self.order)
        for row in range(1, len(self.order)):
            self.branch[row] = self.branch[row - 1] + ((row - 1, row) not in self.hops)

    def rows_of(self, train: Train) -> list[int]:
        """The rows that a train visits, an arrival and its departure counted once."""
        rows = (self.row[e.location] for e in train.events if e.location in self.row)
        return [row for row, _ in groupby(rows)]

    def branches(self) -> list[tuple[int, int]]:
        """The first and last row of each branch."""
        runs = (list(rows) for _, rows in groupby(self.row.values(), self.branch.__getitem__))
        return [(rows[0], rows[-1]) for rows in runs]

    def is_jump(self, row: int, other: int) -> bool:
        """Whether a hop crosses rows of other branches, which its train does not pass."""
        return self.branch[row] != self.branch[other]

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
