"""Places for trains' labels: along the course, clear of other labels and, if it can be, trains."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from math import atan2, ceil, cos, dist, sin
from typing import NamedTuple

Point = tuple[float, float]
Path = Sequence[Point]

# In points.
_CELL = 2.5
_LIFT = 4.5
_STRAIGHT = 2.5

_AROUND = list(product(range(-2, 3), repeat=2))


class Spot(NamedTuple):
    """The middle of a label, and its slope in radians."""

    x: float
    y: float
    angle: float


class Labeller:
    """Hands out room on a sheet where `paths` are drawn."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._inked = {cell for path in paths for a, b in pairwise(path) for cell in _cells(a, b)}
        self._taken: set[tuple[int, int]] = set()

    def claim(self, paths: Iterable[Path], length: float) -> Spot | None:
        """The first spot along `paths` that hides least, or None if none is free."""
        free = (
            (spot, cells)
            for path in paths
            for spot in _spots(path, length)
            if self._taken.isdisjoint(cells := _cells_under(spot, length))
        )
        best = min(free, key=lambda option: len(option[1] & self._inked), default=None)
        if best is None:
            return None
        spot, cells = best
        self._taken |= {(x + dx, y + dy) for x, y in cells for dx, dy in _AROUND}
        return spot


def _spots(path: Path, length: float) -> Iterator[Spot]:
    """Above the middles of a path's straight stretches of about `length`."""
    for first, (x0, y0) in enumerate(path[:-1]):
        far = (n for n in range(first + 1, len(path)) if dist(path[first], path[n]) >= length)
        last = next(far, len(path) - 1)
        x1, y1 = path[last]
        if dist(path[first], path[last]) < 0.8 * length:
            return
        angle = atan2(y1 - y0, x1 - x0)
        dx, dy = cos(angle), sin(angle)
        stray = max(abs((x - x0) * dy - (y - y0) * dx) for x, y in path[first:last])
        if stray <= _STRAIGHT:
            lift = _LIFT + stray / 2
            yield Spot((x0 + x1) / 2 + lift * dy, (y0 + y1) / 2 - lift * dx, angle)


def _cells_under(spot: Spot, length: float) -> set[tuple[int, int]]:
    dx, dy = (length / 2 * turn(spot.angle) for turn in (cos, sin))
    return _cells((spot.x - dx, spot.y - dy), (spot.x + dx, spot.y + dy))


def _cells(a: Point, b: Point) -> set[tuple[int, int]]:
    steps = ceil(1.5 * dist(a, b) / _CELL) or 1
    x, y = a[0] / _CELL, a[1] / _CELL
    dx, dy = (b[0] / _CELL - x) / steps, (b[1] / _CELL - y) / steps
    return {(int(x + n * dx), int(y + n * dy)) for n in range(steps + 1)}
