"""What one open page has yet to be told.

A page gets its next update only after it has asked for it. Until then the ids of changed trains
are noted, and nothing is queued, so a slow page skips states and costs little memory.

Every message has `feed`. `regions` comes when the list changes. An update is one message with
`trains`, or several of which all but the last have `more`; the first has `reset` or `gone`, and
`layout` if that changed. The reader is static/main.js.
"""

import asyncio
from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from typing import Any

import msgspec

from domain.outputs import Layout
from worker.display.board import Board, Region

HEARTBEAT_SECONDS = 2.0

_PART_BYTES = 256 * 1024
_MOST_NOTED = 10_000


class Viewer:
    """A page that watches `region`, or with None only the list of regions."""

    def __init__(self, board: Board, region: str | None) -> None:
        self._board = board
        self._region = region
        self._due = asyncio.Event()
        self._asked = True
        #: The trains changed since the last update; None if the page needs all of them.
        self._changed: set[str] | None = None
        self._layout: Layout | None = None
        self._regions: list[str] | None = None
        self._feed = board.feed

    def notice(self, changed: Mapping[str, Set[str]]) -> None:
        """Note what a batch changed. This is the board's listener."""
        trains = None if self._region is None else changed.get(self._region)
        if trains and self._changed is not None:
            self._changed |= trains
            if len(self._changed) > _MOST_NOTED:
                self._changed = None
        lists_other_regions = len(self._regions or ()) != len(self._board.regions)
        has_news = trains is not None or lists_other_regions
        if self._feed != self._board.feed or (has_news and self._asked and self._board.loaded):
            self._due.set()

    def ask(self) -> None:
        """The page is ready for another update."""
        self._asked = True
        self._due.set()

    async def wait(self) -> None:
        """Return when there is something to send, be it only a sign of life."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._due.wait(), HEARTBEAT_SECONDS)
        self._due.clear()

    def messages(self) -> Iterator[bytes]:
        """At least one message. All are taken from the board as it is at the first."""
        self._feed = self._board.feed
        head: dict[str, Any] = {}
        trains = None
        if self._board.loaded and self._asked:
            if (regions := sorted(self._board.regions)) != self._regions:
                head["regions"] = self._regions = regions
            trains = self._take_update(head)
        if trains is None:
            yield msgspec.json.encode({"feed": self._feed, **head})
            return
        self._asked = False
        parts = _split(trains)
        for number, part in enumerate(parts, 1):
            body = {"trains": part, "more": number < len(parts)}
            yield msgspec.json.encode({"feed": self._feed, **head, **body})
            head = {}

    def _take_update(self, head: dict[str, Any]) -> list[bytes] | None:
        """The trains to send, with all else put into `head`; None if nothing changed."""
        if self._region is None:
            return None
        region = self._board.regions.get(self._region) or Region()
        changed, self._changed = self._changed, set()
        if changed is None or region.layout is not self._layout:
            head["layout"] = self._layout = region.layout
        elif not changed:
            return None
        if changed is None:
            head["reset"] = True
            return list(region.trains.values())
        head["gone"] = sorted(train for train in changed if train not in region.trains)
        return [region.trains[train] for train in sorted(changed) if train in region.trains]


def _split(trains: Sequence[bytes]) -> list[list[msgspec.Raw]]:
    """Parts small enough that a large region shows signs of life over a slow link."""
    parts: list[list[msgspec.Raw]] = [[]]
    size = 0
    for train in trains:
        if size > _PART_BYTES:
            parts.append([])
            size = 0
        parts[-1].append(msgspec.Raw(train))
        size += len(train)
    return parts
