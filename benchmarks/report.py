"""Timing and Markdown tables for the benchmarks."""

import gc
from collections.abc import Callable, Iterable, Sequence
from statistics import median
from time import perf_counter
from typing import TypeVar

T = TypeVar("T")


def timed(work: Callable[[], T], repeats: int = 9, patience: float = 2.0) -> tuple[float, T]:
    """The median seconds of up to `repeats` runs; no run starts after `patience` seconds."""
    seconds: list[float] = []
    gc.collect()
    while True:
        start = perf_counter()
        value = work()
        seconds.append(perf_counter() - start)
        if len(seconds) == repeats or sum(seconds) > patience:
            return median(seconds), value


def alternated(*works: Callable[[], object], rounds: int = 15) -> list[float]:
    """The median seconds of each. They take turns, so that a slow spell hits all alike."""
    seconds = [[timed(work, 1)[0] for work in works] for _ in range(rounds)]
    return [median(column) for column in zip(*seconds, strict=True)]


def ms(seconds: float) -> str:
    return f"{seconds * 1e3:,.{2 if seconds < 0.01 else 1 if seconds < 0.1 else 0}f}"


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    print("| " + " | ".join(header) + " |")
    print("|---" + "|--:" * (len(header) - 1) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
