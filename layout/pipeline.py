"""One full solve: reduce, solve, lift, and then settle on the previous order or polish."""

from collections.abc import Collection
from contextlib import suppress
from functools import cached_property

from layout import dag, measure, pins
from layout.clock import Clock, Deadline, OutOfTime
from layout.exact import parity
from layout.exact.guess import guess, obey_pins
from layout.exact.parts import optimise_apart, split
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
        reduction, problem = self._reduce(request.reductions, self._landmarks if update else [])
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

    def _reduce(self, rules: Collection[str], keep: list[str]) -> tuple[Reduction, Problem]:
        keep = keep + [v for arc in self._pins for v in arc]
        reduction = reduce(self._lines, rules, keep, self._clock.deadline(REDUCE_UNTIL))
        problem = Problem(self._lines, reduction.kept, self._pins)
        self._clock.lap("reduce")
        return reduction, problem

    @cached_property
    def _landmarks(self) -> list[str]:
        """Old locations where a turn may have to be for nothing to move."""
        was = self._remembered or self._was
        if self._request.method == "auto" and len(was) <= _SMALL:
            return list(was)
        old, found = self._was, []
        for line in self._lines:
            for a, b, c in zip(line, line[1:], line[2:], strict=False):
                known = old if b in old else was
                if b in known and not (
                    a in known and c in known and (known[a] < known[b]) == (known[b] < known[c])
                ):
                    found.append(b)
        return found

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
            if request.method == "auto" and not update and (parts := split(problem)):
                return optimise_apart(problem, parts, deadline)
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
        settled = None if fewest is None else self._closest(reduction, slack, hops)
        if settled is None:
            upright = follow.align(self._networks(order, hops), self._was, self._pins)
            directions = follow.directions_of(upright, self._lines, self._pins)
            settled = follow.follow(directions, self._was, self._remembered, hops)
        placed = set(settled)
        rest = [v for v in order if v not in placed]
        return settled + [v for part in self._polish(rest, hops) for v in part]

    def _closest(self, reduction: Reduction, slack: int, hops: Hops) -> list[str] | None:
        """The choice among optimal directions is the open engine's, whoever proved the optimum.

        A quick choice shows whether anything has to move, and where the turns will be. A turn at
        the end of a chain can as well lie one location inside it, which may save moves, so the
        thorough choice keeps the locations around those turns and around the junctions that move.
        """
        from layout.stable.follow import follow

        deadline = self._clock.deadline(REFINE_UNTIL)
        search, best = self.search, None
        if search is None or "transit" in self._request.reductions:
            reduction, search = self._prove_again([], deadline)
        for thorough in (False, True):
            if search and (
                found := choose(
                    search, reduction, self._was, self._remembered, slack, thorough, deadline
                )
            ):
                order = follow(found, self._was, self._remembered, hops)
                best = min(order, best or order, key=self._moves)
            self._clock.lap("settle")
            if thorough or best is None or self._moves(best) <= 1 or deadline.passed():
                break
            around = measure.around_turns(self._lines, measure.levels(best))
            moved = measure.moved(self._was, best)
            junctions = reduction.kept.intersection(u for v in moved for u in (v, *hops[v]))
            around += [u for v in sorted(junctions) for u in hops[v]]
            if not reduction.kept.issuperset(around):
                reduction, search = self._prove_again(around, deadline)
        return best

    def _prove_again(self, keep: list[str], deadline: Deadline) -> tuple[Reduction, Search | None]:
        reduction, problem = self._reduce(("chains",), self._landmarks + keep)
        with suppress(OutOfTime):
            search = Search(problem, "tree-ilp", deadline)
            if search.optimise(deadline).order is not None:
                return reduction, search
        return reduction, None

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

    def _moves(self, order: list[str]) -> int:
        return len(measure.moved(self._was, order))
