"""The rows of the table inside a CSV file, without what people write around them."""

import csv
import re
from collections.abc import Iterator
from io import StringIO
from itertools import islice
from operator import itemgetter

from msgspec import Struct

from worker.feeds.clock import Memo
from worker.feeds.errors import FeedError, listed
from worker.feeds.report import Report
from worker.feeds.spreadsheet.header import (
    COLUMNS,
    SEPARATORS,
    Header,
    clean,
    find_header,
    key,
    unwrapped,
)

_TIMELIKE = re.compile(r"\d+[:.h]\d\d|\d{4}")
_TOTAL = re.compile(r"(?i)(?:grand |sub)?totals?\b|\(?\d+ rows?\b")


class Row(Struct, gc=False):
    """A row's cells, cleaned. One whose column is missing is empty."""

    number: int
    train: str
    location: str
    time: str
    arrival: str
    departure: str
    date: str
    day: str
    sequence: str
    name: str
    label: str
    line: str


def read_rows(text: str, file: str, report: Report) -> list[Row]:
    """The rows below the header, without empty rows, remarks and repeats of the header."""
    text = unwrapped(text)
    header = find_header(text, file)
    keys = [key(cell) for cell in header.cells]
    pick = itemgetter(*(header.columns.get(column, -1) for column in COLUMNS))
    rows: list[Row] = []
    remarks: list[str] = []
    after_gap = False
    for number, raw, cells in _records(text, file, header):
        row = Row(number, *pick(cells))
        is_usual = row.location and (row.time or row.departure)[:1].isdigit()
        if not is_usual or cells[0].startswith("#"):
            is_filler = _is_filler(cells, keys) or _is_units(row, header)
            if is_filler or _is_remark(raw, cells, after_gap=after_gap):
                remarks += [] if is_filler else cells[:1]
                after_gap = True
                continue
        if len(raw) > len(keys):
            _refuse_extra_cells(cells, header, file, number)
        rows.append(row)
        after_gap = False
    if remarks:
        report.note(f"{file}: these rows are taken for remarks: {listed(remarks, 3)}")
    return rows


def _records(text: str, file: str, header: Header) -> Iterator[tuple[int, list[str], list[str]]]:
    """Each row's line, its cells as written, and its cells cleaned.

    The last have one for each column, then an empty one for the columns that the file lacks.
    """
    width, cleaned = len(header.cells), Memo(clean).__getitem__
    lines = islice(StringIO(text, newline=""), header.number, None)
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True)
    number = header.number + 1
    try:
        for raw in reader:
            if (last := header.number + reader.line_num) > number:
                _refuse_swallowed_rows(raw, header.separator, width)
            cells = [*map(cleaned, raw), ""]
            if len(raw) < width:
                cells += [""] * (width - len(raw))
            yield number, raw, cells
            number = last + 1
    except csv.Error as error:
        cause = "a quote is never closed" if "field limit" in str(error) else error
        raise FeedError.at(file, number, cause) from None


def _refuse_extra_cells(cells: list[str], header: Header, file: str, number: int) -> None:
    width = len(header.cells)
    if any(cells[width:]):
        raise FeedError.at(
            file,
            number,
            f"{len(cells) - 1} cells where the header has {width}; "
            f"put quotes around a cell that holds {header.separator!r}",
        )


def _refuse_swallowed_rows(raw: list[str], separator: str, width: int) -> None:
    """A quote left open makes one cell of the rows after it."""
    for cell in raw:
        if any(line.count(separator) >= width - 1 for line in cell.splitlines()[1:]):
            raise csv.Error("a quote is never closed")


def _has_time(cells: list[str]) -> bool:
    return any(map(_TIMELIKE.match, cells[1:]))


def _is_filler(cells: list[str], header_keys: list[str]) -> bool:
    """An empty row, a rule, a comment, or the header again."""
    if not "".join(cells).strip("-=_:+ "):
        return True
    if cells[0].startswith(("#", "```")) and not _has_time(cells):
        return True
    return all(key(cell) == name for cell, name in zip(cells, header_keys, strict=False))


def _is_units(row: Row, header: Header) -> bool:
    """A second line of the header, which says how to fill the columns in."""
    times = row.time + row.arrival + row.departure
    if row.number > header.number + 1 or re.search(r"\d", times):
        return False
    return not row.location or re.search(r"(?i)h[:.]?mm", times) is not None


def _is_remark(raw: list[str], cells: list[str], *, after_gap: bool) -> bool:
    """A row of totals, or a heading or footnote that stands alone after an empty row.

    A row with the wrong separator is one cell too, and must not be lost.
    """
    if _TOTAL.match(cells[0]) and not _has_time(cells):
        return True
    is_split = any(cell.count(separator) > 1 for cell in raw for separator in SEPARATORS)
    is_words = re.search(r"[^\W\d]{3}", cells[0]) is not None
    return after_gap and is_words and not is_split and not any(cells[1:])
