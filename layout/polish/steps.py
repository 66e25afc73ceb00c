"""The steps of polishing, in order, for each separate network."""

import numpy as np

from layout.clock import Deadline
from layout.exact.problem import Problem, Triple
from layout.lines import Arc, Hops, Lines
from layout.measure import levels
from layout.polish.crossings import untangle
from layout.polish.flip import flip
from layout.polish.mirror import mirror
from layout.polish.network import Network
from layout.polish.span import rejoin, shorten
from layout.polish.springs import settle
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
    home = {v: i for i, names in enumerate(networks) if _has_long_hop(names, hops) for v in names}
    triples: dict[int, list[tuple[Triple, int]]] = {i: [] for i in home.values()}
    trains: dict[int, Runs] = {i: [] for i in triples}
    wanted = {line: n for line, n in lines.items() if line[0] in home}
    for wish in Problem(wanted, set(home), []).triples.items():
        triples[home[wish[0][1]]].append(wish)
    for run in runs or ():
        if len(run[0]) > 1 and run[0][0] in home:
            trains[home[run[0][0]]].append(run)
    polished = list(networks)
    for i, wishes in triples.items():
        if not deadline.passed():
            polished[i] = _polish(Network.of(networks[i], hops, wishes, pins), trains[i], deadline)
    return polished


def _has_long_hop(order: list[str], hops: Hops) -> bool:
    level = levels(order)
    return any(level[b] - level[a] > 1 for a in order for b in hops[a])


def _polish(network: Network, runs: Runs, deadline: Deadline) -> list[str]:
    start = np.arange(len(network.names))
    shapes = (settle(network, start, exponent) for exponent in (1, 2) if not deadline.passed())
    tried = (shorten(network, shape, deadline, rounds=2) for shape in shapes)
    order = min(tried, key=network.span, default=start)
    for step in (mirror, flip, shorten, rejoin):
        if not deadline.passed():
            order = step(network, order, deadline)
    order = min(order, start, key=network.span)
    if runs and not deadline.passed():
        order = untangle(network, order, runs, deadline)
    return [network.names[i] for i in order]
