"""One GTFS-Realtime message, decoded."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from google.protobuf.message import DecodeError
from google.transit.gtfs_realtime_pb2 import FeedHeader, FeedMessage

from worker.feeds.errors import FeedError
from worker.feeds.text import unpack

# Protocol buffer classes are made at run time, so they have no static types.
TripUpdate = Any
StopTimeUpdate = Any

_LATEST_TIME = 4 * 10**9


@dataclass(frozen=True)
class Snapshot:
    """All that a feed knows at one instant. `time` is None if its header does not say when."""

    name: str
    time: float | None
    updates: list[TripUpdate]


def parse_snapshot(data: bytes, name: str, limit: int) -> Snapshot:
    message = FeedMessage()
    try:
        message.ParseFromString(unpack(data, name, limit))
    except DecodeError:
        message.Clear()
    if not message.header.HasField("gtfs_realtime_version"):
        raise FeedError(f"{name} is not a GTFS-Realtime protocol buffer; it begins {data[:24]!r}")
    if message.header.incrementality != FeedHeader.FULL_DATASET:
        raise FeedError(f"{name} is a differential feed, whose meaning GTFS-Realtime leaves open")
    if message.header.timestamp > _LATEST_TIME:
        raise FeedError(f"{name} has timestamp {message.header.timestamp}, which is not in seconds")
    updates = [
        entity.trip_update
        for entity in message.entity
        if entity.HasField("trip_update") and not entity.is_deleted
    ]
    return Snapshot(name, message.header.timestamp or None, updates)


def read_snapshot(path: Path, limit: int) -> Snapshot:
    try:
        return parse_snapshot(path.read_bytes(), str(path), limit)
    except OSError as error:
        raise FeedError(f"{path} cannot be read: {error.strerror}") from None


def text(field: str | bytes) -> str:
    """A string field. The decoder hands over bytes where a feed wrote invalid UTF-8."""
    return (field if isinstance(field, str) else field.decode("utf-8", "replace")).strip()
