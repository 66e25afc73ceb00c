"""The open engine: a 0-1 model in a SAT solver, kept between changes.

Every clause and core is a fact about all orders, so none is outdated by a change of trains.
Weights shift, and an edge that the decomposition has not seen gets a variable whose cycles are
forbidden as they show up.
"""

from collections.abc import Callable, Iterable
from math import inf

from layout import dag
from layout.clock import Deadline, OutOfTime
from layout.exact.cores import Objective
from layout.exact.model import Model
from layout.exact.problem import Answer, Problem, Triple
from layout.exact.sat import Sat
from layout.lines import Arc, Line


class Search:
    """The proof so far for one problem, which may change."""

    def __init__(self, problem: Problem, method: str, deadline: Deadline) -> None:
        self.problem = problem
        self.model = Model(problem, method, deadline)
        self.sat = Sat(self.model.numbers)
        add = self.sat.add
        for x, y, z in self.model.triangles(deadline):
            add((-x, -y, z))
            add((x, y, -z))
        for arc in problem.pins:
            add((self.model.literal(*arc),))
        self._straight: dict[Triple, int] = {}
        self._weights = dict(problem.triples)
        self.turns = Objective(self.sat, {self.straight(t): w for t, w in self._weights.items()})
        self._pairs_at_start = len(self.model.before)
        self._size_at_start = 0

    @property
    def bound(self) -> int:
        return max(0, self.problem.forced + self.turns.bound)

    def straight(self, triple: Triple) -> int:
        """A literal that forbids a turn on `triple`."""
        literal = self._straight.get(triple)
        if literal is None:
            a, b, c = triple
            x, y = self.model.literal(a, b), self.model.literal(b, c)
            literal = self._straight[triple] = next(self.sat.numbers)
            self.sat.add((-literal, -x, y))
            self.sat.add((-literal, x, -y))
        return literal

    def change(self, lines: Iterable[tuple[Line, int]]) -> None:
        """Follow a change of trains without reducing again. The bound stays true."""
        self._reweigh([t for line, trains in lines for t in self.problem.add(line, trains)])

    def adopt(self, problem: Problem) -> bool:
        """Go on with a newly reduced problem. False if starting over is the better choice."""
        unseen = sum(edge not in self.model.before for edge in problem.edges())
        if self.worn(2 * unseen) or not set(self.problem.pins) <= set(problem.pins):
            return False
        self.problem = problem
        for arc in problem.pins:
            self.sat.add((self.model.literal(*arc),))
        self._reweigh([*self._weights, *problem.triples])
        return True

    def worn(self, more_pairs: int = 0) -> bool:
        """Whether changes have left too much behind. This is what bounds the memory."""
        added = len(self.model.before) + more_pairs - self._pairs_at_start
        if added > 20 + self._pairs_at_start // 20:
            return True
        return 0 < self._size_at_start < (self.sat.size() - 1000) // 3

    def prove(self, target: int, deadline: Deadline) -> bool:
        """Whether no order has fewer than `target` turns."""
        if self.bound < target:
            self.turns.minimise(deadline, target - self.problem.forced)
        return self.bound >= target

    def optimise(self, deadline: Deadline, target: float = inf) -> Answer:
        """An optimal order; none if the bound reaches `target` or the time is up."""
        order = None
        try:
            goal = target - self.problem.forced
            found = self.acyclic(lambda: self.turns.minimise(deadline, goal), self.problem.edges())
            order = found[0] if found else None
            self._size_at_start = self._size_at_start or self.sat.size()
        except OutOfTime:
            pass
        return Answer(order, self.bound, self.model.width)

    def acyclic(
        self, solve: Callable[[], bool], edges: Iterable[Arc]
    ) -> tuple[list[str], set[int]] | None:
        """Call `solve` until its directions of `edges` fit an order; return that and them."""
        self.sat.declare()
        while solve():
            true = self.sat.true()
            directions = self.model.directions(self.problem.kept, edges, true)
            order = dag.topological(directions)
            if len(order) == len(directions):
                return order, true
            for cycle in self.model.cuts(directions, true):
                self.sat.add(cycle)
                self.sat.add([-x for x in cycle])
        return None

    def _reweigh(self, triples: list[Triple]) -> None:
        now, before = self.problem.triples, self._weights
        for triple in triples:
            weight = now.get(triple, 0)
            if change := weight - before.get(triple, 0):
                before[triple] = weight
                self.turns.shift(self.straight(triple), change)
