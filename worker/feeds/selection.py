"""What to take from a file, and how to read it."""

import re
from dataclasses import dataclass
from datetime import date, tzinfo
from math import inf
from pathlib import Path
from typing import Literal

from worker.feeds.clock import DAY, on_the_clock

DEFAULT_REGION = "default"
MEGABYTE = 1_000_000


def region_after(file: Path) -> str:
    """A name to show for a file's region, where nothing gives one."""
    name = re.match(r"[\w -]{0,40}", file.resolve().name.removeprefix("-"))
    return (name and name[0].strip()) or DEFAULT_REGION


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The options that `layout`, `feed` and `demo` share. Times of day are in seconds.

    `unnamed` is the region if neither `region` nor the file gives one. With `past`, a CSV with no
    dates falls on a day that is over, where a sped-up clock can run.
    """

    region: str | None = None
    unnamed: str = DEFAULT_REGION
    past: bool = False
    region_per: Literal["agency", "route"] | None = None
    day: date | None = None
    start: int | None = None
    end: int | None = None
    routes: tuple[str, ...] = ()
    agencies: tuple[str, ...] = ()
    route_types: frozenset[int] | None = None
    merge_stops: bool = True
    zone: tzinfo | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    encoding: str | None = None
    max_unpacked: int = 1000 * MEGABYTE

    @property
    def has_hours(self) -> bool:
        return self.start is not None or self.end is not None

    @property
    def is_fixed(self) -> bool:
        return self.day is not None or self.has_hours

    def hours(self, day: date, zone: tzinfo) -> tuple[float, float]:
        """The instants between which a train must run. An end before the start is the next day."""
        start, end = self.start or 0, self.end
        if end is None:
            return on_the_clock(day, start, zone), inf
        if end <= start:
            end += DAY
        return on_the_clock(day, start, zone), on_the_clock(day, end, zone)
