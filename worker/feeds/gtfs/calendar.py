"""Which services run on which days, from calendar.txt, calendar_dates.txt or both."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

from worker.feeds.clock import FIRST_DAY, LAST_DAY, Memo
from worker.feeds.errors import FeedError, quoted
from worker.feeds.gtfs.archive import Archive
from worker.feeds.gtfs.fields import parse_date

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAYS_SEARCHED = 400


class _Period(NamedTuple):
    first: date
    last: date
    weekdays: tuple[bool, ...]

    def covers(self, day: date) -> bool:
        return self.first <= day <= self.last and self.weekdays[day.weekday()]


class Calendar:
    """`services[day]` is the set of services that run on a day."""

    def __init__(self, archive: Archive) -> None:
        self._periods: dict[_Period, set[str]] = defaultdict(set)
        self._added: dict[date, set[str]] = defaultdict(set)
        self._removed: dict[date, set[str]] = defaultdict(set)
        self.services = Memo(self._services)
        if not archive.has("calendar.txt") and not archive.has("calendar_dates.txt"):
            raise FeedError(f"{archive.path} has neither calendar.txt nor calendar_dates.txt")
        if archive.has("calendar.txt"):
            self._read_periods(archive)
        if archive.has("calendar_dates.txt"):
            self._read_exceptions(archive)

    def trips_by_day(self, trips_of_service: Mapping[str, int]) -> Counter[date]:
        """How many trips run on each day. Of a long period, only its ends are looked at."""
        days = {day for day in self._added if FIRST_DAY <= day <= LAST_DAY}
        spans = {(period.first, period.last) for period in self._periods}
        for first, last in spans:
            length = (last - first).days + 1
            days.update(first + timedelta(n) for n in range(min(length, _DAYS_SEARCHED)))
            days.update(last - timedelta(n) for n in range(min(length, len(_WEEKDAYS))))
        counts = {
            day: sum(filter(None, map(trips_of_service.get, self._services(day))))
            for day in sorted(days)
        }
        return +Counter(counts)

    def _services(self, day: date) -> set[str]:
        covering = (services for period, services in self._periods.items() if period.covers(day))
        regular = set[str]().union(*covering)
        return regular.difference(self._removed.get(day, ())).union(self._added.get(day, ()))

    def _read_periods(self, archive: Archive) -> None:
        columns = ("service_id", "start_date", "end_date", *_WEEKDAYS)
        with archive.records("calendar.txt", columns) as records:
            for service, first, last, *flags in records:
                if wrong := set(flags) - {"0", "1", ""}:
                    raise ValueError(f"a weekday is {quoted(min(wrong))}, not 0 or 1")
                weekdays = tuple(flag == "1" for flag in flags)
                if any(weekdays):
                    start, end = max(parse_date(first), FIRST_DAY), min(parse_date(last), LAST_DAY)
                    self._periods[_Period(start, end, weekdays)].add(service)

    def _read_exceptions(self, archive: Archive) -> None:
        dates, kinds = Memo(parse_date), {"1": self._added, "2": self._removed}
        columns = ("service_id", "date", "exception_type")
        with archive.records("calendar_dates.txt", columns) as records:
            for service, day, kind in records:
                if kind not in kinds:
                    raise ValueError(f"exception_type {quoted(kind)} is not 1 or 2")
                kinds[kind][dates[day]].add(service)
