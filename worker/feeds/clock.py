"""Times of day and instants. An instant is a number of seconds since the Unix epoch."""

from collections.abc import Callable
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import cache
from math import inf
from typing import TypeVar

MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR

#: A date outside these is a slip or a placeholder.
FIRST_DAY, LAST_DAY = date(1971, 1, 1), date(2199, 12, 31)

Key = TypeVar("Key")
Value = TypeVar("Value")


class Memo(dict[Key, Value]):
    """Computes each value once. A timetable repeats the same few thousand cells throughout."""

    def __init__(self, compute: Callable[[Key], Value], most: float = inf) -> None:
        self._compute, self._most = compute, most

    def __missing__(self, key: Key) -> Value:
        if len(self) >= self._most:
            self.clear()
        value = self[key] = self._compute(key)
        return value


def day_start(day: date, zone: tzinfo) -> int:
    """The instant a service day's times count from: noon minus 12 hours, as in GTFS.

    That is midnight, except on the days the clocks change.
    """
    return int(datetime.combine(day, time(12), zone).timestamp()) - 12 * HOUR


def on_the_clock(day: date, seconds: float, zone: tzinfo) -> float:
    """The instant at which the zone's clocks show a time of day, which may pass 24:00."""
    return (datetime.combine(day, time(), zone) + timedelta(seconds=seconds)).timestamp()


def day_of(instant: float, zone: tzinfo) -> date:
    return datetime.fromtimestamp(instant, zone).date()


_fixed_zone = cache(timezone)


def moment(instant: float, zone: tzinfo) -> datetime:
    """An instant at the zone's offset.

    The offset is fixed because Python compares two times of one named zone by their clock
    faces, which is wrong in the hour that repeats.
    """
    offset = datetime.fromtimestamp(instant, zone).utcoffset() or timedelta()
    return datetime.fromtimestamp(instant, _fixed_zone(offset))


def moments(zone: tzinfo) -> Memo[float, datetime]:
    """Bounded, since a live feed meets new instants for as long as it runs."""
    return Memo(lambda instant: moment(instant, zone), most=2 * DAY)


def clock_face(seconds: float) -> str:
    """Seconds as HH:MM:SS, with hours that may pass 24."""
    whole = int(seconds)
    return f"{whole // HOUR:02}:{whole // MINUTE % 60:02}:{whole % 60:02}"
