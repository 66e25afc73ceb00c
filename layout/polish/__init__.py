"""Readability without a new turn: short hops, branches together, few crossings. Heuristic."""

from layout.clock import Deadline
from layout.lines import Arc, Hops, Lines
from layout.polish.span import shorten
from layout.request import Runs


def polish(
    networks: list[list[str]],
    lines: Lines,
    hops: Hops,
    pins: list[Arc],
    runs: Runs | None,
    deadline: Deadline,
) -> list[list[str]]:
    """A better order for each separate network."""
    return [shorten(order, hops, pins, deadline) for order in networks]
