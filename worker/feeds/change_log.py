"""JSON Lines of changes. Objects spread over lines, an array of them and comments are read too."""

import json
import re
from collections.abc import Iterator
from typing import Any

from msgspec.structs import replace

from domain.changes import Batch, Change
from domain.decode import decode
from domain.errors import Rejected
from worker.feeds.errors import FeedError, listed, quoted
from worker.feeds.report import Report
from worker.feeds.selection import Selection
from worker.feeds.sources import ChangeLog

_FILLER = r"(?:[\s\ufeff\x1a\x1e]++|(?:#|//|```)[^\n]*+)*+"
# Data frames write a column with gaps as floats.
_WHOLE_WITH_POINT = re.compile(r'"(?:revision|schema)"\s*:\s*\d+\.0')
_SKIP = re.compile(_FILLER)
_BEGINS = re.compile(rf"{_FILLER}(?:\[{_FILLER})?\{{")


def looks_like_json(text: str) -> bool:
    return _BEGINS.match(text) is not None


def read_change_log(text: str, file: str, selection: Selection, report: Report) -> ChangeLog:
    """Read and check every change, and give each its region.

    The selected region renames the file's only one, or picks one of several.
    """
    found: list[tuple[int, Change]] = []
    names: set[str] = set()
    unnamed_line = 0
    for line, value, raw in _values(text.replace("\r\n", "\n").replace("\r", "\n"), file):
        if _WHOLE_WITH_POINT.search(raw):
            raw = json.dumps(value := json.loads(raw, parse_float=_number))
        is_unnamed = isinstance(value, dict) and value.get("region") is None
        if is_unnamed:
            unnamed_line = unnamed_line or line
            raw = json.dumps(value | {"region": selection.region or selection.unnamed})
        try:
            found.append((line, change := decode(raw.encode(errors="surrogatepass"))))
        except Rejected as error:
            raise FeedError.at(file, line, error) from None
        if change.region and not is_unnamed:
            names.add(change.region)
    if not found:
        raise FeedError(f"{file} holds no changes")

    wanted, every = selection.region, listed(sorted(names))
    if len(names) == 1:
        (name,) = names
        if wanted and wanted != name:
            report.note(f"{file} is about region {every}; taking it as {quoted(wanted)}.")
        found = [(line, _renamed(change, wanted or name)) for line, change in found]
    elif names and unnamed_line:
        raise FeedError.at(file, unnamed_line, f"the region is missing, and could be {every}")
    elif names and wanted:
        if wanted not in names:
            raise FeedError(f"{file} has no region {quoted(wanted)}, only {every}")
        report.note(f"{file} is about the regions {every}; taking only {quoted(wanted)}.")
        found = [(line, change) for line, change in found if change.region == wanted]
    return ChangeLog([change for _, change in found], file, [line for line, _ in found])


def _number(text: str) -> float:
    number = float(text)
    return int(number) if number.is_integer() else number


def _renamed(change: Change, region: str | None) -> Change:
    if isinstance(change, Batch):
        change = replace(change, changes=tuple(_renamed(part, None) for part in change.changes))
    return replace(change, region=region)


def _values(text: str, file: str) -> Iterator[tuple[int, Any, str]]:
    """Each top-level value, between the line on which it starts and its text."""
    decoder, position, counted, line = json.JSONDecoder(), 0, 0, 1
    array_line = 0
    while (position := _skip(text, position)) < len(text):
        line, counted = line + text.count("\n", counted, position), position
        if text[position] == ("]" if array_line else "["):
            array_line, position = 0 if array_line else line, position + 1
        elif text[position] == ",":
            position += 1
        else:
            try:
                value, end = decoder.raw_decode(text, position)
            except json.JSONDecodeError as error:
                where = f"line {error.lineno}, " * (error.lineno != line) + f"column {error.colno}"
                cause = f"not valid JSON: {error.msg.removesuffix(' at')} at {where}"
                raise FeedError.at(file, line, cause) from None
            except (RecursionError, ValueError):
                raise FeedError.at(file, line, "nested too deep, or a number too long") from None
            yield line, value, text[position:end]
            position = end
    if array_line:
        raise FeedError.at(file, array_line, "the array is never closed; the file may be cut off")


def _skip(text: str, position: int) -> int:
    match = _SKIP.match(text, position)
    return match.end() if match else position
