import sys

import pytest

from layout import Engine
from tests.worker.stream.timetables import hard_lines
from worker.stream.solving import engines
from worker.stream.solving.job import Job, Options

LOOP = [tuple("ABCAB"), tuple("DBE")]


def test_a_regions_engine_is_kept_within_bounds(monkeypatch):
    made = []
    monkeypatch.setattr(engines.layout, "Engine", lambda: made.append(Engine()) or made[-1])
    monkeypatch.setattr(engines, "MAX_ENGINES", 2)
    cache = engines.Engines()

    def starts_cold(region):
        before = len(made)
        cache.solve(Job(region, LOOP), Options(), 60)
        return len(made) > before

    assert [*map(starts_cold, "abacab")] == [True, True, False, True, False, True]
    monkeypatch.setattr(engines, "MAX_VISITS", 1)
    assert [*map(starts_cold, "bba")] == [False, False, True]


@pytest.mark.parametrize(
    ("options", "lines", "reason"),
    [
        (Options(solver="gurobi"), LOOP, "unavailable"),
        (Options(method="tree-dp"), hard_lines(), "too_large"),
    ],
)
def test_the_open_engine_takes_over(monkeypatch, options, lines, reason):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    monkeypatch.delitem(sys.modules, "layout.exact.gurobi", raising=False)
    monkeypatch.delattr("layout.exact.gurobi", raising=False)
    outcome = engines.Engines().solve(Job("north", lines), options, 2)
    assert outcome.fallback[0] == reason
    assert set(outcome.result.order) == {place for line in lines for place in line}
