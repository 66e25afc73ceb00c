"""Real worker processes under faults. Each test ends with the outputs of a run without any."""

import asyncio
import signal
from contextlib import aclosing
from random import Random

import psutil
import pytest

from domain.changes import Batch, CancelTrain, DelayTrain
from tests.domain.made_up import set_train
from tests.kafka.apache import FAST_COMPACTION, ApacheKafka
from tests.worker.stream.clients import committed, configure_state_topic, railway, ready, until
from tests.worker.stream.faulty import CRASHES
from tests.worker.stream.traffic import traffic
from tests.worker.stream.workers import WorkerProcess, group_of
from worker.kafka.connection import Connection
from worker.kafka.follow import follow
from worker.stream.settings import state_topic

pytestmark = pytest.mark.apache_kafka


def worker(kafka, topics, fault=None):
    return WorkerProcess(kafka.address, topics, "--session-timeout=2", fault=fault)


def first_trains(region):
    return [set_train("IC", "ABCD", region=region), set_train("RE", "XBCY", region=region)]


def upheaval(region):
    """Applied twice or by halves, these changes come out differently."""
    parts = (
        DelayTrain(train="IC", seconds=60),
        CancelTrain(train="IC"),
        set_train("S", "DCAXZ", region=region),
    )
    return [DelayTrain(region=region, train="S", seconds=60), Batch(region=region, changes=parts)]


async def test_kill_9_at_each_step_of_a_commit(kafka, topics):
    async with railway(kafka.address, topics) as rail:
        await rail.send(*(train for place in CRASHES for train in first_trains(place)))
        with worker(kafka, topics) as healthy:
            await rail.settled()
            assert await asyncio.to_thread(healthy.stop) == 0
        for place in CRASHES:
            await rail.send(*upheaval(place))
            with worker(kafka, topics, f"{place} {place}") as doomed:
                await until(lambda: doomed.process.poll() == -signal.SIGKILL)
        with worker(kafka, topics):
            await rail.settled()
        rail.check_versions()
        assert [rail.layouts[place]["version"] for place in CRASHES] == [2] * len(CRASHES)


async def test_kill_9_at_random_moments(kafka, topics):
    random = Random(1)
    async with railway(kafka.address, topics) as rail:
        async with traffic(rail, seed=1):
            for _ in range(3):
                with worker(kafka, topics) as doomed:
                    await ready(doomed)
                    await asyncio.sleep(random.uniform(0, 1))
        with worker(kafka, topics):
            await rail.settled()
        rail.check_versions()


async def test_a_second_worker_joins_freezes_and_leaves_under_load(kafka, topics):
    async def shares(*counts):
        await until(
            lambda: [w.metric("stringline_partitions") for w in workers[: len(counts)]] == [*counts]
        )
        await ready(*workers[: len(counts)])
        await asyncio.sleep(0.5)

    async with railway(kafka.address, topics, partitions=4) as rail:
        with worker(kafka, topics) as first:
            workers = [first]
            async with traffic(rail, seed=2):
                await shares(4)
                with worker(kafka, topics) as second:
                    workers.append(second)
                    await shares(2, 2)
                    rail.check_versions()
                    second.process.send_signal(signal.SIGSTOP)
                    await shares(4)
                    second.process.send_signal(signal.SIGCONT)
                    await shares(2, 2)
                    assert await asyncio.to_thread(second.stop) == 0
                await shares(4)
            await rail.settled()
        rail.check_versions()


@pytest.mark.parametrize("part", ["rows", "trains", "layouts"])
async def test_a_write_of_a_former_owner_that_arrives_late_is_undone(kafka, topics, part):
    async with railway(kafka.address, topics, partitions=1) as rail:
        await rail.send(*first_trains("north"))
        with worker(kafka, topics, f"late-{part} north") as former:
            await until(lambda: psutil.Process(former.process.pid).status() == "stopped")
            with worker(kafka, topics) as owner:
                await rail.settled()
                await rail.send(*upheaval("north"))
                await rail.settled()
                mends = "partition_restarts" if part == "rows" else "outputs_repaired"
                before = owner.metric(f"stringline_{mends}_total")
                former.process.send_signal(signal.SIGCONT)
                await until(lambda: owner.metric(f"stringline_{mends}_total") > before)
                await asyncio.sleep(0.5)
                await rail.send(DelayTrain(region="north", train="S", seconds=5))
                await rail.settled()
        rail.check_versions(in_order=part != "layouts")


