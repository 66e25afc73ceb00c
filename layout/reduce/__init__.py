"""Exact reductions: leave out locations that can be put back without a turn."""

from collections.abc import Collection, Iterable

from layout.clock import Deadline
from layout.lines import Lines, locations
from layout.reduce import chains
from layout.reduce.lift import Reduction

REDUCTIONS = ("chains", "transit")


def reduce(
    lines: Lines, rules: Collection[str], keep: Iterable[str], deadline: Deadline
) -> Reduction:
    """Apply the named rules. The locations in `keep` stay whatever the rules say."""
    protected = set(keep)
    if "chains" in rules:
        reduction = chains.contract(lines, protected)
    else:
        reduction = Reduction(set(locations(lines)), [])
    if "transit" in rules:
        from layout.reduce import transit  # loads networkx, which the default path does without

        transit.contract(lines, protected, reduction, deadline)
    return reduction
