import random
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, combinations, pairwise

import numpy as np
import pytest

import layout
from benchmarks.instances import answers, read_trains
from benchmarks.walks import walks
from layout import measure
from layout.clock import Deadline
from layout.exact.problem import Problem
from layout.lines import location_graph, normalise, tally
from layout.polish import mirror
from layout.polish.crossings import Strokes
from layout.polish.flip import flip
from layout.polish.network import Network
from layout.polish.span import rejoin, shorten
from tests.layout import cases


def span(lines, order):
    level = {v: i for i, v in enumerate(order)}
    return sum(abs(level[a] - level[b]) for line in lines for a, b in pairwise(line))


def timetable(lines, seed):
    rng = random.Random(seed)
    return [list(accumulate(rng.randrange(6) for _ in line)) for line in lines]


def crossings(lines, times, order):
    """Solve for the point where two strokes meet, and see whether it is inside both."""
    strokes = [
        stroke
        for line, clock in zip(lines, times, strict=True)
        for stroke in pairwise(zip(clock, map(order.index, line), strict=True))
    ]
    total = 0
    for ((t1, y1), (t2, y2)), ((t3, y3), (t4, y4)) in combinations(strokes, 2):
        if det := (t1 - t2) * (y3 - y4) - (y1 - y2) * (t3 - t4):
            s = Fraction((t1 - t3) * (y3 - y4) - (y1 - y3) * (t3 - t4), det)
            u = Fraction((t1 - t3) * (y1 - y2) - (y1 - y3) * (t1 - t2), det)
            total += 0 < s < 1 and 0 < u < 1
    return total


def shuffled_network(seed, size):
    """Lines in a random order, with a pin that it obeys."""
    rng = random.Random(seed)
    lines = normalise(tally(walks(seed, size=size, trains=size // 2)))
    names = cases.locations(lines)
    rng.shuffle(names)
    triples = list(Problem(lines, set(names), []).triples.items())
    pins = [(names[0], names[len(names) // 2])] if seed % 2 and len(names) > 1 else []
    trains = [line for line, n in lines.items() for _ in range(n)]
    return trains, pins, Network.of(names, location_graph(lines), triples, pins)


def test_polishing_never_adds_a_turn_or_span_and_pins_hold():
    for seed in range(120):
        lines = walks(seed, size=60, trains=20)
        names = cases.locations(lines)
        pins = [random.Random(seed).sample(names, min(len(names), seed % 4))]
        plain = layout.solve(lines, pins=pins, polish=False)
        polished = layout.solve(lines, pins=pins)
        timed = layout.solve(lines, pins=pins, times=timetable(lines, seed))
        for result in (polished, timed):
            assert sorted(result.order) == names and cases.obeys(result.order, pins)
            assert cases.count_turns(lines, result.order) == plain.turns
        assert span(lines, polished.order) <= span(lines, plain.order)
        assert span(lines, timed.order) <= 1.03 * span(lines, polished.order)


@pytest.mark.parametrize("step", [shorten, mirror.mirror, flip, rejoin])
def test_no_step_adds_a_turn_to_any_order(step, monkeypatch):
    monkeypatch.setattr(mirror, "_WINDOW", 9)
    changed = 0
    for seed in range(120):
        lines, pins, network = shuffled_network(seed, 30)
        if network.edges.size:
            before = network.names
            after = [before[i] for i in step(network, np.arange(len(before)), Deadline())]
            assert sorted(after) == sorted(before) and cases.obeys(after, pins)
            assert cases.count_turns(lines, after) <= cases.count_turns(lines, before)
            assert step is rejoin or span(lines, after) <= span(lines, before)
            changed += after != before
    assert changed > 30


def test_every_mirror_is_priced_exactly():
    for seed in range(0, 60, 2):
        lines, _, network = shuffled_network(seed, 12)
        names, order = network.names, np.arange(len(network.names))
        network = replace(network, size=np.random.default_rng(seed).integers(1, 5, len(names)))
        cuts = np.array([i for i in range(len(names) + 1) if (i + seed) % 5])
        turns, extra = mirror.prices(network, order, cuts)
        for (i, low), (j, high) in combinations(enumerate(cuts), 2):
            new = np.concatenate([order[:low], order[low:high][::-1], order[high:]])
            more = cases.count_turns(lines, [names[v] for v in new]) - cases.count_turns(
                lines, names
            )
            assert turns[i, j] == more
            assert abs(extra[i, j] / 2 - network.span(new) + network.span(order)) < 1


def test_span_is_usually_the_least_that_the_fewest_turns_allow():
    reached = 0
    for seed in range(100):
        lines = walks(seed, size=6)
        best = min((turns, span(lines, order)) for turns, order in cases.every_order(lines))
        reached += span(lines, layout.solve(lines).order) == best[1]
    assert reached >= 90


def test_branches_stay_together_and_the_busy_one_is_not_skipped_over():
    lines = ["GHABCD"] * 5 + ["GHWXYZ"]
    assert "".join(layout.solve(lines).order) in ("GHABCDWXYZ", "ZYXWDCBAHG")


@pytest.mark.parametrize("shuttle", ["GXYZ", "ZYXG", "G123", "321G"])
def test_a_branch_without_through_trains_takes_the_free_side(shuttle):
    lines = ["GHIJK"] * 3 + [shuttle]
    assert span(lines, layout.solve(lines).order) == 3 * 4 + 3


def test_crossings_are_counted_exactly():
    for seed in range(60):
        lines = walks(seed, size=10, trains=5)
        times, order = timetable(lines, seed), cases.locations(lines)
        strokes = Strokes(list(zip(lines, times, strict=True)), measure.levels(order))
        assert strokes.crossings([np.arange(len(order))]) == [crossings(lines, times, order)]


def test_times_reduce_crossings_and_never_add_any():
    saved = 0
    for seed in range(40):
        lines = walks(seed, size=30, trains=8)
        times = timetable(lines, seed)
        before = crossings(lines, times, layout.solve(lines).order)
        after = crossings(lines, times, layout.solve(lines, times=times).order)
        assert after <= before
        saved += before - after
    assert saved > 0


@pytest.mark.parametrize("name", ["lirr-peak", "septa-peak", "germany-peak", "slovakia-peak"])
def test_real_first_layouts_are_as_short_as_the_reference(data_dir, name):
    trains = read_trains(data_dir / "instances" / f"{name}.csv.gz")
    lines, known = [train.line for train in trains], answers(data_dir / "instances")[name]
    for times in (None, [train.times for train in trains]):
        result = layout.solve(lines, times=times)
        assert result.turns == known["turns"]
        assert span(lines, result.order) <= 1.05 * known["span_reference"]
