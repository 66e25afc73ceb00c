"""The ways people and spreadsheets write a time or a date."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from math import inf
from typing import NamedTuple

from worker.feeds.clock import DAY, FIRST_DAY, HOUR, LAST_DAY, MINUTE
from worker.feeds.errors import quoted

_BLANKS = frozenset(
    {"", "-", "--", "---", "--:--", "--:--:--", "\u2013", "\u2014", "|"}
    | {"na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"}
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SERIAL_ZERO = date(1899, 12, 30)

_DATES = tuple(
    re.compile(rf"(?:[a-z]{{2,9}},? )??{pattern}(?:$|t|,? )(?P<rest>.*)")
    for pattern in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4})",
        r"(?P<first>\d\d?)(?P<mark>[-/]|\.(?=\S+ \d))(?P<second>\d\d?)(?P=mark)(?P<year>\d\d)",
        r"(?P<day>\d\d?)\.?[ -](?P<name>[a-z]{3,9})\.?[ -](?P<year>\d{4}|\d\d)",
        r"(?P<name>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
    )
)
_CLOCK = re.compile(
    r"""(?:(?P<days>\d)\ days?,?\ )?
    (?: (?P<h>\d{1,3})(?:\ ?[:.hu]\ ?(?P<m>\d\d)(?:[:.m](?P<s>\d\d(?:[.,]\d+)?)s?)?
                        |\ ?h|(?=\ ?[ap]))
      | (?P<hh>\d\d?)(?P<mm>\d\d)(?P<ss>\d\d)?? )
    (?:\ ?(?P<half>[ap])\.?(?:\ ?m\.?)?|\ ?(?:h|hrs|uhr))?
    (?:\ ?(?:\(\+(?P<bracketed>\d)d?\)|\+(?P<later>\d)d?)
      |\ ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[-+])(?P<oh>\d\d)(?::?(?P<om>\d\d))?)?)""",
    re.VERBOSE,
)
_UNPADDED = re.compile(r"\d+:\d\d?:\d\d?")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")


class Stamp(NamedTuple):
    """A cell's time: seconds into a day, with the day and the offset where the cell has them."""

    seconds: float
    day: date | None = None
    zone: tzinfo | None = None


