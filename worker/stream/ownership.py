"""The partitions that the group gives this worker, each kept in service through its faults."""

import asyncio
import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from time import monotonic

from aiokafka.errors import KafkaError
from faust.types import TP

from worker.stream import metrics
from worker.stream.errors import Conflict, StateError
from worker.stream.tenure import Shared, Tenure

log = logging.getLogger(__name__)

_WATCH_INTERVAL = 1.0
#: Seconds for the commits under way, when partitions are taken away or the worker stops.
_DRAIN = 4.0
_COMMIT_TIMEOUT = 2.0
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 10.0


class Ownership:
    """Its methods are the steps of a rebalance: `suspend` for all partitions, then `assign`."""

    def __init__(self, shared: Shared, tasks: asyncio.TaskGroup, partitions: int) -> None:
        self.shared, self._tasks, self._partitions = shared, tasks, partitions
        self._app = shared.app
        self.tenures: dict[int, Tenure] = {}
        self._keepers: dict[int, asyncio.Task[None]] = {}
        self._committed: dict[int, int] = {}
        self._generation: int | None = None
        self.stopping = False

    async def assign(self, assigned: Iterable[TP]) -> None:
        app = self._app
        numbers = {tp.partition for tp in assigned if tp.topic == app.input_name}
        if max(numbers, default=0) >= self._partitions:
            raise StateError(
                f"Partitions were added to {app.input_name}, which moves regions away from their "
                "state. The worker needs the number that it started with."
            )
        # After a generation without this worker, another may have had any of its partitions.
        unbroken = self._generation == app.consumer_generation_id - 1
        self._generation = app.consumer_generation_id
        await self._release(self._keepers.keys() - numbers if unbroken else set(self._keepers))
        if self.stopping:
            return
        app.lease.grant()
        for tenure in self.tenures.values():
            tenure.read()
        for number in numbers - self._keepers.keys():
            self.tenures[number] = Tenure(number, self.shared)
            self._keepers[number] = self._tasks.create_task(self._keep(number))
        log.info("Assigned partitions %s", sorted(numbers))
        await app.resume()

    async def suspend(self) -> None:
        """Finish the commits under way, and write nothing more until the next assignment."""
        await self._drain(lambda tenure: tenure.busy)

    async def stop(self) -> None:
        """As `suspend`, but for good, and with a moment for the layouts that are owed."""
        self.stopping = True
        await self._drain(lambda tenure: tenure.busy or tenure.owes)
        await self._release(set(self._keepers))

    async def watch(self) -> None:
        """Tell the group how far each partition is, and each partition how far its topics are."""
        while True:
            await self.shared.survey.refresh(list(self.tenures))
            for tenure in self.tenures.values():
                tenure.nudge()
            await self._commit_offsets()
            await asyncio.sleep(_WATCH_INTERVAL)

    async def _drain(self, has_work: Callable[[Tenure], bool]) -> None:
        deadline = monotonic() + _DRAIN
        while True:
            for tenure in self.tenures.values():
                tenure.pause()
            busy = any(map(has_work, self.tenures.values()))
            if not (busy and self._app.lease.valid and monotonic() < deadline):
                break
            await asyncio.sleep(0.01)
        await self._commit_offsets()
        self._app.lease.withdraw()

    async def _commit_offsets(self) -> None:
        """For lag monitors and feeds. The worker itself resumes from the offset in its state."""
        offsets = {
            number: tenure.done
            for number, tenure in self.tenures.items()
            if tenure.done is not None and tenure.done != self._committed.get(number)
        }
        if offsets and self._app.lease.valid:
            with suppress(KafkaError, TimeoutError):  # The next round tries again.
                await asyncio.wait_for(self._app.reader.commit_offsets(offsets), _COMMIT_TIMEOUT)
                self._committed |= offsets

    async def _release(self, numbers: set[int]) -> None:
        keepers = [self._keepers.pop(number) for number in numbers]
        for number, keeper in zip(numbers, keepers, strict=True):
            keeper.cancel()
            del self.tenures[number]
            self._committed.pop(number, None)
        if keepers:
            await asyncio.wait(keepers)

    async def _keep(self, number: int) -> None:
        """Run one tenure after another. Faults other than these two kinds end the worker."""
        pause, keeper = _FIRST_PAUSE, asyncio.current_task()
        while True:
            began = monotonic()
            try:
                await self.tenures[number].run()
            except* Conflict as faults:
                _report(number, "conflict", "another worker wrote to its state", faults)
            except* (KafkaError, OSError) as faults:
                _report(number, "broker", "the broker failed it", faults)
            if self._keepers.get(number) is not keeper:
                return  # A fault came just as it was released, and took the cancellation's place.
            self.tenures[number] = Tenure(number, self.shared)
            pause = (
                _FIRST_PAUSE
                if monotonic() - began > _LONGEST_PAUSE
                else min(2 * pause, _LONGEST_PAUSE)
            )
            await asyncio.sleep(pause)


def _report(number: int, reason: str, cause: str, faults: BaseExceptionGroup[Exception]) -> None:
    metrics.restarts.labels(reason).inc()
    log.warning("Partition %d will be restored anew: %s: %r", number, cause, faults.exceptions[0])
