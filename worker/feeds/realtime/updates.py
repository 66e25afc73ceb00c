"""The trains that the latest snapshot has changed, added or cancelled."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from google.transit.gtfs_realtime_pb2 import TripDescriptor

from domain.changes import Event, SetTrain
from worker.feeds.clock import DAY, day_of, moment
from worker.feeds.errors import listed
from worker.feeds.gtfs.feed import Feed, Run, train_id
from worker.feeds.gtfs.routes import region_of
from worker.feeds.realtime.matching import Matcher, start_of
from worker.feeds.realtime.predictions import Prediction, predict, predict_added
from worker.feeds.realtime.snapshot import Snapshot, TripUpdate, text

Outcome = Literal["delayed", "on time", "cancelled", "added", "unmatched", "not selected"]

_GONE = (TripDescriptor.CANCELED, TripDescriptor.DELETED)
_EXTRA = (TripDescriptor.ADDED, TripDescriptor.NEW, TripDescriptor.UNSCHEDULED)


@dataclass
class Tally:
    """What became of a snapshot's updates. Each has one outcome; early counts as delayed."""

    trips: Counter[Outcome] = field(default_factory=Counter)
    unmatched: list[str] = field(default_factory=list)
    skipped_stops: int = 0
    unmatched_stops: int = 0

    def __str__(self) -> str:
        shown: list[Outcome] = ["delayed", "on time", "cancelled", "added", "unmatched"]
        summary = ", ".join(f"{self.trips[outcome]:,} {outcome}" for outcome in shown)
        if self.unmatched:
            summary += f" ({listed(self.unmatched, 2)})"
        if self.trips["not selected"]:
            summary += f", {self.trips['not selected']:,} not selected"
        return (
            f"{self.trips.total():,} trip updates: {summary}; "
            f"stops: {self.skipped_stops:,} skipped, {self.unmatched_stops:,} unmatched"
        )


class Updates:
    """`trains` maps an id to the train as now expected, or to None if it is cancelled.

    Each snapshot replaces the one before, so a train that drops out is back on its timetable.
    """

    def __init__(self, feed: Feed) -> None:
        self._feed, self._matcher = feed, Matcher(feed)
        stops = {stop for calls in feed.calls.values() for stop in calls.stops}
        self._served = {feed.stations.of[stop] for stop in stops}
        self._predictions: dict[str, Prediction] = {}
        self._before: dict[str, Prediction] = {}
        self.trains: dict[str, SetTrain | None] = {}

    def apply(self, snapshot: Snapshot, now: float) -> Tally:
        self._before, self._predictions, self.trains = self._predictions, {}, {}
        tally = Tally()
        for update in snapshot.updates:
            try:
                outcome = self._apply(update, now)
            except ValueError:
                outcome = "unmatched"
            tally.trips[outcome] += 1
            if outcome == "unmatched":
                tally.unmatched.append(text(update.trip.trip_id or update.trip.route_id))
        for prediction in self._predictions.values():
            tally.skipped_stops += prediction.skipped_stops
            tally.unmatched_stops += prediction.unmatched_stops
        return tally

    def _apply(self, update: TripUpdate, now: float) -> Outcome:
        feed, trip = self._feed, update.trip
        relationship, trip_id = trip.schedule_relationship, text(trip.trip_id)
        if trip_id in feed.other_trips or (trip_id in feed.trips and trip_id not in feed.calls):
            return "not selected"
        route = text(trip.route_id)
        if trip_id not in feed.trips and route in feed.every_route and route not in feed.routes:
            return "not selected"
        if relationship == TripDescriptor.DUPLICATED:
            return self._duplicate(update, now)

        run = self._matcher.find(trip, _first_time(update, now))
        is_extra = relationship in _EXTRA
        if is_extra and (run is None or _starts_elsewhen(run, update)):
            return self._add(update, now)
        if run is None:
            return "unmatched"
        if relationship in _GONE:
            self.trains[run.id] = None
            return "cancelled"
        if relationship == TripDescriptor.REPLACEMENT:
            prediction = predict_added(update, feed.stations, self._before.get(run.id), now)
            return self._record(run, prediction) if prediction.calls else "unmatched"
        return self._record(run, predict(run, update, feed.stations, self._before.get(run.id), now))

    def _record(self, run: Run, prediction: Prediction) -> Outcome:
        self._predictions[run.id] = prediction
        events = list(self._events(prediction))
        self.trains[run.id] = self._feed.train(run, events) if events else None
        if not events:
            return "cancelled"
        return "delayed" if any(event.planned for event in events) else "on time"

    def _duplicate(self, update: TripUpdate, now: float) -> Outcome:
        trip_id, copy = text(update.trip.trip_id), update.trip_properties
        day, start = start_of(copy)
        if trip_id not in self._feed.calls or start is None:
            return "unmatched"
        day = day or day_of(now, self._feed.zone)
        run = self._feed.run(self._feed.trips[trip_id], day, start)
        if copy.trip_id:
            run = run._replace(id=train_id(text(copy.trip_id), day))
        self._record(run, predict(run, update, self._feed.stations, self._before.get(run.id), now))
        return "added"

    def _add(self, update: TripUpdate, now: float) -> Outcome:
        feed, trip_id = self._feed, text(update.trip.trip_id)
        day, start = start_of(update.trip)
        known = feed.trips.get(trip_id)
        route = known.route if known else feed.routes.get(text(update.trip.route_id))
        if known and trip_id in feed.calls and day and start is not None:
            run = feed.run(known, day, start)
            self._record(run, predict(run, update, feed.stations, self._before.get(run.id), now))
            return "added"

        # With no start date the id has none either, so that it stays the same over midnight.
        train = train_id(trip_id, day) if day else trip_id
        prediction = predict_added(update, feed.stations, self._before.get(train), now)
        if not trip_id or not prediction.calls:
            return "unmatched"
        if route is None and not self._fits(prediction):
            return "not selected"
        self._predictions[train] = prediction
        self.trains[train] = SetTrain(
            region=region_of(route, feed.selection) if route else min(feed.regions),
            train=train,
            events=tuple(self._events(prediction)),
            label=text(update.trip_properties.trip_short_name) or trip_id,
            line=route.line if route else text(update.trip.route_id) or None,
        )
        return "added"

    def _fits(self, prediction: Prediction) -> bool:
        """A trip of no known route belongs to the one region if it keeps to its stations."""
        on_network = all(call.station in self._served for call in prediction.calls)
        return on_network and len(self._feed.regions) == 1 and not self._feed.selection.routes

    def _events(self, prediction: Prediction) -> Iterator[Event]:
        zone, names = self._feed.zone, self._feed.stations.names
        for call in prediction.calls:
            if not call.skipped:
                for time, planned in dict.fromkeys(zip(call.times, call.planned, strict=True)):
                    timetable = None if planned in (0, time) else moment(planned, zone)
                    yield Event(
                        call.station, moment(time, zone), names.get(call.station), timetable
                    )


def _first_time(update: TripUpdate, now: float) -> float:
    stops = update.stop_time_update
    times = (event.time for stop in stops for event in (stop.arrival, stop.departure))
    return next((time for time in times if abs(time - now) < 2 * DAY), now)


def _starts_elsewhen(run: Run, update: TripUpdate) -> bool:
    """Older feeds add a trip by naming one of the timetable with another start time."""
    added = update.trip.schedule_relationship != TripDescriptor.UNSCHEDULED
    return added and start_of(update.trip)[1] not in (None, run.calls.times[1])
