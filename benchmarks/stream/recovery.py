"""Memory, and the time to take a state over, at the usual size and at far larger ones."""

import re
import time
from pathlib import Path

import psutil

from benchmarks.report import table
from benchmarks.stream.rig import rig
from benchmarks.stream.workload import churn, large_region, message, timetable
from domain.changes import SetTrain

#: The changelog is not compacted here: it holds a record for nearly every change.
CHANGES_A_TRAIN = 5
_LARGE_CHANGES = 10_000
_HEADER = (
    *("regions", "trains", "events", "worker MB", "solvers MB"),
    *("load s", "restore s", "start to ready s"),
)


async def _measure(address: str, trains: list[SetTrain], changes: int) -> tuple[str, ...]:
    async with rig(address) as bench:
        with bench.worker() as first:
            first.wait_ready()
            start = time.monotonic()
            await bench.send(map(message, trains))
            await bench.drained(first)
            load = time.monotonic() - start
            await bench.send(churn(trains, changes))
            await bench.drained(first)
            process = psutil.Process(first.process.pid)
            own = process.memory_info().rss
            solvers = sum(child.memory_info().rss for child in process.children())
            first.stop()
        start = time.monotonic()
        with bench.worker() as second:
            second.wait_ready()
            ready = time.monotonic() - start
            assert second.metric("stringline_trains") == len(trains)
            restore = max(
                map(float, re.findall(r"Restored partition \d+ in (\S+) s", second.log()))
            )
    regions, events = len({train.region for train in trains}), sum(len(t.events) for t in trains)
    counts = (regions, len(trains), events, round(own / 1e6), round(solvers / 1e6))
    return *(f"{count:,}" for count in counts), *(f"{s:.1f}" for s in (load, restore, ready))


async def run(address: str, folder: Path) -> None:
    sizes = [timetable(folder, copies) for copies in (1, 10)]
    rows = [await _measure(address, trains, CHANGES_A_TRAIN * len(trains)) for trains in sizes]
    table("Memory and recovery", _HEADER, rows)


async def run_large(address: str, folder: Path) -> None:
    row = await _measure(address, large_region(folder), _LARGE_CHANGES)
    table("Memory and recovery, one large region", _HEADER, [row])
