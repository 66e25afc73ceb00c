import json
from random import Random

import pytest
from msgspec.json import encode

from domain import limits
from domain.changes import Batch, CancelTrain, ClearRegion, DelayTrain, SetPins, Tidy
from domain.region import Region
from tests.domain.made_up import random_change, set_train
from tests.worker.stream.state.offline import Offline
from worker.stream.solving.job import Options

NORTH = {"region": "north"}


@pytest.fixture
def worker():
    worker = Offline()
    worker.run(set_train("IC", "ABCD"), set_train("RE", "XBCY"))
    return worker


def versions(commit):
    return [value and json.loads(value)["version"] for _, value in commit.layouts]


@pytest.mark.parametrize("seed", range(3))
def test_a_restart_at_any_point_changes_no_output(seed):
    random, steady, restarted = Random(seed), Offline(), Offline()
    trains, layouts = {}, {}
    for step in range(100):
        changes = [random_change(random, random.choice("ab"), step) for _ in range(3)]
        steady.run(*changes)
        if random.random() < 0.3:  # A crash before the commit.
            restarted.take(*changes)
            restarted.restart()
        restarted.take(*changes)
        commits = [restarted.commit()]
        if random.random() < 0.3:  # A crash while a layout is owed.
            before = (
                restarted.outputs(),
                [r.memory for _, r in sorted(restarted.state.regions.items())],
            )
            restarted.restart()
            after = (
                restarted.outputs(),
                [r.memory for _, r in sorted(restarted.state.regions.items())],
            )
            assert json.dumps(after[1]) == json.dumps(before[1])
            assert after[0] == before[0]
        commits.append(restarted.run())
        for commit in commits:
            trains.update(commit.trains)
            layouts.update(commit.layouts)
        shown = tuple({k: v for k, v in topic.items() if v} for topic in (trains, layouts))
        assert shown == restarted.outputs()
        assert shown[0] == steady.outputs()[0]
        for name, state in steady.state.regions.items():
            if state.region.runs:
                theirs = restarted.layout(name)
                assert (theirs.turns, set(theirs.levels)) == (
                    state.layout.turns,
                    set(state.layout.levels),
                )


def test_a_delay_is_published_without_a_solve_or_a_layout(worker):
    worker.take(DelayTrain(train="IC", seconds=60, **NORTH))
    assert not worker.state.regions["north"].owed
    commit = worker.commit()
    assert ([key for key, _ in commit.trains], commit.layouts) == ([b"north/IC"], [])
    assert list(commit.rows) == [b"train/north/IC"]


def test_nothing_is_published_when_nothing_changed(worker):
    commit = worker.run(set_train("IC", "ABCD"))
    assert (commit.rows, commit.trains, commit.layouts) == ({}, [], [])
    assert worker.run(set_train("IC 2", "ABCD")).layouts == []


def test_versions_rise_through_clearing_and_restarts(worker):
    commit = worker.run(ClearRegion(**NORTH))
    assert commit.trains == [(b"north/IC", None), (b"north/RE", None)]
    assert commit.layouts == [(b"north", None)]
    assert worker.changelog.rows == {b"region/north": b'{"version":1,"growth":{}}'}
    worker.restart()
    assert not worker.state.regions
    assert versions(worker.run(set_train("IC", "AB"))) == [2]
    replace_all = Batch(changes=(ClearRegion(), set_train("IC", "AB")), **NORTH)
    assert versions(worker.run(replace_all)) == [None, 3]


def test_a_region_without_trains_gets_an_empty_layout(worker):
    worker.run(CancelTrain(train="IC", **NORTH), CancelTrain(train="RE", **NORTH))
    assert (worker.layout().version, worker.layout().levels) == (2, {})


def test_changes_that_leave_nothing_store_nothing():
    worker = Offline()
    commit = worker.run(CancelTrain(train="IC", **NORTH), Tidy(**NORTH))
    assert (commit.rows, commit.layouts, worker.state.regions) == ({}, [], {})


@pytest.mark.parametrize("refill", [(), (set_train("S", "PQ"),)])
def test_a_solve_that_ends_after_its_region_was_cleared_is_dropped(worker, refill):
    worker.take(set_train("S", "DE"))
    state = worker.state.regions["north"]
    snapshot = state.snapshot()
    worker.take(Batch(changes=(ClearRegion(), *refill), **NORTH))
    worker.state.accept(state, snapshot, worker.engines.solve(snapshot.job, Options(), 60))
    assert worker.commit().layouts == [(b"north", None)]


