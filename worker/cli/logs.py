"""Logging to standard error, as text or JSON, in a form that no logged value can forge."""

import json
import logging
import re
from datetime import UTC, datetime

LEVELS = ("debug", "info", "warning", "error")

# Control characters, Unicode's line separators, and its overrides of the writing direction.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_CHATTY_LIBRARIES = ("aiohttp.access", "aiokafka", "faust", "matplotlib", "mode")
_QUIET_SECONDS = 10.0
_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime"}


def _timestamp(record: logging.LogRecord) -> str:
    moment = datetime.fromtimestamp(record.created, UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _escape(text: str) -> str:
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


class TextFormatter(logging.Formatter):
    """One line a record. A traceback follows indented, so only records start at the margin."""

    def format(self, record: logging.LogRecord) -> str:
        lines = [f"{_timestamp(record)} {record.levelname} {record.name}: {record.getMessage()}"]
        if record.exc_info:
            lines += self.formatException(record.exc_info).split("\n")
        return "\n    ".join(map(_escape, lines))


class JsonFormatter(logging.Formatter):
    """One JSON object a line. Plain values passed as `extra` become fields."""

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            key: value
            for key, value in vars(record).items()
            if key not in _STANDARD_FIELDS and isinstance(value, str | int | float)
        }
        entry |= {
            "time": _timestamp(record),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry)


class RetryFilter(logging.Filter):
    """Thins out the Kafka client's notes: in an outage each client logs each of its retries."""

    def __init__(self) -> None:
        super().__init__()
        self._last: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if not record.name.startswith("aiokafka"):
            return True
        source = record.pathname, record.lineno
        if 0 <= record.created - self._last.get(source, 0.0) < _QUIET_SECONDS:
            return False
        self._last[source] = record.created
        return True


FORMATS = {"text": TextFormatter, "json": JsonFormatter}


def configure_logging(level: str = "info", form: str = "text") -> None:
    """Send all logging to standard error. Libraries' routine notes show at `debug` only."""
    handler = logging.StreamHandler()
    handler.setFormatter(FORMATS[form]())
    if level != "debug":
        handler.addFilter(RetryFilter())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in _CHATTY_LIBRARIES:
        logging.getLogger(name).setLevel(logging.WARNING if level == "info" else logging.NOTSET)
