"""Why a change is refused."""

from enum import StrEnum


class Cause(StrEnum):
    """The kinds of fault, for programs and metrics. Later releases may add to them."""

    NULL_VALUE = "null_value"
    BAD_ENCODING = "bad_encoding"
    BAD_JSON = "bad_json"
    BAD_KEY = "bad_key"
    UNKNOWN_TYPE = "unknown_type"
    UNKNOWN_SCHEMA = "unknown_schema"
    BAD_FIELD = "bad_field"
    UNKNOWN_TRAIN = "unknown_train"
    CLOCK_AHEAD = "clock_ahead"
    PIN_CONFLICT = "pin_conflict"
    LIMIT = "limit"
    INTERNAL = "internal"


class Rejected(Exception):
    """Recoverable: this change is refused whole, and the next one is not affected."""

    def __init__(self, cause: Cause, reason: str, field: str | None = None) -> None:
        super().__init__(cause, reason, field)
        self.cause, self.reason, self.field = cause, reason, field

    def __str__(self) -> str:
        return f"{self.field}: {self.reason}" if self.field else self.reason
