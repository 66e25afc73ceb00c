"""Bytes in, a change out: all the checks that need no knowledge of the region's state.

>>> decode(b'{"type": "tidy", "region": "north"}').region
'north'
>>> decode(b'{"type": "cancel_train", "region": "north"}')
Traceback (most recent call last):
domain.errors.Rejected: train: a required field is missing
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import MAXYEAR, MINYEAR, datetime
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import get_args

import msgspec

from domain import limits
from domain.changes import Batch, CancelTrain, Change, DelayTrain, SetPins, SetTrain
from domain.errors import Cause, Rejected

TYPES = {kind: str(kind.__struct_config__.tag) for kind in get_args(Change)}

_DECODER: msgspec.json.Decoder[Change] = msgspec.json.Decoder(Change)
_FAULT = re.compile(r"(?P<reason>.*?)(?: - at `\$\.?(?P<field>[^`]*)`)?", re.DOTALL)
_MISSING = re.compile(r"Object missing required field `(\w+)`")
# JSON needs at most six bytes for a character, so a name this short needs no measuring.
_SHORT = limits.NAME_BYTES // 6
_FEW_EVENTS = limits.TRAIN_BYTES // (2 * limits.NAME_BYTES + 150)
# Leaves room for any delay and offset.
_YEARS = range(MINYEAR + 2, MAXYEAR - 1)


class _Envelope(msgspec.Struct):
    schema: int = 1


def decode(value: bytes | None) -> Change:
    """The checked change in a message's value. Raises `Rejected`."""
    if value is None:
        raise Rejected(Cause.NULL_VALUE, "the value is null; use clear_region to forget a region")
    if len(value) > limits.MESSAGE_BYTES:
        raise too_many(len(value), limits.MESSAGE_BYTES, "bytes a message")
    try:
        text = value.decode().removeprefix("\ufeff")
        change = _DECODER.decode(text)
    except UnicodeDecodeError as error:
        raise Rejected(Cause.BAD_ENCODING, f"not UTF-8, at byte {error.start}") from None
    except msgspec.ValidationError as error:
        raise _explain(error, text) from None
    except msgspec.DecodeError as error:
        raise Rejected(Cause.BAD_JSON, f"not valid JSON ({error})") from None
    except RecursionError:
        raise Rejected(Cause.LIMIT, "the JSON is past the parser's limit on nesting") from None
    check(change)
    return change


def check(change: Change) -> None:
    """Raise `Rejected` if no region could take `change`."""
    if change.region is None:
        raise Rejected(Cause.BAD_FIELD, "a required field is missing", "region")
    _check_id(change.region, "region")
    if "/" in change.region:
        raise Rejected(Cause.BAD_FIELD, "a region's name holds no '/'", "region")
    for path, part in walk(change):
        _check_common(part, change.region, path)
        if isinstance(part, SetTrain | DelayTrain | CancelTrain):
            _check_id(part.train, f"{path}train")
        if isinstance(part, SetTrain):
            _check_train(part, path)
        elif isinstance(part, DelayTrain):
            _check_delay(part, path)
        elif isinstance(part, SetPins):
            _check_pins(part, f"{path}pins")


def walk(change: Change, path: str = "", depth: int = 1) -> Iterator[tuple[str, Change]]:
    """A change and all those inside it, each with the prefix of its fields' paths."""
    yield path, change
    if isinstance(change, Batch):
        if depth > limits.BATCH_DEPTH:
            raise too_many(depth, limits.BATCH_DEPTH, "levels of nested batches", f"{path}changes")
        for index, part in enumerate(change.changes):
            yield from walk(part, f"{path}changes[{index}].", depth + 1)


def json_bytes(name: str) -> int:
    """The size of a name between its quotes."""
    return len(msgspec.json.encode(name)) - 2


def too_many(count: int, limit: int, what: str, field: str | None = None) -> Rejected:
    return Rejected(Cause.LIMIT, f"{count} is past the limit of {limit} {what}", field)


