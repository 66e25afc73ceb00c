"""A column that gives each row's day by number or weekday, for trains that have several."""

import re
from collections import defaultdict
from collections.abc import Sequence

from worker.feeds.spreadsheet.table import Row

_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAYS = {name: number for number, day in enumerate(_WEEK) for name in (day, day[:3])}


def days_later(rows: Sequence[Row]) -> list[int] | None:
    """How many days after its train's first each row lies, or None if the column is no such one."""
    cells = {row.day for row in rows}
    if is_weekly := all(cell.lower() in _WEEKDAYS for cell in cells):
        numbers = {cell: _WEEKDAYS[cell.lower()] for cell in cells}
    elif all(re.fullmatch(r"\+?\d", cell) for cell in cells):
        numbers = {cell: int(cell) for cell in cells}
    else:
        return None
    days: defaultdict[str, set[int]] = defaultdict(set)
    for row in rows:
        days[row.train].add(numbers[row.day])
    if not is_weekly:
        return [numbers[row.day] - min(days[row.train]) for row in rows]
    first = {train: _first_weekday(own) for train, own in days.items()}
    return [(numbers[row.day] - first[row.train]) % len(_WEEK) for row in rows]


def _first_weekday(days: set[int]) -> int:
    """One that follows a day off, so that Monday may come after Sunday."""
    return min((day for day in days if (day - 1) % len(_WEEK) not in days), default=0)
