"""trips.txt and frequencies.txt: what runs, on which route and service, and how often."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from worker.feeds.gtfs.archive import Archive
from worker.feeds.gtfs.fields import parse_time, parse_whole
from worker.feeds.gtfs.routes import Route


class Trip(NamedTuple):
    id: str
    route: Route
    service: str
    direction: str
    label: str


def read_trips(archive: Archive, routes: Mapping[str, Route]) -> tuple[dict[str, Trip], set[str]]:
    """The trips of the routes, and the ids of all the others."""
    trips, others = {}, set()
    required = ("trip_id", "route_id", "service_id")
    optional = ("direction_id", "trip_short_name", "trip_headsign")
    with archive.records("trips.txt", required, optional) as records:
        for trip, route_id, service, direction, number, headsign in records:
            if route := routes.get(route_id):
                label = number or f"{route.short_name} {headsign}".strip()
                trips[trip] = Trip(trip, route, service, direction, label)
            else:
                others.add(trip)
    return trips, others


def read_frequencies(archive: Archive) -> dict[str, list[range]]:
    """For each trip that repeats, its departures from its first stop."""
    if not archive.has("frequencies.txt"):
        return {}
    departures = defaultdict(list)
    columns = ("trip_id", "start_time", "end_time", "headway_secs")
    with archive.records("frequencies.txt", columns) as records:
        for trip, first, last, seconds in records:
            start, end = parse_time(first), parse_time(last)
            headway = parse_whole(seconds, "headway_secs")
            if start is None or end is None or headway < 1:
                raise ValueError("a frequency needs a start, an end and a headway above zero")
            departures[trip].append(range(start, max(end, start + (start == end)), headway))
    return dict(departures)
