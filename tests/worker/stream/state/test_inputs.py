import json
from base64 import b64decode

import pytest

from domain import limits
from domain.errors import Rejected
from worker.stream.state.inputs import Input, read, rejection

TIDY = b'{"type": "tidy", "region": "north"}'
FULL = limits.MESSAGE_BYTES - 100


def rejected(key, value):
    message = Input(7, 0.0, key, value)
    with pytest.raises(Rejected) as caught:
        read(message)
    key, value = rejection(message, 3, caught.value)
    assert len(key or b"") + len(value) < limits.MESSAGE_BYTES - 500
    report = json.loads(value)
    assert (report["partition"], report["offset"]) == (3, 7)
    text = report["original"]
    original = b64decode(text) if report["encoding"] == "base64" else text and text.encode()
    return key, original, report


@pytest.mark.parametrize("key", [None, b"", b"south", b'"north"', b"\xff"])
def test_the_key_has_to_be_the_region(key):
    kept, original, report = rejected(key, TIDY)
    assert (kept, original, report["code"], report["field"]) == (key, TIDY, "bad_key", "key")


@pytest.mark.parametrize(
    "value", [None, b"\xff\x00", "{ü".encode(), b"x" * 1_000_000], ids=range(4)
)
def test_the_original_comes_back_whole_where_it_fits(value):
    _, original, report = rejected(b"north", value)
    assert (original, report["truncated"]) == (value, False)


@pytest.mark.parametrize("unit", [b"x", b"\xff", b"\x01", "駅".encode(), b"xx\x01"])
def test_an_original_that_does_not_fit_is_cut_and_marked(unit):
    value = unit * (FULL // len(unit))
    _, original, report = rejected(b"north", value)
    assert report["truncated"]
    assert len(original) > 150_000
    assert value.startswith(original)


def test_a_key_that_does_not_fit_is_cut_and_marked():
    key, original, report = rejected(b"k" * FULL, TIDY)
    assert (len(key) < FULL, original, report["truncated"]) == (True, TIDY, True)
