import os
import pickle
import random
import subprocess
import sys
import time

import pytest

import layout
from benchmarks.instances import answers, read_lines
from benchmarks.walks import walks
from layout.exact import model, parts
from layout.exact.problem import Problem
from layout.lines import normalise, tally
from tests.layout import cases

RULES = [(), ("chains",), ("transit",), ("chains", "transit")]
ENGINES = [
    ("auto", "auto"),
    ("tree-dp", "auto"),
    *((m, s) for m in ("ilp", "cutting-plane", "tree-ilp") for s in ("pysat", "gurobi")),
]


def assert_optimal(lines, result, fewest):
    assert sorted(result.order) == cases.locations(lines)
    assert cases.count_turns(lines, result.order) == result.turns == fewest
    assert (result.lower_bound, result.optimal, result.finished) == (fewest, True, True)


def test_the_subset_oracle_agrees_with_trying_every_order():
    for seed in range(60):
        lines = walks(seed, size=6)
        assert cases.fewest_turns(lines) == min(cases.every_order(lines))[0]


def test_solve_equals_brute_force():
    for seed in range(1200):
        lines = walks(seed, size=9, trains=8)
        assert_optimal(lines, layout.solve(lines, polish=seed % 2 == 0), cases.fewest_turns(lines))


@pytest.mark.parametrize(("method", "solver"), ENGINES)
@pytest.mark.parametrize("rules", RULES, ids="+".join)
def test_every_method_solver_and_reduction_equals_brute_force(method, solver, rules):
    samples = [walks(seed) for seed in range(25)]
    samples += [cases.with_passage(seed, kind) for seed in range(10) for kind in cases.PASSAGES]
    for i, lines in enumerate(samples):
        previous = cases.locations(lines)[1:] if i % 3 == 0 else None
        result = layout.solve(
            lines, method=method, solver=solver, reductions=rules, previous=previous, polish=False
        )
        assert_optimal(lines, result, cases.fewest_turns(lines))


@pytest.mark.parametrize(("method", "solver"), ENGINES)
def test_pins_give_the_optimum_among_orders_that_obey_them(method, solver):
    for seed in range(40):
        rng = random.Random(seed)
        lines = walks(seed, size=6)
        names = [*cases.locations(lines), "absent"]
        pins = [rng.sample(names, min(len(names), 4))]
        previous = rng.sample(names, len(names)) if seed % 2 else None
        result = layout.solve(lines, pins=pins, method=method, solver=solver, previous=previous)
        assert cases.obeys(result.order, pins)
        assert_optimal(lines, result, min(cases.every_order(lines, pins))[0])


@pytest.mark.parametrize("solver", ["pysat", "gurobi"])
@pytest.mark.parametrize("cap", [{"WIDEST_BAG": 1}, {"WIDEST_BAG": 2}, {"MOST_TRIANGLES": 0}])
def test_cycles_left_out_of_a_wide_decomposition_are_still_forbidden(monkeypatch, solver, cap):
    monkeypatch.setattr(model, *next(iter(cap.items())))
    for seed in range(60):
        rng = random.Random(seed)
        lines = [rng.sample("ABCDEFGH", 4) for _ in range(rng.randint(3, 12))]
        assert_optimal(lines, layout.solve(lines, solver=solver), cases.fewest_turns(lines))


def test_parts_solved_apart_give_the_optimum_of_the_whole(monkeypatch):
    monkeypatch.setattr(parts, "_SMALLEST", 3)
    split = 0
    for seed in range(150):
        rng = random.Random(seed)
        lines = []
        for i in range(5):
            more = [[f"{v}.{i}" for v in line] for line in walks(5 * seed + i)]
            lines += more + [rng.choice(lines) + more[0] for _ in range(rng.randrange(3)) if lines]
        split += bool(parts.split(Problem(normalise(tally(lines)), {*cases.locations(lines)}, [])))
        whole = layout.solve(lines, method="tree-ilp", polish=False)
        assert_optimal(lines, layout.solve(lines, polish=False), whole.turns)
        assert layout.solve(lines, time_limit=0).lower_bound <= whole.turns
    assert split > 50


@pytest.mark.parametrize(
    ("lines", "turns"),
    [
        ([], 0),
        ([[]], 0),
        (["A"], 0),
        (["AA", "B"], 0),
        (["ABA"], 0),
        (["ABC", "XYZ", "Q"], 0),
        (["ABCA"], 1),
        (["ABCAB"], 2),
        (["ABCDEABCDEA"], 3),
        (["ABCDCB"], 0),
        (["AHB", "BHC", "CHA"], 1),
    ],
)
def test_cases_small_enough_to_check_by_eye(lines, turns):
    for method, solver in ENGINES:
        assert_optimal(lines, layout.solve(lines, method=method, solver=solver), turns)


