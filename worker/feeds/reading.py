"""FILE to a source. The content tells the format; the name only settles what it leaves open."""

import re
import sys
from pathlib import Path

from worker.feeds.change_log import looks_like_json, read_change_log
from worker.feeds.errors import FeedError
from worker.feeds.gtfs.archive import Archive
from worker.feeds.gtfs.feed import Feed
from worker.feeds.report import Report
from worker.feeds.selection import Selection
from worker.feeds.sources import Source
from worker.feeds.spreadsheet.timetable import read_timetable
from worker.feeds.text import decode, marked_encoding, unpack

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_JSON_NAME = re.compile(r"(?i)\.(?:jsonl?|ndjson)(?:\.gz)?$")
_REALTIME = re.compile(rb"(?s)\n.\n\x03[12]\.0")


def read(path: Path, selection: Selection, report: Report) -> Source:
    """Read a CSV, JSON Lines of changes, or a GTFS zip or folder. `-` is standard input."""
    opened = open_file(path, selection, report)
    return opened.timetable() if isinstance(opened, Feed) else opened


def open_file(path: Path, selection: Selection, report: Report) -> Source | Feed:
    """Like `read`, but leaves a GTFS feed open for any day."""
    file = "standard input" if str(path) == "-" else str(path)
    try:
        data = _content(path)
        if data is None or data.startswith(_ZIP):
            _refuse_unused(file, "a CSV", _csv_options(selection))
            return Feed(Archive(path, data, selection, report), selection, report)
    except OSError as error:
        raise FeedError(f"{file} cannot be read: {error.strerror}") from None

    data = unpack(data, file, selection.max_unpacked)
    if data.startswith(_OLD_WORKBOOK):
        raise FeedError(f"{file} is a workbook; save its sheet as CSV")
    if _REALTIME.match(data):
        raise FeedError(f"{file} is GTFS-Realtime; give it to `feed` as --realtime, with its GTFS")
    if re.search(rb"[\0-\x08]", data[:16]) and not (marked_encoding(data) or selection.encoding):
        raise FeedError(f"{file} is not a CSV, JSON Lines or a GTFS zip; it begins {data[:16]!r}")
    text = decode(data, file, selection.encoding, report)
    _refuse_unused(file, "GTFS", _gtfs_options(selection))
    if looks_like_json(text) or _JSON_NAME.search(path.name):
        _refuse_unused(file, "a timetable", _time_options(selection) | _csv_options(selection))
        return read_change_log(text, file, selection, report)
    return read_timetable(text, file, selection, report)


def _content(path: Path) -> bytes | None:
    if str(path) == "-":
        return sys.stdin.buffer.read()
    return None if path.is_dir() else path.read_bytes()


def _gtfs_options(selection: Selection) -> dict[str, object]:
    return {
        "--route": selection.routes or None,
        "--agency": selection.agencies or None,
        "--route-type": selection.route_types,
        "--region-per": selection.region_per,
    }


def _csv_options(selection: Selection) -> dict[str, object]:
    return {"--timezone": selection.zone, "--date-order": selection.date_order}


def _time_options(selection: Selection) -> dict[str, object]:
    return {"--date": selection.day, "--from": selection.start, "--to": selection.end}


def _refuse_unused(file: str, needs: str, options: dict[str, object]) -> None:
    """An option that would be ignored might be taken to have had its effect."""
    for flag, value in options.items():
        if value is not None:
            raise FeedError(f"{flag} needs {needs}, which {file} is not")