def test_a_solve_of_an_earlier_state_is_published_and_the_newer_stays_owed(worker):
    worker.take(set_train("S", "DE"))
    state = worker.state.regions["north"]
    snapshot = state.snapshot()
    worker.take(set_train("T", "EF"), Tidy(**NORTH))
    worker.state.accept(state, snapshot, worker.engines.solve(snapshot.job, Options(), 60))
    assert versions(worker.commit()) == [2]
    worker.restart()
    assert worker.state.regions["north"].snapshot().job.afresh
    assert versions(worker.run()) == [2, 3]  # The first may never have been published.


def test_pins_hold_through_a_restart_and_tidy_names_what_moved(worker):
    first = worker.layout().levels
    upside_down = tuple(sorted("ABCD", key=first.get, reverse=True))
    worker.run(SetPins(pins=(upside_down,), **NORTH))
    worker.restart()
    worker.run(Tidy(**NORTH))
    assert tuple(sorted("ABCD", key=worker.layout().levels.get)) == upside_down
    worker.run(SetPins(pins=(), **NORTH))
    assert tuple(sorted("ABCD", key=worker.layout().levels.get)) == upside_down
    worker.run(Tidy(**NORTH))
    assert worker.layout().levels == first
    assert len(worker.layout().moved) >= 3


def test_a_location_that_comes_back_after_a_restart_takes_its_old_place():
    for gone in "XYZ":
        worker = Offline()
        worker.run(*(set_train(start, f"{start}BC") for start in "WXYZ"))
        before = worker.layout().levels
        worker.run(CancelTrain(train=gone, **NORTH))
        worker.restart()
        worker.run(set_train(gone, f"{gone}BC"))
        assert worker.layout().levels == before


@pytest.mark.parametrize(
    ("options", "turns", "moves"), [(Options(), 0, True), (Options(extra_turns=1), 1, False)]
)
def test_calm_accepts_a_turn_and_says_so(options, turns, moves):
    worker = Offline(options=options)
    worker.run(set_train("IC", "ABCD"))
    worker.run(set_train("IC", "ABDC"))
    shown = worker.layout()
    assert (shown.turns, shown.lower_bound, shown.optimal) == (turns, 0, not turns)
    assert bool(shown.moved) == moves
    assert worker.state.regions["north"].finished


def test_the_number_of_regions_is_limited_and_clearing_makes_room(worker, monkeypatch):
    monkeypatch.setattr(limits, "REGIONS", 1)
    south = set_train("IC", "AB", region="south")
    [(key, value)] = worker.run(south).rejections
    assert (key, json.loads(value)["reason"]) == (
        b"south",
        "2 is past the limit of 1 regions a partition",
    )
    assert not worker.run(ClearRegion(**NORTH), south).rejections
    assert set(worker.state.regions) == {"south"}


def test_a_fault_of_the_worker_rejects_one_message_and_undoes_it(worker, monkeypatch):
    before = worker.outputs()
    monkeypatch.setattr(Region, "_check_size", lambda *_: 1 / 0)
    [(_, value)] = worker.run(set_train("IC", "PQ")).rejections
    assert json.loads(value)["code"] == "internal"
    assert worker.outputs() == before


def test_the_largest_train_and_layout_fit_a_message():
    region, worker = "r" * limits.NAME_BYTES, Offline()
    width = limits.LOCATION_BYTES // limits.LOCATIONS
    places = [f"{number:0{width}}" for number in range(limits.LOCATIONS)]
    lines = [
        places[start : start + limits.EVENTS] for start in range(0, len(places), limits.EVENTS)
    ]
    worker.run(*(set_train(str(n), line, region=region) for n, line in enumerate(lines)))
    shown = worker.layout(region)
    assert len(shown.levels) == limits.LOCATIONS
    assert len(encode(shown)) + len(encode(places)) < limits.MESSAGE_BYTES - 1024  # All moved.

    overhead = len(encode(set_train("", [""] * limits.EVENTS).events))
    place = "p" * ((limits.TRAIN_BYTES - overhead) // limits.EVENTS)
    longest = set_train(region, [place] * limits.EVENTS, region="long", label=region)
    commit = worker.run(longest, DelayTrain(region="long", train=region, seconds=0.123456))
    assert not commit.rejections
    assert limits.TRAIN_BYTES < len(commit.trains[0][1]) < limits.MESSAGE_BYTES - 30_000
