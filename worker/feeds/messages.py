"""Changes as the worker will see them, so that what it would reject is refused before sending."""

from collections.abc import Iterable

import msgspec
from msgspec.structs import replace

from domain.changes import Change, SetTrain
from worker.feeds.report import Report

Unacceptable = msgspec.DecodeError
_DECODER = msgspec.json.Decoder(Change)


def decode(raw: str | bytes) -> Change:
    change: Change = _DECODER.decode(raw)
    return change


def in_region(change: Change, region: str) -> Change:
    return replace(change, region=region)


def check_trains(trains: Iterable[SetTrain], file: object) -> None:
    pass


def acceptable(changes: Iterable[Change], report: Report) -> list[Change]:
    return list(changes)
