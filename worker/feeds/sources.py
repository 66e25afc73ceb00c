"""What reading a file gives: a timetable, or a log of changes."""

from collections.abc import AsyncGenerator, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, tzinfo
from typing import TypeVar

from domain.changes import Change, SetTrain
from domain.outputs import Train

AnyTrain = TypeVar("AnyTrain", SetTrain, Train)


@dataclass(frozen=True)
class Timetable:
    """Whole trains by departure, each with its region and with its events in time order."""

    trains: Sequence[SetTrain]
    day: date
    zone: tzinfo
    start: float | None = None
    end: float | None = None


@dataclass(frozen=True)
class ChangeLog:
    """Changes in the order they apply, each with its region. `lines` are their places in `file`."""

    changes: Sequence[Change]
    file: str
    lines: Sequence[int]


Source = Timetable | ChangeLog


@dataclass(frozen=True)
class Step:
    """Changes that are due together.

    A step that `replaces` regions holds all of their trains, so any other train there is to go.
    """

    changes: Sequence[Change]
    replaces: frozenset[str] = frozenset()


Steps = AsyncGenerator[Step, None]


def departs(train: SetTrain | Train) -> float:
    return train.events[0].time.timestamp()


def ends(train: SetTrain) -> float:
    return train.events[-1].time.timestamp()


def by_departure(trains: Iterable[AnyTrain]) -> list[AnyTrain]:
    """One order for a set of trains, so that the order of a file's rows changes no layout."""
    return sorted(trains, key=lambda train: (departs(train), train.train))


def running(trains: Iterable[SetTrain], start: float, end: float) -> list[SetTrain]:
    """The trains whose first event is before `end` and whose last is at or after `start`."""
    return [train for train in trains if departs(train) < end and ends(train) >= start]


def regions(source: Source) -> frozenset[str]:
    changes = source.trains if isinstance(source, Timetable) else source.changes
    return frozenset(change.region for change in changes if change.region)