async def test_a_refused_changelog_write_holds_everything_back(kafka, topics):
    async with railway(kafka.address, topics, partitions=1) as rail:
        await rail.send(*first_trains("north"))
        with worker(kafka, topics) as running:
            await rail.settled()
            await configure_state_topic(kafka.address, topics, {"max.message.bytes": "2000"})
            await asyncio.sleep(1)
            await rail.send(
                set_train("long", [f"halt {n}" for n in range(100)]), *upheaval("north")
            )
            await until(lambda: running.metric("stringline_partition_restarts_total") >= 3)
            assert set(rail.trains) == {"north/IC", "north/RE"}
            assert await committed(kafka.address, topics) <= 2
            assert "MessageSizeTooLarge" in running.log()
            await configure_state_topic(kafka.address, topics, {})
            await rail.settled()
            assert await asyncio.to_thread(running.stop) == 0
        assert await committed(kafka.address, topics) == 5
        rail.check_versions()


@pytest.fixture(scope="module")
def own_kafka():
    with ApacheKafka(FAST_COMPACTION) as broker:
        yield broker


async def stored_share(address, topic):
    """The share of the records written to a topic's only partition that are still there."""
    offsets = []
    async with aclosing(follow(Connection(address), [topic])) as batches:
        async for batch in batches:
            offsets += [record.offset for record in batch.records]
            if batch.caught_up:
                break
    return len(offsets) / (max(offsets, default=0) + 1)


async def test_recovery_from_a_compacted_changelog_moves_nothing(own_kafka, topics):
    address = own_kafka.address
    async with railway(address, topics, partitions=1) as rail:
        await configure_state_topic(address, topics, {"min.compaction.lag.ms": "0"})
        with worker(own_kafka, topics) as first:
            await ready(first)
            async with traffic(rail, seed=3):
                await asyncio.sleep(2)
                while await stored_share(address, state_topic(group_of(topics), topics)) > 0.4:
                    await asyncio.sleep(0.5)
            await rail.settled()
            assert await asyncio.to_thread(first.stop) == 0
        await asyncio.sleep(0.5)
        before = dict(rail.layouts)
        with worker(own_kafka, topics) as second:
            await rail.send(*first_trains("new"))
            await rail.settled()
            assert rail.layouts == before | {"new": rail.layouts["new"]}
            assert "rows where" not in second.log()
            async with traffic(rail, seed=4):
                await asyncio.sleep(0.5)
            await rail.settled()
        rail.check_versions()


async def test_a_slow_broker_and_a_broker_restart(own_kafka, topics):
    random = Random(5)
    async with railway(own_kafka.address, topics) as rail:
        async with traffic(rail, seed=5):
            with worker(own_kafka, topics) as doomed:
                await ready(doomed)
                for stall in (0.2, 0.5, 3, 0.2):
                    with own_kafka.frozen():
                        await asyncio.sleep(stall)
                    await asyncio.sleep(random.uniform(0.05, 0.3))
                with own_kafka.frozen():
                    await asyncio.sleep(0.5)
                    doomed.stop(signal.SIGKILL)
        with WorkerProcess(own_kafka.address, topics, "--stuck-after=4") as running:
            await ready(running)
            async with traffic(rail, seed=6):
                await asyncio.sleep(0.5)
                own_kafka.stop(kill=True)
                await until(lambda: "broker does not answer" in running.get("/readyz")[1])
                assert running.get("/healthz")[0] == 200
                await asyncio.to_thread(own_kafka.start)
                await ready(running)
            await rail.settled()
        rail.check_versions()
