"""Published feeds, against answers that were found without this package."""

import csv
import gzip
import json
import random
import re
from collections import Counter
from datetime import UTC, date, datetime, time
from io import TextIOWrapper
from zipfile import ZipFile
from zoneinfo import ZoneInfo

import pytest
from google.transit.gtfs_realtime_pb2 import FeedMessage, TripDescriptor

from benchmarks.instances import answers
from tests.worker.feeds.made_up import MONDAY, Notes, runs, stringline
from worker import feeds

DAYS = {
    "lirr.zip": "2025-09-10",
    "septa.zip": "2018-09-12",
    "metra.zip": "2013-04-10",
    "nyc-subway.zip": "2018-09-12",
    "germany": "2025-11-19",
    "slovakia": "2024-11-27",
    "belgium.zip": "2019-06-04",
    "france.zip": "2019-09-18",
}


@pytest.mark.parametrize(("feed", "day"), DAYS.items())
def test_locations_and_turns_of_a_day(data_dir, feed, day):
    result = stringline("layout", data_dir / "feeds" / feed, "--date", day, "--no-merge-stops")
    message = json.loads(result.stdout)
    answer = answers(data_dir / "instances")[feed.removesuffix(".zip") + "-day"]
    assert (len(message["levels"]), message["turns"]) == (answer["locations"], answer["turns"])
    assert message["optimal"]
    assert f"{answer['trains']:,} trains" in result.stderr


def test_caltrains_two_directions_become_one_line(data_dir):
    feed = data_dir / "feeds" / "caltrain"
    levels = json.loads(stringline("layout", feed, "--date", "2017-07-26").stdout)["levels"]
    trains = feeds.read(feed, feeds.Selection(day=date(2017, 7, 26)), Notes()).trains
    assert len(levels) == len({event.name for it in trains for event in it.events}) == 29
    # The feed numbers its stops from north to south.
    assert list(levels) in (sorted(levels), sorted(levels, reverse=True))


def test_the_specifications_sample_repeats_its_buses(data_dir):
    found = runs(data_dir / "feeds" / "gtfs-sample.zip", day=date(2007, 6, 5), routes=("STBA",))
    assert len(found) == (22 - 6) * 2
    assert found["STBA@2007-06-05T21:30:00"] == "STAGECOACH 21:30, BEATTY_AIRPORT 21:50"


def test_a_real_day_reads_the_same_shuffled_and_with_hours_that_wrap(data_dir, tmp_path):
    clean = data_dir / "instances" / "germany-day.csv.gz"
    header, *rows = gzip.decompress(clean.read_bytes()).decode().splitlines()
    random.Random(1).shuffle(rows)
    wrapped = [re.sub(r",(\d+):", lambda hour: f",{int(hour[1]) % 24}:", row) for row in rows]
    (tmp_path / "saved.csv").write_text("\n".join([header, *wrapped]))
    assert runs(tmp_path / "saved.csv", day=MONDAY) == runs(clean, day=MONDAY)


def table(archive, name):
    with archive.open(f"{name}.txt") as file:
        return list(csv.DictReader(TextIOWrapper(file, "utf-8-sig")))


def recount(gtfs, snapshot):
    """Each update's outcome, straight from the files. These feeds give times and stop ids."""
    message = FeedMessage.FromString(snapshot.read_bytes())
    updates = {it.trip_update.trip.trip_id: it.trip_update for it in message.entity}
    with ZipFile(gtfs) as archive:
        zone = ZoneInfo(table(archive, "agency")[0]["agency_timezone"])
        station = {it["stop_id"]: it.get("parent_station") for it in table(archive, "stops")}
        calls = [it for it in table(archive, "stop_times") if it["trip_id"] in updates]
    day = datetime.fromtimestamp(message.header.timestamp, UTC).astimezone(zone).date()
    midnight = datetime.combine(day, time(), zone).timestamp()
    planned = {}
    for call in calls:
        for side in ("arrival", "departure"):
            hours, minutes, seconds = map(int, call[f"{side}_time"].split(":"))
            key = call["trip_id"], station[call["stop_id"]] or call["stop_id"], side
            planned.setdefault(key, set()).add(midnight + hours * 3600 + minutes * 60 + seconds)

    def is_off_time(trip, stop, side):
        stated = getattr(stop, side).time
        times = planned.get((trip, station[stop.stop_id] or stop.stop_id, side))
        return stated and times and stated not in times

    def outcome(trip, update):
        if update.trip.schedule_relationship == TripDescriptor.CANCELED:
            return "cancelled"
        if update.trip.schedule_relationship != TripDescriptor.SCHEDULED:
            return "added"
        if not any(call["trip_id"] == trip for call in calls):
            return "unmatched"
        stops, sides = update.stop_time_update, ("arrival", "departure")
        late = any(is_off_time(trip, stop, side) for stop in stops for side in sides)
        return "delayed" if late else "on time"

    counts = Counter(outcome(trip, update) for trip, update in updates.items())
    stops = (stop for update in updates.values() for stop in update.stop_time_update)
    return counts + Counter(skipped=sum(it.schedule_relationship == it.SKIPPED for it in stops))


@pytest.mark.parametrize(
    ("feed", "snapshot", "planned"),
    [
        ("belgium", "belgium-realtime", 4570),
        ("wmata", "wmata-realtime-1", 1590),
        ("wmata", "wmata-realtime-2", 1590),
        ("bart", "bart-realtime", 1112),
    ],
)
def test_snapshot_counts_equal_a_recount(data_dir, feed, snapshot, planned):
    gtfs, snapshot = data_dir / "feeds" / f"{feed}.zip", data_dir / "feeds" / f"{snapshot}.pb"
    result = stringline("feed", gtfs, "--realtime", snapshot, "--print")
    expected = recount(gtfs, snapshot)
    for outcome in ("delayed", "on time", "cancelled", "added", "unmatched", "skipped"):
        assert re.search(rf"(\d+) {outcome}", result.stderr)[1] == str(expected[outcome]), outcome
    lines = result.stdout.splitlines()
    assert len(lines) == planned - expected["cancelled"] + expected["added"]
    assert sum('"planned"' in line for line in lines) == expected["delayed"]
