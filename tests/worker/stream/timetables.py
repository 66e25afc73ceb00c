"""Timetables to feed a worker with."""

from datetime import UTC, datetime, timedelta
from itertools import combinations
from pathlib import Path
from random import Random

from benchmarks.instances import read_trains
from domain.changes import Event, SetTrain

MIDNIGHT = datetime(2025, 3, 3, tzinfo=UTC)


def read_changes(path: Path, region: str) -> list[SetTrain]:
    return [
        SetTrain(
            region=region,
            train=str(number),
            events=tuple(
                Event(place, MIDNIGHT + timedelta(seconds=time))
                for place, time in zip(train.line, train.times, strict=True)
            ),
        )
        for number, train in enumerate(read_trains(path))
    ]


def hard_lines(size: int = 60, seed: int = 1) -> list[tuple[str, ...]]:
    """A star whose trains pose a dense maximum cut, which no time limit here is enough for."""
    random = Random(seed)
    pairs = combinations(range(size), 2)
    return [(f"s{a}", "hub", f"s{b}") for a, b in pairs if random.random() < 0.5]
