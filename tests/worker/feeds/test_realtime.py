from datetime import datetime

import pytest

from tests.worker.feeds.made_up import (
    TABLES,
    TRIPS,
    Notes,
    run_of,
    snapshot_bytes,
    stop_times,
    write_gtfs,
)
from worker import feeds
from worker.feeds.reading import open_file
from worker.feeds.realtime.snapshot import parse_snapshot
from worker.feeds.realtime.updates import Updates

TRAIN = "t@2024-03-04"
LOOP = stop_times(t="A 8:00, B 8:10, C 8:20, B 8:30, D 8:40")


def at(clock, day=4):
    return int(datetime.fromisoformat(f"2024-03-{day:02}T{clock}+01:00").timestamp())


def update(*stops, **trip):
    return {"trip": {"trip_id": "t", **trip}, "stop_time_update": list(stops)}


def late(sequence, minutes, **more):
    return {"stop_sequence": sequence, "arrival": {"delay": minutes * 60}, **more}


def timed(stop, clock):
    return {"stop_id": stop, "arrival": {"time": at(clock)}}


class Railway:
    def __init__(self, folder, selection=None, **tables):
        feed = open_file(write_gtfs(folder, **tables), selection or feeds.Selection(), Notes())
        self.updates = Updates(feed)

    def apply(self, *updates, now=None):
        now = now or at("07:55")
        snapshot = parse_snapshot(snapshot_bytes(now, *updates), "test", 10**6)
        self.tally = self.updates.apply(snapshot, now)
        return {key: train and run_of(train) for key, train in self.updates.trains.items()}


SKIPPED = {"stop_sequence": 3, "schedule_relationship": "SKIPPED"}
NO_DATA = {"stop_sequence": 3, "schedule_relationship": "NO_DATA"}
CASES = {
    "carried forward": ([late(2, 5)], "A 08:00, B 08:15, C 08:25, D 08:35"),
    "until the next": ([late(2, 5), late(4, 1)], "A 08:00, B 08:15, C 08:25, D 08:31"),
    "zero is a delay": ([late(2, 5), late(3, 0)], "A 08:00, B 08:15, C 08:20, D 08:30"),
    "over a skipped stop": ([late(2, 5), SKIPPED], "A 08:00, B 08:15, D 08:35"),
    "no data ends it": ([late(2, 5), NO_DATA], "A 08:00, B 08:15, C 08:20, D 08:30"),
    "unsorted": ([late(4, 1), late(2, 5)], "A 08:00, B 08:15, C 08:25, D 08:31"),
    "time over delay": (
        [{"stop_id": "C", "arrival": {"time": at("08:23"), "delay": 60}}],
        "A 08:00, B 08:10, C 08:23, D 08:33",
    ),
    "placeholder time": (
        [{"stop_id": "C", "arrival": {"time": 0, "delay": 60}}],
        "A 08:00, B 08:10, C 08:21, D 08:31",
    ),
    "held at a stop": (
        [late(2, 1, departure={"delay": 240})],
        "A 08:00, B 08:11, B 08:14, C 08:24, D 08:34",
    ),
    "stated backwards": ([late(2, 15), late(3, 0)], "A 08:00, B 08:25, C 08:25, D 08:30"),
    "carried backwards": ([late(1, 25), late(4, 0)], "A 08:25, B 08:30, C 08:30, D 08:30"),
    "early": ([late(3, -15)], "A 08:00, B 08:05, C 08:05, D 08:15"),
    "misnumbered": ([late(1, 5, stop_id="C")], "A 08:00, B 08:10, C 08:25, D 08:35"),
}


@pytest.mark.parametrize(("stops", "expected"), CASES.values(), ids=CASES)
def test_stop_updates(tmp_path, stops, expected):
    assert Railway(tmp_path).apply(update(*stops)) == {TRAIN: expected}


def test_delayed_events_keep_their_planned_time(tmp_path):
    railway = Railway(tmp_path)
    railway.apply(update(late(4, 5)))
    planned = [
        event.planned and event.planned.timestamp()
        for event in railway.updates.trains[TRAIN].events
    ]
    assert planned == [None, None, None, at("08:30")]


def test_delay_of_a_whole_trip(tmp_path):
    found = Railway(tmp_path).apply(update() | {"delay": 120})
    assert found == {TRAIN: "A 08:02, B 08:12, C 08:22, D 08:32"}


@pytest.mark.parametrize("stop", [late(4, 5, stop_id="B"), timed("B", "08:35")])
def test_second_visit_of_a_loop(tmp_path, stop):
    found = Railway(tmp_path, stop_times=LOOP).apply(update(stop))
    assert found == {TRAIN: "A 08:00, B 08:10, C 08:20, B 08:35, D 08:45"}


