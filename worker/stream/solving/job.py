"""What goes to a solver process and what comes back, as pickles behind their length."""

import pickle
from dataclasses import dataclass, field
from struct import Struct

from domain.region import Pins
from domain.run import Line
from layout import Result

LENGTH = Struct(">Q")


@dataclass(frozen=True)
class Options:
    """The operator's choices; see `layout.solve`."""

    method: str = "auto"
    solver: str = "auto"
    extra_turns: int = 0
    extra_share: float = 0.0


@dataclass(frozen=True)
class Job:
    """A region at one moment. With `times`, `lines` has one entry a train."""

    region: str
    lines: dict[Line, int] | list[Line]
    times: list[list[float]] | None = None
    pins: Pins = ()
    #: The published order, which `moved` refers to even if the job is `afresh`.
    previous: list[str] = field(default_factory=list)
    memory: dict[str, int] = field(default_factory=dict)
    afresh: bool = False
    refresh: float | None = None

    @property
    def visits(self) -> int:
        return sum(map(len, self.lines))


@dataclass(frozen=True)
class Outcome:
    result: Result
    memory: dict[str, int]
    seconds: float
    #: Why the open engine took over, if it did: the metric's label and the message.
    fallback: tuple[str, str] | None = None


def framed(value: object) -> bytes:
    body = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    return LENGTH.pack(len(body)) + body
