"""The names of trains and locations, and the ways in which spreadsheets and typists spoil them."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from operator import attrgetter

from worker.feeds.errors import FeedError, listed, quoted
from worker.feeds.report import Report
from worker.feeds.spreadsheet.table import Row

# A formula's error, a missing value, or a long number rounded for show. Each makes one name of
# several.
_SPOILT = re.compile(
    r"#(?:N/A|DIV/0!|REF!|VALUE!|NAME\?|NUM!|NULL!)|#{3,}|NaN|NULL|[Nn]/[Aa]|\\N"
    r"|\d[.,]\d{1,5}E\+1\d"
)


def station_names(rows: Iterable[Row]) -> dict[str, str]:
    """Locations' names. A column that gives one location two names is about something else."""
    pairs = {(row.location, row.name) for row in rows if row.name}
    names = dict(pairs)
    return names if len(names) == len(pairs) else {}


def check_names(rows: Sequence[Row], file: str, report: Report) -> None:
    """Refuse a name that is lost, and point out those that look like slips of the hand."""
    trains, locations = (Counter(map(attrgetter(kind), rows)) for kind in ("train", "location"))
    for kind, names in (("train", trains), ("location", locations)):
        if lost := {name for name in names if not name or _SPOILT.fullmatch(name)}:
            row = next(row for row in rows if getattr(row, kind) in lost)
            cause = f"the {kind} is missing; fill it in or remove the row"
            if name := getattr(row, kind):
                cause = (
                    f"a spreadsheet wrote {quoted(name)} for a name; "
                    "fill it in, and save the column as text"
                )
            raise FeedError.at(file, row.number, cause)
        if alike := _lookalikes(names):
            report.note(f"{file}: these {kind}s look alike but are kept apart: {listed(alike)}")
    if lone := [train for train, count in trains.items() if count == 1]:
        report.note(f"{file}: these trains have only one row: {listed(lone, 3)}")


def _lookalikes(names: Iterable[str]) -> list[str]:
    spellings = defaultdict(list)
    for name in sorted(names):
        spellings[unicodedata.normalize("NFKC", name).casefold()].append(name)
    return [name for names in spellings.values() if len(names) > 1 for name in names]
