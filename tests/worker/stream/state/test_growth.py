from random import Random

import pytest

from domain.changes import CancelTrain
from layout import measure
from tests.worker.stream.state.offline import Offline
from tests.worker.stream.timetables import read_changes
from worker.stream.state.growth import Growth


@pytest.mark.parametrize(
    ("growth", "trains", "due"),
    [
        (Growth(checked=1), 5, False),
        (Growth(checked=1), 6, True),
        (Growth(checked=100), 109, False),
        (Growth(checked=100), 110, True),
        (Growth(checked=100, lost=True), 199, False),
        (Growth(checked=100, peak=200, lost=True), 200, True),
        (Growth(checked=100, peak=300, lost=True), 250, False),
    ],
)
def test_when_a_region_is_compared_with_a_fresh_layout(growth, trains, due):
    assert growth.is_due(trains) == due


@pytest.fixture(scope="module")
def septa(data_dir):
    return read_changes(data_dir / "instances" / "septa-peak.csv.gz", "north")


def span(worker):
    lines = worker.state.regions["north"].region.graph.lines
    return measure.span(lines.items(), worker.layout().levels)


@pytest.mark.parametrize("seed", [None, 1, 2])
def test_septa_fed_train_by_train_ends_near_its_first_layout(septa, seed):
    at_once, one_by_one = Offline(), Offline()
    at_once.run(*septa)
    for train in septa if seed is None else Random(seed).sample(septa, len(septa)):
        one_by_one.run(train)
    assert one_by_one.layout().turns == at_once.layout().turns
    assert span(one_by_one) <= 1.2 * span(at_once)


@pytest.mark.parametrize(("added", "has_lost_a_train"), [(10, False), (60, True)])
def test_an_established_region_stands_still_while_its_order_is_optimal(
    septa, added, has_lost_a_train
):
    trains = Random(3).sample(septa, len(septa))
    worker, still_optimal = Offline(), 0
    worker.run(*trains[:-added])
    if has_lost_a_train:
        worker.run(CancelTrain(region="north", train=trains[0].train))
    worker.restart()
    for train in trains[-added:]:
        before = worker.layout().levels
        worker.take(train)
        assert not worker.state.regions["north"].loading
        worker.run()
        lines, after = worker.state.regions["north"].region.graph.lines, worker.layout()
        if set(after.levels) == set(before) and measure.turns(lines.items(), before) == after.turns:
            still_optimal += 1
            assert after.levels == before
    assert still_optimal > added / 2
