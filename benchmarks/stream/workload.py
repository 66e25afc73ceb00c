"""Belgium's morning peak beside fifty small regions, and a seeded stream of changes to them."""

from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from random import Random

from msgspec.json import encode
from msgspec.structs import replace

from domain.changes import CancelTrain, Change, DelayTrain, Event, SetTrain
from tests.worker.stream.timetables import MIDNIGHT, read_changes

SMALL_REGIONS = 50
#: The other changes cancel a train or bring a cancelled one back, and so need a solve.
DELAY_SHARE = 0.8
_MOST_CANCELLED = 0.05

Message = tuple[bytes, bytes]


def message(change: Change) -> Message:
    assert change.region
    return change.region.encode(), encode(change)


def timetable(folder: Path, copies: int = 1) -> list[SetTrain]:
    belgium = read_changes(folder / "belgium-peak.csv.gz", "belgium")
    trains = [replace(t, region=f"belgium {copy}") for copy in range(copies) for t in belgium]
    return trains + [t for number in range(SMALL_REGIONS * copies) for t in _small_region(number)]


def large_region(folder: Path, copies: int = 54) -> list[SetTrain]:
    """Belgium's peak again every two hours: 50,000 trains in one region."""
    peak = read_changes(folder / "belgium-peak.csv.gz", "belgium")
    return [
        replace(
            train,
            train=f"{copy}.{train.train}",
            events=tuple(
                Event(e.location, e.time + timedelta(hours=2 * copy)) for e in train.events
            ),
        )
        for copy in range(copies)
        for train in peak
    ]


def _small_region(number: int) -> Iterator[SetTrain]:
    """Twenty trains between the ends of five branches, which leave a trunk of six stations."""
    random = Random(number)
    junctions = [0, 5, *(random.randrange(6) for _ in range(3))]
    for train in range(20):
        a, b = sorted(random.sample(range(5), 2), key=junctions.__getitem__)
        line = [f"{a}.{stop}" for stop in (2, 1, 0)]
        line += [f"trunk {stop}" for stop in range(junctions[a], junctions[b] + 1)]
        line += [f"{b}.{stop}" for stop in (0, 1, 2)]
        start = MIDNIGHT + timedelta(hours=7, minutes=random.randrange(120))
        events = (Event(v, start + timedelta(minutes=4 * step)) for step, v in enumerate(line))
        yield SetTrain(region=f"small {number}", train=str(train), events=tuple(events))


def churn(trains: list[SetTrain], count: int) -> list[Message]:
    """Changes spread evenly over the trains. At the end all of them run again."""
    random, running = Random(count), list(trains)
    cancelled: list[SetTrain] = []
    changes: list[Change] = []
    while len(changes) + len(cancelled) < count:
        index = random.randrange(len(running))
        region, train = running[index].region, running[index].train
        if random.random() < DELAY_SHARE:
            changes.append(DelayTrain(region=region, train=train, seconds=random.randrange(900)))
        elif len(cancelled) < _MOST_CANCELLED * len(trains):
            changes.append(CancelTrain(region=region, train=train))
            cancelled.append(running.pop(index))
        else:
            running.append(cancelled.pop(random.randrange(len(cancelled))))
            changes.append(running[-1])
    return [message(change) for change in (*changes, *cancelled)]