@pytest.mark.parametrize(
    ("change", "station"),
    [
        ({"stop_id": "B2"}, "Birch"),
        ({"stop_id": "B2", "stop_sequence": 2}, "Birch"),
        ({"stop_sequence": 2, "stop_time_properties": {"assigned_stop_id": "B2"}}, "Birch"),
        ({"stop_sequence": 2, "stop_time_properties": {"assigned_stop_id": "E"}}, "E"),
    ],
)
def test_platform_change(tmp_path, change, station):
    stops = "stop_id,parent_station\nA,\nBirch,\nB,Birch\nB2,Birch\nC,\nD,\nE,\n"
    found = Railway(tmp_path, stops=stops).apply(update({"arrival": {"delay": 60}, **change}))
    assert found == {TRAIN: f"A 08:00, {station} 08:11, C 08:21, D 08:31"}


def test_cancelled_added_and_unmatched_are_counted(tmp_path):
    railway = Railway(
        tmp_path, routes=TABLES["routes"] + "bus,9,3\n", trips=TRIPS + "r,daily,t\nbus,daily,b\n"
    )
    stops = timed("D", "09:00"), timed("nowhere", "09:05"), timed("A", "09:20")
    found = railway.apply(
        update(schedule_relationship="CANCELED"),
        update(*stops, trip_id="x", schedule_relationship="ADDED"),
        update(late(1, 1), trip_id="ghost"),
        update(late(1, 1), start_date="20250101"),
        update(late(1, 1), start_date="soon"),
        update(late(1, 1), trip_id="b"),
    )
    assert found == {TRAIN: None, "x": "D 09:00, A 09:20"}
    assert railway.tally.trips == {"cancelled": 1, "added": 1, "unmatched": 3, "not selected": 1}
    assert railway.tally.unmatched_stops == 1
    assert "3 unmatched ('ghost'" in str(railway.tally)


def test_duplicated_and_replaced_trips(tmp_path):
    railway = Railway(tmp_path)
    copy = {"trip_id": "t2", "start_date": "20240304", "start_time": "09:00:00"}
    found = railway.apply(
        update(late(4, 1), schedule_relationship="DUPLICATED") | {"trip_properties": copy},
        update(timed("A", "08:00"), timed("D", "08:25"), schedule_relationship="REPLACEMENT"),
    )
    assert found == {
        "t2@2024-03-04": "A 09:00, B 09:10, C 09:20, D 09:31",
        TRAIN: "A 08:00, D 08:25",
    }


def test_with_no_start_date_the_nearest_day_is_meant(tmp_path):
    railway = Railway(tmp_path, stop_times=stop_times(t="A 23:50, B 24:20"))
    assert railway.apply(update(late(2, 5)), now=at("00:10", day=5)) == {TRAIN: "A 23:50, B 00:25"}


def test_trip_named_by_route_and_start(tmp_path):
    found = Railway(tmp_path).apply(
        update(late(4, 2), trip_id="", route_id="r", start_time="08:00:00")
    )
    assert list(found) == [TRAIN]


def test_repeating_trip_is_told_by_its_start_time(tmp_path):
    frequencies = "trip_id,start_time,end_time,headway_secs\nt,8:00:00,10:00:00,1800\n"
    found = Railway(tmp_path, frequencies=frequencies).apply(update(start_time="08:32:00"))
    assert found == {"t@2024-03-04T08:30:00": "A 08:32, B 08:42, C 08:52, D 09:02"}


def test_passed_stops_keep_their_last_times_until_the_train_drops_out(tmp_path):
    railway = Railway(tmp_path)
    railway.apply(update(late(1, 5), SKIPPED))
    assert railway.apply(update(late(4, 7)), now=at("08:30")) == {
        TRAIN: "A 08:05, B 08:15, D 08:37"
    }
    assert railway.apply(now=at("08:31")) == {}


def test_added_trip_keeps_the_stops_it_has_passed(tmp_path):
    railway, added = Railway(tmp_path), {"trip_id": "x", "schedule_relationship": "NEW"}
    railway.apply(update(timed("A", "08:00"), timed("B", "08:10"), **added))
    found = railway.apply(update(timed("B", "08:12"), **added), now=at("08:05"))
    assert found == {"x": "A 08:00, B 08:12"}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not a GTFS-Realtime"),
        (b"<html>Sign in</html>", "begins b'<html>"),
        (snapshot_bytes(1, incrementality="DIFFERENTIAL"), "differential"),
        (snapshot_bytes(1_700_000_000_000), "not in seconds"),
    ],
)
def test_bad_snapshots(data, message):
    with pytest.raises(feeds.FeedError, match=message):
        parse_snapshot(data, "test", 10**6)
