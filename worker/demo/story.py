"""An endless, seeded day on the fictional railway: delays, cancellations and diversions."""

import asyncio
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from functools import cached_property
from itertools import count

from domain.changes import Batch, CancelTrain, Change, DelayTrain, Event, SetPins, SetTrain
from worker.demo.network import (
    CENTRAL,
    DIVERSIONS,
    JUNCTION,
    REGION,
    SERVICES,
    Diversion,
    Service,
    Visit,
)
from worker.feeds.sources import Step, Steps

# Long ago, because a region's clock may not pass the wall clock and this one runs much faster.
START = datetime(2015, 3, 2, 7, tzinfo=timezone(timedelta(hours=1)))
SEED = 1
_USUAL_SPEED = 60

# All in minutes from START.
_PAST, _FUTURE = 45, 115
_FIRST_DIVERSION, _DIVERSION_EVERY, _CLOSURE = 8, 80, 60
_DELAY_EVERY, _CANCELLATION_EVERY = 17, 53
_DELAYS_AT_START = 3


@dataclass(frozen=True)
class _Run:
    id: str
    label: str
    service: Service
    route: tuple[str, ...]
    departure: float
    diverted: bool = False
    delay: Change | None = None

    @cached_property
    def visits(self) -> list[Visit]:
        start = self.departure
        return [(at, start + a, start + b) for at, a, b in self.service.visits(self.route)]

    def next_location(self, minute: float) -> str | None:
        """The first location after its origin that it has yet to reach."""
        return next((at for at, arrival, _ in self.visits[1:] if arrival > minute), None)


class Story:
    """Tells what happens in each minute. `say` is given a sentence about each incident."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._random = random.Random(SEED)
        self._runs: dict[str, _Run] = {}
        self._now = 0
        self._announced = -_PAST - _FUTURE

    def minute(self, now: int) -> list[Change]:
        """The changes of minute `now`, which counts up from 0."""
        self._now = now
        changes = [*self._enter(), *self._leave()]
        if now == 0:
            changes += [self._delay(lead) for lead in range(0, 25 * _DELAYS_AT_START, 25)]
            trunk = SetPins(pins=((CENTRAL, JUNCTION),))
            return [Batch(region=REGION, changes=(trunk, *changes))]
        turn, phase = divmod(now - _FIRST_DIVERSION, _DIVERSION_EVERY)
        if phase == 0:
            changes += self._divert(DIVERSIONS[turn % len(DIVERSIONS)])
        if now % _DELAY_EVERY == 3:
            changes.append(self._delay(lead=0))
        if now % _CANCELLATION_EVERY == 14:
            changes.append(self._cancel())
        return [*changes, self._running_report()]

    def _enter(self) -> Iterator[Change]:
        since, self._announced = self._announced, self._now + _FUTURE
        for run in _departures(since, self._announced):
            if not self._is_over(run):
                yield self._set(run)

    def _leave(self) -> list[Change]:
        return [self._remove(run) for run in list(self._runs.values()) if self._is_over(run)]

    def _delay(self, lead: int) -> Change:
        run, location = self._pick_running(self._now + lead)
        minutes = self._random.randint(4, 8)
        delay = self._late(run, 60 * minutes, location)
        self._runs[run.id] = replace(run, delay=delay)
        self._tell(f"{run.label} will be {minutes} minutes late from {location}.")
        return delay

    def _running_report(self) -> Change:
        """A few seconds lost, as trains report all the time. It keeps the region's clock going."""
        run, location = self._pick_running(self._now)
        return self._late(run, self._random.randint(10, 200) / 10, location)

    def _cancel(self) -> Change:
        soon = [run for run in self._calm_runs() if 0 < run.departure - self._now < 45]
        run = self._random.choice(soon)
        self._tell(f"{run.label} is cancelled.")
        return self._remove(run)

    def _divert(self, diversion: Diversion) -> list[Change]:
        diverted = []
        for run in self._runs.values():
            route = diversion.reroute(run.route)
            enters = next((left for at, _, left in run.visits if at in diversion.closed), 0)
            if route != run.route and 0 <= enters - self._now < _CLOSURE:
                diverted.append(replace(run, route=route, diverted=True))
        closed, labels = " and ".join(diversion.closed), ", ".join(run.label for run in diverted)
        self._tell(f"The line is closed between {closed}. Diverted: {labels}.")
        return [*map(self._set, diverted), *(run.delay for run in diverted if run.delay)]

    def _calm_runs(self) -> list[_Run]:
        return [run for run in self._runs.values() if not (run.delay or run.diverted)]

    def _pick_running(self, minute: int) -> tuple[_Run, str]:
        """A train that is about to leave or in the first part of its run, and its next location."""
        runs = sorted(self._calm_runs(), key=lambda run: abs(run.departure + 10 - minute))
        options = [(run, at) for run in runs if (at := run.next_location(minute))]
        return self._random.choice(options[:5])

    def _is_over(self, run: _Run) -> bool:
        return run.visits[-1][1] < self._now - _PAST

    def _set(self, run: _Run) -> Change:
        self._runs[run.id] = run
        events = tuple(
            Event(location, _time(minute))
            for location, *stay in run.visits
            for minute in dict.fromkeys(stay)
        )
        return SetTrain(
            region=REGION,
            at=_time(self._now),
            train=run.id,
            label=run.label,
            line=run.service.line,
            events=events,
        )

    def _late(self, run: _Run, seconds: float, location: str) -> Change:
        at = _time(self._now)
        return DelayTrain(region=REGION, at=at, train=run.id, seconds=seconds, from_=location)

    def _remove(self, run: _Run) -> Change:
        del self._runs[run.id]
        return CancelTrain(region=REGION, at=_time(self._now), train=run.id)

    def _tell(self, sentence: str) -> None:
        self._say(f"{_time(self._now):%H:%M} {sentence}")


async def play_story(speed: float | None, say: Callable[[str], None]) -> Steps:
    """One step for each minute of the story, `speed` times as fast as real time."""
    story = Story(say)
    for minute in count():
        yield Step(story.minute(minute))
        await asyncio.sleep(60 / (speed or _USUAL_SPEED))


def _departures(start: int, end: int) -> Iterator[_Run]:
    """The runs that leave their origin from `start` until before `end`."""
    for service in SERVICES:
        for backwards, route in enumerate((service.route, service.route[::-1])):
            journey = round(service.visits(route)[-1][1])
            offset = -service.minute - journey if backwards else service.minute
            for departure in range(start, end):
                slot, rest = divmod(departure - offset, service.headway)
                if rest == 0:
                    number = 2 * (slot + 10) + backwards
                    label = f"{service.prefix}{number % 100:02}"
                    yield _Run(f"{service.prefix}-{number}", label, service, route, departure)


def _time(minute: float) -> datetime:
    return START + timedelta(seconds=round(60 * minute))
