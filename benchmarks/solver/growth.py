"""Time and memory on the largest network, and on networks ten times the size of real ones."""

import random
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import layout
from benchmarks.instances import find, read_lines
from benchmarks.report import ms, table, timed


def linked(lines: list[list[str]], copies: int) -> list[list[str]]:
    """Copies in a ring. Two trains of each copy run on as trains of the next, so nothing splits."""
    rng = random.Random(0)
    parts = [[[f"{v}#{i}" for v in line] for line in lines] for i in range(copies)]
    links = [
        rng.choice(parts[i]) + rng.choice(parts[(i + 1) % copies])
        for i in range(copies if copies > 1 else 0)
        for _ in range(2)
    ]
    return [line for part in parts for line in part] + links


def _megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.partition(field + ":")[2].split()[0]) / 1024


def _measure(path: Path, copies: int) -> tuple[float, float, float, int]:
    lines = linked(read_lines(path), copies)
    Path("/proc/self/clear_refs").write_text("5")  # restarts the high-water mark of this process
    before = _megabytes("VmRSS")
    seconds, result = timed(partial(layout.solve, lines, polish=False), 5, 4.0)
    if not result.optimal:
        raise AssertionError("not proved")
    peak = _megabytes("VmHWM")
    return seconds, peak, peak - before, result.turns


def _in_a_new_process(path: Path, copies: int) -> tuple[float, float, float, int]:
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_measure, path, copies).result()


def run(folder: Path) -> None:
    from benchmarks.solver import cold, paper

    paths = find(folder)
    rows: list[list[str]] = []
    for name in (name for name in ("gb-day", "france-day") if name in paths):
        ours, peak, _, turns = _in_a_new_process(paths[name], 1)
        theirs = cold.baseline(read_lines(paths[name]), paper.rc2, turns) or 0
        rows.append([name, ms(ours), ms(theirs), f"{theirs / ours:.1f}", f"{peak:.0f}"])
    table(
        "Against stratified RC2", ["instance", "ours, ms", "RC2, ms", "ratio", "process, MB"], rows
    )

    rows = []
    for name, path in find(folder, "*-peak").items():
        one, ten = _in_a_new_process(path, 1), _in_a_new_process(path, 10)
        if one[3]:
            times = [ms(one[0]), ms(ten[0]), f"{ten[0] / one[0]:.1f}"]
            rows.append([name, *times, *(f"{run[1]:.0f} ({run[2]:.1f})" for run in (one, ten))])
    header = ["instance", "one, ms", "ten, ms", "ratio", "one, MB (solve)", "ten, MB (solve)"]
    table("Ten linked copies", header, rows)
