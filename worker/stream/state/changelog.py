"""Atomic commits by a single writer, on a compacted topic and without transactions.

Each record's header says at which offset its writer expected it. It counts only if it landed
there, which it does not after another writer's record or a lost one. A commit's rows count only
once its last record, the checkpoint, does. Whatever did not count is overwritten by the next
commit, so that compaction does not keep it in place of the good row.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import msgspec

from worker.stream.errors import StateError
from worker.stream.state.rows import CHECKPOINT, Checkpoint

FORMAT = 1
HEADER = "stringline-state"

Headers = Sequence[tuple[str, bytes]]
Rows = Mapping[bytes, bytes | None]


class Record(NamedTuple):
    key: bytes | None
    value: bytes | None
    headers: Headers


class Changelog:
    """One partition of the table: the committed rows, and where the next record has to land."""

    def __init__(self) -> None:
        self.rows: dict[bytes, bytes] = {}
        self.checkpoint = Checkpoint()
        self.end = 0
        #: Keys whose newest record does not count.
        self.damaged: set[bytes] = set()
        #: The offset of the last checkpoint. Headers carry it too, as compaction drops old ones.
        self._settled = -1
        self._pending: list[tuple[int, bytes, bytes | None]] = []
        self._displaced = False

    def replay(self, offset: int, record: Record) -> None:
        """Take in the partition's next record."""
        key, value, headers = record
        expected, settled = _stamp(headers)
        self.end = offset + 1
        if settled > self._settled:
            self._settle(settled)
        if key is None:
            return
        if expected != offset:
            self.damaged.add(key)
            self._displaced |= settled >= 0
        elif key == CHECKPOINT and value:
            self.checkpoint = msgspec.json.decode(value, type=Checkpoint)
            self._settle(offset)
            self.damaged.clear()
        else:
            self._pending.append((offset, key, value))

    def finish(self, end: int) -> None:
        """Call once the partition is read up to `end`. An unfinished commit is undone."""
        self.end = max(self.end, end)
        self.damaged.update(key for _, key, _ in self._pending)
        self._pending.clear()
        if self._displaced and not self.rows and self.checkpoint == Checkpoint():
            raise StateError(
                "No record of the state topic is at the offset it was written at. A copy of that "
                "topic has to keep its offsets."
            )

    def records(self, rows: Rows, offset: int) -> list[Record]:
        """The commit that changes `rows` and moves the input's offset. It has to land at `end`."""
        repairs = {key: self.rows.get(key) for key in self.damaged if key != CHECKPOINT}
        count = len(self.rows)
        count += sum((value is not None) - (key in self.rows) for key, value in rows.items())
        commit = {**repairs, **rows, CHECKPOINT: msgspec.json.encode(Checkpoint(offset, count))}
        return [
            Record(key, value, [(HEADER, b"%d %d %d" % (FORMAT, place, self._settled))])
            for place, (key, value) in enumerate(commit.items(), self.end)
        ]

    def landed(self, records: Iterable[Record]) -> None:
        """Call when the broker has put all of `records` where they were expected."""
        for offset, record in enumerate(records, self.end):
            self.replay(offset, record)

    def _settle(self, offset: int) -> None:
        self._settled = offset
        later = []
        for entry in self._pending:
            place, key, value = entry
            if place > offset:
                later.append(entry)
            elif value is None:
                self.rows.pop(key, None)
            else:
                self.rows[key] = value
        self._pending = later


def _stamp(headers: Headers) -> tuple[int, int]:
    """The offset at which a record was expected, and that of the checkpoint before it."""
    for name, value in headers:
        if name == HEADER:
            version, *offsets = value.split()
            if int(version) != FORMAT:
                raise StateError(
                    f"The state topic holds format {int(version)}, from a later release. This one "
                    f"reads format {FORMAT}."
                )
            return int(offsets[0]), int(offsets[1])
    return -1, -1
