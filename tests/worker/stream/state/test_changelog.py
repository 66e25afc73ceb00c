from collections import Counter
from random import Random

import pytest

from tests.worker.stream.state.offline import replayed
from worker.stream.errors import StateError
from worker.stream.state.changelog import HEADER, Changelog, Record


def compacted(log, upto):
    """What Kafka's cleaner leaves of the records before the offset `upto`."""
    newest = {record.key: offset for offset, record in log if offset < upto}
    return [
        (offset, record)
        for offset, record in log
        if offset >= upto or (newest[record.key] == offset and record.value is not None)
    ]


def random_rows(random):
    return {
        b"%d" % random.randrange(8): random.choice([None, b"%d" % random.randrange(1000)])
        for _ in range(random.randint(0, 4))
    }


@pytest.mark.parametrize("seed", range(30))
def test_exactly_the_acknowledged_commits_count(seed):
    """Writers interleave record by record, crash and lose records, and the log is compacted."""
    random, log, end = Random(seed), [], 0
    truth, offset, good_end, fates = {}, 0, 0, Counter()
    writers = [None] * 3
    for step in range(1, 1500):
        slot = random.choice([0] * 12 + [1, 2])
        if writers[slot] is None:
            changelog = replayed(log)
            changelog.finish(end)
            assert (changelog.rows, changelog.checkpoint.offset) == (truth, offset)
            assert changelog.checkpoint.rows == len(truth)
            writers[slot] = {"changelog": changelog, "unsent": []}
        writer = writers[slot]
        changelog = writer["changelog"]
        if not writer["unsent"]:
            rows = random_rows(random)
            records = changelog.records(rows, step)
            unsent = list(enumerate(records, changelog.end))
            writer.update(rows=rows, offset=step, records=records, unsent=unsent, whole=True)
        expected, record = writer["unsent"].pop(0)
        if random.random() < 0.03:
            fates["crashed"] += 1
            writers[slot] = None
            continue
        writer["whole"] &= expected == end
        log.append((end, record))
        end += 1
        if writer["unsent"]:
            continue
        if writer["whole"]:
            fates["committed"] += 1
            changelog.landed(writer["records"])
            truth = {k: v for k, v in (truth | writer["rows"]).items() if v is not None}
            offset, good_end = writer["offset"], end
            assert changelog.rows == truth
        else:
            fates["conflict"] += 1
            writers[slot] = None
        if random.random() < 0.1:
            log = compacted(log, good_end)
    assert min(fates[fate] for fate in ("crashed", "committed", "conflict")) > 5


def written(*commits):
    changelog, log = Changelog(), []
    for offset, rows in enumerate(commits, 1):
        records = changelog.records(rows, offset)
        log += records
        changelog.landed(records)
    return log


def test_a_commit_with_a_refused_record_does_not_count():
    log = written({b"a": b"1"}, {b"a": b"2", b"b": b"2"})
    del log[3]
    changelog = replayed(enumerate(log))
    assert (changelog.rows, changelog.checkpoint.offset) == ({b"a": b"1"}, 1)
    assert changelog.records({}, 1)[0][:2] == (b"a", b"1")


def test_a_record_by_somebody_else_is_ignored_and_overwritten():
    changelog = replayed(enumerate([*written({b"a": b"1"}), Record(b"x", b"?", [])]))
    assert changelog.rows == {b"a": b"1"}
    assert changelog.records({}, 1)[0][:2] == (b"x", None)


def test_a_later_format_is_refused():
    with pytest.raises(StateError, match="format 2"):
        replayed([(0, Record(b"a", b"1", [(HEADER, b"2 anything")]))])


def test_a_copy_at_other_offsets_is_refused_rather_than_erased():
    with pytest.raises(StateError, match="keep its offsets"):
        replayed(enumerate(written({b"a": b"1"}, {b"b": b"2"}), 5))
