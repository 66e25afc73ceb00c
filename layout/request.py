"""The options of one solve, checked."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import floor, inf

from layout.dag import Dag
from layout.reduce import REDUCTIONS

METHODS = ("auto", "ilp", "cutting-plane", "tree-ilp", "tree-dp")
SOLVERS = ("auto", "pysat", "gurobi")

Runs = list[tuple[Sequence[str], Sequence[float]]]
"""For each train, its locations and the time of each visit."""


@dataclass
class Request:
    """See `layout.solve` for the meaning of each field."""

    previous: list[str]
    remembered: list[str]
    time_limit: float | None
    method: str
    solver: str
    reductions: Collection[str]
    polish: bool
    runs: Runs | None
    pins: Dag
    extra_turns: int
    extra_share: float
    refresh: float | None

    def __post_init__(self) -> None:
        _one_of("method", self.method, METHODS)
        _one_of("solver", self.solver, SOLVERS)
        for rule in self.reductions:
            _one_of("reduction", rule, REDUCTIONS)
        if self.method == "tree-dp" and self.solver != "auto":
            raise ValueError("method 'tree-dp' uses no solver: leave the solver at 'auto'")
        if self.time_limit is not None and not self.time_limit >= 0:
            raise ValueError(f"time_limit must be zero or more seconds, not {self.time_limit!r}")
        for name in ("extra_turns", "extra_share", "refresh"):
            if not 0 <= (getattr(self, name) or 0) < inf:
                raise ValueError(f"{name} must be finite and not negative")

    def allowance(self, fewest: int) -> int:
        """The extra turns to accept rather than move."""
        return max(int(self.extra_turns), floor(self.extra_share * fewest + 1e-9))


def _one_of(what: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise ValueError(f"unknown {what} {value!r}: choose from {', '.join(choices)}")
