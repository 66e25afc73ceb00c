from collections import Counter
from datetime import timedelta
from itertools import groupby, pairwise
from random import Random

import pytest

from domain import limits
from domain.changes import (
    Batch,
    CancelTrain,
    ClearRegion,
    DelayTrain,
    Event,
    SetPins,
    SetTrain,
    Tidy,
)
from domain.errors import Cause, Rejected
from domain.region import Region
from tests.domain.made_up import START, minute, random_change, set_train


@pytest.fixture
def region():
    region = Region("north", retention=timedelta(hours=1))
    region.apply(set_train("IC", "ABCB", revision=5))
    return region


def minutes(region, train="IC"):
    return [(event.time - START) / timedelta(minutes=1) for event in region.train(train).events]


def rebuilt(region):
    lines = [
        tuple(place for place, _ in groupby(event.location for event in region.train(t).events))
        for t in region.runs
    ]
    triples = [line[i : i + 3] for line in lines for i in range(len(line) - 2)]
    return (
        Counter(lines),
        Counter(place for line in lines for place in line),
        Counter(tuple(sorted(hop)) for line in lines for hop in pairwise(line)),
        Counter(min(triple, triple[::-1]) for triple in triples if len(set(triple)) == 3),
    )


def contents(region):
    return dict(region.runs), dict(region.cancelled), region.pins, region.clock


@pytest.mark.parametrize("seed", range(20))
def test_the_graph_kept_change_by_change_equals_one_rebuilt(seed):
    random, region, outcomes = Random(seed), Region("north"), Counter()
    for step in range(300):
        before, (_, visits, _, triples) = contents(region), rebuilt(region)
        try:
            effect = region.apply(random_change(random, "north", step))
        except Rejected:
            assert contents(region) == before
            outcomes["rejected"] += 1
        else:
            _, new_visits, _, new_triples = rebuilt(region)
            assert effect.reshaped == ((set(visits), triples) != (set(new_visits), new_triples))
            changed = {
                t for t in {*before[0], *region.runs} if before[0].get(t) != region.runs.get(t)
            }
            assert changed <= set(effect.before)
            outcomes.update(skipped=effect.skipped, expired=effect.expired)
        graph = region.graph
        assert (graph.lines, graph.visits, graph.hops, graph.triples) == rebuilt(region)
        assert graph.location_bytes == len(graph.visits)
        for train in region.runs:
            times = [event.time for event in region.train(train).events]
            assert times == sorted(times)
            assert region.clock is None or times[-1] >= region.clock - timedelta(hours=2)
    assert all(outcomes[kind] for kind in ("rejected", "skipped", "expired"))


def test_events_are_put_in_time_order_and_equal_times_keep_theirs(region):
    given = [("D", 9), ("C", 5), ("B", 5), ("A", 0), ("A", 1)]
    region.apply(SetTrain(train="IC", events=tuple(Event(v, minute(m)) for v, m in given)))
    assert region.graph.lines == {tuple("ACBD"): 1}
    assert region.timetable() == ([tuple("ACBD")], [[minute(m).timestamp() for m in (0, 5, 5, 9)]])


@pytest.mark.parametrize(
    ("seconds", "start", "expected"),
    [
        (300, None, [5, 15, 25, 35]),
        (300, "B", [0, 15, 25, 35]),
        (300, "2025-03-02T09:20:00+01:00", [0, 10, 25, 35]),
        (300, "2025-03-02T08:31:00Z", [0, 10, 20, 30]),
        (-300, None, [-5, 5, 15, 25]),
        (-900, "C", [0, 10, 10, 15]),
        (0, None, [0, 10, 20, 30]),
    ],
)
def test_a_delay_replaces_the_last_and_needs_no_solve(region, seconds, start, expected):
    region.apply(DelayTrain(train="IC", seconds=60))
    effect = region.apply(DelayTrain(train="IC", seconds=seconds, from_=start))
    assert minutes(region) == expected
    assert not effect.reshaped
    assert region.runs["IC"].ends == minute(expected[-1])
    planned = [
        None if m == was else minute(was) for m, was in zip(expected, range(0, 40, 10), strict=True)
    ]
    assert [event.planned for event in region.train("IC").events] == planned


def test_a_planned_time_of_the_input_outlasts_a_delay(region):
    region.apply(SetTrain(train="IC", events=(Event("A", minute(3), planned=minute(0)),)))
    region.apply(DelayTrain(train="IC", seconds=60))
    assert region.train("IC").events == (Event("A", minute(4), planned=minute(0)),)


