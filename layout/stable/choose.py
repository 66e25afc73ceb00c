"""Choose, among the directions with the fewest turns, those that move the fewest locations.

The solver offers directions in the order of how few edges they flip. Each offer is priced exactly
by `Conflicts`, whose reasons rule out every other offer that is at least as costly for the same
reasons. When no offer is left the best one is proved; the number of rounds is capped. Whether
nothing need move at all is always decided exactly.
"""

from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise

from layout import dag
from layout.clock import Deadline, OutOfTime
from layout.exact.cores import Objective
from layout.exact.search import Search
from layout.lines import Arc
from layout.reduce.lift import Reduction
from layout.stable.conflicts import Conflicts

_ROUNDS = 30
_FRUITLESS = 8
"""Rounds in a row without a better offer, after which a network past `_LARGE` is left as it is."""
_LARGE = 100
_PATIENCE = 12
_MOST_SLACK = 24
"""Counting a larger allowance in the solver costs more than it finds."""


def choose(
    search: Search,
    reduction: Reduction,
    was: Mapping[str, int],
    remembered: Mapping[str, int],
    slack: int,
    thorough: bool,
    deadline: Deadline,
) -> dag.Dag | None:
    """Directions on all locations with at most `slack` turns over the optimum that `search` proved.

    `reduction` may contract chains only. None if the time or the effort ran out before any offer.
    """
    chooser = _Chooser(search, reduction, was, remembered, deadline)
    patience, search.sat.patience = search.sat.patience, _PATIENCE
    with suppress(OutOfTime):
        chooser.run(slack, _ROUNDS if thorough else 1)
    search.sat.patience = patience
    return chooser.best.directions if chooser.best else None


class _Chooser:
    def __init__(
        self,
        search: Search,
        reduction: Reduction,
        was: Mapping[str, int],
        remembered: Mapping[str, int],
        deadline: Deadline,
    ) -> None:
        self.best: Conflicts | None = None
        self._search, self._sat, self._was, self._deadline = search, search.sat, was, deadline
        chains = [[a, *inner, b] for layer in reduction.layers for a, inner, b in layer]
        covered = {edge for path in chains for edge in ((path[0], path[-1]), (path[-1], path[0]))}
        paths = chains + [list(edge) for edge in search.problem.edges() if edge not in covered]
        self._paths = [(search.model.literal(path[0], path[-1]), path) for path in paths]
        self._edges = [(path[0], path[-1]) for path in paths]
        self._locations = sorted(reduction.kept) + [v for path in chains for v in path[1:-1]]
        self._literal: dict[Arc, int] = {}
        for x, path in self._paths:
            for a, b in pairwise(path):
                self._literal[a, b], self._literal[b, a] = x, -x
        self._habits = self._agreement(was)
        memories = self._agreement(remembered)
        memories = {x: n for x, n in memories.items() if not self._habits.keys() & {x, -x}}
        self._wishes = (self._habits, memories) if memories else (self._habits,)

    def run(self, slack: int, rounds: int) -> None:
        most = self._search.bound + slack
        if slack and self._keep(self._was, most):
            return
        with self._sat.guard() as guard:
            self._search.turns.confine(guard, min(slack, _MOST_SLACK))
            self._enumerate(guard, rounds)
            if self.best is None:
                return
            if slack:  # spend no more of the allowance than these moves need
                self._keep({v: self._was[v] for v in self.best.staying()}, most)
            elif self.best.moves and self._sat.solve([guard, *self._habits], self._deadline):
                self._keep(self._was, most)
            elif len(self._wishes) > 1:
                self._keep({v: self._was[v] for v in self.best.staying()}, None, guard)

    def _enumerate(self, within: int, rounds: int) -> None:
        with self._sat.guard(within) as guard:
            flips = Objective(self._sat, dict(self._habits), guard)
            last_gain = 0
            for attempt in range(rounds):
                if len(self._locations) > _LARGE and attempt > last_gain + _FRUITLESS:
                    return
                if (offer := self._offer(flips, self._was)) is None:
                    return
                if self.best is None or offer.moves < self.best.moves:
                    self.best, last_gain = offer, attempt
                if not self.best.moves:
                    return
                reasons = sorted(offer.reasons(), key=len)[: self.best.moves]
                self._forbid(guard, [arc for path in reasons for arc in path])

    def _keep(
        self, staying: Mapping[str, int], most: int | None, within: int | None = None
    ) -> bool:
        """With `staying` in place: the fewest turns if they are `most` or less, then old ways."""
        search = self._search
        goals = [(dict(wishes), float("inf")) for wishes in self._wishes]
        if most is not None:
            turns = {search.straight(t): weight for t, weight in search.problem.triples.items()}
            goals.insert(0, (turns, most - search.problem.forced + 1))
        with self._sat.guard(within) as guard:
            for literal in self._agreement(staying):
                self._sat.add((-guard, literal))
            for weights, target in goals:
                goal = Objective(self._sat, weights, guard)
                while (offer := self._offer(goal, staying, target)) and offer.moves:
                    for path in offer.reasons():
                        self._forbid(guard, path)
                if offer is None:
                    return False
                self.best = Conflicts(offer.directions, self._was)
                goal.confine(guard, 0)
        return True

    def _offer(
        self, goal: Objective, was: Mapping[str, int], target: float = float("inf")
    ) -> Conflicts | None:
        found = self._search.acyclic(lambda: goal.minimise(self._deadline, target), self._edges)
        if found is None:
            return None
        arcs = (
            arc
            for x, path in self._paths
            for arc in pairwise(path if x in found[1] else path[::-1])
        )
        return Conflicts(dag.from_arcs(self._locations, arcs), was)

    def _forbid(self, guard: int, arcs: list[Arc]) -> None:
        self._sat.add([-guard, *dict.fromkeys(-self._literal[arc] for arc in arcs)])

    def _agreement(self, was: Mapping[str, int]) -> dict[int, int]:
        """The directions that agree with an order, and on how many hops."""
        votes: dict[int, int] = {}
        for x, path in self._paths if was else ():
            known = [was[v] for v in path if v in was]
            vote = sum(1 if (a < b) == (x > 0) else -1 for a, b in pairwise(known))
            votes[abs(x)] = votes.get(abs(x), 0) + vote
        return {x if vote > 0 else -x: abs(vote) for x, vote in votes.items() if vote}
