"""Reading GTFS into trains, beside the standard csv module merely iterating over the same files.

Each feed is read in a process of its own, so that the peak memory is that feed's.
"""

import csv
import gzip
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from io import TextIOWrapper
from multiprocessing import get_context
from pathlib import Path
from zipfile import ZipFile

from benchmarks.instances import FOLDER
from benchmarks.report import alternated, ms, table
from worker import feeds

FILES = {
    "feeds/nyc-subway.zip": date(2018, 9, 12),
    "feeds/belgium.zip": date(2019, 6, 4),
    "feeds/france.zip": date(2019, 9, 18),
    "instances/nyc-subway-day.csv.gz": date(2018, 9, 12),
}
ROUNDS = 7


def iterate(path: Path) -> None:
    """The baseline: every row of every table that the reader needs, and no work on any."""
    if path.suffix == ".gz":
        with gzip.open(path, "rt", encoding="utf-8", newline="") as text:
            for _ in csv.reader(text):
                pass
        return
    needed = ("agency", "routes", "stops", "calendar", "calendar_dates", "trips", "stop_times")
    with ZipFile(path) as archive:
        for name in archive.namelist():
            if Path(name).stem in needed:
                with TextIOWrapper(archive.open(name), "utf-8", newline="") as text:
                    for _ in csv.reader(text):
                        pass


def read(path: Path, day: date) -> int:
    timetable = feeds.read(path, feeds.Selection(day=day), feeds.Report())
    assert isinstance(timetable, feeds.Timetable)
    return sum(len(train.events) for train in timetable.trains)


def measure(path: Path, day: date) -> list[object]:
    events = read(path, day)
    plain, ours = alternated(lambda: iterate(path), lambda: read(path, day), rounds=ROUNDS)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    return [path.name, f"{events:,}", ms(plain), ms(ours), f"{ours / plain:.1f}", round(megabytes)]


def main() -> None:
    files = {path: day for name, day in FILES.items() if (path := FOLDER.parent / name).exists()}
    if not files:
        sys.exit(f"No timetables in {FOLDER.parent}; set STRINGLINE_DATA to their folder.")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        header = ["file", "events", "csv module, ms", "read, ms", "ratio", "peak MB"]
        table("Reading a service day", header, pool.map(measure, files, files.values()))
