"""The time axis, in the timetable's own offset from UTC, also across a change of the clocks."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timezone, tzinfo
from math import ceil

_HOUR = 3600
_DAY = 24 * _HOUR
_STEPS = (60, 120, 300, 600, 900, 1800, _HOUR, 2 * _HOUR, 3 * _HOUR, 6 * _HOUR, 12 * _HOUR)


@dataclass(frozen=True)
class Timeline:
    """Seconds since the epoch from `start` to `end`, with at most one change of offset."""

    start: float
    end: float
    before: tzinfo = UTC
    after: tzinfo = UTC
    change: float = 0

    @classmethod
    def covering(cls, times: Iterable[datetime]) -> "Timeline":
        """Two offsets that follow each other are a clock change; else the commonest holds."""
        seconds: defaultdict[tzinfo, list[float]] = defaultdict(list)
        for time in times:
            offset = time.utcoffset()
            seconds[timezone(offset) if offset else UTC].append(time.timestamp())
        if not seconds:
            return cls(0, _HOUR)
        first, last = min(map(min, seconds.values())), max(map(max, seconds.values()))
        margin = max(120, (last - first) / 100)
        start, end = first - margin, last + margin
        common = sorted(seconds, key=lambda zone: -len(seconds[zone]))[:2]
        before, *later = sorted(common, key=lambda zone: min(seconds[zone]))
        if later:
            change = min(seconds[later[0]]) // 1800 * 1800
            # A delayed train may carry the old offset for a while past the change.
            if min(seconds[before]) < change and max(seconds[before]) < change + _HOUR:
                return cls(start, end, before, later[0], change)
        return cls(start, end, common[0], common[0])

    def local(self, second: float) -> datetime:
        """What the timetable's clocks show at that moment."""
        return datetime.fromtimestamp(second, self.before if second < self.change else self.after)

    def ticks(self, most: float) -> list[datetime]:
        """Round local times along the axis, about `most` of them or fewer."""
        least = (self.end - self.start) / most
        step = next((step for step in _STEPS if step >= least), ceil(least / _DAY) * _DAY)
        ticks = []
        for zone, start, end in (
            (self.before, self.start, min(self.change, self.end)),
            (self.after, max(self.change, self.start), self.end),
        ):
            offset = zone.utcoffset(None)
            shift = int(offset.total_seconds()) if offset else 0
            first = ceil((start + shift) / step) * step - shift
            ticks += [self.local(second) for second in range(first, ceil(end), step)]
        return ticks
