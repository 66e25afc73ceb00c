"""The entry point: one solve, or a series of them on a network that changes."""

import gc
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from math import isfinite

from layout import measure
from layout import pins as pinning
from layout.clock import Clock, OutOfTime
from layout.exact.search import Search
from layout.lines import Line, Lines, difference, normalise, tally
from layout.pipeline import SEARCH_UNTIL, Pipeline
from layout.request import Request, Runs
from layout.result import Result, Stats
from layout.stable.admit import admit


class Engine:
    """Solves one network again and again, and keeps what a change does not touch.

    It holds the last lines and order, and the reduction, decomposition and cores that proved it,
    in memory proportional to the network. Results have the same turns as those of `layout.solve`.
    Use one engine for each network, from one thread at a time.
    """

    def __init__(self) -> None:
        self._counts: Lines = {}
        self._order: list[str] = []
        self._level: dict[str, int] = {}
        self._turns = 0
        self._stats = Stats()
        self._search: Search | None = None

    def solve(
        self,
        lines: Iterable[Sequence[str]] | Mapping[Line, int],
        *,
        previous: Iterable[str] | None = None,
        time_limit: float | None = None,
        method: str = "auto",
        solver: str = "auto",
        polish: bool = True,
        times: Iterable[Sequence[float]] | None = None,
        pins: Iterable[Sequence[str]] = (),
        remembered: Iterable[str] | None = None,
        extra_turns: int = 0,
        extra_share: float = 0.0,
        refresh: float | None = None,
        reductions: Collection[str] = ("chains",),
    ) -> Result:
        """Order the locations for the fewest turns, then few moves, then short span.

        Args:
            lines: Each train's locations in time order, or each line with its number of trains.
            previous: An earlier order to stay close to. It may have extra and missing locations.
            time_limit: Seconds, after which the best order so far is returned with a true bound.
            method: One of `METHODS`.
            solver: One of `SOLVERS`. `auto` needs no licence.
            polish: Whether to work on the span and crossings of a fresh layout.
            times: For each line, the time of each visit. A fresh layout then has fewer crossings.
            pins: Sequences of locations to keep in that order, level 1 first.
            remembered: The memory that `remember` keeps, for locations that come back.
            extra_turns: Accept this many turns over the fewest rather than move.
            extra_share: The same as a share of the fewest turns. The larger allowance holds.
            refresh: Give up `previous` if its span is more than this share above a fresh layout's.
            reductions: Any of `chains` and `transit`.

        Raises:
            ValueError: An option is out of range, or the pins contradict each other.
            SolverUnavailable: Gurobi is missing, or its licence is too small.
            TooLarge: The method would exhaust memory.
        """
        clock = Clock(time_limit)
        runs = None
        if times is not None:
            lines = lines if isinstance(lines, Mapping) else list(lines)
            runs = _runs(lines, times)
        request = Request(
            [] if previous is None else list(previous),
            [] if remembered is None else list(remembered),
            time_limit,
            method,
            solver,
            reductions,
            polish,
            runs,
            pinning.check(pins),
            extra_turns,
            extra_share,
            refresh,
        )
        if request.previous != self._order and len(set(request.previous)) < len(request.previous):
            raise ValueError("previous names a location twice")
        counts = tally(lines)
        try:
            result = self._stand_still(counts, request, clock) if request.previous else None
            if result is None:
                pipeline = Pipeline(normalise(counts), request, clock, self._search)
                with _collector_paused():
                    result = pipeline.run()
                self._search, self._level = pipeline.search, measure.levels(result.order)
        except BaseException:
            self._counts, self._order, self._search = {}, [], None
            raise
        self._counts, self._order = counts, list(result.order)
        self._turns, self._stats = result.turns, result.stats
        return result

    def _stand_still(self, counts: Lines, request: Request, clock: Clock) -> Result | None:
        """The previous order and its newcomers, if the kept proof can be mended to fit them."""
        if request.method != "auto" or request.solver == "gurobi" or request.refresh is not None:
            return None
        order, level, turns = request.previous, self._level, self._turns
        changed = difference(self._counts, counts)
        fresh = order != self._order
        if fresh:
            level, turns = measure.levels(order), 0
        recount = difference({}, counts) if fresh else changed
        if strangers := {line: n for line, n in recount if not all(v in level for v in line)}:
            if (grown := admit(order, normalise(strangers), request.remembered)) is None:
                return None
            order, level = grown, measure.levels(grown)
        turns += measure.turns(recount, level)
        if fresh or any(n < 0 and line not in counts for line, n in changed):
            present = set().union(*counts)
            if len(present) < len(order):
                order = [v for v in order if v in present]
                level = measure.levels(order)
        arcs = pinning.arcs_among(request.pins, level) if request.pins else []
        if any(level[a] > level[b] for a, b in arcs):
            return None

        search = self._search
        if search and (search.worn() or search.problem.pins != arcs):
            search = self._search = None
        proved = not turns
        if search:
            search.change(changed)
            with suppress(OutOfTime):
                proved = search.prove(turns, clock.deadline(SEARCH_UNTIL))
        clock.lap("update")
        if not proved:
            return None
        self._level = level
        reduced = min(self._stats.reduced_locations or len(order), len(order))
        stats = Stats("none", clock.phases, len(order), reduced, self._stats.width, True)
        return Result(order, turns, turns, stats=stats)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A solve makes many objects and hardly a cycle. Looking for cycles would only slow it."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def _runs(lines: Iterable[Sequence[str]], times: Iterable[Sequence[float]]) -> Runs:
    rows, clocks = list(lines), list(times)
    if [len(row) for row in rows] != [len(row) for row in clocks]:
        raise ValueError("times must hold one time for each visit of each line")
    if not all(map(isfinite, chain.from_iterable(clocks))):
        raise ValueError("times must be finite numbers")
    return list(zip(rows, clocks, strict=True))
