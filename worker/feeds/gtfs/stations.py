"""Stops to stations: a diagram has one level a station, however many platforms it has."""

from bisect import bisect
from collections import defaultdict
from math import cos, hypot, isfinite, radians
from operator import itemgetter
from typing import NamedTuple

from worker.feeds.gtfs.archive import Archive

MERGE_METRES = 300
_METRES_A_DEGREE = 111_195


class _Stop(NamedTuple):
    name: str
    place: tuple[float, float] | None
    is_platform: bool
    parent: str


class Stations:
    """`of` maps each stop id to its station's id, and `names` each id to its name."""

    def __init__(self, archive: Archive, *, merge: bool) -> None:
        optional = ("stop_name", "stop_lat", "stop_lon", "location_type", "parent_station")
        with archive.records("stops.txt", ("stop_id",), optional) as records:
            self._stops = {
                stop: _Stop(name, _place(latitude, longitude), kind in ("", "0"), parent)
                for stop, name, latitude, longitude, kind, parent in records
            }
        self.of = {stop: self._root(stop) for stop in self._stops}
        self.names = {stop: it.name for stop, it in self._stops.items() if it.name}
        for stop, station in self.of.items():
            if stop in self.names:
                self.names.setdefault(station, self.names[stop])
        if merge:
            merged = self._merge_namesakes()
            self.of = {stop: merged.get(station, station) for stop, station in self.of.items()}

    def metres(self, one: str, other: str) -> float | None:
        """The straight distance between two stops, if both have coordinates."""
        a, b = (self._stops[stop].place if stop in self._stops else None for stop in (one, other))
        if a is None or b is None:
            return None
        east = ((a[1] - b[1] + 180) % 360 - 180) * cos(radians((a[0] + b[0]) / 2))
        return hypot(a[0] - b[0], east) * _METRES_A_DEGREE

    def _root(self, stop: str) -> str:
        for _ in ("boarding area", "platform"):
            if stop in self._stops:
                stop = self._stops[stop].parent or stop
        return stop

    def _merge_namesakes(self) -> dict[str, str]:
        """Join parentless stops of one name that lie close together, under their smallest id."""
        namesakes = defaultdict(list)
        for stop, it in self._stops.items():
            if it.is_platform and it.name and it.place and not it.parent:
                north = it.place[0] * _METRES_A_DEGREE
                namesakes[" ".join(it.name.casefold().split())].append((north, stop))
        groups: dict[str, set[str]] = {}
        for stops in map(sorted, namesakes.values()):
            for index, (north, one) in enumerate(stops):
                reach = bisect(stops, north + MERGE_METRES, key=itemgetter(0))
                for _, other in stops[index + 1 : reach]:
                    is_apart = other not in groups.get(one, ())
                    if is_apart and (self.metres(one, other) or 0) <= MERGE_METRES:
                        group = groups.get(one, {one}) | groups.get(other, {other})
                        groups.update(dict.fromkeys(group, group))
        return {stop: min(group) for stop, group in groups.items()}


def _place(latitude: str, longitude: str) -> tuple[float, float] | None:
    """Coordinates, unless they are missing or the 0, 0 that some feeds write for unknown."""
    try:
        place = float(latitude), float(longitude)
    except ValueError:
        return None
    return place if any(place) and isfinite(sum(place)) else None
