"""The header of a CSV file: the line it is on, its separator and what its columns mean."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from io import StringIO
from itertools import islice
from typing import NamedTuple

from worker.feeds.errors import FeedError, listed

SEPARATORS = ",;\t|"
#: The names of each column, best first, as `key` writes them.
COLUMNS = {
    "train": "train trainid trainnumber trainno trainnr trainnum traincode tripid trip trainname",
    "location": "location locationid locationcode stationid stationcode station stopid "
    "locationname stationname stop stopcode stopname",
    "time": "time datetime timestamp",
    "arrival": "arrival arrivaltime arr arrtime arrive arrives",
    "departure": "departure departuretime dep deptime depart departs",
    "date": "date servicedate",
    "day": "day dayoffset",
    "sequence": "stopsequence sequence seq",
    "name": "locationname stationname stopname name",
    "label": "label",
    "line": "line route routeid",
}

_MOST_LINES_ABOVE, _MOST_ABOVE = 100, 200_000
_MOST_LINES_OF_HEADER = 20
_PLANNED = ("", "scheduled", "planned", "sched")
_UNSEEN = "\0\x1a\ufeff\u200b"
_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')


class Header(NamedTuple):
    """`number` is the line on which the header ends."""

    separator: str
    number: int
    cells: list[str]
    columns: dict[str, int]


def clean(cell: str) -> str:
    """Give one spelling to cells that look the same on screen."""
    text = " ".join(unicodedata.normalize("NFC", _COLOURS.sub("", cell)).strip(_UNSEEN).split())
    formula = _KEPT_AS_TEXT.fullmatch(text)
    return formula[1].strip() if formula else text


def key(cell: str) -> str:
    """A column's name without case, spaces, punctuation or bracketed remarks."""
    plain = unicodedata.normalize("NFKC", cell).casefold()
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", plain)


def find_header(text: str, file: str) -> Header:
    """The first row that names a train, a location and a time."""
    closest: Header | None = None
    for header in _candidates(_top_lines(text)):
        if not _missing(header.columns):
            _refuse_repeats(header, file)
            return header
        if closest is None or _promise(header) > _promise(closest):
            closest = header
    if closest is None:
        raise FeedError(f"{file} is empty")
    raise FeedError.at(
        file,
        closest.number,
        f"no column for {' or '.join(_missing(closest.columns))} among "
        f"{listed(closest.cells, 8)}; the header needs train, location and time "
        "(or arrival and departure)",
    )


def unwrapped(text: str) -> str:
    """Undo what a spreadsheet saves after it took each line of the table for a single cell."""
    for line in map(str.strip, _top_lines(text)):
        cell = line.rstrip(SEPARATORS)
        is_quoted = _QUOTED.fullmatch(cell) is not None
        candidates = _candidates([cell[1:-1].replace('""', '"') if is_quoted else cell])
        if header := next((it for it in candidates if not _missing(it.columns)), None):
            outer = line[len(cell) :][:1] or header.separator
            is_wrapped = is_quoted or outer != header.separator
            return (is_wrapped and _first_cells(text, outer)) or text
    return text


def _first_cells(text: str, separator: str) -> str | None:
    """Each row's cell as a line, if no row has a second."""
    try:
        rows = list(csv.reader(StringIO(text, newline=""), delimiter=separator))
    except csv.Error:
        return None
    if any(any(row[1:]) for row in rows):
        return None
    return "".join("".join(row) + "\n" for row in rows)


def _top_lines(text: str) -> list[str]:
    return list(islice(StringIO(text[:_MOST_ABOVE], newline=""), _MOST_LINES_ABOVE))


def _candidates(lines: list[str]) -> Iterator[Header]:
    for above in range(len(lines)):
        for separator in SEPARATORS:
            part = lines[above : above + _MOST_LINES_OF_HEADER]
            reader = csv.reader(part, delimiter=separator, skipinitialspace=True)
            try:
                cells = [clean(cell) for cell in next(reader)]
            except csv.Error:
                continue
            yield Header(separator, above + reader.line_num, cells, _columns(cells))


def _promise(header: Header) -> tuple[int, int]:
    return -len(_missing(header.columns)), len(header.cells)


def _columns(cells: list[str]) -> dict[str, int]:
    keys = [key(cell) for cell in cells]
    columns: dict[str, int] = {}
    for column, names in COLUMNS.items():
        prefixes = _PLANNED if column in ("time", "arrival", "departure") else ("",)
        spellings = (prefix + name for prefix in prefixes for name in names.split())
        places = (keys.index(name) for name in spellings if name in keys)
        place = next((place for place in places if place not in columns.values()), None)
        if place is not None:
            columns[column] = place
    if "time" in columns:
        columns.pop("arrival", None)
        columns.pop("departure", None)
    return columns


def _missing(columns: dict[str, int]) -> list[str]:
    missing = [column for column in ("train", "location") if column not in columns]
    return missing if columns.keys() & {"time", "arrival", "departure"} else [*missing, "time"]


def _refuse_repeats(header: Header, file: str) -> None:
    keys = [key(cell) for cell in header.cells]
    for column in ("train", "location", "time", "arrival", "departure"):
        if column in header.columns and keys.count(name := keys[header.columns[column]]) > 1:
            same = listed(cell for cell in header.cells if key(cell) == name)
            raise FeedError.at(file, header.number, f"{same} could each be the {column} column")
