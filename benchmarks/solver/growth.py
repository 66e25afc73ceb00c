"""Time and memory on the largest network, and on networks ten times the size of real ones."""

import random
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path

import layout
from benchmarks.instances import find, read_lines
from benchmarks.report import alternated, ms, table


def linked(lines: list[list[str]], copies: int, ring: bool) -> list[list[str]]:
    """Copies in a row, one train of each running on as a train of the next. Or in a ring, two."""
    rng = random.Random(0)
    parts = [[[f"{v}#{i}" for v in line] for line in lines] for i in range(copies)]
    pairs = list(pairwise([*parts, parts[0]])) * 2 if ring else list(pairwise(parts))
    links = [rng.choice(one) + rng.choice(other) for one, other in pairs]
    return [line for part in parts for line in part] + links


def _solve(lines: list[list[str]]) -> int:
    result = layout.solve(lines, polish=False)
    if not result.optimal:
        raise AssertionError("not proved")
    return result.turns


def _solve_and_weigh(lines: list[list[str]]) -> float:
    _solve(lines)
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def _megabytes(lines: list[list[str]]) -> float:
    """The peak of a new process that solves `lines`."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_solve_and_weigh, lines).result()


def _against_rc2(name: str, lines: list[list[str]]) -> list[str]:
    from benchmarks.solver import cold, paper

    cold.baseline(lines, paper.rc2, _solve(lines))  # for its check of the optimum
    ours, theirs = alternated(partial(_solve, lines), partial(paper.solve, lines, paper.rc2))
    return [name, ms(ours), ms(theirs), f"{theirs / ours:.1f}", f"{_megabytes(lines):.0f}"]


def _tenfold(name: str, lines: list[list[str]]) -> list[str]:
    networks = [linked(lines, *shape) for shape in ((1, False), (10, False), (10, True))]
    seconds = alternated(*(partial(_solve, network) for network in networks))
    memory = [_megabytes(network) for network in networks]
    ratios = (f"{column[i] / column[0]:.1f}" for i in (1, 2) for column in (seconds, memory))
    return [name, ms(seconds[0]), f"{memory[0]:.0f}", *ratios]


def run(folder: Path) -> None:
    paths = find(folder)
    table(
        "Against stratified RC2",
        ["instance", "ours, ms", "RC2, ms", "ratio", "process, MB"],
        (_against_rc2(n, read_lines(paths[n])) for n in ("france-day", "gb-day") if n in paths),
    )
    peaks = ((name, read_lines(path)) for name, path in find(folder, "*-peak").items())
    table(
        "Ten linked copies against one",
        ["instance", "one, ms", "one, MB", "row, time", "memory", "ring, time", "memory"],
        (_tenfold(name, lines) for name, lines in peaks if _solve(lines)),
    )
