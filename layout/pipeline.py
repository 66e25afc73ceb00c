"""One full solve: reduce, solve, lift, and then settle on the previous order or polish."""

from collections.abc import Collection, Iterable

from layout import dag, measure, pins
from layout.clock import Clock, OutOfTime
from layout.exact import parity
from layout.exact.guess import guess, obey_pins
from layout.exact.problem import Answer, Problem
from layout.exact.search import Search
from layout.lines import Hops, Lines, location_graph, locations
from layout.reduce import reduce
from layout.reduce.lift import Reduction
from layout.request import Request
from layout.result import Result, Stats
from layout.stable.choose import choose

# Shares of the time limit. What is left after the last is for the passes that cannot be cut short.
REDUCE_UNTIL = 0.3
SEARCH_UNTIL = 0.7
GUESS_UNTIL = 0.8
REFINE_UNTIL = 0.85

_SMALL = 40
"""An update of so few locations is not reduced, which leaves every way to save a move open."""


class Pipeline:
    """`search` is the proof kept from an earlier solve, and afterwards the one to keep."""

    def __init__(self, lines: Lines, request: Request, clock: Clock, search: Search | None) -> None:
        self.search = search
        self._lines, self._request, self._clock = lines, request, clock
        self._was: dict[str, int] = {}
        self._remembered: dict[str, int] = {}
        self._pins: list[tuple[str, str]] = []
        self._engine = "none"
        if request.previous or request.remembered or request.pins:
            present = set(locations(lines))
            self._pins = pins.arcs_among(request.pins, present)
            self._was = measure.levels(v for v in request.previous if v in present)
            known = [v for v in request.remembered if v in present]
            if len(known) > len(self._was) and [v for v in known if v in self._was] == [*self._was]:
                self._remembered = measure.levels(known)

    def run(self) -> Result:
        request, clock = self._request, self._clock
        update = bool(self._was or self._remembered)
        reduction, problem = self._reduce(request.reductions, update)
        answer = self._optimise(problem, update)
        finished = answer.order is not None and (
            problem.cost(measure.levels(answer.order)) == answer.bound
            if self._engine == "gurobi"
            else True
        )
        clock.lap("solve")
        if not finished:
            starts = [obey_pins(problem, self._was)] if self._was else []
            starts += [answer.order] if answer.order else []
            answer.order = guess(problem, starts, clock.deadline(GUESS_UNTIL))
            clock.lap("guess")
        order = reduction.lift(answer.order or [])
        clock.lap("lift")

        afresh = not update
        if update:
            from layout.stable import follow

            hops = location_graph(self._lines)
            settled = self._settle(order, reduction, answer.bound if finished else None, hops)
            clock.lap("settle")
            if request.refresh is not None:
                fresh = follow.align(self._polish(order, hops), self._was, self._pins)
                afresh = self._span(settled) > (1 + request.refresh) * self._span(fresh)
                settled = fresh if afresh else settled
            order = settled
        elif request.polish:
            order = [v for part in self._polish(order, location_graph(self._lines)) for v in part]
        return Result(
            order,
            self._turns(order),
            max(0, answer.bound),
            measure.moved(self._was, order) if self._was else [],
            afresh,
            finished,
            Stats(self._engine, clock.phases, len(order), len(problem.kept), answer.width),
        )

    def _reduce(self, rules: Collection[str], update: bool) -> tuple[Reduction, Problem]:
        keep = [v for arc in self._pins for v in arc]
        if update:
            keep += self._landmarks()
        reduction = reduce(self._lines, rules, keep, self._clock.deadline(REDUCE_UNTIL))
        problem = Problem(self._lines, reduction.kept, self._pins)
        self._clock.lap("reduce")
        return reduction, problem

    def _landmarks(self) -> Iterable[str]:
        """Old locations where a turn may have to be for nothing to move."""
        was = self._remembered or self._was
        if self._request.method == "auto" and len(was) <= _SMALL:
            yield from was
            return
        old = self._was
        for line in self._lines:
            for a, b, c in zip(line, line[1:], line[2:], strict=False):
                known = old if b in old else was
                if b in known and not (
                    a in known and c in known and (known[a] < known[b]) == (known[b] < known[c])
                ):
                    yield b

    def _optimise(self, problem: Problem, update: bool) -> Answer:
        request = self._request
        method = "tree-ilp" if request.method == "auto" else request.method
        deadline = self._clock.deadline(SEARCH_UNTIL)
        kept, self.search = self.search, None
        try:
            if request.solver == "gurobi":
                from layout.exact import gurobi

                self._engine = "gurobi"
                start = obey_pins(problem, self._was) if self._was else None
                return gurobi.optimise(problem, method, start, deadline)
            if method == "tree-dp":
                from layout.exact import dp

                self._engine = "dp"
                return dp.optimise(problem, deadline)
            if request.method == "auto" and not update:
                self._engine = "parity"
                if (order := parity.turn_free(problem)) is not None:
                    return Answer(order, problem.forced)
            self._engine = "pysat"
            if method != "tree-ilp":
                return Search(problem, method, deadline).optimise(deadline)
            self.search = (
                kept if kept and kept.adopt(problem) else Search(problem, method, deadline)
            )
            self._clock.lap("model")
            return self.search.optimise(deadline)
        except OutOfTime:
            return Answer(None, problem.forced)

    def _settle(
        self, order: list[str], reduction: Reduction, fewest: int | None, hops: Hops
    ) -> list[str]:
        """An order as good as `order`, give or take the allowance, that moves little."""
        from layout.stable import follow

        turns = self._turns(order) if fewest is None else fewest
        slack = self._request.allowance(turns)
        held = list(self._was)
        obeys = len(held) == len(order) and all(self._was[a] < self._was[b] for a, b in self._pins)
        if obeys and self._turns(held) <= turns + slack:
            return held
        directions = None if fewest is None else self._choose(reduction, slack)
        if directions is None:
            upright = follow.align(self._networks(order, hops), self._was, self._pins)
            directions = follow.directions_of(upright, self._lines, self._pins)
        settled = follow.follow(directions, self._was, self._remembered, hops)
        placed = set(settled)
        rest = [v for v in order if v not in placed]
        return settled + [v for part in self._polish(rest, hops) for v in part]

    def _choose(self, reduction: Reduction, slack: int) -> dag.Dag | None:
        """The choice among optimal directions is the open engine's, whoever proved the optimum."""
        deadline = self._clock.deadline(REFINE_UNTIL)
        search = self.search
        if search is None or "transit" in self._request.reductions:
            reduction, problem = self._reduce(("chains",), True)
            try:
                search = Search(problem, "tree-ilp", deadline)
            except OutOfTime:
                return None
            if search.optimise(deadline).order is None:
                return None
        return choose(search, reduction, self._was, self._remembered, slack, deadline)

    def _polish(self, order: list[str], hops: Hops) -> list[list[str]]:
        networks = self._networks(order, hops)
        if self._request.polish and networks:
            from layout.polish.steps import polish

            deadline = self._clock.deadline(REFINE_UNTIL)
            networks = polish(networks, self._lines, hops, self._pins, self._request.runs, deadline)
            self._clock.lap("polish")
        return networks

    def _networks(self, order: list[str], hops: Hops) -> list[list[str]]:
        """`order` split into the parts that no train or pin joins, the largest first."""
        level = measure.levels(order)
        joined = {v: list(hops[v]) for v in order}
        for a, b in self._pins:
            if a in joined:
                joined[a].append(b)
                joined[b].append(a)
        parts = sorted(dag.components(joined), key=lambda part: (-len(part), min(part)))
        return [sorted(part, key=level.__getitem__) for part in parts]

    def _turns(self, order: list[str]) -> int:
        return measure.turns(self._lines.items(), measure.levels(order))

    def _span(self, order: list[str]) -> int:
        return measure.span(self._lines.items(), measure.levels(order))
