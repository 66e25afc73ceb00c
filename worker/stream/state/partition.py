"""The regions of one input partition: changes and solves go in, commits come out."""

import logging
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import timedelta

from msgspec.json import Decoder, decode, encode

from domain import limits
from domain.decode import TYPES, too_many
from domain.errors import Cause, Rejected
from domain.outputs import Layout
from domain.region import Effect, Entry, Pins
from domain.run import Run
from worker.stream import metrics
from worker.stream.solving.job import Outcome
from worker.stream.state import inputs, rows
from worker.stream.state.inputs import Input
from worker.stream.state.region import RegionState, Snapshot

log = logging.getLogger(__name__)

_ENTRY: Decoder[Entry] = Decoder(Entry)
_APPLIED = {kind: metrics.applied.labels(name) for kind, name in TYPES.items()}
_UNCHANGED, _COALESCED = map(metrics.avoided.labels, ("unchanged", "coalesced"))

Output = tuple[bytes | None, bytes | None]


@dataclass
class Commit:
    """All that follows from some changes and solves. `offset` is the next to apply."""

    offset: int = 0
    rejections: list[Output] = field(default_factory=list)
    rows: dict[bytes, bytes | None] = field(default_factory=dict)
    trains: list[Output] = field(default_factory=list)
    layouts: list[Output] = field(default_factory=list)
    #: For each solve, when the oldest change in it was made.
    laid_out: list[float] = field(default_factory=list)


