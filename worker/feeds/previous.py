"""A layout message that was saved to a file, as a start for the next layout."""

from pathlib import Path
from typing import NamedTuple

import msgspec

from worker.feeds.errors import FeedError
from worker.feeds.report import Report
from worker.feeds.text import decode


class Previous(NamedTuple):
    order: tuple[str, ...] = ()
    version: int = 0


class _Saved(msgspec.Struct):
    """Only what is needed, so that a file written by hand or by a later release opens too."""

    levels: dict[str, float]
    version: int = 0


def read_previous(path: Path, report: Report) -> Previous:
    try:
        text = decode(path.read_bytes(), str(path), None, report)
    except OSError as error:
        raise FeedError(f"{path} cannot be read: {error.strerror}") from None
    if not text.strip():
        raise FeedError(f"{path} is empty, as it would be if the output were redirected to it")
    try:
        saved = msgspec.json.decode(text, type=_Saved)
    except (msgspec.DecodeError, RecursionError) as error:
        raise FeedError(f"{path} is not one layout message: {error}") from None
    if len(set(saved.levels.values())) < len(saved.levels):
        raise FeedError(f"{path} puts two locations on one level")
    return Previous(tuple(sorted(saved.levels, key=saved.levels.__getitem__)), saved.version)
