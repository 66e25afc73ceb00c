"""Rows to trains."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from itertools import chain, pairwise
from operator import attrgetter

from msgspec import Struct

from domain.changes import Event, SetTrain
from worker.feeds.clock import DAY, HOUR, Memo, day_of, day_start, moments
from worker.feeds.errors import FeedError, listed, quoted
from worker.feeds.report import Report
from worker.feeds.selection import Selection
from worker.feeds.sources import Timetable, by_departure, departs, ends, running
from worker.feeds.spreadsheet.days import days_later
from worker.feeds.spreadsheet.habits import fill_trains_down, without_copies
from worker.feeds.spreadsheet.midnight import in_given_order, is_plain, unroll
from worker.feeds.spreadsheet.names import check_names, station_names
from worker.feeds.spreadsheet.table import Row, read_rows
from worker.feeds.spreadsheet.times import Spelling, Stamp, is_date

_LONG_OVER = timedelta(days=2)
_LONGEST_STEP = 12 * HOUR
_LONGEST_NIGHT_HOP = 8 * HOUR
_NEARLY_A_DAY = 22 * HOUR
_WHOLE = re.compile(r"\d+(?:\.0+)?")


class _Call(Struct, gc=False):
    """A row's arrival and departure: times of day at first, and instants once placed on a day."""

    arrival: float
    departure: float
    row: Row


@dataclass(frozen=True)
class _Run:
    day: date
    calls: list[_Call]


def read_timetable(text: str, file: str, selection: Selection, report: Report) -> Timetable:
    """Read a CSV. Times with no date fall on the selected day, or else today."""
    rows = read_rows(text, file, report)
    if not rows:
        raise FeedError(f"{file} has a header but no rows")
    fill_trains_down(rows, file, report)
    check_names(rows, file, report)
    rows = without_copies(rows, file, report)
    today = datetime.now(selection.zone or UTC).date()
    day = selection.day or (today - _LONG_OVER if selection.past else today)
    sheet = _Sheet(rows, file, selection, day)
    trains = by_departure(sheet.trains(selection.region or selection.unnamed))
    if sheet.tied:
        report.note(
            f"{file}: these trains are out of order and at two locations at one time, where the "
            f"order of the rows decides (a sequence column would): {listed(sheet.tied, 3)}"
        )
    if sheet.has_dates and not selection.day:
        day = day_of(departs(trains[0]), sheet.zone)
    if not selection.has_hours and not (sheet.has_dates and selection.day):
        return Timetable(trains, day, sheet.zone)

    start, end = selection.hours(day, sheet.zone)
    if sheet.has_dates and selection.day and selection.end is None:
        end = day_start(day + timedelta(1), sheet.zone)
    if not (chosen := running(trains, start, end)):
        first, last = trains[0].events[0].time, max(trains, key=ends).events[-1].time
        raise FeedError(
            f"no train of {file} runs in the chosen hours of {day}; "
            f"its trains run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}"
        )
    return Timetable(chosen, day, sheet.zone, start, end)


