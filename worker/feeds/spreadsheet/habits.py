"""Ways of filling a sheet in that only its rows together reveal. Each one found is reported."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from operator import attrgetter

from worker.feeds.errors import listed
from worker.feeds.report import Report
from worker.feeds.spreadsheet.table import Row

_CONTENT = attrgetter("location", "time", "arrival", "departure", "date", "day", "sequence")


def fill_trains_down(rows: Sequence[Row], file: str, report: Report) -> None:
    """Merged cells name a train on its first row only. That counts if every train is so written."""
    names = [row.train for row in rows]
    given = list(filter(None, names))
    if len(given) < 2 or not names[0] or names[-1] or len(set(given)) < len(given):
        return
    if any(one and other for one, other in pairwise(names)):
        return
    report.note(f"{file}: a row with no train is taken to belong to the train above it.")
    for above, row in pairwise(rows):
        row.train = row.train or above.train


def without_copies(rows: list[Row], file: str, report: Report) -> list[Row]:
    """Keep once a train whose rows were all pasted in again.

    Its calls at equal times would otherwise alternate, and make turns and reversals of their own.
    """
    trains: defaultdict[str, list[Row]] = defaultdict(list)
    for row in rows:
        trains[row.train].append(row)
    copies = {train: extra for train, own in trains.items() if (extra := _copies(own))}
    if not copies:
        return rows
    report.note(f"{file}: these trains are listed again, and count once: {listed(copies, 3)}")
    dropped = {row.number for extra in copies.values() for row in extra}
    return [row for row in rows if row.number not in dropped]


def _copies(rows: list[Row]) -> list[Row]:
    first = _CONTENT(rows[0])
    for length in range(2, len(rows) // 2 + 1):
        if len(rows) % length == 0 and _CONTENT(rows[length]) == first:
            contents = list(map(_CONTENT, rows))
            takes_time = any(content[1:] != first[1:] for content in contents)
            if takes_time and contents[length:] == contents[:-length]:
                return rows[length:]
    return []
