import json
from random import Random

import msgspec
import pytest

from domain import limits
from domain.decode import decode
from domain.errors import Rejected
from domain.region import Region
from tests.domain.made_up import random_change

EVENT = {"location": "A", "time": "2025-03-02T08:00:00+01:00"}
TRAIN = {"type": "set_train", "region": "north", "train": "IC", "events": [EVENT]}


def message(**fields):
    return json.dumps({k: v for k, v in (TRAIN | fields).items() if v is not ...}).encode()


def event(**fields):
    return message(events=[EVENT, EVENT | fields])


def nested(depth):
    return {"type": "batch", "changes": [nested(depth - 1)] if depth > 1 else []}


FAULTS = [
    (None, "null_value", None, "null"),
    (b"", "bad_json", None, "JSON"),
    (message()[:-1], "bad_json", None, "JSON"),
    (message(train="\ud800"), "bad_json", None, "JSON"),
    (message(seconds=float("nan")), "bad_json", None, "JSON"),
    (message().decode().encode("utf-16"), "bad_encoding", None, "UTF-8"),
    (message(note="?").replace(b"?", b"\xe9"), "bad_encoding", None, "UTF-8"),
    (b"[]", "bad_field", None, "object"),
    (message(type="reroute"), "unknown_type", "type", "reroute"),
    (message(type=...), "unknown_type", "type", "set_train"),
    (message(type="batch", changes=[{"type": 1}]), "unknown_type", "changes[0].type", "type"),
    (message(schema=2), "unknown_schema", "schema", "2"),
    (message(schema=2, events="changed"), "unknown_schema", "schema", "2"),
    (message(region=...), "bad_field", "region", "missing"),
    (message(region="a/b"), "bad_field", "region", "/"),
    (message(train=""), "bad_field", "train", "empty"),
    (message(train=7), "bad_field", "train", "str"),
    (message(events=[]), "bad_field", "events", "needs an event"),
    (message(events=[{"location": "A"}]), "bad_field", "events[0].time", "missing"),
    (event(time="2025-03-02T08:00:00"), "bad_field", "events[1].time", "no offset"),
    (event(time="08:00"), "bad_field", "events[1].time", "RFC3339"),
    (event(time="9999-12-31T23:00:00Z"), "bad_field", "events[1].time", "year"),
    (message(at="2025-03-02T08:00:00"), "bad_field", "at", "no offset"),
    (message(revision=2**63), "limit", "revision", "64 bits"),
    (event(location="駅" * 86), "limit", "events[1].location", "256 bytes a name"),
    (event(name="\x01" * 43), "limit", "events[1].name", "256 bytes a name"),
    (message(label="x" * 257), "limit", "label", "256 bytes a name"),
    (message(events=[EVENT] * 5001), "limit", "events", "5000 events"),
    (message(events=[EVENT | {"name": "x" * 256}] * 2500), "limit", "events", "750000 bytes"),
    (message(note="x" * limits.MESSAGE_BYTES), "limit", None, "bytes a message"),
    (message(note="?").replace(b'"?"', b"[" * 10**5 + b"]" * 10**5), "limit", None, "nesting"),
    (message(**nested(9)), "limit", "changes[0]." * 8 + "changes", "8 levels"),
    (message(type="delay_train", seconds=1e300), "limit", "seconds", "366 days"),
    (
        message(type="batch", changes=[TRAIN, TRAIN | {"region": "south"}]),
        "bad_field",
        "changes[1].region",
        "differs",
    ),
    (
        message(type="set_pins", pins=[["A", "B"], ["X", "Y"], ["B", "C", "A"]]),
        "pin_conflict",
        "pins",
        "'B' before 'C' before 'A' before 'B'",
    ),
    (message(type="set_pins", pins=[["A", "A"]]), "pin_conflict", "pins", "'A' before 'A'"),
]


@pytest.mark.parametrize(("value", "cause", "field", "said"), FAULTS, ids=range(len(FAULTS)))
def test_a_fault_is_named(value, cause, field, said):
    with pytest.raises(Rejected) as caught:
        decode(value)
    assert (caught.value.cause, caught.value.field) == (cause, field)
    assert said in caught.value.reason


def test_unknown_fields_a_byte_order_mark_and_any_script_pass():
    name = "Zürich e\u0301 東京 محطة 🚆\n"
    change = decode(b"\xef\xbb\xbf" + message(train=name, note={"deep": [[1]]}, at=None))
    assert change.train == name
    assert decode(message(**nested(8))).changes


def test_mangled_messages_are_applied_or_rejected_and_never_raise_anything_else():
    random, region, rejected = Random(1), Region("north"), 0
    for step in range(5000):
        value = bytearray(msgspec.json.encode(random_change(random, "north", step % 200)))
        value[random.randrange(len(value))] = random.choice(b'0199-+.:"{}[],eZ\\\xff')
        try:
            region.apply(decode(bytes(value)))
        except Rejected:
            rejected += 1
    assert 2500 < rejected < 5000
