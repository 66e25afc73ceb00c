import random
from itertools import permutations

import pytest

import layout
from benchmarks.instances import morning, read_trains
from benchmarks.walks import walks
from layout import dag, measure
from layout.stable.conflicts import Conflicts
from tests.layout import cases


def update(seed, size=6):
    """Lines, and an arbitrary previous order with one location too many and maybe some too few."""
    rng = random.Random(seed)
    lines = walks(seed, size=size)
    names = [*cases.locations(lines), "gone"]
    return lines, rng.sample(names, max(1, len(names) - rng.randrange(3)))


def test_moved_is_a_smallest_set():
    rng = random.Random(0)
    for _ in range(300):
        old, new = rng.sample(range(12), 9), rng.sample(range(12), 9)
        moved = measure.moved(old, new)
        assert len(moved) == cases.count_moves(old, new)
        assert cases.count_moves(old, [v for v in new if v not in moved]) == 0


def test_for_given_directions_the_most_locations_stay():
    rng = random.Random(0)
    for _ in range(200):
        names = rng.sample("ABCDEF", 6)
        arcs = [(a, b) for i, a in enumerate(names) for b in names[i + 1 :] if rng.random() < 0.35]
        previous = rng.sample(names, 5)
        conflicts = Conflicts(dag.from_arcs(names, arcs), measure.levels(previous))
        orders = [order for order in permutations(names) if cases.obeys(order, arcs)]
        assert conflicts.moves == min(cases.count_moves(previous, order) for order in orders)
        assert len(conflicts.staying()) == 5 - conflicts.moves
        assert any(cases.obeys(order, [conflicts.staying()]) for order in orders)


@pytest.mark.parametrize("extra", [0, 1, 3])
def test_moves_are_the_fewest_that_the_turns_allow(extra):
    for seed in range(150):
        lines, previous = update(seed)
        orders = cases.every_order(lines)
        fewest = min(orders)[0]
        result = layout.solve(lines, previous=previous, extra_turns=extra)
        assert result.lower_bound == fewest <= result.turns <= fewest + extra
        assert result.optimal == (result.turns == fewest) and result.finished
        assert len(result.moved) == min(
            cases.count_moves(previous, order) for turns, order in orders if turns <= fewest + extra
        )


def test_an_unchanged_input_moves_nothing():
    for seed in range(60):
        lines = walks(seed, size=80, trains=30)
        first = layout.solve(lines)
        for method in ("auto", "tree-ilp"):
            again = layout.solve(lines, previous=first.order, method=method)
            assert (again.order, again.moved, again.afresh) == (first.order, [], False)


def test_nothing_moves_if_new_locations_can_be_fitted_in(monkeypatch):
    monkeypatch.setattr("layout.pipeline._SMALL", 0)
    for seed in range(150):
        rng = random.Random(seed)
        lines = walks(seed, size=7)
        orders = cases.every_order(lines) if len(cases.locations(lines)) < 7 else []
        if orders:
            best = rng.choice([order for turns, order in orders if turns == min(orders)[0]])
            previous = [v for v in best if rng.random() < 0.7]
            assert layout.solve(lines, previous=previous).moved == []
    for seed in range(60):
        rng = random.Random(seed)
        lines = walks(seed, size=80, trains=25)
        previous = [v for v in layout.solve(lines).order[::-1] if rng.random() < 0.7]
        assert layout.solve(lines, previous=previous).moved == []


@pytest.mark.parametrize("limit", [None, 0])
def test_the_diagram_keeps_its_way_up_and_networks_their_places(limit):
    previous = list("ZYXEDCBA")
    result = layout.solve(["ABCDE", "XYZ", "ABNCDE", "PQ"], previous=previous, time_limit=limit)
    assert [v for v in result.order if v not in "PQ"] == list("ZYXEDCNBA")
    assert set(result.order[-2:]) == set("PQ")


@pytest.mark.parametrize("line", ["CN", "NC", "BCN", "NCD", "DCNM", "BNC"])
def test_a_new_location_goes_beside_its_neighbours(line):
    order = layout.solve(["ABCDE", line], previous="ABCDE").order
    assert abs(order.index("N") - order.index("C")) == 1


def test_a_location_that_comes_back_returns_to_its_place():
    everything = ["ABCDE", "ABXY"]
    first = list("ABCXDYE")
    memory = layout.remember({}, first)
    without = layout.solve(everything[:1], previous=first, remembered=memory).order
    memory = layout.remember(memory, without)
    assert layout.solve(everything, previous=without, remembered=memory).order == first
    assert layout.solve(everything, previous=without).order != first


def test_locations_return_on_random_networks():
    returned = 0
    for seed in range(60):
        lines = walks(seed, size=60, trains=15)
        first = layout.solve(lines).order
        during = layout.solve(lines[3:], previous=first)
        memory = layout.remember(layout.remember({}, first), during.order)
        after = layout.solve(lines, previous=during.order, remembered=memory)
        assert after.optimal
        if not during.moved:
            assert after.order == first
            returned += len(during.order) < len(first)
    assert returned > 20


def test_the_memory_forgets_the_longest_gone():
    memory = {}
    for order in ("ABCD", "BCD", "BD", "B"):
        memory = layout.remember(memory, order, limit=2)
    assert list(memory) == list("BCD")


def test_calm_by_share_and_with_a_large_allowance():
    lines = ["ABC"] * 100 + ["XYZX"] * 200 + ["CN"]
    previous = list("ACBXYZ")
    for options, moves in [({"extra_share": 0.5}, 0), ({"extra_share": 0.49}, 1), ({}, 1)]:
        result = layout.solve(lines, previous=previous, **options)
        assert (len(result.moved), result.lower_bound) == (moves, 200)
        assert (result.turns, result.optimal) == ((200, True) if moves else (300, False))


def test_refresh_gives_up_a_poor_shape_but_not_its_way_up():
    lines = ["GHABCDEF", "GHUVWXYZ"]
    poor = list("ZFYEXDWCVBUAHG")
    assert layout.solve(lines, previous=poor).order == poor
    result = layout.solve(lines, previous=poor, refresh=0.15)
    assert result.afresh and result.order[-2:] == ["H", "G"]
    assert not layout.solve(lines, previous=result.order, refresh=0.15).afresh


def test_a_real_morning_has_the_known_turns_and_few_moves(data_dir):
    engine, order, turns, moves = layout.Engine(), None, 0, 0
    for lines in morning(read_trains(data_dir / "instances" / "germany-day.csv.gz")):
        result = engine.solve(lines, previous=order)
        order, turns, moves = result.order, turns + result.turns, moves + len(result.moved)
    assert turns == 2666
    assert moves <= 45
