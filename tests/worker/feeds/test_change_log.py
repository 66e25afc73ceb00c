import gzip
import json

import pytest

from tests.worker.feeds.made_up import Notes, json_lines, set_train
from worker import feeds

CHANGES = [set_train("1", "AB"), set_train("Zürich", "BC")]
CLEAN = json_lines(*CHANGES)
SOUTH = json_lines(set_train("3", "XY", region="south"))
NO_REGION = json_lines({"type": "tidy"})


@pytest.fixture
def read(tmp_path):
    def read(content, name="changes.txt", **selection):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return feeds.read(tmp_path / name, feeds.Selection(**selection), Notes()).changes

    return read


SAVED_AS = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "utf-16": CLEAN.encode("utf-16"),
    "two files with marks": "".join("\ufeff" + json_lines(change) for change in CHANGES),
    "blank lines and crlf": "\r\n" + CLEAN.replace("\n", "\r\n \r\n"),
    "comments": "# Monday\n" + CLEAN + "// the end",
    "array": json.dumps(CHANGES, indent=2),
    "indented": "".join(json.dumps(change, indent=2) for change in CHANGES),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_saved_forms_read_as_the_clean_file(read, content):
    assert [change.train for change in read(content)] == ["1", "Zürich"]


@pytest.mark.parametrize(
    ("content", "region", "expected"),
    [
        (CLEAN + NO_REGION, None, "north north north"),
        (CLEAN + NO_REGION, "west", "west west west"),
        (NO_REGION, None, "default"),
        (NO_REGION, "west", "west"),
        (CLEAN + SOUTH, None, "north north south"),
        (CLEAN + SOUTH, "south", "south"),
    ],
)
def test_regions(read, content, region, expected):
    assert [change.region for change in read(content, region=region)] == expected.split()


def test_a_renamed_batch_takes_its_changes_along(read):
    (batch,) = read(
        json_lines({"type": "batch", "region": "north", "changes": CHANGES}), region="w"
    )
    assert [batch.region, *(change.region for change in batch.changes)] == ["w", None, None]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n", "holds no changes"),
        ("oops\n" + CLEAN, "line 1: not valid JSON"),
        (CLEAN[:-20], "line 2: not valid JSON"),
        (CLEAN.replace("]}\n", "]\n", 1), "line 1: not valid JSON: .* at line 2"),
        (json.dumps(CHANGES)[:-1], "line 1: the array is never closed"),
        (CLEAN + "null\n", "line 3: Expected `object`"),
        (CLEAN + '{"a":' * 100_000, "line 3: nested too deep"),
        (CLEAN + '{"type": "reroute"}', "line 3: type: unknown type"),
        (CLEAN.replace("01:00Z", "01:00"), r"line 1: events\[1\].time: the time has no offset"),
        (CLEAN + SOUTH + NO_REGION, "line 4: the region is missing, and could be 'north', 'south'"),
    ],
    ids=lambda value: value[-30:],
)
def test_bad_files_get_their_line_and_cause(read, content, message):
    with pytest.raises(feeds.FeedError, match="changes.jsonl.*" + message):
        read(content, "changes.jsonl")


def test_a_region_that_is_not_among_several(read):
    with pytest.raises(feeds.FeedError, match="no region 'west', only 'north', 'south'"):
        read(CLEAN + SOUTH, region="west")


def test_a_revision_that_a_data_frame_wrote_with_a_point(tmp_path):
    (tmp_path / "log.jsonl").write_text(json_lines(set_train("1", "AB", revision=7.0)))
    (change,) = feeds.read(tmp_path / "log.jsonl", feeds.Selection(), Notes()).changes
    assert repr(change.revision) == "7"
