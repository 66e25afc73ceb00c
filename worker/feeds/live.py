"""Following a GTFS feed as the days go by, with or without realtime updates."""

import asyncio
import time
from collections.abc import AsyncGenerator, Iterable, Sequence
from contextlib import aclosing
from math import inf

from domain.changes import SetTrain
from worker.feeds.clock import DAY, MINUTE, day_of, day_start, moment
from worker.feeds.gtfs.feed import Feed
from worker.feeds.ledger import Ledger
from worker.feeds.messages import acceptable
from worker.feeds.player import Pace, Playback
from worker.feeds.realtime.snapshot import Snapshot
from worker.feeds.realtime.updates import Updates
from worker.feeds.report import Report
from worker.feeds.sources import Step, Steps, Timetable, by_departure, running

#: Each is the time now, with the snapshot that has come since the last, if any.
Ticks = AsyncGenerator[tuple[float, Snapshot | None], None]

# A server whose snapshots are older than this plays a recording, and sets the clock.
_RECORDED = 2 * DAY
_STALE = 10 * MINUTE


async def timed(seconds: float) -> Ticks:
    """The wall clock alone, for when there is only a timetable to follow."""
    while True:
        yield time.time(), None
        await asyncio.sleep(seconds)


async def recorded(snapshots: Sequence[Snapshot], speed: float | None) -> Ticks:
    """Snapshots from files, oldest first, each at its own time."""
    now = time.time()
    ticks = sorted(((it.time or now, it) for it in snapshots), key=lambda tick: tick[0])
    pace = Pace(ticks[0][0], speed)
    for tick in ticks:
        await pace.until(tick[0])
        yield tick


async def polled(snapshots: AsyncGenerator[Snapshot | None, None], report: Report) -> Ticks:
    """Snapshots from a server, without those that a lagging cache serves out of order."""
    behind, newest = inf, -inf
    async with aclosing(snapshots):
        async for snapshot in snapshots:
            now = time.time()
            if snapshot and (taken := snapshot.time):
                if taken < newest:
                    report.note(f"{snapshot.name} sent an older snapshot than before; ignored")
                    snapshot = None
                else:
                    # One timestamp from the future must not shut out the true ones after it.
                    newest, age = min(taken, now), now - taken
                    behind = min(behind, age if age > _RECORDED else 0.0)
                    if _STALE < age <= _RECORDED:
                        report.note(f"{snapshot.name} is {age / MINUTE:,.0f} minutes out of date")
            yield (now if behind == inf else round(now - behind, 3)), snapshot


class Follower:
    """Makes a step of each tick, with what differs from the step before.

    With a window, the trains are those around the clock, across days. With none, they are the
    selected timetable, and no `at` is sent, so that none of it expires.
    """

    def __init__(self, feed: Feed, playback: Playback, report: Report) -> None:
        self._feed, self._playback, self._report = feed, playback, report
        self._updates = Updates(feed)
        self._ledger = Ledger(feed.zone, heartbeat=playback.heartbeat)
        self._timetable: Timetable | None = None
        self._was_empty = False

    async def steps(self, ticks: Ticks) -> Steps:
        has_begun = False
        async with aclosing(ticks):
            async for now, snapshot in ticks:
                if snapshot:
                    tally = self._updates.apply(snapshot, now)
                    when = moment(snapshot.time or now, self._feed.zone)
                    self._report.note(f"{snapshot.name} at {when:%Y-%m-%d %H:%M:%S}: {tally}")
                if self._playback.window:
                    step = self._ledger.step(self._around(now), now)
                else:
                    step = self._ledger.step(self._whole(now, is_news=snapshot is not None))
                # Until a snapshot has come, an empty window may only mean that the clock is wrong.
                if has_begun := has_begun or bool(step.changes or snapshot):
                    yield Step(acceptable(step.changes, self._report))

    def _around(self, now: float) -> list[SetTrain]:
        feed, updated = self._feed, self._updates.trains
        start, end = now - self._playback.keep, now + self._playback.ahead
        trains = [feed.train(run) for run in feed.between(start, end) if run.id not in updated]
        trains += running(_present(updated.values()), start, end)
        if not trains and not self._was_empty:
            self._report.note(
                f"No train runs around {moment(now, feed.zone):%Y-%m-%d %H:%M}; {feed.coverage()}."
            )
        self._was_empty = not trains
        return by_departure(trains)

    def _whole(self, now: float, *, is_news: bool) -> list[SetTrain]:
        """The timetable as updated, with the trains of other days or none that run within it."""
        updated = self._updates.trains
        self._timetable = self._timetable or self._feed.timetable(day_of(now, self._feed.zone))
        day, start, end = self._timetable.day, self._timetable.start, self._timetable.end
        planned = {train.train: train for train in self._timetable.trains}
        if end is None or end == inf:
            end = day_start(day, self._feed.zone) + DAY
        others = _present(train for key, train in updated.items() if key not in planned)
        extra = running(others, start or day_start(day, self._feed.zone), end)
        if is_news and updated and not extra and planned.keys().isdisjoint(updated):
            self._report.note(f"None of these updates is for the chosen trains of {day}.")
        return _present(updated.get(key, train) for key, train in planned.items()) + extra


def _present(trains: Iterable[SetTrain | None]) -> list[SetTrain]:
    return [train for train in trains if train]
