"""A timetable fed train by train, each laid out before the next, against one fed in one batch."""

import asyncio
from collections.abc import Sequence
from contextlib import aclosing
from itertools import zip_longest
from pathlib import Path
from random import Random

from msgspec.json import decode
from msgspec.structs import replace

from benchmarks.instances import read_lines
from benchmarks.report import table
from benchmarks.stream.rig import Rig, rig
from benchmarks.stream.workload import message
from domain.changes import Batch, Change
from domain.decode import walk
from domain.outputs import Layout
from layout import measure
from tests.worker.stream.timetables import read_changes
from tests.worker.stream.workers import WorkerProcess
from worker.kafka.connection import Connection
from worker.kafka.follow import follow

INSTANCES = ("septa-peak", "lirr-peak", "metra-peak")
SHUFFLES = 5


def _feeds(path: Path, name: str) -> list[Sequence[Change]]:
    """A region for each way of feeding: one batch, the file's order, and the shuffled orders."""
    trains = read_changes(path, f"{name} batch")
    orders = [trains, *(Random(seed).sample(trains, len(trains)) for seed in range(SHUFFLES))]
    return [
        [Batch(region=f"{name} batch", changes=tuple(trains))],
        *([replace(t, region=f"{name} {n}") for t in order] for n, order in enumerate(orders)),
    ]


async def _laid_out(worker: WorkerProcess, changes: int) -> None:
    async with asyncio.timeout(60):
        while worker.metric("stringline_changes_applied_total") < changes or worker.metric(
            "stringline_oldest_pending_change_age_seconds"
        ):
            await asyncio.sleep(0.05)


async def _last_layouts(bench: Rig) -> dict[str, Layout]:
    found: dict[str, Layout] = {}
    async with aclosing(follow(Connection(bench.address), [bench.topics.layouts])) as batches:
        async for batch in batches:
            found |= {r.key.decode(): decode(r.value, type=Layout) for r in batch.records}
            if batch.caught_up:
                break
    return found


async def run(address: str, folder: Path) -> None:
    paths = {name: folder / f"{name}.csv.gz" for name in INSTANCES}
    feeds = [feed for name, path in paths.items() for feed in _feeds(path, name)]
    async with rig(address) as bench:
        with bench.worker() as worker:
            worker.wait_ready()
            sent = 0
            for step in zip_longest(*feeds):
                changes = list(filter(None, step))
                await bench.send(map(message, changes))
                sent += sum(1 for change in changes for _ in walk(change))
                await _laid_out(worker, sent)
        layouts = await _last_layouts(bench)
    rows = []
    for name, path in paths.items():
        lines = [(tuple(line), 1) for line in read_lines(path)]
        ends = [layouts[f"{name} {feed}"] for feed in ("batch", *range(SHUFFLES + 1))]
        assert len({end.turns for end in ends}) == 1
        first, *spans = (measure.span(lines, end.levels) for end in ends)
        ratios = (spans[0] / first, min(spans[1:]) / first, max(spans[1:]) / first)
        rows.append((name, len(lines), f"{first:,}", *(f"{ratio:.2f}" for ratio in ratios)))
    table(
        "Span after loading train by train, against a first layout",
        ["instance", "trains", "first span", "file order", "shuffled, best", "shuffled, worst"],
        rows,
    )
