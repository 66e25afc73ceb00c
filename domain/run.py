"""One train's run: its events as last set, and the delay on top of them."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import datetime, timedelta
from itertools import groupby
from operator import attrgetter
from sys import intern

import msgspec

from domain.changes import Event, Time
from domain.errors import Cause, Rejected

Line = tuple[str, ...]

_TIME = attrgetter("time")
_LOCATION = attrgetter("location")


class Run(msgspec.Struct, frozen=True, omit_defaults=True, gc=False, tag="run"):
    """`events` are in time order. Those from the index `delayed_from` on are `delay` s late."""

    events: tuple[Event, ...]
    label: str | None = None
    line: str | None = None
    revision: int | None = None
    delay: float = 0.0
    delayed_from: int = 0
    at: Time | None = None

    @property
    def ends(self) -> datetime:
        late = self.delay and self.delayed_from < len(self.events)
        return self._delayed(self.events[-1:])[0] if late else self.events[-1].time

    def train_line(self) -> Line:
        """The locations in time order, repeats in a row merged. No delay changes it."""
        return tuple([intern(location) for location, _ in groupby(map(_LOCATION, self.events))])

    def visit_times(self) -> list[float]:
        """When each visit of the train line begins, before any delay."""
        return [next(visit).time.timestamp() for _, visit in groupby(self.events, _LOCATION)]

    def current_events(self) -> tuple[Event, ...]:
        """The events with the delay applied."""
        if not self.delay:
            return self.events
        late, events = [], self.events[self.delayed_from :]
        for event, time in zip(events, self._delayed(events), strict=True):
            planned = event.planned or event.time
            late.append(
                Event(event.location, time, event.name, planned if planned != time else None)
            )
        return (*self.events[: self.delayed_from], *late)

    def index_of(self, start: str | None, field: str) -> int:
        """The first event at the location `start`, or else at or after the time `start`."""
        if start is None:
            return 0
        for index, event in enumerate(self.events):
            if event.location == start:
                return index
        try:
            return bisect_left(self.events, msgspec.convert(start, Time), key=_TIME)
        except msgspec.ValidationError:
            reason = f"{start!r} is neither a location of the train nor a time with an offset"
            raise Rejected(Cause.BAD_FIELD, reason, field) from None

    def _delayed(self, events: Iterable[Event]) -> list[datetime]:
        delay = timedelta(seconds=self.delay)
        times = [event.time + delay for event in events]
        if self.delay < 0 and self.delayed_from:
            earliest = self.events[self.delayed_from - 1].time
            return [max(time, earliest) for time in times]
        return times


class Cancelled(msgspec.Struct, frozen=True, omit_defaults=True, gc=False, tag="cancelled"):
    """What is left of a cancelled train, until it would have expired: its last revision."""

    revision: int
    ends: Time | None = None


def in_time_order(events: Iterable[Event]) -> tuple[Event, ...]:
    return tuple(sorted(events, key=_TIME))
