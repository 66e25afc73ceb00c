"""The messages of the output topics."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from domain.changes import Event, Label, LineName, RegionName, Schema, Time, TrainId


class Layout(Struct, frozen=True, kw_only=True):
    """A region's complete order of locations."""

    schema: Schema = 1
    region: RegionName
    version: Annotated[
        int, Meta(description="Rises with each new layout of the region. A message may repeat.")
    ]
    levels: Annotated[dict[str, int], Meta(description="Each location's level, from 1 on.")]
    turns: Annotated[int, Meta(description="The turns of all trains in this order.")]
    lower_bound: Annotated[
        int, Meta(description="No order that obeys the region's pins has fewer turns.")
    ]
    optimal: Annotated[bool, Meta(description="Whether `turns` is proved to be the fewest.")]
    moved: Annotated[
        tuple[str, ...],
        Meta(description="A smallest set of locations without which the last version agrees."),
    ]


class Train(Struct, frozen=True, kw_only=True):
    """A train as it runs now."""

    schema: Schema = 1
    region: RegionName
    train: TrainId
    label: Label = None
    line: LineName = None
    at: Annotated[
        Time | None, Meta(description="The region's clock at the train's last change.")
    ] = None
    events: Annotated[tuple[Event, ...], Meta(description="In time order, delays applied.")]


class Rejection(Struct, frozen=True, kw_only=True):
    """An input that was refused. It may repeat; `partition` and `offset` identify it."""

    schema: Schema = 1
    code: Annotated[str, Meta(description="The kind of fault, such as `bad_json` or `limit`.")]
    reason: Annotated[str, Meta(description="The fault, for people.")]
    field: Annotated[
        str | None, Meta(description="The field at fault, such as `events[2].time`, if one is.")
    ]
    partition: Annotated[int, Meta(description="The input's partition.")]
    offset: Annotated[int, Meta(description="The input's offset.")]
    original: Annotated[str | None, Meta(description="The input's value; null if that was null.")]
    encoding: Annotated[
        Literal["utf-8", "base64"],
        Meta(description="How `original` holds the bytes: as text if they are UTF-8."),
    ]
    truncated: Annotated[
        bool, Meta(description="Whether `original` or the key was cut to fit the message.")
    ]
