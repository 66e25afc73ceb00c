"""Small made-up feeds, and ways to look at what is read from them."""

import json
from contextlib import aclosing
from datetime import date
from pathlib import Path

from aiohttp import web
from aiohttp.test_utils import TestServer
from click.testing import CliRunner
from google.protobuf import json_format
from google.transit.gtfs_realtime_pb2 import FeedMessage

from worker import feeds
from worker.cli import main
from worker.kafka.follow import follow

MONDAY = date(2024, 3, 4)
STOP_TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
TRIPS = "route_id,service_id,trip_id\n"
CALENDAR = (
    "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
)
TABLES = {
    "agency": "agency_id,agency_name,agency_timezone\nV,Valley Rail,Europe/Brussels\n",
    "routes": "route_id,route_short_name,route_type\nr,S1,2\n",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
    "A,Ash,50.0,4\nB,Birch,50.1,4\nC,Cedar,50.4,4\nD,Dale,50.5,4\n",
    "calendar": CALENDAR + "daily,1,1,1,1,1,1,1,20240101,20241231\n",
    "trips": TRIPS + "r,daily,t\n",
    "stop_times": STOP_TIMES
    + "t,08:00:00,08:00:00,A,1\nt,08:10:00,08:10:00,B,2\n"
    + "t,08:20:00,08:20:00,C,3\nt,08:30:00,08:30:00,D,4\n",
}


class Notes(feeds.Report):
    """A report that keeps its notes."""

    def __init__(self):
        self.text = ""

    def note(self, text):
        self.text += text + "\n"


def write_gtfs(folder: Path, **tables) -> Path:
    """The feed of `TABLES` with some tables replaced, or left out where None."""
    folder.mkdir(exist_ok=True)
    for name, text in (TABLES | tables).items():
        if text is not None:
            (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    return folder


def stop_times(**trips: str) -> str:
    """stop_times.txt from runs written as "A 08:00, B 08:10"."""
    return STOP_TIMES + "".join(
        f"{trip},{time}:00,{time}:00,{stop},{sequence}\n"
        for trip, run in trips.items()
        for sequence, (stop, time) in enumerate(map(str.split, run.split(",")), 1)
    )


def snapshot_bytes(timestamp: float, *updates: dict, **header) -> bytes:
    message = {
        "header": {"gtfs_realtime_version": "2.0", "timestamp": int(timestamp), **header},
        "entity": [{"id": str(n), "trip_update": update} for n, update in enumerate(updates)],
    }
    return json_format.ParseDict(message, FeedMessage()).SerializeToString()


def serve(handler) -> TestServer:
    app = web.Application()
    app.router.add_get("/{path:.*}", handler)
    return TestServer(app, host="127.0.0.1")


def run_of(train, form="%H:%M") -> str:
    """A train's events, written as "A 08:00, B 08:10"."""
    return ", ".join(f"{event.location} {event.time:{form}}" for event in train.events)


def runs(path: Path, form="%H:%M", report=None, **selection) -> dict[str, str]:
    timetable = feeds.read(path, feeds.Selection(**selection), report or Notes())
    return {train.train: run_of(train, form) for train in timetable.trains}


def stringline(*arguments, **keywords):
    """Run the command in this process. Any exception but an exit fails the test."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **keywords)


def printed(*arguments, **keywords) -> list[dict]:
    """The changes that `feed --print` writes."""
    result = stringline("feed", *arguments, "--print", **keywords)
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def set_train(train: str, locations: str, **fields) -> dict:
    """A change that runs a train through one-letter locations, a minute apart."""
    events = [
        {"location": location, "time": f"2024-03-04T08:{minute:02}:00Z"}
        for minute, location in enumerate(locations)
    ]
    return {"type": "set_train", "region": "north", "train": train, "events": events} | fields


def json_lines(*changes: dict) -> str:
    return "".join(json.dumps(change) + "\n" for change in changes)


async def records_in(connection, topic: str) -> list:
    records = []
    async with aclosing(follow(connection, [topic])) as batches:
        async for batch in batches:
            records += batch.records
            if batch.caught_up:
                return records
    raise AssertionError("follow never ends")
