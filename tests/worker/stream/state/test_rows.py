"""format-1.jsonl is a changelog as the first release wrote it. Never change it; add a new one."""

import json
from pathlib import Path

from domain.changes import DelayTrain
from tests.domain.made_up import set_train
from tests.worker.stream.state.offline import Offline
from worker.stream.state.changelog import Record


def read_log(name):
    for line in Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines():
        offset, key, value, headers = json.loads(line)
        stamps = [(header, text.encode()) for header, text in headers.items()]
        yield offset, Record(key.encode(), value and value.encode(), stamps)


def test_format_1_opens_and_work_goes_on_from_it():
    worker = Offline(read_log("format-1.jsonl"))
    trains, layouts = worker.outputs()
    assert worker.state.offset == 10
    assert set(trains) == {b"north/IC/512", b"owed/S", b"owed/T"}  # Not the torn commit's.
    train = json.loads(trains[b"north/IC/512"])
    assert (train["label"], train["line"], train["at"]) == ("IC 512", "IC", "2025-03-02T06:58:00Z")
    assert [list(event.values()) for event in train["events"]] == [
        ["A", "2025-03-02T09:00:00+01:00", "Zürich", "2025-03-02T08:58:00+01:00"],
        ["B", "2025-03-02T09:11:30+01:00", "2025-03-02T09:10:00+01:00"],
        ["C", "2025-03-02T09:21:30+01:00", "2025-03-02T09:20:00+01:00"],
    ]
    assert json.loads(layouts[b"north"])["levels"] == {"C": 1, "B": 2, "A": 3}
    north, owed = worker.state.regions["north"], worker.state.regions["owed"]
    assert (north.owed, north.region.pins, north.growth.lost) == (False, (("C", "A"),), True)
    assert owed.owed and owed.snapshot().job.afresh

    stale = (
        set_train("RE", "XBC", revision=3),
        DelayTrain(region="north", train="IC/512", seconds=0, revision=6),
    )
    assert worker.run(*stale).trains == []
    worker.run(set_train("RE", "XBC", revision=4), set_train("S", "PQ", region="gone"))
    assert list(worker.layout().levels) == ["C", "B", "X", "A"]
    assert [worker.layout(name).version for name in ("north", "gone", "owed")] == [3, 2, 2]
