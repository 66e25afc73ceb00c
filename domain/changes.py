"""The messages of the input topic: what can happen to a region's schedule."""

from datetime import datetime
from typing import Annotated

from msgspec import Meta, Struct, field

Time = Annotated[datetime, Meta(tz=True, description="RFC 3339, with an offset")]


class Event(Struct, frozen=True, omit_defaults=True, gc=False):
    """A train at a location. An arrival and a departure are two events at one location."""

    location: str
    time: Time
    name: str | None = None
    planned: Time | None = None


class _Change(Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="type"):
    region: str | None = None
    schema: int = 1
    revision: int | None = None
    at: Time | None = None


class SetTrain(_Change, frozen=True, kw_only=True, tag="set_train"):
    """Add a train, or replace all of it."""

    train: str
    events: tuple[Event, ...]
    label: str | None = None
    line: str | None = None


class DelayTrain(_Change, frozen=True, kw_only=True, tag="delay_train"):
    """Delay a train against its last `set_train`. Delays do not add up."""

    train: str
    seconds: float
    from_: str | None = field(default=None, name="from")


class CancelTrain(_Change, frozen=True, kw_only=True, tag="cancel_train"):
    """Remove a train."""

    train: str


class SetPins(_Change, frozen=True, kw_only=True, tag="set_pins"):
    """Replace the region's pins. Each lists locations to keep in that order, level 1 first."""

    pins: tuple[tuple[str, ...], ...]


class Tidy(_Change, frozen=True, kw_only=True, tag="tidy"):
    """Lay the region out afresh, without regard to the last layout."""


class ClearRegion(_Change, frozen=True, kw_only=True, tag="clear_region"):
    """Forget the region."""


class Batch(_Change, frozen=True, kw_only=True, tag="batch"):
    """Apply all of the changes or none. They inherit the batch's region."""

    changes: tuple["Change", ...]


Change = SetTrain | DelayTrain | CancelTrain | SetPins | Tidy | ClearRegion | Batch
