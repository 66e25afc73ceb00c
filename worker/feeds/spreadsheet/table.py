"""The table inside a CSV file: its separator, its header and its rows."""

import csv
import re
import unicodedata
from collections.abc import Iterator
from io import StringIO
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from msgspec import Struct

from worker.feeds.clock import Memo
from worker.feeds.errors import FeedError, listed

_SEPARATORS = ",;\t|"
_MOST_LINES_ABOVE = 100
# The names of each column, best first, without case, spaces, punctuation or bracketed remarks.
_NAMES = {
    "train": "train trainid trainnumber trainno trainnr tripid trip",
    "location": "location locationid stationid station stopid stop "
    "locationname stationname stopname",
    "time": "time datetime timestamp",
    "arrival": "arrival arrivaltime arr arrtime arrive arrives",
    "departure": "departure departuretime dep deptime depart departs",
    "date": "date servicedate",
    "sequence": "stopsequence sequence seq",
    "name": "locationname stationname stopname name",
    "label": "label",
    "line": "line route routeid",
}


class Row(Struct, gc=False):
    """A row's cells, cleaned. One whose column is missing is empty."""

    number: int
    train: str
    location: str
    time: str
    arrival: str
    departure: str
    date: str
    sequence: str
    name: str
    label: str
    line: str


class _Header(NamedTuple):
    separator: str
    number: int
    cells: list[str]
    columns: dict[str, int]


def read_rows(text: str, file: str) -> Iterator[Row]:
    """The rows below the header, without empty rows, comments and repeats of the header."""
    header = _find_header(text, file)
    width = len(header.cells)
    pick = itemgetter(*(header.columns.get(column, -1) for column in _NAMES))
    cleaned = Memo(_clean)
    lines = islice(StringIO(text, newline=""), header.number, None)
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True)
    number = header.number + 1
    try:
        for raw in reader:
            spans_lines = header.number + reader.line_num > number
            if spans_lines and any(cell.count(header.separator) >= width - 1 for cell in raw):
                _refuse_swallowed_rows(raw, header.separator, width)
            cells = list(map(cleaned.__getitem__, raw))
            if _is_data(cells, header):
                row = Row(number, *pick(_padded(cells, header)))
                if number > header.number + 1 or not _is_units(row):
                    yield row
            number = header.number + reader.line_num + 1
    except csv.Error as error:
        cause = "a quote is never closed" if "field limit" in str(error) else error
        raise FeedError.at(file, number, cause) from None


def _padded(cells: list[str], header: _Header) -> list[str]:
    """A cell for each column, and an empty last one for the columns that the file lacks."""
    width = len(header.cells)
    if any(cells[width:]):
        raise csv.Error(
            f"{len(cells)} cells where the header has {width}; "
            f"put quotes around a cell that holds {header.separator!r}"
        )
    return cells + [""] * (width + 1 - len(cells))


def _refuse_swallowed_rows(raw: list[str], separator: str, width: int) -> None:
    """A quote left open makes one cell of the rows after it."""
    for cell in raw:
        if any(line.count(separator) >= width - 1 for line in cell.splitlines()[1:]):
            raise csv.Error("a quote is never closed")


def _is_data(cells: list[str], header: _Header) -> bool:
    if not any(cells) or cells == header.cells:
        return False
    is_remark = cells[0].startswith(("#", "```"))
    return not is_remark or any(re.match(r"\d+[:.h]\d\d|\d{4}", cell) for cell in cells[1:])


def _is_units(row: Row) -> bool:
    """A second line of the header, which says how to fill the columns in."""
    times = row.time + row.arrival + row.departure
    if re.search(r"\d", times):
        return False
    return not row.location or re.search(r"(?i)h[:.]?mm", times) is not None


def _clean(cell: str) -> str:
    """Give one spelling to cells that look the same on screen."""
    return " ".join(unicodedata.normalize("NFC", cell).strip("\0\ufeff\u200b").split())


def _find_header(text: str, file: str) -> _Header:
    closest: _Header | None = None
    for number, line in enumerate(islice(StringIO(text, newline=""), _MOST_LINES_ABOVE), 1):
        for separator in _SEPARATORS:
            try:
                raw = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            except csv.Error:
                continue
            cells = [_clean(cell) for cell in raw]
            header = _Header(separator, number, cells, _columns(cells))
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


def _promise(header: _Header) -> tuple[int, int]:
    return -len(_missing(header.columns)), len(header.cells)


def _key(cell: str) -> str:
    plain = unicodedata.normalize("NFKC", cell).casefold()
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", plain)


def _columns(cells: list[str]) -> dict[str, int]:
    keys = [_key(cell) for cell in cells]
    columns: dict[str, int] = {}
    for column, names in _NAMES.items():
        places = (keys.index(name) for name in names.split() if name in keys)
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


def _refuse_repeats(header: _Header, file: str) -> None:
    keys = [_key(cell) for cell in header.cells]
    for column in ("train", "location", "time", "arrival", "departure"):
        if column in header.columns and keys.count(key := keys[header.columns[column]]) > 1:
            same = listed(cell for cell in header.cells if _key(cell) == key)
            raise FeedError.at(file, header.number, f"{same} could each be the {column} column")
