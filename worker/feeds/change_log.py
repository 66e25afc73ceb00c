"""JSON Lines of changes. Objects spread over lines, an array of them and comments are read too."""

import json
import re
from collections.abc import Iterator

from domain.changes import Change
from worker.feeds.errors import FeedError, listed, quoted
from worker.feeds.messages import Unacceptable, decode, in_region
from worker.feeds.report import Report
from worker.feeds.selection import Selection
from worker.feeds.sources import ChangeLog

_FILLER = r"(?:[\s\ufeff\x1a\x1e]++|(?:#|//|```)[^\n]*+)*+"
_SKIP = re.compile(_FILLER)
_BEGINS = re.compile(rf"{_FILLER}(?:\[{_FILLER})?\{{")


def looks_like_json(text: str) -> bool:
    return _BEGINS.match(text) is not None


def read_change_log(text: str, file: str, selection: Selection, report: Report) -> ChangeLog:
    """Read and check every change, and give each its region.

    The selected region renames the file's only one, or picks one of several.
    """
    found: list[tuple[int, Change]] = []
    for line, raw in _objects(text.replace("\r\n", "\n").replace("\r", "\n"), file):
        try:
            found.append((line, decode(raw)))
        except Unacceptable as error:
            raise FeedError.at(file, line, error) from None
    if not found:
        raise FeedError(f"{file} holds no changes")

    named = sorted({change.region for _, change in found if change.region})
    if len(named) < 2:
        region = selection.region or (named[0] if named else selection.unnamed)
        if named and named != [region]:
            report.note(f"{file} is about region {quoted(named[0])}; renamed to {quoted(region)}.")
        found = [(line, in_region(change, region)) for line, change in found]
    elif line := next((line for line, change in found if not change.region), 0):
        raise FeedError.at(file, line, f"the region is missing, and could be {listed(named)}")
    elif selection.region:
        if selection.region not in named:
            raise FeedError(
                f"{file} has no region {quoted(selection.region)}, only {listed(named)}"
            )
        others = listed(name for name in named if name != selection.region)
        report.note(f"Taking region {quoted(selection.region)} of {file}, and not {others}.")
        found = [(line, change) for line, change in found if change.region == selection.region]
    return ChangeLog([change for _, change in found], file, [line for line, _ in found])


def _objects(text: str, file: str) -> Iterator[tuple[int, str]]:
    """Each top-level value's text, with the line on which it starts."""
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
                _, end = decoder.raw_decode(text, position)
            except json.JSONDecodeError as error:
                where = f"line {error.lineno}, " * (error.lineno != line) + f"column {error.colno}"
                cause = f"not valid JSON: {error.msg.removesuffix(' at')} at {where}"
                raise FeedError.at(file, line, cause) from None
            except (RecursionError, ValueError):
                raise FeedError.at(file, line, "nested too deep, or a number too long") from None
            yield line, text[position:end]
            position = end
    if array_line:
        raise FeedError.at(file, array_line, "the array is never closed; the file may be cut off")


def _skip(text: str, position: int) -> int:
    match = _SKIP.match(text, position)
    return match.end() if match else position
