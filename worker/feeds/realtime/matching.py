"""Which run of the timetable a trip update is about."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

from worker.feeds.clock import FIRST_DAY, LAST_DAY, day_of
from worker.feeds.gtfs.feed import Feed, Run
from worker.feeds.gtfs.fields import parse_date, parse_time
from worker.feeds.gtfs.trips import Trip
from worker.feeds.realtime.snapshot import text

_DAYS_AROUND = (0, -1, 1, -2)


class Matcher:
    def __init__(self, feed: Feed) -> None:
        feed.load(feed.trips)
        self._feed = feed
        self._by_start: dict[tuple[str, int], list[Trip]] = defaultdict(list)
        for trip, calls in feed.calls.items():
            self._by_start[feed.trips[trip].route.id, calls.times[1]].append(feed.trips[trip])

    def find(self, descriptor: Any, near: float) -> Run | None:
        """The run that a descriptor names. With no start date, it is the one closest to `near`."""
        start_date, start = start_of(descriptor)
        today = day_of(near, self._feed.zone)
        days = [start_date] if start_date else [today + timedelta(n) for n in _DAYS_AROUND]
        trips = self._trips(descriptor, start)
        runs = [run for day in days for trip in trips for run in self._runs(trip, day, start)]
        best = min(runs, key=lambda run: max(run.departs - near, near - run.ends), default=None)
        if best and any(run.origin == best.origin and run.id != best.id for run in runs):
            return None
        return best

    def _trips(self, descriptor: Any, start: int | None) -> list[Trip]:
        if trip_id := text(descriptor.trip_id):
            return [self._feed.trips[trip_id]] if trip_id in self._feed.calls else []
        trips = self._by_start.get((text(descriptor.route_id), -1 if start is None else start), [])
        if not descriptor.HasField("direction_id"):
            return trips
        return [trip for trip in trips if trip.direction in ("", str(descriptor.direction_id))]

    def _runs(self, trip: Trip, day: date, start: int | None) -> Iterable[Run]:
        """A repeating trip keeps only roughly to its headway, so the nearest start is meant."""
        periods = self._feed.frequencies.get(trip.id)
        if not periods or start is None:
            return self._feed.runs(trip, day)
        offers = [(abs(at - start), at, period.step) for period in periods for at in period]
        distance, nearest, headway = min(offers, default=(1, 0, 0))
        if distance > headway or trip.service not in self._feed.calendar.services[day]:
            return []
        return [self._feed.run(trip, day, start)._replace(id=self._feed.run(trip, day, nearest).id)]


def start_of(message: Any) -> tuple[date | None, int | None]:
    """A descriptor's start date and time; a ValueError if either is malformed."""
    day = parse_date(text(message.start_date)) if message.start_date else None
    if day and not FIRST_DAY <= day <= LAST_DAY:
        raise ValueError(f"start date {day} is out of range")
    return day, parse_time(text(message.start_time))
