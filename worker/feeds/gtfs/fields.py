"""GTFS field types. Each parser raises a ValueError that names the value and the form it needs."""

import re
from datetime import date

from worker.feeds.clock import HOUR, MINUTE
from worker.feeds.errors import quoted

_TIME = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d))?")


def parse_time(cell: str) -> int | None:
    """Seconds from the start of the service day, or None for a blank."""
    if not (text := cell.strip()):
        return None
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(f"{quoted(text)} is not a time of the form HH:MM:SS")
    return int(match[1]) * HOUR + int(match[2]) * MINUTE + int(match[3] or 0)


def parse_date(cell: str) -> date:
    try:
        return date.fromisoformat(cell.strip())
    except ValueError:
        raise ValueError(f"{quoted(cell)} is not a date of the form YYYYMMDD") from None


def parse_whole(cell: str, field: str) -> int:
    try:
        return int(cell.strip().removesuffix(".0"))
    except ValueError:
        raise ValueError(f"{field} {quoted(cell)} is not a whole number") from None
