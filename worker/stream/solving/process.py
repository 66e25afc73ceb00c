"""The worker's end of one solver process."""

import asyncio
import os
import pickle
import signal
import sys
from contextlib import suppress
from typing import Self

from worker.stream import metrics
from worker.stream.solving.job import LENGTH, Job, Options, Outcome, framed

START_TIMEOUT = 120.0
#: Seconds past one and a half times its limit after which a solve counts as hung.
GRACE = 5.0
_VISITS_A_SECOND = 20_000


class SolverFailed(Exception):
    """Recoverable: the job can be tried again, in another process if this one has ended."""


class Process:
    """A fresh interpreter, which inherits no socket and ends when the worker does."""

    def __init__(self, child: asyncio.subprocess.Process) -> None:
        self._child = child
        self._next_reply = asyncio.Lock()
        self.killed = False

    @classmethod
    async def start(cls, niceness: int = 0) -> Self:
        child = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", f"{__package__}.child", str(os.getpid()), str(niceness)),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env={
                **os.environ,
                "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
                "OPENBLAS_NUM_THREADS": "1",
            },
            start_new_session=True,  # Ctrl-C is for the worker, which then drains.
        )
        process = cls(child)
        try:
            await process._exchange(b"", START_TIMEOUT)
        except asyncio.CancelledError:
            await process.ended()  # Or its pipes outlive the event loop.
            raise
        return process

    @property
    def alive(self) -> bool:
        return not self.killed and self._child.returncode is None

    async def solve(self, job: Job, options: Options, time_limit: float) -> Outcome:
        """Jobs are done in turn. Cancelling one ends the process: nothing else stops a solve."""
        patience = 1.5 * time_limit + GRACE + job.visits / _VISITS_A_SECOND
        reply = await self._exchange(framed((job, options, time_limit)), patience)
        if not isinstance(reply, Outcome):
            metrics.solver_failures.labels("error").inc()
            raise SolverFailed(f"the solver raised an error: {reply}")
        return reply

    async def ended(self) -> int:
        return await self._child.wait()

    def kill(self) -> None:
        if self.alive:
            # The child's own `kill` may reap it behind the back of asyncio's watcher.
            with suppress(ProcessLookupError):
                os.kill(self._child.pid, signal.SIGKILL)
        self.killed = True

    async def _exchange(self, request: bytes, timeout: float) -> object:
        assert self._child.stdin and self._child.stdout
        try:
            self._child.stdin.write(request)
            async with self._next_reply, asyncio.timeout(timeout):
                if self.killed:  # The pipe may hold the reply to a job that was given up.
                    raise SolverFailed("the solver process was ended over another job")
                (size,) = LENGTH.unpack(await self._child.stdout.readexactly(LENGTH.size))
                return pickle.loads(await self._child.stdout.readexactly(size))
        except (TimeoutError, EOFError, ConnectionError) as error:
            self.kill()
            fate = "hung" if isinstance(error, TimeoutError) else "died"
            metrics.solver_failures.labels(fate).inc()
            raise SolverFailed(f"the solver process {fate}") from None
        except asyncio.CancelledError:
            self.kill()
            raise
