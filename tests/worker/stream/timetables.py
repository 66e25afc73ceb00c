"""Real timetables as changes."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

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
