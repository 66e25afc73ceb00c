"""The time limit, and the time each phase took."""

from math import inf
from time import perf_counter


class OutOfTime(Exception):
    """A phase ran past its share of the time limit. Never leaves the package."""


class Deadline:
    """A moment after which work has to stop."""

    def __init__(self, at: float = inf) -> None:
        self._at = at

    def left(self) -> float:
        return self._at - perf_counter()

    def passed(self) -> bool:
        return perf_counter() >= self._at

    def check(self) -> None:
        if perf_counter() >= self._at:
            raise OutOfTime


class Clock:
    """Started with a solve; hands out deadlines and adds up the phases."""

    def __init__(self, limit: float | None) -> None:
        self._limit = inf if limit is None else limit
        self._start = self._last = perf_counter()
        self.phases: dict[str, float] = {}

    def deadline(self, share: float) -> Deadline:
        """The moment when `share` of the limit is used up."""
        return Deadline(self._start + share * self._limit)

    def lap(self, phase: str) -> None:
        """Book the time since the last lap to `phase`."""
        now = perf_counter()
        self.phases[phase] = self.phases.get(phase, 0.0) + now - self._last
        self._last = now
