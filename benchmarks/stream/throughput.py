"""Changes a second while working off a backlog, from the first send to the last changelog write."""

import asyncio
import time
from contextlib import ExitStack

import psutil

from benchmarks.report import table
from benchmarks.stream.rig import rig
from benchmarks.stream.workload import churn, message
from domain.changes import SetTrain
from worker.kafka.topics import DEFAULT_PARTITIONS

CHANGES = 80_000
_BARE = "benchmarks.stream.bare"


async def _measure(
    address: str, trains: list[SetTrain], module: str, count: int
) -> tuple[float, float]:
    """The rate, and the peak memory of the largest process that consumes."""
    changes = churn(trains, CHANGES)
    async with rig(address) as bench:
        with ExitStack() as stack:
            workers = [stack.enter_context(bench.worker(module)) for _ in range(count)]
            ours = [] if module == _BARE else workers
            for worker in ours:
                worker.wait_ready()
                while worker.metric("stringline_partitions") != DEFAULT_PARTITIONS / count:
                    await asyncio.sleep(0.2)
            await bench.send(map(message, trains))
            await bench.drained(*ours)
            start, peak = time.time(), 0
            await bench.send(changes)
            draining = asyncio.create_task(bench.drained(*ours))
            while not (await asyncio.wait([draining], timeout=0.5))[0]:
                peak = max(
                    peak, *(psutil.Process(w.process.pid).memory_info().rss for w in workers)
                )
            await draining
            return len(changes) / (await bench.last_write() - start), peak / 1e6


async def run(address: str, trains: list[SetTrain]) -> tuple[float, float]:
    """Print the table, and return the rates of one worker and of the bare agent."""
    runs = {
        "bare Faust agent": await _measure(address, trains, _BARE, 1),
        "one worker": await _measure(address, trains, "worker", 1),
        "two workers": await _measure(address, trains, "worker", 2),
    }
    bare = runs["bare Faust agent"][0]
    table(
        f"Throughput, {CHANGES:,} changes",
        ["consumer", "changes a second", "against the bare agent", "peak MB, without solvers"],
        [
            (name, f"{rate:,.0f}", f"{rate / bare:.2f}", f"{mb:.0f}")
            for name, (rate, mb) in runs.items()
        ],
    )
    return runs["one worker"][0], bare
