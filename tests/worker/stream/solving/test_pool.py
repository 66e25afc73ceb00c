import asyncio
import os
import signal
import time
from contextlib import suppress

import pytest

from tests.worker.stream.clients import until
from tests.worker.stream.timetables import hard_lines
from worker.stream.solving import process
from worker.stream.solving.job import Job, Options
from worker.stream.solving.pool import Pool, Standing
from worker.stream.solving.process import SolverFailed

EASY = Job("easy", [tuple("ABC")])


@pytest.fixture
async def pool():
    pool = Pool(2, Options())
    running = asyncio.create_task(pool.run())
    await until(lambda: pool.in_service == 2)
    yield pool
    running.cancel()
    with suppress(asyncio.CancelledError):
        await running


async def solve(pool, standing, job=EASY, time_limit=600):
    while True:
        async with pool.turn(standing) as turn:
            if outcome := await turn.solve(job, time_limit):
                return outcome.result


async def test_a_region_keeps_its_process_and_hard_regions_starve_no_other(pool):
    first, second = Standing(), Standing()
    await asyncio.gather(solve(pool, first), solve(pool, second))
    homes = first.home, second.home
    for standing in (first, first, second, first, second, second):
        await solve(pool, standing)
    assert (first.home, second.home) == homes
    assert first.home is not second.home

    jobs = [Job(f"hard {seed}", hard_lines(seed=seed)) for seed in range(3)]
    hard = [asyncio.create_task(solve(pool, Standing(), job)) for job in jobs]
    await asyncio.sleep(0)
    for standing in (first, second) * 3:
        assert (await solve(pool, standing)).optimal
    assert not any(task.done() for task in hard)
    for task in hard:
        task.cancel()
    await asyncio.wait(hard)
    await until(lambda: pool.in_service == 2)
    assert (await solve(pool, Standing(slow=True))).optimal


async def test_a_process_that_dies_or_hangs_is_replaced(pool, monkeypatch):
    standing = Standing()
    with pytest.raises(SolverFailed, match="contradict"):
        await solve(pool, standing, Job("easy", EASY.lines, pins=(("A", "B", "A"),)))
    for fault, fate in ((signal.SIGKILL, "died"), (signal.SIGSTOP, "hung")):
        await solve(pool, standing)
        with monkeypatch.context() as patch, pytest.raises(SolverFailed, match=fate):
            patch.setattr(process, "GRACE", 0.5 if fate == "hung" else 60)
            async with pool.turn(standing) as turn:
                os.kill(standing.home._child.pid, fault)
                await turn.solve(EASY, 0.1)
        await standing.home.ended()
        await asyncio.sleep(0.1)
        await until(lambda: pool.in_service == 2)
    assert (await solve(pool, standing)).optimal


async def test_tiny_regions_share_a_process_and_each_gets_its_own_outcome(pool):
    jobs = [Job(str(n), [(f"A{n}", f"B{n}")]) for n in range(40)]
    for _ in range(2):
        results = await asyncio.gather(*(solve(pool, Standing(tiny=True), job) for job in jobs))
        assert [set(result.order) for result in results] == [set(job.lines[0]) for job in jobs]


async def test_a_job_given_up_passes_its_outcome_to_no_other():
    shared = await process.Process.start()
    first, second = (asyncio.create_task(shared.solve(EASY, Options(), 1)) for _ in range(2))
    await asyncio.sleep(0)
    time.sleep(0.2)  # Both replies are in the pipe, and neither is read.
    first.cancel()
    with pytest.raises(SolverFailed, match="another job"):
        await second
    await shared.ended()
