"""Time and memory on the largest network, and on networks ten times the size of real ones."""

import random
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path

import layout
from benchmarks.instances import find, read_lines
from benchmarks.report import ms, table, timed


def linked(lines: list[list[str]], copies: int, ring: bool) -> list[list[str]]:
    """Copies in a row, one train of each running on as a train of the next. Or in a ring, two."""
    rng = random.Random(0)
    parts = [[[f"{v}#{i}" for v in line] for line in lines] for i in range(copies)]
    pairs = list(pairwise([*parts, parts[0]])) * 2 if ring else list(pairwise(parts))
    links = [rng.choice(one) + rng.choice(other) for one, other in pairs]
    return [line for part in parts for line in part] + links


def _peak_megabytes() -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def _measure(path: Path, copies: int, ring: bool = False) -> tuple[float, float, int]:
    lines = linked(read_lines(path), copies, ring)
    seconds, result = timed(partial(layout.solve, lines, polish=False), 5, 4.0)
    if not result.optimal:
        raise AssertionError("not proved")
    return seconds, _peak_megabytes(), result.turns


def _in_a_new_process(path: Path, copies: int, ring: bool = False) -> tuple[float, float, int]:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_measure, path, copies, ring).result()


def run(folder: Path) -> None:
    from benchmarks.solver import cold, paper

    paths = find(folder)
    rows: list[list[str]] = []
    for name in sorted(paths.keys() & {"gb-day", "france-day"}):
        ours, peak, turns = _in_a_new_process(paths[name], 1)
        theirs = cold.baseline(read_lines(paths[name]), paper.rc2, turns) or 0
        rows.append([name, ms(ours), ms(theirs), f"{theirs / ours:.1f}", f"{peak:.0f}"])
    table(
        "Against stratified RC2", ["instance", "ours, ms", "RC2, ms", "ratio", "process, MB"], rows
    )

    rows = []
    for name, path in find(folder, "*-peak").items():
        one = _in_a_new_process(path, 1)
        if one[2]:
            rows.append([name, ms(one[0]), f"{one[1]:.0f}"])
            for ring in (False, True):
                ten = _in_a_new_process(path, 10, ring)
                rows[-1] += [f"{ten[0] / one[0]:.1f}", f"{ten[1] / one[1]:.1f}"]
    header = ["instance", "one, ms", "one, MB", "row, time", "memory", "ring, time", "memory"]
    table("Ten linked copies against one", header, rows)