def test_every_known_answer_is_reproduced(data_dir):
    folder = data_dir / "instances"
    rows = answers(folder)
    assert rows
    for name, row in rows.items():
        lines = read_lines(folder / f"{name}.csv.gz")
        result = layout.solve(lines, polish=False)
        assert len(result.order) == row["locations"], name
        assert_optimal(lines, result, row["turns"])


def test_the_order_depends_on_neither_the_hash_seed_nor_the_order_of_trains():
    script = """
import random, sys, layout
from benchmarks.walks import walks
for seed in range(40):
    lines = walks(seed, size=60, trains=30)
    old = walks(seed, size=60, trains=30)[2:]
    random.Random(sys.argv[1]).shuffle(lines)
    times = [[len(line) + 3 * i for i in range(len(line))] for line in lines]
    first = layout.solve(old, reductions=("chains", "transit")).order
    print(first, layout.solve(lines, previous=first).order, layout.solve(lines, times=times).order)
"""
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", script, seed], env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "123"
    }
    assert len(outputs) == 1


@pytest.mark.parametrize(
    ("method", "solver", "leaves"),
    [("auto", "auto", 80), ("cutting-plane", "pysat", 60), ("tree-ilp", "gurobi", 58)],
)
def test_a_hard_instance_returns_with_a_valid_order_and_an_honest_gap(method, solver, leaves):
    lines = cases.maxcut_star(leaves)
    started = time.monotonic()
    result = layout.solve(lines, time_limit=0.5, method=method, solver=solver)
    assert time.monotonic() - started < 30  # a guard against a hang, not a measure of speed
    assert sorted(result.order) == cases.locations(lines)
    assert result.lower_bound < result.turns == cases.count_turns(lines, result.order)
    assert result.turns < len(lines) / 2  # any local optimum of MaxCut cuts half of the edges
    assert not result.optimal and not result.finished


@pytest.mark.parametrize(("method", "solver"), ENGINES)
def test_with_no_time_at_all_the_order_is_valid_and_the_bound_true(method, solver):
    for seed in range(30):
        lines = walks(seed)
        names = cases.locations(lines)
        pins = [names[:2][::-1]]
        previous = names[1:] if seed % 2 else None
        result = layout.solve(
            lines, time_limit=0, method=method, solver=solver, pins=pins, previous=previous
        )
        assert sorted(result.order) == names and cases.obeys(result.order, pins)
        assert result.lower_bound <= cases.fewest_turns(lines) <= result.turns


@pytest.mark.parametrize(
    ("method", "leaves"), [("ilp", 300), ("cutting-plane", 1100), ("tree-dp", 30)]
)
def test_a_method_that_would_exhaust_memory_refuses(method, leaves):
    lines = cases.maxcut_star(30) + [["hub", f"v{i}"] for i in range(leaves)]
    with pytest.raises(layout.TooLarge, match="exhaust memory") as refusal:
        layout.solve(lines, method=method)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)


def test_gurobi_says_when_it_is_missing_and_auto_never_loads_it():
    script = """
import sys, layout
sys.modules["gurobipy"] = None
assert layout.solve(["AHB", "BHC", "CHA"]).optimal
try:
    layout.solve(["ABC"], solver="gurobi")
except layout.SolverUnavailable as error:
    print(error)
"""
    assert b"needs the gurobipy package" in subprocess.check_output([sys.executable, "-c", script])


def test_gurobi_says_when_its_licence_is_too_small(monkeypatch):
    import gurobipy

    def refuse(*_):
        raise gurobipy.GurobiError(gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED, "Model too large")

    monkeypatch.setattr("layout.exact.gurobi._optimise", refuse)
    with pytest.raises(layout.SolverUnavailable, match="licence is too small"):
        layout.solve(["ABC"], solver="gurobi")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "magic"}, "unknown method 'magic'"),
        ({"solver": "magic"}, "unknown solver 'magic'"),
        ({"reductions": ["magic"]}, "unknown reduction 'magic'"),
        ({"method": "tree-dp", "solver": "gurobi"}, "uses no solver"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"extra_turns": -1}, "extra_turns"),
        ({"previous": "ABA"}, "twice"),
        ({"times": [[1, 2]]}, "one time for each visit"),
        ({"times": [[1, 2, float("nan")]]}, "finite"),
        ({"pins": ["AB", "BX", "XA"]}, "'A' before 'B' before 'X' before 'A'"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        layout.solve(["ABC"], **options)