class Spelling:
    """Reads cells in the light of all the others, which settle what one alone leaves open."""

    def __init__(self, times: Iterable[str], dates: Iterable[str], order: str | None) -> None:
        cells = {_plain(cell) for cell in times}
        numbers = [cell for cell in cells if _NUMBER.fullmatch(cell)]
        self._in_days = any(re.fullmatch(r"(\d|\d{5})[.,]\d{4,}", cell) for cell in numbers)
        # A spreadsheet takes 0005 or 000500 for a number, and drops its leading zeros.
        is_compact = all(cell.isdecimal() for cell in cells - _BLANKS)
        longest = max(map(len, numbers), default=0) if is_compact else 0
        self._digits = {3: 4, 4: 4, 5: 6, 6: 6}.get(longest, 0)
        self._order = order or _date_order(cells | {_plain(cell) for cell in dates})

    def time(self, cell: str) -> Stamp | None:
        """The time in a cell, None if it is blank, or a ValueError that gives the cause."""
        text = _plain(cell)
        if text in _BLANKS:
            return None
        if _NUMBER.fullmatch(text) and (stamp := self._number(float(text.replace(",", ".")))):
            return stamp
        day, rest = self._split(text.zfill(self._digits), cell)
        # Spreadsheets write a bare time as one on their first day, and midnight as a bare date.
        stamp = _clock(rest, cell) if rest or not day else Stamp(0)
        if day and day.year <= 1900:
            return stamp._replace(seconds=stamp.seconds + DAY * (day > date(1899, 12, 31)))
        return stamp._replace(day=day)

    def day(self, cell: str) -> date:
        """The date in a cell, or a ValueError that gives the cause."""
        text = _plain(cell)
        if re.fullmatch(r"[2-7]\d{4}", text):
            return _SERIAL_ZERO + timedelta(int(text))
        day, _ = self._split(
            text + " 0" if re.fullmatch(r"\d\d?\.\d\d?\.\d\d", text) else text, cell
        )
        if day is None:
            raise ValueError(f"{quoted(cell)} is not a date; write it as YYYY-MM-DD")
        return day

    def _number(self, number: float) -> Stamp | None:
        if self._in_days and (number < 10 or 20_000 < number < 80_000):
            seconds = round(number * DAY)
            if number < 10:
                return Stamp(seconds)
            return Stamp(seconds % DAY, _SERIAL_ZERO + timedelta(seconds // DAY))
        for per_second in (1, 1000):
            if 10**9 <= number / per_second < 4 * 10**9:
                when = datetime.fromtimestamp(number / per_second, UTC)
                return Stamp(number / per_second % DAY, when.date(), UTC)
        return None

    def _split(self, text: str, cell: str) -> tuple[date | None, str]:
        parts = _date_parts(text)
        if parts is None:
            return None, text
        if "first" in parts:
            order = self._order or ("dmy" if parts["mark"] == "." else None)
            if order is None and int(parts["first"]) != int(parts["second"]):
                raise ValueError(
                    f"{quoted(cell)} may have the day or the month first; "
                    "say which with --date-order dmy or --date-order mdy"
                )
            parts["day"], parts["month"] = parts["first"], parts["second"]
            if order == "mdy":
                parts["day"], parts["month"] = parts["month"], parts["day"]
        try:
            month = _MONTHS.index(parts["name"][:3]) + 1 if "name" in parts else int(parts["month"])
            year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
            day = date(year, month, int(parts["day"]))
        except ValueError:
            raise ValueError(f"{quoted(cell)} is not a date in the calendar") from None
        if not (FIRST_DAY <= day <= LAST_DAY or _SERIAL_ZERO <= day <= date(1900, 1, 1)):
            raise ValueError(f"{quoted(cell)} is not between {FIRST_DAY} and {LAST_DAY}")
        return day, parts["rest"]


def is_date(cell: str) -> bool:
    """Whether a cell is written as a date, be it in the calendar or not."""
    return _date_parts(_plain(cell)) is not None


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).lower().lstrip("'")


def _date_parts(text: str) -> dict[str, str] | None:
    matches = (pattern.fullmatch(text) for pattern in _DATES)
    return next((match.groupdict() for match in matches if match), None)


def _date_order(cells: Iterable[str]) -> str | None:
    """The order of day and month, if some date in the file is valid only one way."""
    orders = set()
    for cell in cells:
        if re.search(r"\d[-/.] ?\d+[-/.]", cell) and "first" in (parts := _date_parts(cell) or {}):
            if int(parts["first"]) > 12:
                orders.add("dmy")
            if int(parts["second"]) > 12:
                orders.add("mdy")
    return orders.pop() if len(orders) == 1 else None


def _clock(text: str, cell: str) -> Stamp:
    if _UNPADDED.fullmatch(text):
        text = ":".join(part.zfill(2) for part in text.split(":"))
    match = _CLOCK.fullmatch(text)
    if match is None:
        raise ValueError(f"{quoted(cell)} is not a time; write it as HH:MM or HH:MM:SS")
    hours = int(match["h"] or match["hh"])
    minutes = int(match["m"] or match["mm"] or 0)
    seconds = float((match["s"] or match["ss"] or "0").replace(",", "."))
    most_hours = 12 if match["half"] else inf if match["h"] else 47
    offset = timedelta(hours=int(match["oh"] or 0), minutes=int(match["om"] or 0))
    if hours > most_hours or minutes > 59 or seconds >= 60 or offset > timedelta(hours=14):
        raise ValueError(f"{quoted(cell)} is not a time on the clock; write it as HH:MM:SS")
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    days = int(match["days"] or 0) + int(match["later"] or match["bracketed"] or 0)
    zone = None
    if match["utc"] or match["sign"]:
        zone = timezone(-offset if match["sign"] == "-" else offset)
    return Stamp(days * DAY + hours * HOUR + minutes * MINUTE + seconds, None, zone)
