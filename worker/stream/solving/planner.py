"""Keeps a partition's regions laid out: one solve at a time for each, of its newest state."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from worker.stream import metrics
from worker.stream.solving.job import Outcome
from worker.stream.solving.pool import Pool, Standing
from worker.stream.solving.process import SolverFailed
from worker.stream.state.region import RegionState, Snapshot

log = logging.getLogger(__name__)

#: After so many failures in a row a region gets an order without a search, rather than none.
_ATTEMPTS = 3
_LONGEST_PAUSE = 30.0
#: A region that is being loaded is laid out when its changes pause, or after `_LONGEST_BURST` s.
_LULL = 0.05
_LONGEST_BURST = 2.0
#: Regions take turns in the background, in slices that double up to this many seconds.
_LONGEST_SLICE = 120.0


@dataclass
class _Work:
    standing: Standing = field(default_factory=Standing)
    solving: asyncio.Task[None] | None = None
    improving: asyncio.Task[None] | None = None
    warned: bool = False


class Planner:
    """Its tasks belong to `tasks`, so a solve cannot outlast the tenure that asked for it."""

    def __init__(
        self,
        pool: Pool,
        tasks: asyncio.TaskGroup,
        deliver: Callable[[RegionState, Snapshot, Outcome], None],
        catch_up: Callable[[], Awaitable[None]],
        time_limit: float,
        improve_for: float,
    ) -> None:
        self._pool, self._tasks, self._deliver = pool, tasks, deliver
        self._catch_up = catch_up
        self._time_limit, self._improve_for = time_limit, improve_for
        self._work: WeakKeyDictionary[RegionState, _Work] = WeakKeyDictionary()

    def notice(self, state: RegionState) -> None:
        """Call when a region is restored, reshaped or cleared."""
        work = self._work.get(state) or self._work.setdefault(state, _Work())
        if work.improving:
            work.improving.cancel()
            work.improving = None
        if state.owed and not work.solving:
            work.solving = self._tasks.create_task(self._solve(state, work))
        elif not state.finished and not work.solving:
            work.improving = self._tasks.create_task(self._improve(state))

    async def _solve(self, state: RegionState, work: _Work) -> None:
        failures = 0
        while state.owed:
            if state.loading:
                await self._await_lull(state)
            try:
                async with self._pool.turn(work.standing) as turn:
                    if not state.owed:
                        break
                    snapshot = state.snapshot()
                    limit = self._time_limit if failures < _ATTEMPTS else 0
                    outcome = await turn.solve(snapshot.job, limit)
            except SolverFailed as error:
                log.error("Region %r will be solved again: %s", state.name, error)
                await asyncio.sleep(min(0.1 * 2 ** min(failures, 10), _LONGEST_PAUSE))
                failures += 1
                continue
            if outcome:
                failures = 0
                _observe(outcome)
                self._warn(state, work, outcome)
                self._deliver(state, snapshot, outcome)
        work.solving = None
        self.notice(state)

    async def _await_lull(self, state: RegionState) -> None:
        """One layout of a whole timetable is better, and calmer, than several of its parts."""
        edition = None
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_BURST):
                while edition != state.edition:
                    edition = state.edition
                    await asyncio.sleep(_LULL)
                    await self._catch_up()

    async def _improve(self, state: RegionState) -> None:
        left, limit = self._improve_for, max(self._time_limit, 1.0)
        while left > 0 and not state.finished:
            limit = min(2 * limit, _LONGEST_SLICE, left)
            left -= limit
            snapshot = state.snapshot(improving=True)
            try:
                outcome = await self._pool.in_background(snapshot.job, limit)
            except (SolverFailed, OSError) as error:
                log.error("Region %r was not improved: %s", state.name, error)
                continue
            assert state.layout
            if outcome.result.finished or outcome.result.turns < state.layout.turns:
                self._deliver(state, snapshot, outcome)

    def _warn(self, state: RegionState, work: _Work, outcome: Outcome) -> None:
        if outcome.fallback and not work.warned:
            log.warning(
                "Region %r is laid out by the open engine: %s", state.name, outcome.fallback[1]
            )
        work.warned = bool(outcome.fallback)


def _observe(outcome: Outcome) -> None:
    stats = outcome.result.stats
    metrics.solve_time.labels(stats.engine).observe(outcome.seconds)
    for phase, seconds in stats.phases.items():
        metrics.phase_time.labels(phase, stats.engine).observe(seconds)
    if stats.solver_skipped:
        metrics.avoided.labels("still_optimal").inc()
    elif stats.locations:
        metrics.reduction.observe(stats.reduced_locations / stats.locations)
    if stats.width:
        metrics.width.observe(stats.width)
    if not outcome.result.finished:
        metrics.cut_short.inc()
    if outcome.fallback:
        metrics.fallbacks.labels(outcome.fallback[0]).inc()
