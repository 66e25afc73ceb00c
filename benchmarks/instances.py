"""Timetables for benchmarks and tests: a folder of NAME.csv.gz with train, location and time."""

import csv
import gzip
import os
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(os.environ.get("STRINGLINE_DATA", "../shared/data")) / "instances"


class Train(NamedTuple):
    line: list[str]
    times: list[float]
    """Seconds from the start of the day, at the start of each visit."""
    end: float


def read_trains(path: Path) -> list[Train]:
    events: dict[str, list[tuple[float, str]]] = {}
    with gzip.open(path, "rt", encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            hours, minutes, seconds = map(int, row["time"].split(":"))
            time = hours * 3600 + minutes * 60 + seconds
            events.setdefault(row["train"], []).append((time, row["location"]))
    trains = []
    for stops in events.values():
        stops.sort(key=lambda stop: stop[0])
        visits = [next(visit) for _, visit in groupby(stops, key=lambda stop: stop[1])]
        trains.append(Train([v for _, v in visits], [t for t, _ in visits], stops[-1][0]))
    return trains


def read_lines(path: Path) -> list[list[str]]:
    return [train.line for train in read_trains(path)]


def find(folder: Path, pattern: str = "*") -> dict[str, Path]:
    paths = sorted(folder.glob(f"{pattern}.csv.gz"), key=lambda path: path.stat().st_size)
    return {path.name.removesuffix(".csv.gz"): path for path in paths}


def answers(folder: Path) -> dict[str, dict[str, int]]:
    """The known figures of each instance, if the folder has them."""
    if not (folder / "answers.tsv").exists():
        return {}
    with (folder / "answers.tsv").open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    return {row["instance"]: {k: int(v) for k, v in row.items() if k != "instance"} for row in rows}


def morning(trains: list[Train]) -> Iterator[list[list[str]]]:
    """From 06:00 to 09:55, every five minutes, the trains that run in the next two hours."""
    for now in range(6 * 3600, 10 * 3600, 300):
        yield [train.line for train in trains if train.times[0] < now + 7200 and train.end >= now]
