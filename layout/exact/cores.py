"""Core-guided minimisation (OLL: Morgado, Dodaro and Marques-Silva, CP 2014), with undo.

The cost is the weight of the soft literals that are false. A *core* is a set of them that cannot
all be true. Taking a weight w from each of its members raises the bound by w, and new soft
literals of weight w ("at most one is false", "at most two", ...) carry the rest of the cost. So

    cost = bound + the residual weight of the false soft literals

holds throughout, and a solution with no such literal is optimal. When a weight is lowered, only
the cores that drew on it are undone, and the rest of the proof stands.
"""

from dataclasses import dataclass, field
from math import inf

from layout.clock import Deadline
from layout.exact.sat import Counter, Sat


@dataclass(slots=True)
class _Core:
    members: list[int]
    weight: int
    counter: Counter | None = None
    limits: list[int] = field(default_factory=list)
    drawn: int = 0
    """How many of the limits other cores have drawn on. One more than that is always stated."""


class Objective:
    """Soft literals on a SAT solver. With a `guard`, clauses that it switches on count as hard."""

    def __init__(self, sat: Sat, weights: dict[int, int], guard: int | None = None) -> None:
        self.bound = 0
        self.residual = weights
        self._sat = sat
        self._guard = [] if guard is None else [guard]
        self._users: dict[int, list[_Core]] = {}
        self._source: dict[int, _Core] = {}
        self._unrelaxed: list[_Core] = []

    def shift(self, literal: int, change: int) -> None:
        """Add `change` to a soft literal's weight."""
        residual = self.residual
        residual[literal] = residual.get(literal, 0) + change
        overdrawn = [literal]
        while overdrawn:
            literal = overdrawn[-1]
            if residual[literal] >= 0:
                overdrawn.pop()
                continue
            core = self._users[literal][-1]
            undone = min(core.weight, -residual[literal])
            core.weight -= undone
            self.bound -= undone
            for member in core.members:
                residual[member] += undone
            for limit in core.limits:
                residual[limit] -= undone
            overdrawn += core.limits
            if not core.weight:
                self._users[literal].pop()

    def minimise(self, deadline: Deadline, target: float = inf) -> bool:
        """True if the solver now holds an optimal solution; False if none costs under `target`."""
        while self.bound < target:
            self._relax()
            assumed = dict.fromkeys(self._guard + [x for x, w in self.residual.items() if w])
            while not self._sat.solve(assumed, deadline):
                if not self._take(assumed) or self.bound >= target:
                    return False
            if not self._unrelaxed:
                return True
        return False

    def confine(self, guard: int, slack: int) -> None:
        """Under `guard`, allow only solutions that cost at most `slack` more than the bound."""
        self._relax()
        for core in [core for core in self._source.values() if core.weight]:
            while len(core.limits) <= core.drawn + slack // core.weight and self._extend(core):
                pass
        affordable: list[int] = []
        for literal, weight in self.residual.items():
            if weight > slack:
                self._sat.add((-guard, literal))
            else:
                affordable += [literal] * weight
        if len(affordable) > slack:
            self._sat.add((-guard, Counter(self._sat, affordable).at_most(slack)))

    def _take(self, assumed: dict[int, None]) -> bool:
        """Book the solver's core, and drop what it used up from `assumed`. False if it is empty."""
        members = self._sat.core()
        if self._guard:
            members = [x for x in members if x != self._guard[0]]
        if not members:
            return False
        residual = self.residual
        core = _Core(members, min(map(residual.__getitem__, members)))
        self.bound += core.weight
        self._unrelaxed.append(core)
        for member in members:
            residual[member] -= core.weight
            self._users.setdefault(member, []).append(core)
            if not residual[member]:
                del assumed[member]
        return True

    def _relax(self) -> None:
        """Add the soft literals that the latest cores call for. Putting this off saves calls."""
        for core in self._unrelaxed:
            if core.weight:
                self._extend(core)
                for member in core.members:
                    if source := self._source.get(member):
                        source.drawn = max(source.drawn, source.limits.index(member) + 1)
                        if source.drawn == len(source.limits):
                            self._extend(source)
        self._unrelaxed.clear()

    def _extend(self, core: _Core) -> bool:
        limit = len(core.limits) + 1
        if limit >= len(core.members):
            return False
        if core.counter is None:
            core.counter = Counter(self._sat, core.members)
        core.limits.append(literal := core.counter.at_most(limit))
        self.residual[literal] = core.weight
        self._source[literal] = core
        return True
