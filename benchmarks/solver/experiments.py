"""The paper's own experiments, on instances of 5 to 20 trains like its own."""

from functools import partial
from pathlib import Path

import layout
from benchmarks.instances import find, read_lines
from benchmarks.report import ms, table, timed

_RULES = ((), ("chains",))


def _time(
    lines: list[list[str]], limit: float, solver: str, method: str, rules: tuple[str, ...]
) -> str:
    solve = partial(layout.solve, lines, polish=False, time_limit=limit)
    try:
        seconds, result = timed(partial(solve, solver=solver, method=method, reductions=rules), 5)
    except layout.SolverUnavailable:
        return "licence"
    return ms(seconds) if result.optimal else "limit"


def _reduction(name: str, lines: list[list[str]]) -> list[object]:
    cells = []
    for rules in (("chains",), ("chains", "transit")):
        seconds, result = timed(partial(layout.solve, lines, polish=False, reductions=rules))
        cells += [f"{1 - result.stats.reduced_locations / len(result.order):.0%}", ms(seconds)]
    return [name, len(result.order), *cells]


def run(folder: Path, limit: float) -> None:
    small = {
        name: read_lines(path)
        for trains in (5, 10, 20)
        for name, path in sorted(find(folder, f"*-{trains}-*").items())
    }
    table(
        "Locations removed",
        ["instance", "locations", "by chains", "solve, ms", "by the whole rule", "solve, ms"],
        (_reduction(name, lines) for name, lines in small.items()),
    )
    for solver in ("pysat", "gurobi"):
        table(
            f"Cutting planes against the tree ILP on {solver}, ms",
            ["instance", "cutting planes", "reduced", "tree ILP", "reduced"],
            (
                [
                    name,
                    *(
                        _time(lines, limit, solver, method, rules)
                        for method in ("cutting-plane", "tree-ilp")
                        for rules in _RULES
                    ),
                ]
                for name, lines in small.items()
            ),
        )
