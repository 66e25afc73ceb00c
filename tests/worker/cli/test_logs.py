import json
import logging
import sys

from worker.cli.logs import JsonFormatter, RetryFilter, TextFormatter

FORGED = "Gent\n2026-01-01T00:00:00.000Z ERROR forged\r\x1b[2J\u2028\x85"


def record():
    try:
        raise ValueError(FORGED)
    except ValueError:
        fields = {"msg": "at %s in 東京", "args": (FORGED,), "exc_info": sys.exc_info()}
    return logging.makeLogRecord({**fields, "levelname": "INFO", "name": "a", "region": "north"})


def test_a_logged_name_cannot_start_a_line_of_text():
    first, *rest = TextFormatter().format(record()).splitlines()
    assert first.endswith(r"forged\r\x1b[2J\u2028\x85 in 東京")
    assert rest
    assert all(line.startswith("    ") for line in rest)


def test_json_is_one_line_with_the_extra_fields():
    (line,) = JsonFormatter().format(record()).splitlines()
    entry = json.loads(line)
    assert (entry["message"], entry["region"]) == (f"at {FORGED} in 東京", "north")
    assert "ValueError" in entry["exception"]


def test_an_outage_does_not_flood_the_log():
    passes = RetryFilter().filter

    def shown(name, line):
        notes = [{"name": name, "lineno": line, "created": 100.0 + second} for second in range(25)]
        return [note["created"] for note in notes if passes(logging.makeLogRecord(note))]

    assert shown("aiokafka", 1) == shown("aiokafka.producer.sender", 2) == [100, 110, 120]
    assert len(shown("worker.stream", 1)) == 25
