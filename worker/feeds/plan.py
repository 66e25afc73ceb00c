"""From FILE and the options of `feed` to the steps that are to be published."""

from contextlib import aclosing
from dataclasses import dataclass, field, replace
from pathlib import Path

from worker.feeds import live, player
from worker.feeds.clock import HOUR
from worker.feeds.errors import FeedError
from worker.feeds.gtfs.feed import Feed
from worker.feeds.messages import check_clocks, check_trains
from worker.feeds.player import Playback
from worker.feeds.reading import open_file
from worker.feeds.realtime.polling import Polling
from worker.feeds.realtime.snapshot import read_snapshot
from worker.feeds.report import Report
from worker.feeds.selection import Selection, region_after
from worker.feeds.sources import ChangeLog, Source, Step, Steps, regions


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What to take from FILE, and how to play it. Realtime is `snapshots` or `polling`.

    `replace` says whether the regions lose their other trains first. Left open, they do if the
    feed slides a window or follows realtime.
    """

    selection: Selection = field(default_factory=Selection)
    playback: Playback = field(default_factory=Playback)
    snapshots: tuple[Path, ...] = ()
    polling: Polling | None = None
    replace: bool | None = None
    at_once: bool = False

    @property
    def has_realtime(self) -> bool:
        return bool(self.snapshots or self.polling)

    def for_demo(self, file: Path) -> "Plan":
        """Fill in what the user left open so that there is something to watch."""
        selection = replace(self.selection, unnamed=region_after(file))
        if self.at_once or self.snapshots:
            return replace(self, selection=selection)
        showcase = not self.polling and self.playback.speed != 1
        keep = self.playback.keep or HOUR
        playback = replace(self.playback, keep=keep, showcase=showcase, heartbeat=True)
        return replace(self, selection=selection, playback=playback)


def open_steps(file: Path, plan: Plan, report: Report) -> Steps:
    """Read and check FILE now, and return its steps, each of which is yielded when it is due."""
    is_sped_up = plan.playback.slides and plan.playback.speed != 1
    opened = open_file(file, replace(plan.selection, past=is_sped_up), report)
    if isinstance(opened, Feed) and (plan.has_realtime or _runs_now(opened, plan.playback)):
        steps, wanted = _follow(opened, plan, report), opened.regions
    elif plan.has_realtime:
        raise FeedError(f"--realtime needs the GTFS feed that it updates, which {file} is not")
    else:
        source = opened.timetable() if isinstance(opened, Feed) else opened
        steps, wanted = _play(source, file, plan.playback, report), regions(source)
    slides = plan.playback.slides and not isinstance(opened, ChangeLog)
    replaces = (slides or plan.has_realtime) if plan.replace is None else plan.replace
    return _first_replaces(steps, wanted) if replaces else steps


def _runs_now(feed: Feed, playback: Playback) -> bool:
    in_real_time = playback.speed == 1 or (playback.showcase and playback.speed is None)
    return in_real_time and not feed.selection.is_fixed and feed.runs_on(feed.today())


def _play(source: Source, file: Path, playback: Playback, report: Report) -> Steps:
    if isinstance(source, ChangeLog):
        if playback.window:
            raise FeedError(f"--window needs a timetable, which {file} is not")
        check_clocks(source)
        if playback.rate:
            return player.replay(source, playback, report)
        return player.at_once(Step(source.changes))
    check_trains(source.trains, file)
    if playback.slides:
        return player.slide(source, playback, report)
    return player.at_once(Step(source.trains))


def _follow(feed: Feed, plan: Plan, report: Report) -> Steps:
    playback = plan.playback
    if plan.snapshots:
        snapshots = [read_snapshot(path, plan.selection.max_unpacked) for path in plan.snapshots]
        ticks = live.recorded(snapshots, playback.speed)
    elif plan.polling:
        from worker.feeds.realtime.poller import poll  # Its HTTP client is slow to import.

        ticks = live.polled(poll(plan.polling, report), report)
    else:
        report.note(f"Using today, {feed.today()}, and the days after it, in real time.")
        ticks = live.timed(playback.step)
    if playback.window and feed.selection.is_fixed:
        raise FeedError("with --realtime, --window follows the clock; drop --date, --from and --to")
    if not (plan.snapshots or feed.selection.is_fixed):
        playback = replace(playback, window=playback.ahead)
    return live.Follower(feed, playback, report).steps(ticks)


async def _first_replaces(steps: Steps, wanted: frozenset[str]) -> Steps:
    async with aclosing(steps):
        async for step in steps:
            yield replace(step, replaces=wanted)
            wanted = frozenset()
