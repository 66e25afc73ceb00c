"""The messages of the output topics that displays subscribe to."""

from msgspec import Struct

from domain.changes import Event, Time


class Layout(Struct, frozen=True, kw_only=True):
    """A region's complete order of locations."""

    schema: int = 1
    region: str
    version: int
    levels: dict[str, int]
    turns: int
    lower_bound: int
    optimal: bool
    moved: tuple[str, ...]


class Train(Struct, frozen=True, kw_only=True):
    """A train's events in time order, delays applied; `at` is the region's clock when sent."""

    schema: int = 1
    region: str
    train: str
    label: str | None = None
    line: str | None = None
    at: Time | None = None
    events: tuple[Event, ...]
