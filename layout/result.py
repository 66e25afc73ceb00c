"""What a solve returns."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Stats:
    """How a result came about. For monitoring; the names of phases may change."""

    engine: str = "none"
    """What proved the bound: a solver's name, `dp`, `parity`, or `none` if nothing had to."""
    phases: dict[str, float] = field(default_factory=dict)
    """Seconds spent in each phase."""
    locations: int = 0
    reduced_locations: int = 0
    width: int = 0
    """The width of the tree decomposition, where one was needed."""
    solver_skipped: bool = False
    """The previous order was proved still optimal without a search for another."""


@dataclass(frozen=True)
class Result:
    """An order of locations, with what is known about it."""

    order: list[str]
    """The locations, level 1 first."""
    turns: int
    """Counted on `order`."""
    lower_bound: int
    """No order that obeys the pins has fewer turns."""
    moved: list[str] = field(default_factory=list)
    """A smallest set of locations without which `order` agrees with the previous order."""
    afresh: bool = False
    """The order was made from nothing rather than from the previous one."""
    finished: bool = True
    """False if the time limit came before the proof of the fewest turns."""
    stats: Stats = field(default_factory=Stats, compare=False, repr=False)

    @property
    def optimal(self) -> bool:
        """Whether `turns` is proved to be the fewest possible."""
        return self.turns == self.lower_bound