class _Sheet:
    """A file's rows, with what only the whole file can tell about them."""

    def __init__(self, rows: list[Row], file: str, selection: Selection, day: date) -> None:
        self._rows, self._file, self._day = rows, file, day
        # Rows repeat their times, so each spelling is read once, on the first row that has it.
        spelt = list(map(attrgetter("time", "arrival", "departure"), rows))
        firsts: dict[tuple[str, str, str], Row] = {}
        for cells, row in zip(spelt, rows, strict=True):
            firsts.setdefault(cells, row)
        day_cells = {row.day for row in rows}
        if all(map(is_date, day_cells)):
            for row in rows:
                row.date = row.date or row.day
        dates = {row.date for row in rows}
        spelling = Spelling(chain.from_iterable(firsts), dates, selection.date_order)
        self._stamps, self._dates = Memo(spelling.time), Memo(spelling.day)
        read = {cells: self._read(row) for cells, row in firsts.items()}
        self._times = list(map(read.__getitem__, spelt))
        first = self._times[0][0]
        self._refuse_mixed(first, zip(firsts.values(), read.values(), strict=True))
        self._dated_cells = first.day is not None
        self._counts_on = any(arrival.seconds > DAY for arrival, _ in read.values())
        self.has_dates = self._dated_cells or any(dates)
        self.tied: list[str] = []
        self.zone: tzinfo = selection.zone or first.zone or UTC

    def trains(self, region: str) -> Iterator[SetTrain]:
        names, when = station_names(self._rows), moments(self.zone)
        for train, runs in self._runs().items():
            for run in runs:
                events = []
                for call in run.calls:
                    name = names.get(location := call.row.location)
                    events.append(Event(location, when[call.arrival], name))
                    if call.departure != call.arrival:
                        events.append(Event(location, when[call.departure], name))
                rows = [call.row for call in run.calls]
                yield SetTrain(
                    region=region,
                    train=train if len(runs) == 1 else f"{train}@{run.day}",
                    events=tuple(events),
                    label=next((row.label for row in rows if row.label), None),
                    line=next((row.line for row in rows if row.line), None),
                )

    def _fail(self, row: Row, cause: object) -> FeedError:
        return FeedError.at(self._file, row.number, cause)

    def _read(self, row: Row) -> tuple[Stamp, Stamp]:
        try:
            arrival = self._stamps[row.time or row.arrival]
            departure = self._stamps[row.departure] or arrival
        except ValueError as error:
            raise self._fail(row, error) from None
        if not departure:
            raise self._fail(row, "the time is missing; fill it in or remove the row")
        return arrival or departure, departure

    def _refuse_mixed(self, first: Stamp, rows: Iterable[tuple[Row, Sequence[Stamp]]]) -> None:
        for row, stamps in rows:
            for stamp in stamps:
                dates_differ = (stamp.day is None) != (first.day is None)
                if dates_differ or (stamp.zone is None) != (first.zone is None):
                    what = "a date" if dates_differ else "an offset"
                    raise self._fail(
                        row,
                        f"only one of this time and that of line {self._rows[0].number} has "
                        f"{what}; give {what} to all times or to none",
                    )

    def _runs(self) -> dict[str, list[_Run]]:
        trains: dict[str, dict[date, list[int]]] = defaultdict(lambda: defaultdict(list))
        for index, (row, day) in enumerate(zip(self._rows, self._days(), strict=True)):
            trains[row.train][day].append(index)
        times = (self._arrivals(it) for days in trains.values() for it in days.values())
        in_order = all(it == sorted(it) for it in times if is_plain(it))
        return {
            train: self._runs_of(sorted(days.items()), in_order) for train, days in trains.items()
        }

    def _runs_of(self, days: list[tuple[date, list[int]]], in_order: bool) -> list[_Run]:
        """A train's rows of each day, joined over a night and cut where it sets out again."""
        if self._has_calendar_days(days):
            calls = [
                call
                for day, indices in days
                for index in indices
                for call in self._undated_calls([index], day, numbered=True, in_order=True)
            ]
            calls.sort(key=attrgetter("arrival"))
            self._check_order(calls)
            return _repeats(calls, self.zone)
        runs: list[_Run] = []
        for day, indices in days:
            calls = self._place(indices, day, in_order)
            if runs and _goes_on(runs[-1].calls, calls):
                runs[-1].calls.extend(calls)
            elif self._dated_cells:
                runs += _repeats(calls, self.zone)
            else:
                runs.append(_Run(day, calls))
        return runs

    def _has_calendar_days(self, days: list[tuple[date, list[int]]]) -> bool:
        """Whether a nightly train's date changes at midnight, so that a day has parts of two runs.

        Its first day then has only the evening's locations, and its last only the morning's.
        """
        if self._dated_cells or len(days) < 3:
            return False
        first, second, *_, last = ({self._rows[n].location for n in it} for _, it in days)
        return first.isdisjoint(last) and first < second

    def _arrivals(self, indices: list[int]) -> list[float]:
        return [self._times[index][0].seconds for index in indices]

    def _days(self) -> Iterable[date]:
        if not self.has_dates and (later := days_later(self._rows)):
            return (self._day + timedelta(days) for days in later)
        return map(self._day_of, self._rows)

    def _day_of(self, row: Row) -> date:
        if not self.has_dates or (self._dated_cells and not row.date):
            return self._day
        try:
            return self._dates[row.date]
        except ValueError as error:
            raise self._fail(row, error) from None

    def _place(self, indices: list[int], day: date, in_order: bool) -> list[_Call]:
        """One train's rows of one day, as instants in running order."""
        numbers = [self._rows[index].sequence for index in indices]
        numbered = all(map(_WHOLE.fullmatch, numbers)) and len(set(numbers)) == len(numbers)
        if numbered:
            indices = sorted(indices, key=lambda index: float(self._rows[index].sequence))
        if self._dated_cells:
            calls = [self._dated_call(index) for index in indices]
        else:
            calls = self._undated_calls(indices, day, numbered, in_order)
        if not numbered:
            given, calls = calls, sorted(calls, key=attrgetter("arrival"))
            if any(a.departure > b.arrival for a, b in pairwise(calls)):
                calls.sort(key=attrgetter("arrival", "departure"))
            if calls != given and any(
                a.arrival == b.departure and a.row.location != b.row.location
                for a, b in pairwise(calls)
            ):
                self.tied.append(calls[0].row.train)
        self._check_order(calls)
        return calls

    def _dated_call(self, index: int) -> _Call:
        row, (arrival, departure) = self._rows[index], self._times[index]
        return _Call(self._instant(arrival, row), self._instant(departure, row), row)

    def _instant(self, stamp: Stamp, row: Row) -> float:
        when = datetime.combine(stamp.day or self._day, time(), stamp.zone or self.zone)
        when += timedelta(seconds=stamp.seconds)
        if when.utcoffset() != when.replace(fold=1).utcoffset():
            raise self._fail(
                row,
                f"the clocks of {self.zone} show {when:%Y-%m-%d %H:%M} twice or never; "
                "write the times with their offsets",
            )
        return when.timestamp()

    def _undated_calls(
        self, indices: list[int], day: date, numbered: bool, in_order: bool
    ) -> list[_Call]:
        rows = [self._rows[index] for index in indices]
        stamps = [self._times[index] for index in indices]
        times = [arrival.seconds for arrival, _ in stamps]
        if not numbered:
            try:
                times = unroll(times, counts_on=self._counts_on, in_order=in_order)
            except ValueError as error:
                raise self._fail(rows[0], f"train {quoted(rows[0].train)} {error}") from None
        elif all(b >= a or a - b > _LONGEST_NIGHT_HOP for a, b in pairwise(times)):
            times = in_given_order(times)
        start, calls = day_start(day, self.zone), []
        for seconds, (arrival, departure), row in zip(times, stamps, rows, strict=True):
            dwell = departure.seconds - arrival.seconds
            if dwell < -_LONGEST_STEP:
                dwell += DAY
            instant = seconds + (day_start(day, arrival.zone) if arrival.zone else start)
            calls.append(_Call(instant, instant + dwell, row))
        return calls

    def _check_order(self, calls: list[_Call]) -> None:
        for call in calls:
            if call.departure < call.arrival:
                row = call.row
                cause = f"departure {quoted(row.departure)} is before arrival {quoted(row.arrival)}"
                raise self._fail(row, cause)
        for before, call in pairwise(calls):
            if call.arrival < before.departure:
                raise self._fail(
                    call.row,
                    f"train {quoted(call.row.train)} reaches {quoted(call.row.location)} before "
                    f"it leaves {quoted(before.row.location)} on line {before.row.number}",
                )


def _goes_on(before: list[_Call], after: list[_Call]) -> bool:
    """Whether a later day's calls are the same run: they follow soon, or are all somewhere new."""
    gap = after[0].arrival - before[-1].departure
    is_new = {call.row.location for call in before}.isdisjoint(call.row.location for call in after)
    return 0 <= gap < (DAY if is_new else _LONGEST_NIGHT_HOP)


def _repeats(calls: list[_Call], zone: tzinfo) -> list[_Run]:
    """Cut where a train, after a rest, sets out from its first location again on a later day."""
    runs = [_Run(day_of(calls[0].arrival, zone), calls[:1])]
    for before, call in pairwise(calls):
        first = runs[-1].calls[0]
        if (
            call.row.location == first.row.location
            and call.arrival - before.departure >= _LONGEST_NIGHT_HOP
            and call.arrival - first.arrival >= _NEARLY_A_DAY
            and (day := day_of(call.arrival, zone)) != runs[-1].day
        ):
            runs.append(_Run(day, []))
        runs[-1].calls.append(call)
    return runs
