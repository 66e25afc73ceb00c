"""Shares the solver processes among regions.

A region returns to the process that holds its engine, unless waiting for it would take longer than
solving from cold. All processes but one may run for the full time limit. The last takes only
short turns, so quick regions are served however many hard ones there are. Work beyond the time
limit has a process of its own, at the lowest priority. Regions that are solved faster than a job
travels go to a process together.
"""

import asyncio
import logging
from collections import OrderedDict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from itertools import islice
from time import monotonic

from worker.stream import metrics
from worker.stream.solving.job import Job, Options, Outcome
from worker.stream.solving.process import Process, SolverFailed

log = logging.getLogger(__name__)

SHORT_TURN = 1.0
#: A solve that took this share of its turn may have been cut short in some phase.
_NEARLY = 0.7
_TICK = 0.02
#: Regions whose last solve took less than so many seconds share a process, so many at a time.
_TINY, _TOGETHER = 0.005, 16
_LOWEST_PRIORITY = 19


@dataclass
class Standing:
    """What the pool knows of one region."""

    home: Process | None = None
    cold_seconds: float = 0.0
    slow: bool = False
    tiny: bool = False


@dataclass(eq=False)
class _Ticket:
    standing: Standing
    called: asyncio.Event = field(default_factory=asyncio.Event)
    since: float = field(default_factory=monotonic)
    process: Process | None = None
    full: bool = False


@dataclass
class Turn:
    """The use of one process for one job."""

    _process: Process
    _standing: Standing
    _options: Options
    _longest: float | None

    async def solve(self, job: Job, time_limit: float) -> Outcome | None:
        """The outcome, or None if the job has to wait for a full turn."""
        standing, limit = self._standing, min(time_limit, self._longest or time_limit)
        standing.tiny = False  # If the job ends its process, it is tried alone next.
        outcome = await self._process.solve(job, self._options, limit)
        if standing.home is not self._process:
            standing.home, standing.cold_seconds = self._process, outcome.seconds
        standing.slow = outcome.seconds > _NEARLY * SHORT_TURN
        standing.tiny = outcome.seconds < _TINY
        if limit < time_limit and (standing.slow or not outcome.result.finished):
            standing.slow = True
            return None
        return outcome


class Pool:
    def __init__(self, size: int, options: Options) -> None:
        assert size >= 2
        self._size, self._options = size, options
        self._idle: list[Process] = []
        self._users: dict[Process, int] = {}
        self._full_turns = size - 1
        self._slow: OrderedDict[_Ticket, None] = OrderedDict()
        self._quick: OrderedDict[_Ticket, None] = OrderedDict()
        self._timer: asyncio.TimerHandle | None = None
        self._background: Process | None = None
        self._background_lock = asyncio.Lock()
        self.in_service = 0

    async def run(self) -> None:
        """Keep the processes up until cancelled."""
        try:
            async with asyncio.TaskGroup() as group:
                for _ in range(self._size):
                    group.create_task(self._keep_one())
        finally:
            if self._background:
                self._background.kill()
                await self._background.ended()

    @asynccontextmanager
    async def turn(self, standing: Standing) -> AsyncIterator[Turn]:
        """Wait for a process. Build the job only then, so that it holds the newest state."""
        ticket, queue = _Ticket(standing), self._slow if standing.slow else self._quick
        queue[ticket] = None
        try:
            self._dispatch()
            await ticket.called.wait()
            assert ticket.process
            yield Turn(ticket.process, standing, self._options, None if ticket.full else SHORT_TURN)
        finally:
            queue.pop(ticket, None)
            self._full_turns += ticket.full
            if process := ticket.process:
                if others := self._users.pop(process) - 1:
                    self._users[process] = others
                elif process.alive:
                    self._idle.append(process)
            self._dispatch()

    async def in_background(self, job: Job, time_limit: float) -> Outcome:
        """Solve with the time that others leave. Callers take turns."""
        async with self._background_lock:
            if not (self._background and self._background.alive):
                self._background = await Process.start(_LOWEST_PRIORITY)
            return await self._background.solve(job, self._options, time_limit)

    async def _keep_one(self) -> None:
        while True:
            try:
                process = await Process.start()
            except (SolverFailed, OSError) as error:
                log.error("Cannot start a solver process: %s", error)
                await asyncio.sleep(5)
                continue
            self.in_service += 1
            try:
                self._idle.append(process)
                self._dispatch()
                status = await process.ended()
                if process in self._idle:
                    metrics.solver_failures.labels("died").inc()
                    log.warning("A solver process ended with status %d and is replaced", status)
            finally:
                self.in_service -= 1
                self._idle = [other for other in self._idle if other is not process]
                process.kill()
                await process.ended()

    def _dispatch(self) -> None:
        for queue in (self._slow, self._quick):
            for ticket in list(queue) if self._idle else ():
                if not self._idle or (queue is self._slow and not self._full_turns):
                    break
                if ticket in queue and (process := self._process_for(ticket)):
                    party = self._party(ticket)
                    if len(party) == 1 and (queue is self._slow or not self._slow):
                        ticket.full = self._full_turns > 0
                        self._full_turns -= ticket.full
                    self._idle.remove(process)
                    self._users[process] = len(party)
                    for member in party:
                        del queue[member]
                        member.process = process
                        member.called.set()
        if self._timer:
            self._timer.cancel()
        if self._idle and (self._quick or (self._slow and self._full_turns)):
            self._timer = asyncio.get_running_loop().call_later(_TICK, self._dispatch)

    def _party(self, first: _Ticket) -> list[_Ticket]:
        if not first.standing.tiny or first not in self._quick:
            return [first]
        others = (t for t in self._quick if t.standing.tiny and t is not first)
        return [first, *islice(others, _TOGETHER - 1)]

    def _process_for(self, ticket: _Ticket) -> Process | None:
        home, cold_seconds = ticket.standing.home, ticket.standing.cold_seconds
        if home in self._idle:
            return home
        worth_waiting = monotonic() - ticket.since + _TICK < min(cold_seconds, SHORT_TURN)
        return None if home and home.alive and worth_waiting else self._idle[-1]
