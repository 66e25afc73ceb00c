"""Playing a timetable or a log of changes: at once, in real time or sped up."""

import asyncio
import time
from collections import deque
from dataclasses import dataclass
from itertools import accumulate, count, groupby, pairwise
from math import inf
from operator import itemgetter

from domain.changes import SetTrain
from worker.feeds.clock import HOUR, MINUTE, moment, on_the_clock
from worker.feeds.ledger import Ledger
from worker.feeds.report import Report
from worker.feeds.sources import ChangeLog, Step, Steps, Timetable, departs, ends

DEFAULT_WINDOW = 2.0 * HOUR

_MORNING_PEAK = 7 * HOUR
_SHOWCASE_SPEED = 60.0
_SHOWCASE_PAUSE = 2.0


@dataclass(frozen=True, kw_only=True)
class Playback:
    """How to play, in seconds of the timetable. With neither speed nor window, all is one step.

    A train is in the window from `window` before its first event until `keep` after its last.
    A `showcase` is for watching: it is fast, leaves out the early morning and long pauses, and
    stops once the last train is in the window.
    """

    speed: float | None = None
    window: float | None = None
    keep: float = 0.0
    step: float = MINUTE
    showcase: bool = False
    heartbeat: bool = False

    @property
    def slides(self) -> bool:
        return self.rate is not None or self.window is not None

    @property
    def rate(self) -> float | None:
        return self.speed or (_SHOWCASE_SPEED if self.showcase else None)

    @property
    def ahead(self) -> float:
        return self.window or DEFAULT_WINDOW


class Pace:
    """Waits until a timetable's instant is due. Time spent elsewhere does not add up."""

    def __init__(self, start: float, speed: float | None) -> None:
        self._start, self._speed, self._began = start, speed or inf, time.monotonic()

    async def until(self, instant: float) -> None:
        due = self._began + (instant - self._start) / self._speed
        await asyncio.sleep(max(0.0, due - time.monotonic()))


async def at_once(step: Step) -> Steps:
    yield step


async def slide(timetable: Timetable, playback: Playback, report: Report) -> Steps:
    """One step for each tick of the clock, with the trains that enter and leave the window."""
    start, end = _extent(timetable, playback)
    if (start if playback.speed == 1 else end) > time.time():
        report.note(
            "A region's clock may not pass the wall clock, so it will stop there while the window "
            "moves on. To see it run throughout, choose a past --date."
        )
    ledger = Ledger(timetable.zone, heartbeat=playback.heartbeat)
    pace = Pace(start, playback.rate)
    waiting = deque(timetable.trains)
    shown: list[tuple[float, SetTrain]] = []
    first = moment(start, timetable.zone)
    with report.progress(f"Playing from {first:%Y-%m-%d %H:%M}", end - start) as tell:
        for tick in count():
            clock = start + tick * playback.step
            if tick and not waiting and (clock >= end or playback.showcase):
                return
            while waiting and departs(waiting[0]) < clock + playback.ahead:
                shown.append((ends(waiting[0]), waiting.popleft()))
            await pace.until(clock)
            # A train that comes and goes between two ticks is still shown for one.
            due = [train for last, train in shown if tick or last >= clock - playback.keep]
            yield ledger.step(due, clock)
            shown = [it for it in shown if it[0] >= clock + playback.step - playback.keep]
            tell(clock - start)


def _extent(timetable: Timetable, playback: Playback) -> tuple[float, float]:
    first, last = departs(timetable.trains[0]), max(map(ends, timetable.trains))
    end = min(last, timetable.end or inf)
    if timetable.start is not None:
        return max(timetable.start, first), end
    if playback.speed == 1 and first - playback.ahead <= (now := time.time()) < end:
        return now, end
    peak = on_the_clock(timetable.day, _MORNING_PEAK, timetable.zone)
    return peak if playback.showcase and first < peak < end else first, end


async def replay(log: ChangeLog, playback: Playback, report: Report) -> Steps:
    """Pace changes by their `at`. One without it follows the change before it at once."""
    clocks = list(accumulate((it.at.timestamp() for it in log.changes if it.at), max))
    if not clocks:
        report.note("No change has an `at` to pace it by, so all are sent at once.")
    longest = _SHOWCASE_PAUSE * (playback.rate or 1) if playback.showcase else inf
    pauses = [min(later - earlier, longest) for earlier, later in pairwise(clocks)]
    marks, mark = accumulate(pauses, initial=0.0), 0.0
    dues = [mark := next(marks) if change.at else mark for change in log.changes]
    pace = Pace(0.0, playback.rate)
    with report.progress("Playing", dues[-1]) as tell:
        for due, group in groupby(zip(dues, log.changes, strict=True), key=itemgetter(0)):
            await pace.until(due)
            yield Step([change for _, change in group])
            tell(due)
