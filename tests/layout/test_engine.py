import gc
import random
from collections import Counter

import pytest

import layout
from benchmarks.walks import network, walk
from tests.layout import cases


@pytest.mark.parametrize("size", [8, 70])
def test_an_engine_that_follows_changes_agrees_with_solving_from_nothing(size):
    skipped = 0
    for seed in range(40 if size < 10 else 5):
        rng = random.Random(seed)
        near = network(rng, size)
        lines = [walk(rng, near, 12) for _ in range(size // 2)]
        engine, order, pins = layout.Engine(), None, []
        for step in range(40):
            for _ in range(rng.choice((1, 1, 1, 4))):
                if lines and rng.random() < 0.5:
                    lines.pop(rng.randrange(len(lines)))
                else:
                    lines.append(rng.choice([walk(rng, near, 12), *lines[:1]]))
            if rng.random() < 0.05:
                pins = [rng.sample(sorted(near), rng.choice((0, 3)))]
            given = Counter(map(tuple, lines)) if step % 2 else lines
            limit = 0 if rng.random() < 0.05 else None
            result = engine.solve(given, previous=order, pins=pins, time_limit=limit)
            fewest = layout.solve(lines, pins=pins, polish=False, reductions=()).turns
            assert sorted(result.order) == cases.locations(lines)
            assert cases.obeys(result.order, pins)
            assert result.turns == cases.count_turns(lines, result.order)
            assert result.lower_bound <= fewest <= result.turns
            assert result.optimal or limit == 0
            assert len(result.moved) == cases.count_moves(order or [], result.order)
            skipped += result.stats.solver_skipped
            order = result.order if rng.random() < 0.95 else result.order[::-1]
    assert skipped > 25


def test_a_train_that_runs_straight_needs_no_search():
    lines = ["AHB", "BHC", "CHA"]
    engine = layout.Engine()
    first = engine.solve(lines)
    straight = next(line for line in lines if not cases.count_turns([line], first.order))
    second = engine.solve([*lines, straight], previous=first.order)
    assert (second.order, second.turns, second.optimal) == (first.order, 1, True)
    assert second.stats.solver_skipped


def test_new_and_returning_locations_are_mostly_fitted_in_without_a_search():
    skipped = 0
    for seed in range(40):
        rng = random.Random(seed)
        near = network(rng, 30)
        lines = [walk(rng, near, 12) for _ in range(15)]
        engine = layout.Engine()
        first = engine.solve(lines).order
        at = rng.randint(0, len(lines[0]))
        diverted = [[*lines[0][:at], "new", "newer", *lines[0][at:]], *lines[1:]]
        second = engine.solve(diverted, previous=first)
        assert second.optimal and second.turns == cases.count_turns(diverted, second.order)
        assert second.turns == layout.solve(diverted).turns
        if second.stats.solver_skipped:
            skipped += 1
            assert [v for v in second.order if v in first] == first
            assert engine.solve(lines, previous=second.order).order == first
            third = engine.solve(diverted, previous=first, remembered=second.order)
            assert third.order == second.order and third.stats.solver_skipped
    assert skipped > 20


def test_what_is_kept_stays_bounded_under_endless_change():
    rng = random.Random(0)
    near = network(rng, 16)
    lines = [walk(rng, near) for _ in range(12)]
    engine, order, sizes = layout.Engine(), None, []
    for step in range(900):
        lines[step % 12] = walk(rng, near)
        order = engine.solve(lines, previous=order).order
        sizes.append(engine._search.sat.size() if engine._search else 0)
    assert 0 < max(sizes) < 3000


def test_an_engine_survives_a_refusal():
    lines = cases.maxcut_star(14) + [["hub", f"w{i}"] for i in range(300)]
    engine = layout.Engine()
    first = engine.solve(lines, polish=False)
    with pytest.raises(layout.TooLarge):
        engine.solve(lines[5:], method="ilp")
    fewest = layout.solve(lines[3:], polish=False).turns
    assert engine.solve(lines[3:], previous=first.order).turns == fewest


@pytest.mark.parametrize("running", [False, True])
def test_the_garbage_collector_is_left_as_it_was(running):
    (gc.enable if running else gc.disable)()
    try:
        layout.solve(["ABCAB"])
        with pytest.raises(layout.TooLarge):
            layout.solve([[str(n) for n in range(300)]], method="ilp", reductions=())
        assert gc.isenabled() == running
    finally:
        gc.enable()