def _explain(error: msgspec.ValidationError, text: str) -> Rejected:
    # A message of a later schema may well have other fields; its schema is then the fault.
    with suppress(msgspec.DecodeError, RecursionError):
        if (schema := msgspec.json.decode(text, type=_Envelope).schema) != 1:
            return _unknown_schema(schema, "schema")
    fault = _FAULT.fullmatch(str(error))
    assert fault
    reason, field = fault["reason"][:300], fault["field"] or None
    if missing := _MISSING.fullmatch(reason):
        field = f"{field}.{missing[1]}" if field else missing[1]
        reason = "a required field is missing"
    elif "timezone component" in reason:
        reason = "the time has no offset; add one such as Z or +01:00"
    if field and field.rpartition(".")[2] == "type":
        known = ", ".join(TYPES.values())
        return Rejected(Cause.UNKNOWN_TYPE, f"unknown type ({reason}); use one of {known}", field)
    return Rejected(Cause.BAD_FIELD, reason, field)


def _unknown_schema(schema: int, field: str) -> Rejected:
    return Rejected(Cause.UNKNOWN_SCHEMA, f"unknown schema {schema}; this release reads 1", field)


def _check_common(change: Change, region: str, path: str) -> None:
    if change.schema != 1:
        raise _unknown_schema(change.schema, f"{path}schema")
    if change.region not in (None, region):
        reason = f"the region differs from the batch's, {region!r}"
        raise Rejected(Cause.BAD_FIELD, reason, f"{path}region")
    if change.revision is not None and not -(2**63) <= change.revision < 2**63:
        raise Rejected(Cause.LIMIT, "a revision is limited to 64 bits", f"{path}revision")
    _check_time(change.at, f"{path}at")


def _check_train(change: SetTrain, path: str) -> None:
    _check_text(change.label, f"{path}label")
    _check_text(change.line, f"{path}line")
    events, field = change.events, f"{path}events"
    if not events:
        raise Rejected(Cause.BAD_FIELD, "a train needs an event; cancel_train removes one", field)
    if len(events) > limits.EVENTS:
        raise too_many(len(events), limits.EVENTS, "events a train", field)
    for index, event in enumerate(events):
        plain = (
            0 < len(event.location) <= _SHORT
            and (event.name is None or len(event.name) <= _SHORT)
            and event.time.year in _YEARS
            and (event.planned is None or event.planned.year in _YEARS)
        )
        if not plain:
            _check_id(event.location, f"{field}[{index}].location")
            _check_text(event.name, f"{field}[{index}].name")
            _check_time(event.time, f"{field}[{index}].time")
            _check_time(event.planned, f"{field}[{index}].planned")
    if (
        len(events) > _FEW_EVENTS
        and (size := len(msgspec.json.encode(events))) > limits.TRAIN_BYTES
    ):
        raise too_many(size, limits.TRAIN_BYTES, "bytes of events a train", field)


def _check_delay(change: DelayTrain, path: str) -> None:
    _check_text(change.from_, f"{path}from")
    if not abs(change.seconds) <= limits.DELAY.total_seconds():
        reason = f"the delay is past the limit of {limits.DELAY.days} days"
        raise Rejected(Cause.LIMIT, reason, f"{path}seconds")


def _check_pins(change: SetPins, field: str) -> None:
    if (size := len(msgspec.json.encode(change.pins))) > limits.PIN_BYTES:
        raise too_many(size, limits.PIN_BYTES, "bytes of pins", field)
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for index, pin in enumerate(change.pins):
        for place, location in enumerate(pin):
            _check_id(location, f"{field}[{index}][{place}]")
        for before, after in pairwise(pin):
            sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError as error:
        cycle = [repr(location) for location in error.args[1]]
        shown = cycle if len(cycle) <= 20 else [*cycle[:10], "...", *cycle[-10:]]
        reason = f"the pins contradict each other: {' before '.join(shown)}"
        raise Rejected(Cause.PIN_CONFLICT, reason, field) from None


def _check_id(name: str, field: str) -> None:
    if not name:
        raise Rejected(Cause.BAD_FIELD, "the name is empty", field)
    _check_text(name, field)


def _check_text(text: str | None, field: str) -> None:
    if text and len(text) > _SHORT and (size := json_bytes(text)) > limits.NAME_BYTES:
        raise too_many(size, limits.NAME_BYTES, "bytes a name", field)


def _check_time(time: datetime | None, field: str) -> None:
    if time and time.year not in _YEARS:
        raise Rejected(Cause.BAD_FIELD, f"the year {time.year} is out of range", field)
