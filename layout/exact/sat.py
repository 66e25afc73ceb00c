"""An incremental SAT solver that can be held to a deadline."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from math import inf

from pysat.card import ITotalizer
from pysat.solvers import Minisat22

from layout.clock import Deadline, OutOfTime

_SLICE = 50_000
"""Propagations between looks at the clock. Counted in work, so the search is reproducible."""
_PAIRWISE = 10
"""Up to so many literals, a clause for each pair is cheaper than a totalizer."""


class Sat:
    """MiniSat, drawing new variables from `numbers`."""

    def __init__(self, numbers: Iterator[int]) -> None:
        self._solver = Minisat22()
        self.numbers = numbers
        self.add: Callable[[Sequence[int]], None] = self._solver.add_clause
        self.patience: float = inf
        """Slices that may still end undecided before `solve` gives up."""

    def solve(self, assumptions: Collection[int], deadline: Deadline) -> bool:
        while self.patience > 0:
            deadline.check()
            self._solver.prop_budget(_SLICE + 20 * self._solver.nof_vars())
            verdict: bool | None = self._solver.solve_limited(assumptions)
            if verdict is not None:
                return verdict
            self.patience -= 1
        raise OutOfTime

    def core(self) -> list[int]:
        """After False: assumptions that cannot all hold."""
        return self._solver.get_core() or []

    def true(self) -> set[int]:
        """After True: the true literals."""
        return set(self._solver.get_model())

    def declare(self) -> None:
        """Have solutions give a value to every variable so far, also those in no clause."""
        last = next(self.numbers)
        self.add((last, -last))

    @contextmanager
    def guard(self, within: int | None = None) -> Iterator[int]:
        """A literal that switches clauses on, until it is retired and they are gone for good."""
        guard = next(self.numbers)
        if within is not None:
            self.add((-guard, within))
        try:
            yield guard
        finally:
            self.add((-guard,))

    def size(self) -> int:
        return int(self._solver.nof_vars())


class Counter:
    """Counts how many of some literals are false, with a totalizer that grows on demand."""

    def __init__(self, sat: Sat, literals: list[int]) -> None:
        self._sat, self._literals = sat, literals
        self._tree: ITotalizer | None = None

    def at_most(self, limit: int) -> int:
        """A literal that allows no more than `limit` false ones, fewer than there are."""
        sat, top = self._sat, next(self._sat.numbers)
        if limit == 1 and len(self._literals) <= _PAIRWISE:
            for one, other in combinations(self._literals, 2):
                sat.add((-top, one, other))
            return top
        if self._tree is None:
            self._tree = ITotalizer([-x for x in self._literals], ubound=limit, top_id=top)
        elif limit >= len(self._tree.rhs):
            self._tree.increase(ubound=limit, top_id=top)
        for clause in self._tree.cnf.clauses:
            sat.add(clause)
        self._tree.cnf.clauses.clear()
        for _ in range(self._tree.top_id - top):
            next(sat.numbers)
        return -int(self._tree.rhs[limit])
