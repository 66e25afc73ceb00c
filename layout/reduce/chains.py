"""Chain contraction, the special case of the paper's reduction rule that it implements.

A location is inside a chain if it has two neighbours and every train runs straight through it.
Any turn there can be shifted to the end of the chain.
"""

from layout.lines import Lines
from layout.reduce.lift import Passage, Reduction


def contract(lines: Lines, keep: set[str]) -> Reduction:
    """
    >>> contract({("A", "B", "C", "D"): 1}, set()).layers
    [[('A', ['B', 'C'], 'D')]]
    """
    kept = set(keep)
    steps: set[tuple[str, str, str]] = set()
    for line in lines:
        kept.add(line[0])
        kept.add(line[-1])
        steps.update(zip(line, line[1:], line[2:], strict=False))
    sides: dict[str, tuple[str, str]] = {}
    for a, b, c in steps:
        pair = (a, c) if a < c else (c, a)
        if a == c or sides.setdefault(b, pair) != pair:
            kept.add(b)

    passages: list[Passage] = []
    walked: set[str] = set()
    for start, here in sorted([(a, b) for a, b, _ in steps if a in kept and b not in kept]):
        if here in walked:
            continue
        inner, behind = [], start
        while here not in kept:
            inner.append(here)
            a, c = sides[here]
            behind, here = here, c if a == behind else a
        walked.add(behind)
        if here == start:  # a loop needs a second pole
            start = inner.pop(0)
            kept.add(start)
            walked.add(start)
        passages.append((start, inner, here))
    return Reduction(kept, [passages])