def test_setting_a_train_ends_its_delay(region):
    region.apply(DelayTrain(train="IC", seconds=60))
    assert not region.apply(set_train("IC", "ABCB")).reshaped
    assert minutes(region) == [0, 10, 20, 30]


@pytest.mark.parametrize(
    ("change", "cause", "field"),
    [
        (DelayTrain(train="RE", seconds=1), Cause.UNKNOWN_TRAIN, "train"),
        (DelayTrain(train="IC", seconds=1, from_="Z"), Cause.BAD_FIELD, "from"),
        (DelayTrain(train="IC", seconds=1, from_="2025-03-02T08:00:00"), Cause.BAD_FIELD, "from"),
        (Tidy(at=minute(16)), Cause.CLOCK_AHEAD, "at"),
    ],
)
def test_one_fault_undoes_a_whole_batch(region, change, cause, field):
    before = contents(region)
    parts = (ClearRegion(), set_train("IC", "XY"), SetPins(pins=(("X", "Y"),)), change)
    with pytest.raises(Rejected) as caught:
        region.apply(Batch(changes=parts, at=START), now=START)
    assert (caught.value.cause, caught.value.field) == (cause, f"changes[3].{field}")
    assert contents(region) == before
    assert not region.apply(Batch(changes=())).reshaped


def test_a_lower_revision_is_skipped_also_after_a_cancellation(region):
    assert region.apply(set_train("IC", "XY", revision=4)).skipped == 1
    assert region.apply(DelayTrain(train="IC", seconds=60, revision=5)).skipped == 0
    region.apply(CancelTrain(train="IC"))
    assert region.apply(DelayTrain(train="IC", seconds=60, revision=4)).skipped == 1
    assert region.apply(Batch(changes=(set_train("IC", "XY"),), revision=4)).skipped == 1
    assert not region.runs
    region.apply(set_train("IC", "XY", revision=5))
    assert set(region.runs) == {"IC"}


def test_a_cancellation_that_overtakes_its_train_holds(region):
    region.apply(CancelTrain(train="RE", revision=2))
    assert region.apply(set_train("RE", "XY", revision=1)).skipped == 1


def test_trains_expire_by_the_regions_clock_and_their_delayed_end(region):
    region.apply(set_train("RE", "ABCD"))
    region.apply(DelayTrain(train="RE", seconds=600))
    assert region.apply(Batch(changes=(), at=minute(90))).expired == 0
    assert region.apply(Batch(changes=(), at=minute(91))).expired == 1
    region.apply(Tidy(at=minute(0)))
    assert (set(region.runs), region.clock) == ({"RE"}, minute(91))


def test_a_cancelled_trains_id_is_free_again_when_it_would_have_expired(region):
    region.apply(CancelTrain(train="IC"))
    region.apply(Tidy(at=minute(91)))
    assert region.apply(set_train("IC", "AB", start=1440, revision=1)).skipped == 0


def test_clearing_forgets_revisions_pins_and_the_clock(region):
    region.apply(Batch(changes=(CancelTrain(train="IC"), SetPins(pins=(("A", "B"),))), at=START))
    assert region.apply(ClearRegion()).cleared
    assert contents(region) == ({}, {}, (), None)


def test_renaming_a_train_needs_no_solve_but_new_pins_do(region):
    swap = Batch(changes=(CancelTrain(train="IC"), set_train("RE", "BCBA")))
    assert not region.apply(swap).reshaped
    assert region.apply(SetPins(pins=(("B", "A"),))).reshaped
    assert not region.apply(SetPins(pins=(("B", "A"),))).reshaped


@pytest.mark.parametrize(
    ("limit", "value", "named"),
    [("TRAINS", 1, "trains"), ("LOCATIONS", 3, "locations"), ("LOCATION_BYTES", 3, "bytes")],
)
def test_a_full_region_refuses_more_until_trains_expire(region, monkeypatch, limit, value, named):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(Rejected, match=f"limit of {value} {named}"):
        region.apply(set_train("RE", "Z", start=200))
    region.apply(set_train("RE", "Z", start=200, at=minute(200)))
    assert set(region.runs) == {"RE"}


def test_memory_of_cancellations_and_delays_is_bounded(region, monkeypatch):
    monkeypatch.setattr(limits, "CANCELLED", 3)
    for number in range(500):
        region.apply(CancelTrain(train=str(number), revision=1))
        region.apply(DelayTrain(train="IC", seconds=number))
    assert list(region.cancelled) == ["497", "498", "499"]
    assert len(region._endings) < 30