class PartitionState:
    """`stored` is the partition's committed rows. Each `flush` has to be stored before the next."""

    def __init__(
        self, number: int, stored: Mapping[bytes, bytes], offset: int, retention: timedelta
    ) -> None:
        self.number, self.offset = number, offset
        self.regions: dict[str, RegionState] = {}
        #: Whether there is anything to commit.
        self.dirty = False
        #: Regions whose stored layout may never have been published.
        self.unconfirmed: set[str] = set()
        self._stored, self._retention = stored, retention
        self._versions: dict[str, int] = {}
        self._commit = Commit()
        self._touched_regions: set[str] = set()
        #: Each train touched, and whether it was running at any time.
        self._touched_trains: dict[tuple[str, str], bool] = {}
        self._repeated_trains: set[tuple[str, str]] = set()

    def restore(self) -> Iterator[None]:
        """Rebuild the regions from the rows. Yields after each, so that the caller can pause."""
        for key, value in self._stored.items():
            if key.startswith(b"region/"):
                name, row = key.decode().partition("/")[2], decode(value, type=rows.RegionRow)
                self.regions[name] = RegionState(name, self._retention, row)
        for key, value in self._stored.items():
            kind, name, *train = key.decode().split("/", 2)
            state = self.regions.get(name) or self.regions.setdefault(name, self._new(name))
            if kind == "train":
                state.region.restore(train[0], _ENTRY.decode(value))
            elif kind == "pins":
                state.region.pins = decode(value, type=Pins)
            elif kind == "layout":
                state.layout = decode(value, type=Layout)
                gone = decode(self._stored.get(_key("memory", name), b"[]"), type=rows.Departed)
                state.memory = rows.memory(list(state.layout.levels), gone)
                self.unconfirmed.add(name)
            yield
        for state in list(self.regions.values()):
            state.waiting_since = time.time() if state.owed else None
            self._retire_if_blank(state)

    def take(self, message: Input) -> RegionState | None:
        """Apply or reject a message. Returns its region if that bears on the layout."""
        self.offset, self.dirty = message.offset + 1, True
        try:
            state, effect = self._apply(message)
        except Rejected as error:
            metrics.rejected.labels(error.cause).inc()
            log.debug("Rejected offset %d of partition %d: %s", message.offset, self.number, error)
            self._commit.rejections.append(inputs.rejection(message, self.number, error))
            return None
        name, had_layout, was_owed = state.name, state.layout is not None, state.owed
        self.regions[name] = state
        self._versions.pop(name, None)
        self._touched_regions.add(name)
        for train, before in effect.before.items():
            ran = isinstance(before, Run) or self._touched_trains.get((name, train), False)
            self._touched_trains[name, train] = ran
        if effect.repinned:
            self._put("pins", name, state.region.pins)
        reshaped = state.note(effect, message.timestamp)
        if effect.cleared:
            self._put("layout", name, None)
            self._put("memory", name, None)
            self.unconfirmed.discard(name)
            if had_layout or state.blank:
                self._commit.layouts.append((name.encode(), None))
        self._retire_if_blank(state)
        _count(effect, reshaped, was_owed)
        return state if reshaped else None

    def accept(self, state: RegionState, snapshot: Snapshot, outcome: Outcome) -> None:
        """Take in a solve's outcome, unless its region has been cleared meanwhile."""
        name, last = state.name, state.layout
        if state.is_void(snapshot):
            return
        self.dirty = True
        self._touched_regions.add(name)
        if snapshot.since:
            self._commit.laid_out.append(snapshot.since)
        new = state.accept(snapshot, outcome)
        self._put("memory", name, rows.departed(state.memory))
        if new:
            if name in self.unconfirmed:  # `moved` refers to the last version.
                self._commit.layouts.append((name.encode(), encode(last)))
                self.unconfirmed.remove(name)
            self._commit.layouts.append((name.encode(), self._put("layout", name, new)))
            metrics.published.inc()
            metrics.moved.observe(len(new.moved))

    def flush(self) -> Commit:
        """The commit that holds everything since the last one."""
        for name in self._touched_regions:
            state, version = self.regions.get(name), self._versions.get(name)
            self._put("region", name, state.row() if state else version and rows.RegionRow(version))
        commit = self._commit
        for (name, train), ran in self._touched_trains.items():
            state = self.regions.get(name)
            entry = state.region.entry(train) if state else None
            row = self._put("train", f"{name}/{train}", entry)
            changed = row != self._stored.get(_key("train", f"{name}/{train}"))
            if changed if isinstance(entry, Run) else ran:
                self._repeated_trains.add((name, train))
        keys = sorted(f"{name}/{train}".encode() for name, train in self._repeated_trains)
        commit.trains = [(key, self.train_output(key)) for key in keys]
        commit.rows = {key: row for key, row in commit.rows.items() if row != self._stored.get(key)}
        commit.offset = self.offset
        self._commit, self.dirty = Commit(), False
        self._touched_regions, self._touched_trains, self._repeated_trains = set(), {}, set()
        return commit

    def train_keys(self) -> list[bytes]:
        return [
            f"{name}/{train}".encode()
            for name, state in self.regions.items()
            for train in state.region.runs
        ]

    def layout_keys(self) -> list[bytes]:
        return [name.encode() for name, state in self.regions.items() if state.layout]

    def train_output(self, key: bytes) -> bytes | None:
        """What the trains topic has to hold under `key`."""
        name, _, train = key.decode().partition("/")
        state = self.regions.get(name)
        return encode(state.region.train(train)) if state and train in state.region.runs else None

    def layout_output(self, key: bytes) -> bytes | None:
        """What the layouts topic has to hold under `key`."""
        state = self.regions.get(key.decode())
        return encode(state.layout) if state and state.layout else None

    def layouts_due(self) -> set[bytes | None]:
        """The keys of the layouts that the next commit publishes."""
        return {key for key, _ in self._commit.layouts}

    def is_touched(self, key: bytes) -> bool:
        """Whether a train has had a change since the last commit."""
        name, _, train = key.decode().partition("/")
        return (name, train) in self._touched_trains

    def repeat_train(self, key: bytes) -> None:
        name, _, train = key.decode().partition("/")
        self._repeated_trains.add((name, train))
        self.dirty = True

    def repeat_layout(self, key: bytes) -> None:
        self._commit.layouts.append((key, self.layout_output(key)))
        self.unconfirmed.discard(key.decode())
        self.dirty = True

    def _apply(self, message: Input) -> tuple[RegionState, Effect]:
        try:
            change = inputs.read(message)
            assert change.region
            state = self.regions.get(change.region) or self._new(change.region)
            effect = state.region.apply(change)
        except Rejected:
            raise
        except Exception as error:
            # The region has undone the change. Stopping here would block the partition for good.
            log.exception("Offset %d of partition %d raised an error", message.offset, self.number)
            raise Rejected(Cause.INTERNAL, f"a fault in the worker: {error!r}") from error
        is_new = state.name not in self.regions and not state.blank
        if is_new and len(self.regions) >= limits.REGIONS:
            raise too_many(len(self.regions) + 1, limits.REGIONS, "regions a partition", "region")
        return state, effect

    def _new(self, name: str) -> RegionState:
        return RegionState(name, self._retention, rows.RegionRow(self._versions.get(name, 0)))

    def _retire_if_blank(self, state: RegionState) -> None:
        if state.blank and not state.owed:
            del self.regions[state.name]
            if state.version:
                self._versions[state.name] = state.version

    def _put(self, kind: str, name: str, value: object) -> bytes | None:
        """Write a row, or delete it if `value` is empty."""
        row = self._commit.rows[_key(kind, name)] = encode(value) if value else None
        return row


def _key(kind: str, name: str) -> bytes:
    return f"{kind}/{name}".encode()


def _count(effect: Effect, reshaped: bool, was_owed: bool) -> None:
    for change in effect.applied:
        _APPLIED[type(change)].inc()
    if effect.skipped:
        metrics.skipped.labels("stale_revision").inc(effect.skipped)
    if effect.expired:
        metrics.expired.inc(effect.expired)
    if not reshaped:
        _UNCHANGED.inc()
    elif was_owed:
        _COALESCED.inc()
