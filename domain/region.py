"""A region's event graph: its trains, pins and clock, and what each change does to them."""

from collections import OrderedDict
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from heapq import heapify, heappop, heappush

from msgspec.structs import replace

from domain import limits
from domain.changes import (
    Batch,
    CancelTrain,
    Change,
    ClearRegion,
    DelayTrain,
    SetPins,
    SetTrain,
    Tidy,
)
from domain.decode import too_many
from domain.errors import Cause, Rejected
from domain.graph import Graph
from domain.outputs import Train
from domain.run import Cancelled, Line, Run, in_time_order

RETENTION = timedelta(hours=2)

Entry = Run | Cancelled
Pins = tuple[tuple[str, ...], ...]


@dataclass(slots=True)
class Effect:
    """What one message did."""

    #: Each train that it touched, with its entry from before.
    before: dict[str, Entry | None] = field(default_factory=dict)
    applied: list[Change] = field(default_factory=list)
    #: The number of changes skipped for their revision.
    skipped: int = 0
    expired: int = 0
    #: The locations, triples or pins are not what they were, so the layout may have to change.
    reshaped: bool = False
    repinned: bool = False
    #: A train was removed or rerouted.
    lost: bool = False
    tidy: bool = False
    cleared: bool = False


class Region:
    """Applies checked changes, each in time proportional to the trains it touches."""

    def __init__(self, name: str, retention: timedelta = RETENTION) -> None:
        self.name = name
        self.runs: dict[str, Run] = {}
        self.cancelled: OrderedDict[str, Cancelled] = OrderedDict()
        self.graph = Graph()
        self.pins: Pins = ()
        self.clock: datetime | None = None
        self._retention = retention
        #: A heap of when each entry ends. Items outdated by a later change are passed over.
        self._endings: list[tuple[float, str]] = []

    def entry(self, train: str) -> Entry | None:
        return self.runs.get(train) or self.cancelled.get(train)

    def train(self, train: str) -> Train:
        """The message that describes a running train."""
        run = self.runs[train]
        return Train(
            region=self.name,
            train=train,
            label=run.label,
            line=run.line,
            at=run.at,
            events=run.current_events(),
        )

    def timetable(self) -> tuple[list[Line], list[list[float]]]:
        """Each train's line and the times of its visits, in the order of the trains' ids."""
        runs = [self.runs[train] for train in sorted(self.runs)]
        return [run.train_line() for run in runs], [run.visit_times() for run in runs]

    def restore(self, train: str, entry: Entry) -> None:
        """Take back an entry that was stored earlier."""
        self._put(train, entry)
        self.graph.settle()

    def apply(self, change: Change, now: datetime | None = None) -> Effect:
        """Apply all of `change`, or raise `Rejected` and apply none. `now` is the wall clock."""
        effect, pins, clock = Effect(), self.pins, self.clock
        try:
            self._apply(change, "", None, None, now or datetime.now(UTC), effect)
            self._expire(effect)
            self._check_size(change)
        except Exception:
            for train, entry in effect.before.items():
                self._put(train, entry)
            self.pins, self.clock = pins, clock
            self.graph.settle()
            raise
        effect.repinned = self.pins != pins
        effect.reshaped = self.graph.settle() or effect.repinned
        return effect

    def _apply(
        self,
        change: Change,
        path: str,
        revision: int | None,
        at: datetime | None,
        now: datetime,
        effect: Effect,
    ) -> None:
        if change.at and change.at > now + limits.CLOCK_LEAD:
            reason = (
                f"{change.at.isoformat()} is more than {limits.CLOCK_LEAD} ahead of the wall clock"
            )
            raise Rejected(Cause.CLOCK_AHEAD, reason, f"{path}at")
        revision = revision if change.revision is None else change.revision
        if at := change.at or at:
            self.clock = max(self.clock or at, at)
        match change:
            case Batch():
                for index, part in enumerate(change.changes):
                    self._apply(part, f"{path}changes[{index}].", revision, at, now, effect)
            case SetPins():
                self.pins = change.pins
            case Tidy():
                effect.tidy = True
            case ClearRegion():
                for train in [*self.runs, *self.cancelled]:
                    self._change(train, None, effect)
                self.pins, self.clock, effect.cleared = (), None, True
            case _:
                old = self.entry(change.train)
                last = old.revision if old else None
                if revision is not None and last is not None and revision < last:
                    effect.skipped += 1
                    return
                new = self._revised(old, change, last if revision is None else revision, path)
                self._change(change.train, new, effect)
        effect.applied.append(change)

    def _revised(
        self,
        old: Entry | None,
        change: SetTrain | DelayTrain | CancelTrain,
        revision: int | None,
        path: str,
    ) -> Entry | None:
        if isinstance(change, SetTrain):
            events = in_time_order(change.events)
            return Run(events, change.label, change.line, revision, at=self.clock)
        if isinstance(change, CancelTrain):
            ends = max(filter(None, (old.ends if old else None, self.clock)), default=None)
            return None if revision is None else Cancelled(revision, ends)
        if not isinstance(old, Run):
            reason = (
                f"unknown train {change.train!r}: it was never set, is cancelled or has expired"
            )
            raise Rejected(Cause.UNKNOWN_TRAIN, reason, f"{path}train")
        start = old.index_of(change.from_, f"{path}from")
        return replace(
            old, revision=revision, delay=change.seconds, delayed_from=start, at=self.clock
        )

    def _expire(self, effect: Effect) -> None:
        if self.clock:
            horizon = self.clock.timestamp() - self._retention.total_seconds()
            while self._endings and self._endings[0][0] < horizon:
                _, train = heappop(self._endings)
                entry = self.entry(train)
                if entry and entry.ends and entry.ends.timestamp() < horizon:
                    effect.expired += isinstance(entry, Run)
                    self._change(train, None, effect)
        while len(self.cancelled) > limits.CANCELLED:
            self._change(next(iter(self.cancelled)), None, effect)

    def _check_size(self, change: Change) -> None:
        for count, limit, what in (
            (len(self.runs), limits.TRAINS, "trains a region"),
            (len(self.graph.visits), limits.LOCATIONS, "locations a region"),
            (self.graph.location_bytes, limits.LOCATION_BYTES, "bytes of location ids a region"),
        ):
            if count > limit:
                raise too_many(
                    count, limit, what, "changes" if isinstance(change, Batch) else "events"
                )

    def _change(self, train: str, entry: Entry | None, effect: Effect) -> None:
        effect.before.setdefault(train, self.entry(train))
        effect.lost |= self._put(train, entry)

    def _put(self, train: str, entry: Entry | None) -> bool:
        """Replace a train's entry, and return whether a line went with the old one."""
        old, new = self.runs.pop(train, None), entry if isinstance(entry, Run) else None
        self.cancelled.pop(train, None)
        if isinstance(entry, Cancelled):
            self.cancelled[train] = entry
        elif entry:
            self.runs[train] = entry
        if entry and (ends := entry.ends):
            heappush(self._endings, (ends.timestamp(), train))
        if len(self._endings) > 2 * (len(self.runs) + len(self.cancelled)) + 16:
            self._rebuild_endings()
        if old and new and old.events is new.events:
            return False
        was, line = old.train_line() if old else (), new.train_line() if new else ()
        if was == line:
            return False
        if line:
            self.graph.add(line)
        if was:
            self.graph.add(was, -1)
        return bool(was)

    def _rebuild_endings(self) -> None:
        entries: dict[str, Entry] = {**self.runs, **self.cancelled}
        self._endings = [
            (ends.timestamp(), train) for train, entry in entries.items() if (ends := entry.ends)
        ]
        heapify(self._endings)
