"""`make soak`: faults of every kind, at seeded moments, under a load that never pauses."""

import asyncio
import os
import signal
from collections import Counter
from contextlib import ExitStack, suppress
from random import Random

import psutil
import pytest

from tests.kafka.apache import FAST_COMPACTION, ApacheKafka
from tests.worker.stream.clients import configure_state_topic, railway, ready, until
from tests.worker.stream.faulty import CRASHES
from tests.worker.stream.traffic import traffic
from tests.worker.stream.workers import WorkerProcess

pytestmark = [pytest.mark.soak, pytest.mark.apache_kafka]

FAULTS = int(os.environ.get("STRINGLINE_TEST_SOAK_FAULTS", 60))
SEED = int(os.environ.get("STRINGLINE_TEST_SOAK_SEED", 1))
SESSION = 3
#: Enough for each partition to have one, so that every worker comes to each step of a commit.
REGIONS = [f"region {number}" for number in range(24)]
#: Far below the ten minutes of real use, so that the changelog is compacted during the run.
COMPACTION = {"min.compaction.lag.ms": "60000", "segment.ms": "5000"}


class Havoc:
    def __init__(self, kafka, topics, stack):
        self.kafka, self.topics, self.stack = kafka, topics, stack
        self.random, self.all = Random(SEED), []

    @property
    def workers(self):
        return [worker for worker in self.all if worker.process.poll() is None]

    def start(self, fault=None):
        worker = WorkerProcess(
            self.kafka.address,
            self.topics,
            f"--session-timeout={SESSION}",
            fault=fault,
        )
        self.all.append(self.stack.enter_context(worker))
        return worker

    async def kill_9(self):
        self.random.choice(self.workers).stop(signal.SIGKILL)

    async def sigterm(self):
        assert await asyncio.to_thread(self.random.choice(self.workers).stop) == 0

    async def crash_in_a_commit(self):
        doomed = self.start(f"{self.random.choice(CRASHES)} region")
        await until(lambda: doomed.process.poll() == -signal.SIGKILL)

    async def freeze_a_worker(self):
        frozen = self.random.choice(self.workers)
        frozen.process.send_signal(signal.SIGSTOP)
        await asyncio.sleep(SESSION + self.random.uniform(-1, 3))
        frozen.process.send_signal(signal.SIGCONT)

    async def kill_a_solver(self):
        solvers = psutil.Process(self.random.choice(self.workers).process.pid).children()
        with suppress(psutil.NoSuchProcess):
            self.random.choice(solvers).kill()

    async def stall_the_broker(self):
        with self.kafka.frozen():
            await asyncio.sleep(self.random.uniform(0.2, SESSION + 1))

    async def refuse_writes(self):
        refusing = COMPACTION | {"max.message.bytes": "600"}
        await configure_state_topic(self.kafka.address, self.topics, refusing)
        await asyncio.sleep(self.random.uniform(0.5, 1.5))
        await configure_state_topic(self.kafka.address, self.topics, COMPACTION)

    async def restart_the_broker(self):
        await asyncio.to_thread(self.kafka.restart, kill=self.random.random() < 0.5)

    def plan(self):
        usual = [self.kill_9, self.sigterm, self.crash_in_a_commit, self.freeze_a_worker]
        rarer = [self.kill_a_solver, self.stall_the_broker, self.refuse_writes]
        deck = 3 * usual + 2 * rarer + [self.restart_the_broker]
        faults = (deck * FAULTS)[:FAULTS]
        self.random.shuffle(faults)
        return faults


async def test_nothing_is_lost(topics):
    with ApacheKafka(FAST_COMPACTION) as kafka, ExitStack() as stack:
        havoc = Havoc(kafka, topics, stack)
        faults = havoc.plan()
        async with railway(kafka.address, topics, partitions=6) as rail:
            await configure_state_topic(kafka.address, topics, COMPACTION)
            async with traffic(rail, SEED, pause=0.05, regions=REGIONS):
                for number, fault in enumerate(faults, 1):
                    while len(havoc.workers) < 2:
                        havoc.start()
                    await ready(*havoc.workers)
                    await asyncio.sleep(havoc.random.uniform(0, 1))
                    print(number, fault.__name__, flush=True)
                    await fault()
            await rail.settled()
            rail.check_versions()
        logs = "".join(worker.log() for worker in havoc.all)
        assert {worker.process.poll() for worker in havoc.all} <= {None, 0, -signal.SIGKILL}
        assert "rows where" not in logs
        print(dict(Counter(fault.__name__ for fault in faults)))
        print(
            f"{rail.sent} changes, {len(rail.refused)} rightly rejected, {len(rail.trains)} trains"
        )
        print(f"{sum(map(len, rail.history.values()))} layout messages, versions in order")
