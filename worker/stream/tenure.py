"""One spell of owning a partition: restore its state, then apply, store and publish in turn."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import inf
from time import monotonic
from typing import TypeVar

from worker.stream import audit, metrics
from worker.stream.errors import Conflict
from worker.stream.faust_app.app import App
from worker.stream.inbox import Inbox, weight
from worker.stream.solving.job import Outcome
from worker.stream.solving.planner import Planner
from worker.stream.solving.pool import Pool
from worker.stream.state.changelog import Changelog
from worker.stream.state.partition import Commit, PartitionState
from worker.stream.state.region import RegionState, Snapshot
from worker.stream.survey import Survey
from worker.stream.writer import Writer

log = logging.getLogger(__name__)

#: Messages of about this weight share a commit.
COMMIT_BYTES = 1024 * 1024
#: Seconds from one commit to the next, at the least. Tiny commits would use up the processor.
_PACE, _LAYOUT_PACE = 0.1, 0.025
#: Seconds of work after which the event loop is given to others.
_SLICE = 0.003

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Shared:
    """What all of a worker's partitions use."""

    app: App
    pool: Pool
    audit: audit.Audit
    survey: Survey


class Tenure:
    """`run` raises at the first failed write. Nothing unstored outlives it, solves included."""

    def __init__(self, number: int, shared: Shared) -> None:
        self.number = number
        #: None until restored.
        self.state: PartitionState | None = None
        self.inbox: Inbox | None = None
        #: The input is stored up to here and its outputs are out, so the group may be told.
        self.done: int | None = None
        #: The input is stored up to here.
        self.stored: int | None = None
        #: The commit under way.
        self.writing: Commit | None = None
        self._moved_at = monotonic()
        self._shared, self._app, self._topics = shared, shared.app, shared.app.settings.topics
        self._source = f"{self._app.settings.state_topic}:{number}".encode()
        self._trains, self._layouts = audit.Account(), audit.Account()
        self._audited = False
        #: The weight of input that the next commit can still take.
        self._room = COMMIT_BYTES
        self._arrived, self._wake = asyncio.Event(), asyncio.Event()

    @property
    def busy(self) -> bool:
        """Whether a commit is under way or due."""
        return bool(self.writing or (self.state and self.state.dirty))

    @property
    def owes(self) -> bool:
        """Whether a layout or the first audit is outstanding."""
        if self.state is None:
            return False
        return self.done is None or any(region.owed for region in self.state.regions.values())

    async def run(self) -> None:
        app, shared, settings = self._app, self._shared, self._app.settings
        await app.lease.held()
        self._writer = Writer(settings.connection, app.broker, app.lease)
        try:
            changelog, state = await self._restore()
            await self._writer.start()
            accounts = {self._topics.trains: self._trains, self._topics.layouts: self._layouts}
            shared.audit.join(self._source, audit.Client(accounts, self._wake.set))
            self.state = state
            self.read()
            async with asyncio.TaskGroup() as tasks:
                planner = Planner(
                    shared.pool,
                    tasks,
                    self._accept,
                    self._catch_up,
                    settings.time_limit,
                    settings.improve_for,
                )
                for region in state.regions.values():
                    planner.notice(region)
                tasks.create_task(self._apply_input(state, planner))
                await self._commit_in_turn(changelog, state)
        finally:
            self.pause()
            self.state = self.done = self.writing = None
            shared.audit.leave(self._source)
            app.table.drop(self.number)
            await self._writer.close()

    def read(self) -> None:
        """Take input from where the state stands."""
        if self.state:
            self.inbox = Inbox(self.state.offset, self._arrived.set)
            self._app.reader.inboxes[self.number] = self.inbox

    def pause(self) -> None:
        """Take no more input. What was fetched but not applied is left to whoever reads next."""
        self.inbox = None
        self._app.reader.inboxes.pop(self.number, None)

    def nudge(self) -> None:
        self._wake.set()

    def is_stuck(self, long_ago: float) -> bool:
        """Whether the loop, or the input on its way to it, has stood still since `long_ago`."""
        if not self.state or self.writing:
            return False
        return self._moved_at < long_ago or bool(self.inbox and self.inbox.is_stuck(long_ago))

    def waiting_since(self) -> Iterator[float]:
        """When the changes were made that have waited longest at each stage."""
        if self.inbox and self.inbox.messages:
            yield self.inbox.messages[0].timestamp
        if self.writing:
            yield from self.writing.laid_out
        if self.state:
            yield from filter(
                None, (region.waiting_since for region in self.state.regions.values())
            )

    async def _restore(self) -> tuple[Changelog, PartitionState]:
        began, app = monotonic(), self._app
        extent = await self._shared.survey.extent(self.number)
        changelog = await app.table.restore(self.number, extent.changelog_end)
        offset = changelog.checkpoint.offset
        if changelog.rows and offset < extent.input_start:
            log.error(
                "Kafka deleted offsets %d to %d of input partition %d before they were applied",
                *(offset, extent.input_start - 1, self.number),
            )
        offset = self.stored = max(offset, extent.input_start)
        state = PartitionState(self.number, changelog.rows, offset, app.settings.retention)
        await _in_slices(state.restore(), lambda _: None)
        state.dirty = bool(changelog.damaged)
        metrics.recovery.observe(seconds := monotonic() - began)
        log.info(
            "Restored partition %d in %.2f s: %d regions, next offset %d",
            *(self.number, seconds, len(state.regions), offset),
        )
        return changelog, state

    async def _apply_input(self, state: PartitionState, planner: Planner) -> None:
        """Fill the next commit. Solves need not wait for the one under way."""
        while True:
            self._arrived.clear()
            pause_at = monotonic() + _SLICE
            while self.inbox and self.inbox.messages and self._room > 0:
                message = self.inbox.pop()
                self._room -= weight(message)
                if region := state.take(message):
                    planner.notice(region)
                self._wake.set()
                if monotonic() > pause_at:
                    await asyncio.sleep(0)
                    pause_at = monotonic() + _SLICE
            await self._arrived.wait()

    async def _commit_in_turn(self, changelog: Changelog, state: PartitionState) -> None:
        began = -inf
        while True:
            self._wake.clear()
            self._moved_at = monotonic()
            if self._shared.survey.changelog_ends.get(self.number, 0) > changelog.end:
                raise Conflict("it holds records that this worker did not write")
            await self._check_outputs(state)
            await self._await_pace(state, began)
            offset = state.offset
            if state.dirty:
                began, self.writing, self._room = monotonic(), state.flush(), COMMIT_BYTES
                self._arrived.set()
                await self._commit(self.writing)
                self.writing = None
            self.stored = offset
            if self._audited:
                self.done = offset
            if not state.dirty:
                await self._wake.wait()

    async def _await_pace(self, state: PartitionState, last_commit: float) -> None:
        while state.dirty and self._room > 0:
            left = last_commit + (_LAYOUT_PACE if state.layouts_due() else _PACE) - monotonic()
            if left <= 0:
                return
            self._wake.clear()
            alarm = asyncio.get_running_loop().call_later(left, self._wake.set)
            await self._wake.wait()
            alarm.cancel()

    async def _catch_up(self) -> None:
        """Wait until the input that has been fetched by now is applied."""
        inbox = self.inbox
        fetched = inbox.position if inbox else 0
        while self.state and self.inbox is inbox and self.state.offset < fetched:
            await asyncio.sleep(0.01)

    def _accept(self, region: RegionState, snapshot: Snapshot, outcome: Outcome) -> None:
        assert self.state
        self.state.accept(region, snapshot, outcome)
        self._wake.set()

    async def _commit(self, commit: Commit) -> None:
        """The commit order. The steps are numbered as in docs/delivery.md."""
        await self._publish_rejections(commit)  # 1. No state remembers them, so they go first.
        await self._store(commit)  # 2. The rows and the input's offset, as one.
        await asyncio.gather(self._publish_trains(commit), self._publish_layouts(commit))  # 3.
        # 4. `done` moves on, and with it the group's offset.

    async def _publish_rejections(self, commit: Commit) -> None:
        await self._writer.publish(self._topics.rejected, commit.rejections)
        if commit.rejections:
            log.info(
                "Partition %d rejected %d messages; see the topic %s",
                *(self.number, len(commit.rejections), self._topics.rejected),
            )

    async def _store(self, commit: Commit) -> None:
        await self._app.table.commit(self.number, commit.rows, commit.offset, self._writer)

    async def _publish_trains(self, commit: Commit) -> None:
        headers = [(audit.HEADER, self._source)]
        self._trains.written |= await self._writer.publish(
            self._topics.trains, commit.trains, headers
        )

    async def _publish_layouts(self, commit: Commit) -> None:
        headers = [(audit.HEADER, self._source)]
        self._layouts.written |= await self._writer.publish(
            self._topics.layouts, commit.layouts, headers
        )
        now = time.time()
        for made in commit.laid_out:
            metrics.latency.observe(now - made)

    async def _check_outputs(self, state: PartitionState) -> None:
        """Send again what the audit found missing or stale. That, too, follows a store."""
        complete = self._trains.complete

        def judge_train(verdict: tuple[bytes, bool]) -> None:
            key, right = verdict
            if not right:
                metrics.repaired.labels("trains").inc(not state.is_touched(key))
                state.repeat_train(key)

        # A layout that a solve has just delivered is about to be published anyway.
        due = state.layouts_due()
        for key, right in self._layouts.check(state.layout_keys, state.layout_output):
            if right:
                state.unconfirmed.discard(key.decode())
            elif key not in due:
                metrics.repaired.labels("layouts").inc()
                state.repeat_layout(key)
        await _in_slices(self._trains.check(state.train_keys, state.train_output), judge_train)
        self._audited |= complete


async def _in_slices(items: Iterable[_Item], handle: Callable[[_Item], None]) -> None:
    pause_at = monotonic() + _SLICE
    for item in items:
        handle(item)
        if monotonic() > pause_at:
            await asyncio.sleep(0)
            pause_at = monotonic() + _SLICE
