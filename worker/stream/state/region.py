"""A region together with its layout, and the record of what work it is owed."""

from dataclasses import dataclass
from datetime import timedelta

from domain.outputs import Layout
from domain.region import Effect, Region
from worker.stream.solving.job import Job, Outcome
from worker.stream.state.growth import REFRESH, Growth
from worker.stream.state.rows import RegionRow


@dataclass(frozen=True)
class Snapshot:
    """A job, and what is needed to judge its outcome when the region has moved on."""

    job: Job
    edition: int
    trains: int
    #: When the oldest change was made that this job is the first to hold.
    since: float | None


class RegionState:
    """`edition` counts the changes that need a solve. The other counters name editions."""

    def __init__(self, name: str, retention: timedelta, row: RegionRow) -> None:
        self.name = name
        self.region = Region(name, retention)
        self.region.clock = row.clock
        self.version, self.finished, self.growth = row.version, row.finished, row.growth
        self.layout: Layout | None = None
        self.memory: dict[str, int] = {}
        #: When the oldest change was made that is not laid out, and the oldest that no job holds.
        self.waiting_since: float | None = None
        self._unseen_since: float | None = None
        self.edition, self._tidied = int(row.owed), int(row.tidy)
        self._laid_out = self._cleared = self._lost = 0
        #: The layout is a fresh one that the time limit cut short, so not yet worth holding on to.
        self._rough = False

    @property
    def owed(self) -> bool:
        return self._laid_out < self.edition

    @property
    def blank(self) -> bool:
        """Whether nothing but the version is worth keeping."""
        region = self.region
        return not (region.runs or region.cancelled or region.pins or region.clock or self.layout)

    @property
    def loading(self) -> bool:
        """Whether the next solve makes a first layout, or may replace the last by a fresh one."""
        return not self.layout or self.growth.is_due(len(self.region.runs))

    def row(self) -> RegionRow:
        tidy = self._laid_out < self._tidied
        return RegionRow(
            self.version, self.region.clock, self.owed, tidy, self.finished, self.growth
        )

    def note(self, effect: Effect, timestamp: float) -> bool:
        """Take account of an applied message, and return whether it bears on the layout."""
        trains = len(self.region.runs)
        if effect.cleared or not trains:
            self.growth = Growth()
        elif effect.lost:
            self.growth.lost, self._lost = True, self.edition + 1
        self.growth.peak = max(self.growth.peak, trains)
        if not (effect.reshaped or effect.tidy or effect.cleared):
            return False
        self.edition += 1
        if effect.tidy:
            self._tidied = self.edition
        if effect.cleared:
            self._cleared = self.edition
            self.layout, self.memory, self.finished = None, {}, True
        if trains or self.layout or (self.edition - 1 > self._laid_out and not effect.cleared):
            self.waiting_since = self.waiting_since or timestamp
            self._unseen_since = self._unseen_since or timestamp
        else:
            self._laid_out = self.edition
            self.waiting_since = self._unseen_since = None
        return True

    def snapshot(self, *, improving: bool = False) -> Snapshot:
        region, trains = self.region, len(self.region.runs)
        previous = list(self.layout.levels) if self.layout else []
        afresh = self._laid_out < self._tidied or not (previous or self.memory)
        compare = not afresh and (self._rough if improving else self.growth.is_due(trains))
        lines, times = region.timetable() if afresh or compare else (dict(region.graph.lines), None)
        refresh = REFRESH if compare else None
        job = Job(self.name, lines, times, region.pins, previous, self.memory, afresh, refresh)
        self._unseen_since = None
        return Snapshot(job, self.edition, trains, self.waiting_since)

    def is_void(self, snapshot: Snapshot) -> bool:
        """Whether the region was cleared after the snapshot was taken."""
        return snapshot.edition < self._cleared

    def accept(self, snapshot: Snapshot, outcome: Outcome) -> Layout | None:
        """Adopt an outcome, and return the new layout if it differs from the last."""
        result, last = outcome.result, self.layout
        bound = result.lower_bound
        improving = snapshot.edition == self._laid_out
        if improving and last:
            bound = max(bound, last.lower_bound)
        self._laid_out, self.waiting_since = snapshot.edition, self._unseen_since
        self.finished, self.memory = result.finished or bound == result.turns, outcome.memory
        self._rough = not self.finished and (result.afresh or (improving and self._rough))
        if result.afresh or snapshot.job.refresh is not None:
            self.growth.checked = snapshot.trains
        if result.afresh:
            self.growth.lost = self._lost > snapshot.edition
        figures = (result.order, result.turns, bound)
        if last and figures == (snapshot.job.previous, last.turns, last.lower_bound):
            return None
        self.version += 1
        self.layout = Layout(
            region=self.name,
            version=self.version,
            levels={place: level for level, place in enumerate(result.order, 1)},
            turns=result.turns,
            lower_bound=bound,
            optimal=result.turns == bound,
            moved=tuple(result.moved),
        )
        return self.layout
