"""A GTFS feed, and the trains that a selection takes from it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from math import inf
from typing import NamedTuple
from zoneinfo import ZoneInfo

from domain.changes import Event, SetTrain
from worker.feeds.clock import DAY, Memo, clock_face, day_of, day_start, moment, moments
from worker.feeds.errors import FeedError
from worker.feeds.gtfs.archive import Archive
from worker.feeds.gtfs.calendar import Calendar
from worker.feeds.gtfs.routes import choose_routes, read_routes, region_of
from worker.feeds.gtfs.stations import Stations
from worker.feeds.gtfs.stop_times import Calls, read_calls
from worker.feeds.gtfs.trips import Trip, read_frequencies, read_trips
from worker.feeds.report import Report
from worker.feeds.selection import Selection
from worker.feeds.sources import Timetable, by_departure

_LONGEST_TRIP_DAYS = 7


class Run(NamedTuple):
    """A trip on one service day. Adding `origin` to its calls' times makes them instants."""

    id: str
    trip: Trip
    calls: Calls
    origin: int

    @property
    def departs(self) -> int:
        return self.origin + self.calls.times[0]

    @property
    def ends(self) -> int:
        return self.origin + self.calls.times[-1]


def train_id(trip: str, day: date, start: int | None = None) -> str:
    """A trip's id as a train. `start` tells apart the runs of a trip that repeats."""
    return f"{trip}@{day}" if start is None else f"{trip}@{day}T{clock_face(start)}"


class Feed:
    """The selected routes of a feed. Stop times are read when needed, and only those needed."""

    def __init__(self, archive: Archive, selection: Selection, report: Report) -> None:
        self._archive, self.selection, self._report = archive, selection, report
        self.every_route = read_routes(archive)
        self.routes = choose_routes(self.every_route.values(), selection, archive.path)
        self.zone = next(iter(self.routes.values())).agency.zone
        self.stations = Stations(archive, merge=selection.merge_stops)
        self.calendar = Calendar(archive)
        self.trips, self.other_trips = read_trips(archive, self.routes)
        self.frequencies = read_frequencies(archive)
        self.calls: dict[str, Calls] = {}
        self.moments = moments(self.zone)
        self._loaded: set[str] = set()
        self._day_starts: Memo[tuple[date, ZoneInfo], int] = Memo(lambda key: day_start(*key))

    @property
    def regions(self) -> frozenset[str]:
        return frozenset(region_of(route, self.selection) for route in self.routes.values())

    def today(self) -> date:
        return datetime.now(self.zone).date()

    def runs_on(self, day: date) -> bool:
        return any(trip.service in self.calendar.services[day] for trip in self.trips.values())

    def coverage(self) -> str:
        """The days that the selection has trains on, in words."""
        if not (trips := self._trips_by_day()):
            return (
                f"the calendar gives no day to the {len(self.trips):,} trips of the chosen routes"
            )
        busiest, count = trips.most_common(1)[0]
        return (
            f"the chosen routes run from {min(trips)} to {max(trips)}, "
            f"most on {busiest} ({count:,} trips)"
        )

    def timetable(self, day: date | None = None) -> Timetable:
        """A service day's trains or, with hours chosen, those of any day that run in them."""
        day = self.selection.day or day or self._default_day()
        start = end = None
        if self.selection.has_hours:
            start, end = self.selection.hours(day, self.zone)
            runs = self.between(start, end, last_day=day if end == inf else None)
        else:
            runs = self.on([day])
        if not runs:
            raise FeedError(self._why_none(day))
        return Timetable(by_departure(map(self.train, runs)), day, self.zone, start, end)

    def load(self, trips: Iterable[str]) -> None:
        if missing := [trip for trip in trips if trip not in self._loaded]:
            self.calls |= read_calls(self._archive, missing, self.stations, self._report)
            self._loaded.update(missing)

    def on(self, days: Sequence[date]) -> list[Run]:
        services = set().union(*(self.calendar.services[day] for day in days))
        trips = [trip for trip in self.trips.values() if trip.service in services]
        self.load(trip.id for trip in trips)
        return [run for day in days for trip in trips for run in self.runs(trip, day)]

    def between(self, start: float, end: float, last_day: date | None = None) -> list[Run]:
        """The runs that depart before `end` and end at or after `start`."""
        first = day_of(start, self.zone) - timedelta(_LONGEST_TRIP_DAYS)
        # Before the clocks go forward, a service day starts at 23:00 of the day before.
        last = last_day or day_of(end + DAY / 24, self.zone)
        days = [first + timedelta(n) for n in range((last - first).days + 1)]
        return [run for run in self.on(days) if run.departs < end and run.ends >= start]

    def runs(self, trip: Trip, day: date) -> Iterator[Run]:
        """A loaded trip's runs on a service day: none, one, or one for each of its frequencies."""
        if trip.id not in self.calls or trip.service not in self.calendar.services[day]:
            return
        if trip.id not in self.frequencies:
            yield self.run(trip, day)
            return
        for start in sorted(set().union(*self.frequencies[trip.id])):
            yield self.run(trip, day, start)

    def run(self, trip: Trip, day: date, start: int | None = None) -> Run:
        """The trip on a day, moved to leave its first stop at `start` if that is given."""
        calls = self.calls[trip.id]
        shift = 0 if start is None else start - calls.times[1]
        origin = self._day_starts[day, trip.route.agency.zone] + shift
        return Run(train_id(trip.id, day, start), trip, calls, origin)

    def train(self, run: Run, events: Iterable[Event] | None = None) -> SetTrain:
        """A run as a change, with the timetable's events unless others are given."""
        return SetTrain(
            region=region_of(run.trip.route, self.selection),
            train=run.id,
            events=tuple(self._events(run) if events is None else events),
            label=run.trip.label or None,
            line=run.trip.route.line,
        )

    def _events(self, run: Run) -> list[Event]:
        stations, name_of, when = self.stations.of, self.stations.names.get, self.moments
        origin, times, events = run.origin, run.calls.times, []
        for stop, arrival, departure in zip(run.calls.stops, times[::2], times[1::2], strict=True):
            station = stations[stop]
            events.append(Event(station, when[origin + arrival], name_of(station)))
            if departure != arrival:
                events.append(Event(station, when[origin + departure], name_of(station)))
        return events

    def _trips_by_day(self) -> Counter[date]:
        trips_of_service: Counter[str] = Counter()
        for trip in self.trips.values():
            trips_of_service[trip.service] += sum(map(len, self.frequencies.get(trip.id, ()))) or 1
        return self.calendar.trips_by_day(trips_of_service)

    def _default_day(self) -> date:
        today = self.today()
        if self.runs_on(today):
            self._report.note(f"Using today, {today}. Choose another day with --date.")
            return today
        if not (trips := self._trips_by_day()):
            raise FeedError(self._why_none(today))
        day, count = trips.most_common(1)[0]
        self._report.note(
            f"The feed has no trains today, so using its busiest day, {day} ({count:,} trips). "
            "Choose another with --date."
        )
        return day

    def _why_none(self, day: date) -> str:
        path = self._archive.path
        if runs := self.on([day]):
            first = moment(min(run.departs for run in runs), self.zone)
            last = moment(max(run.ends for run in runs), self.zone)
            return (
                f"no train of {path} runs in the chosen hours of {day}; "
                f"that day's trains run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
            )
        if self.runs_on(day):
            return f"no trip of {path} on {day} has times at two stations in stop_times.txt"
        return f"no train of {path} runs on {day}; {self.coverage()}. Choose a day with --date."
