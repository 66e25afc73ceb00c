"""stop_times.txt, which is nearly all of a feed: each trip's calls, in order and fully timed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from worker.feeds.clock import DAY, Memo
from worker.feeds.errors import listed
from worker.feeds.gtfs.archive import Archive
from worker.feeds.gtfs.fields import parse_time, parse_whole
from worker.feeds.gtfs.stations import Stations
from worker.feeds.report import Report


class Calls(NamedTuple):
    """A trip's stops. `times` holds an arrival and a departure for each, and never falls."""

    sequences: Sequence[int]
    stops: Sequence[str]
    times: Sequence[int]


def read_calls(
    archive: Archive, trips: Iterable[str], stations: Stations, report: Report
) -> dict[str, Calls]:
    """The calls of those of the trips that have times and reach two stations."""
    cells, stops = _read_cells(archive, trips)
    faults: dict[str, list[str]] = defaultdict(list)
    for stop in stops - stations.of.keys():
        stations.of[stop] = stop
        faults["stops are not in stops.txt, and are shown by id"].append(stop)
    calls = {}
    while cells:
        trip, flat = cells.popitem()
        if (sequences := flat[0::4]) != sorted(sequences):
            rows = sorted(range(0, len(flat), 4), key=flat.__getitem__)
            flat = [cell for row in rows for cell in flat[row : row + 4]]
        sequences, visited = flat[0::4], flat[1::4]
        first = stations.of[visited[0]] if visited else None
        if all(stations.of[stop] == first for stop in visited):
            continue
        times: list[Any] = [None] * (2 * len(visited))
        times[0::2], times[1::2] = flat[2::4], flat[3::4]
        given = [time for time in times if time is not None] if None in times else times
        if not given:
            faults["trips have no times, and are left out"].append(trip)
            continue
        if given != sorted(given):
            faults["trips have times that run backwards, which were moved up"].append(trip)
            forwards = iter(_run_forwards(given))
            times = [None if time is None else next(forwards) for time in times]
        if len(given) < len(times):
            times = _fill_blanks(times, visited, stations)
        calls[trip] = Calls(sequences, visited, times)
    for fault, names in faults.items():
        report.note(f"{archive.name('stop_times.txt')}: these {fault}: {listed(sorted(names), 3)}")
    return calls


def _read_cells(archive: Archive, trips: Iterable[str]) -> tuple[dict[str, list[Any]], set[str]]:
    """Four cells a call in one flat list a trip, and the stops met.

    Equal cells share one object and rows leave no tuple behind, which keeps both the memory and
    the garbage collector's work small.
    """
    cells: dict[str, list[Any]] = {trip: [] for trip in trips}
    lists: Memo[str, list[Any] | None] = Memo(lambda trip: cells.get(trip.strip()))
    sequences: Memo[str, int] = Memo(lambda cell: parse_whole(cell, "stop_sequence"))
    stops, times = Memo(_stop_id), Memo(parse_time)
    required, timing = ("trip_id", "stop_sequence", "stop_id"), ("arrival_time", "departure_time")
    with archive.rows("stop_times.txt", required, timing) as (reader, places):
        trip, sequence, stop, arrival, departure = places
        if (either := max(arrival, departure)) < 0:
            raise ValueError(f"no column {listed(timing)}")
        if min(arrival, departure) < 0:
            arrival = departure = either
        width = max(places) + 1
        for row in reader:
            if len(row) < width:
                row += [""] * width
            if (flat := lists[row[trip]]) is not None:
                flat += (
                    sequences[row[sequence]],
                    stops[row[stop]],
                    times[row[arrival]],
                    times[row[departure]],
                )
    return cells, set(stops.values())


def _stop_id(cell: str) -> str:
    if not cell.strip():
        raise ValueError("stop_id is empty")
    return cell.strip()


def _fill_blanks(
    times: Sequence[int | None], stops: Sequence[str], stations: Stations
) -> list[int]:
    """Time untimed calls by straight distance, or evenly where stops have no coordinates."""
    filled: list[int] = []
    previous = -1
    for index, pair in enumerate(zip(times[0::2], times[1::2], strict=True)):
        if not (known := [time for time in pair if time is not None]):
            continue
        if index > previous + 1:
            left = filled[-1] if filled else known[0]
            for share in _shares(stops[max(previous, 0) : index + 1], stations)[previous >= 0 : -1]:
                filled += [left + round(share * (known[0] - left))] * 2
        filled += (known[0], known[-1])
        previous = index
    return filled + filled[-1:] * (len(times) - len(filled))


def _shares(stops: Sequence[str], stations: Stations) -> list[float]:
    """How far along the way each stop is, from 0 to 1."""
    hops = [stations.metres(one, other) or 0.0 for one, other in pairwise(stops)]
    marks = list(accumulate(hops if all(hops) else [1.0] * len(hops), initial=0.0))
    return [mark / marks[-1] for mark in marks]


def _run_forwards(times: Sequence[int]) -> list[int]:
    """Read a large step back as midnight written 00:10, and flatten a small one."""
    forwards = [times[0]]
    for time in times[1:]:
        while forwards[-1] - time > DAY / 2:
            time += DAY
        forwards.append(max(time, forwards[-1]))
    return forwards
