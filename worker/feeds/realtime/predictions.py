"""A trip update applied to a run: where the train now calls, and when."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from math import inf

from google.transit.gtfs_realtime_pb2 import TripUpdate as _Message

from worker.feeds.clock import DAY
from worker.feeds.gtfs.feed import Run
from worker.feeds.gtfs.stations import Stations
from worker.feeds.realtime.snapshot import StopTimeUpdate, TripUpdate, text

_SKIPPED = _Message.StopTimeUpdate.SKIPPED
_NO_DATA = _Message.StopTimeUpdate.NO_DATA
# Further off than this, a time is a placeholder such as 0, or is in milliseconds.
_PLAUSIBLE = 7 * DAY


@dataclass
class Call:
    """A train at a station. Each list has the arrival, then the departure; 0 is unplanned."""

    station: str
    times: list[float]
    planned: Sequence[float]
    stated: list[bool] = field(default_factory=lambda: [False, False])
    skipped: bool = False


@dataclass(frozen=True)
class Prediction:
    calls: list[Call]
    skipped_stops: int
    unmatched_stops: int


def predict(
    run: Run, update: TripUpdate, stations: Stations, before: Prediction | None, now: float
) -> Prediction:
    """Apply an update. A delay holds at later stops until the update gives another.

    Feeds drop the stops that a train has passed, so those keep their times from `before`.
    """
    planned = [run.origin + time for time in run.calls.times]
    calls = [
        Call(stations.of[stop], list(planned[2 * n : 2 * n + 2]), planned[2 * n : 2 * n + 2])
        for n, stop in enumerate(run.calls.stops)
    ]
    matched = _match_stops(update.stop_time_update, calls, run.calls.sequences, stations)
    first = min(matched, default=0)
    delay = update.delay if update.HasField("delay") and abs(update.delay) < _PLAUSIBLE else None
    for index, call in enumerate(calls):
        if stop := matched.get(index):
            delay = _apply(stop, call, delay)
            call.station = stations.of.get(_stop_id(stop), call.station)
        elif index < first and (past := _passed(before, index, call, now)):
            calls[index] = past
        else:
            call.times = [time + (delay or 0) for time in call.planned]
    _run_forwards([call for call in calls if not call.skipped])
    skipped = sum(stop.schedule_relationship == _SKIPPED for stop in matched.values())
    return Prediction(calls, skipped, len(update.stop_time_update) - len(matched))


def predict_added(
    update: TripUpdate, stations: Stations, before: Prediction | None, now: float
) -> Prediction:
    """The calls of a trip that has no timetable: those that the update times, and those passed."""
    calls, skipped, unmatched = [], 0, 0
    for stop in _in_order(update.stop_time_update):
        if stop.schedule_relationship == _SKIPPED:
            skipped += 1
            continue
        events = [it for it in (stop.arrival, stop.departure) if abs(it.time - now) < _PLAUSIBLE]
        if not events or _stop_id(stop) not in stations.of:
            unmatched += 1
            continue
        arrival, departure = events[0], events[-1]
        planned = [
            it.scheduled_time if abs(it.scheduled_time - now) < _PLAUSIBLE else 0
            for it in (arrival, departure)
        ]
        station = stations.of[_stop_id(stop)]
        calls.append(Call(station, [arrival.time, departure.time], planned, [True, True]))
    if calls and before:
        passed = []
        for call in before.calls:
            if call.station == calls[0].station or call.times[0] > min(now, calls[0].times[0]):
                break
            passed.append(Call(call.station, list(call.times), call.planned))
        calls = passed + calls
    _run_forwards(calls)
    return Prediction(calls, skipped, unmatched)


def _stop_id(stop: StopTimeUpdate) -> str:
    return text(stop.stop_time_properties.assigned_stop_id) or text(stop.stop_id)


def _in_order(stops: Sequence[StopTimeUpdate]) -> Sequence[StopTimeUpdate]:
    if all(stop.HasField("stop_sequence") for stop in stops):
        return sorted(stops, key=lambda stop: stop.stop_sequence)
    return stops


def _match_stops(
    stops: Sequence[StopTimeUpdate], calls: list[Call], sequences: Sequence[int], stations: Stations
) -> dict[int, StopTimeUpdate]:
    """The call that each stop update is about.

    The sequence number decides, unless the stop id names another station of the trip: some feeds
    number their stops differently from their timetable.
    """
    numbered = {sequence: index for index, sequence in enumerate(sequences)}
    matched: dict[int, StopTimeUpdate] = {}
    last = -1
    for stop in _in_order(stops):
        index = numbered.get(stop.stop_sequence) if stop.HasField("stop_sequence") else None
        station = stations.of.get(text(stop.stop_id))
        visits = [n for n, call in enumerate(calls) if call.station == station]
        reassigned = index is not None and stop.stop_time_properties.assigned_stop_id
        if visits and index not in visits and not reassigned:
            free = [n for n in visits if n not in matched]
            index = _likeliest([n for n in free if n > last] or free, stop, calls)
        if index is not None and index not in matched:
            matched[index], last = stop, index
    return matched


def _likeliest(visits: list[int], stop: StopTimeUpdate, calls: list[Call]) -> int | None:
    """Of several visits to one station, the closest in time, or else the first."""
    event = stop.arrival if stop.arrival.time else stop.departure
    if not event.time:
        return min(visits, default=None)
    planned = event.time - event.delay
    return min(visits, key=lambda index: abs(calls[index].planned[0] - planned), default=None)


def _apply(stop: StopTimeUpdate, call: Call, delay: float | None) -> float | None:
    """Set a call's times, and return the delay that the train leaves with."""
    if stop.schedule_relationship == _SKIPPED:
        call.skipped = True
        return delay
    if stop.schedule_relationship == _NO_DATA:
        return None
    stated = list(_stated_delays(stop, call))
    if delay is None:
        delay = next((it for it in stated if it is not None), None)
    for side, own in enumerate(stated):
        delay = delay if own is None else own
        call.times[side] = call.planned[side] + (delay or 0)
        call.stated[side] = own is not None
    return delay


def _stated_delays(stop: StopTimeUpdate, call: Call) -> Iterator[float | None]:
    """Of a time and a delay that disagree the time counts, as the specification has it."""
    for event, planned in zip((stop.arrival, stop.departure), call.planned, strict=True):
        if abs(event.time - planned) < _PLAUSIBLE:
            yield event.time - planned
        elif event.HasField("delay") and abs(event.delay) < _PLAUSIBLE:
            yield event.delay
        else:
            yield None


def _passed(before: Prediction | None, index: int, call: Call, now: float) -> Call | None:
    old = before.calls[index] if before and index < len(before.calls) else None
    if old is None or old.planned != call.planned or old.times[0] > now:
        return None
    return Call(old.station, list(old.times), old.planned, skipped=old.skipped)


def _run_forwards(calls: list[Call]) -> None:
    """Keep time from running backwards.

    A time that was only inferred gives way to a later one that the feed stated. Of two stated
    times, the later stop waits for the earlier.
    """
    events = [(call, side) for call in calls for side in (0, 1)]
    times, limit = [], inf
    for call, side in reversed(events):
        if call.stated[side]:
            limit = call.times[side]
        times.append(min(call.times[side], limit))
    for (call, side), time in zip(events, accumulate(reversed(times), max), strict=True):
        call.times[side] = time
