"""From sending a change to reading a layout that holds it, under a steady load.

Some of the changes are probes: each diverts one train to a location with a new, higher number.
A probe is answered by the first layout of its region that has this number or a later one.
"""

import asyncio
import re
import time
from collections import defaultdict, deque
from datetime import timedelta
from random import Random
from statistics import quantiles

from aiokafka import AIOKafkaConsumer
from msgspec.structs import replace

from benchmarks.report import ms, table
from benchmarks.stream.rig import Rig, rig
from benchmarks.stream.workload import Message, churn, message
from domain.changes import Event, SetTrain

SECONDS = 30
_TICK = 0.02
_PROBE = re.compile(rb'"probe (\d+)"')
_LARGE = 100


class _Probes:
    def __init__(self, trains: list[SetTrain]) -> None:
        self._trains = list({train.region: train for train in trains}.values())
        self._random = Random(1)
        self._open: dict[bytes, deque[tuple[int, float]]] = defaultdict(deque)
        self.latencies: dict[bool, list[float]] = defaultdict(list)

    def make(self, number: int, due: float) -> Message:
        """Probes go to the large region and to any small one in turn."""
        train = self._trains[0] if number % 2 else self._random.choice(self._trains[1:])
        end = Event(f"probe {number}", train.events[-1].time + timedelta(minutes=5))
        key, value = message(replace(train, train="diverted", events=(*train.events, end)))
        self._open[key].append((number, due))
        return key, value

    async def listen(self, consumer: AIOKafkaConsumer) -> None:
        async for record in consumer:
            waiting = self._open[record.key]
            if found := _PROBE.search(record.value):
                while waiting and waiting[0][0] <= int(found[1]):
                    seconds = time.monotonic() - waiting.popleft()[1]
                    self.latencies[record.key.startswith(b"belgium")].append(seconds)

    @property
    def answered(self) -> bool:
        return not any(self._open.values())


async def _pace(bench: Rig, changes: list[Message], probes: _Probes) -> None:
    """Latency counts from when a probe was due, so a stall of the sender hides nothing."""
    start, ticks, tick = time.monotonic(), round(SECONDS / _TICK), 0
    while tick < ticks:
        await asyncio.sleep(start + tick * _TICK - time.monotonic())
        due = max(tick + 1, min(ticks, int((time.monotonic() - start) / _TICK) + 1))
        share = changes[len(changes) * tick // ticks : len(changes) * due // ticks]
        await bench.send(share + [probes.make(n, start + n * _TICK) for n in range(tick, due)])
        tick = due


async def run(address: str, trains: list[SetTrain], rates: list[float]) -> None:
    rows = []
    for rate in rates:
        changes, probes = churn(trains, int(rate * SECONDS)), _Probes(trains)
        async with rig(address) as bench:
            consumer = AIOKafkaConsumer(bench.topics.layouts, bootstrap_servers=address)
            with bench.worker("benchmarks.stream.timed") as worker:
                await bench.send(map(message, trains))
                await bench.drained(worker)
                loaded = len(worker.log())
                async with consumer, asyncio.timeout(4 * SECONDS):
                    await consumer.seek_to_end()
                    listening = asyncio.create_task(probes.listen(consumer))
                    await _pace(bench, changes, probes)
                    while not probes.answered:
                        await asyncio.sleep(0.1)
                    listening.cancel()
                solves = re.findall(r"^solve (\d+) (\S+)$", worker.log()[loaded:], re.MULTILINE)
        for name, large in (("belgium-peak", True), ("small", False)):
            solve = quantiles([float(s) for n, s in solves if (int(n) > _LARGE) == large], n=100)
            latency = quantiles(probes.latencies[large], n=100)
            figures = (latency[49], latency[98], solve[49], solve[98], 0.1 + 2 * solve[98])
            rows.append((f"{rate:,.0f}", name, *map(ms, figures)))
    header = [
        "changes a second",
        "region",
        "p50",
        "p99",
        "solve p50",
        "solve p99",
        "100 + 2 solve p99",
    ]
    table("Change to layout, ms", header, rows)
