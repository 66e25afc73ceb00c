"""An input record: the change in it, or the rejection of it."""

from base64 import b64encode
from typing import NamedTuple

from msgspec.json import encode

from domain import limits
from domain.changes import Change
from domain.decode import decode
from domain.errors import Cause, Rejected
from domain.outputs import Rejection

#: Leaves room in Kafka's default message size for the record's framing.
_ROOM = limits.MESSAGE_BYTES - 1024
#: And for the rest of a rejection beside its key.
_KEY_ROOM = _ROOM - 16 * 1024
_REASON_CHARACTERS = 2000


class Input(NamedTuple):
    offset: int
    timestamp: float
    key: bytes | None
    value: bytes | None


def read(message: Input) -> Change:
    """The checked change, whose region is the key. Raises `Rejected`."""
    change = decode(message.value)
    assert change.region
    if message.key is None:
        raise Rejected(Cause.BAD_KEY, f"the key is missing; it must be {change.region!r}", "key")
    if message.key != change.region.encode():
        key = message.key[: limits.NAME_BYTES].decode(errors="replace")
        raise Rejected(Cause.BAD_KEY, f"the key {key!r} is not the region {change.region!r}", "key")
    return change


def rejection(message: Input, partition: int, error: Rejected) -> tuple[bytes | None, bytes]:
    """The key and value that report `error`, with as much of the original as fits."""
    key = message.key and message.key[:_KEY_ROOM]
    room = _ROOM - len(key or b"")
    whole, is_text = _as_text(message.value)
    original = whole
    while True:
        value = encode(
            Rejection(
                code=error.cause.value,
                reason=error.reason[:_REASON_CHARACTERS],
                field=error.field,
                partition=partition,
                offset=message.offset,
                original=original,
                encoding="utf-8" if is_text else "base64",
                truncated=original is not whole or key != message.key,
            )
        )
        if len(value) <= room or not original:
            return key, value
        # Base64 stays valid when cut at a multiple of four.
        original = original[: len(original) * room // len(value) // 4 * 4]


def _as_text(value: bytes | None) -> tuple[str | None, bool]:
    if value is None:
        return None, True
    try:
        return value.decode(), True
    except UnicodeDecodeError:
        return b64encode(value).decode(), False
