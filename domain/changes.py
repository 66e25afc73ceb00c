"""The messages of the input topic: what can happen to a region's schedule."""

from datetime import datetime
from typing import Annotated

from msgspec import Meta, Struct, field

from domain import limits

Time = Annotated[datetime, Meta(tz=True, description="RFC 3339, with an offset")]

_NAME = {"minLength": 1, "maxLength": limits.NAME_BYTES}
_TEXT = {"maxLength": limits.NAME_BYTES}

RegionName = Annotated[
    str,
    Meta(
        description="The region. It holds no `/`.",
        extra_json_schema=_NAME | {"pattern": "^[^/]+$"},
    ),
]
TrainId = Annotated[
    str, Meta(description="The train's id, unique in its region.", extra_json_schema=_NAME)
]
LocationId = Annotated[str, Meta(description="The location's id.", extra_json_schema=_NAME)]
Text = Annotated[str, Meta(extra_json_schema=_TEXT)]
Label = Annotated[Text | None, Meta(description="What displays call the train.")]
LineName = Annotated[Text | None, Meta(description="The line or route; displays colour by it.")]
Schema = Annotated[
    int, Meta(description="The version of this format.", extra_json_schema={"const": 1})
]


class Event(Struct, frozen=True, omit_defaults=True, gc=False):
    """A train at a location. An arrival and a departure are two events at one location."""

    location: LocationId
    time: Time
    name: Annotated[Text | None, Meta(description="What displays call the location.")] = None
    planned: Annotated[
        Time | None, Meta(description="The undelayed time, where it differs from `time`.")
    ] = None


class _Change(Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="type"):
    region: Annotated[
        RegionName | None,
        Meta(description="The same as the message's key. Required, except inside a batch."),
    ] = None
    schema: Schema = 1
    revision: Annotated[
        int | None, Meta(description="The change is skipped if this is below the train's last.")
    ] = None
    at: Annotated[Time | None, Meta(description="Moves the region's clock forward.")] = None


class SetTrain(_Change, frozen=True, kw_only=True, tag="set_train"):
    """Add a train, or replace all of it. This ends any delay."""

    train: TrainId
    events: Annotated[
        tuple[Event, ...],
        Meta(
            description="They are put in time order. Equal times keep the order given.",
            extra_json_schema={"minItems": 1, "maxItems": limits.EVENTS},
        ),
    ]
    label: Label = None
    line: LineName = None


class DelayTrain(_Change, frozen=True, kw_only=True, tag="delay_train"):
    """Delay a train against its last `set_train`. Delays do not add up."""

    train: TrainId
    seconds: Annotated[
        float, Meta(description="Negative if early. No event is put before an undelayed one.")
    ]
    from_: Annotated[
        str | None,
        Meta(
            description="Where the delay starts: a location of the train (its first visit there), "
            "or else an RFC 3339 time. By default the whole train is delayed."
        ),
    ] = field(default=None, name="from")


class CancelTrain(_Change, frozen=True, kw_only=True, tag="cancel_train"):
    """Remove a train. It is no fault if there is none."""

    train: TrainId


class SetPins(_Change, frozen=True, kw_only=True, tag="set_pins"):
    """Replace the region's pins. Each lists locations to keep in that order, level 1 first."""

    pins: Annotated[
        tuple[tuple[LocationId, ...], ...],
        Meta(description="They may name locations that no train visits. Empty removes all pins."),
    ]


class Tidy(_Change, frozen=True, kw_only=True, tag="tidy"):
    """Lay the region out afresh, without regard to the last layout."""


class ClearRegion(_Change, frozen=True, kw_only=True, tag="clear_region"):
    """Forget the region: its trains, revisions, pins, clock and layout."""


class Batch(_Change, frozen=True, kw_only=True, tag="batch"):
    """Apply all of the changes or none. They inherit the batch's `region`, `revision` and `at`."""

    changes: Annotated[tuple["Change", ...], Meta(description="Applied in this order.")]


Change = SetTrain | DelayTrain | CancelTrain | SetPins | Tidy | ClearRegion | Batch
