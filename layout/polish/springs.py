"""A start for shortening the span that has the overall shape right.

Local search cannot reorder whole corridors. Here each edge is a spring that wants its ends one
level apart, and the heights at which all springs balance rank the locations.
"""

import numpy as np
from numpy.typing import NDArray

from layout import dag
from layout.polish.network import Array, Network, places

_STEPS = 400

_Vector = NDArray[np.float64]


def settle(network: Network, order: Array, exponent: int) -> Array:
    """An order with the same directions. A spring is as stiff as its hops to the `exponent`."""
    arcs = network.arcs(places(order))
    low, high = arcs[:, : network.edges.shape[1]]
    heights = _balance(low, high, network.edges[2].astype(np.float64) ** exponent, len(order))
    graph = dag.from_arcs(range(len(order)), arcs.T.tolist())
    return np.array(dag.topological_by(graph, dict(enumerate(heights.round(6).tolist()))))


def _balance(low: Array, high: Array, stiffness: _Vector, size: int) -> _Vector:
    """Least squares by conjugate gradients, preconditioned with the diagonal."""

    def gather(ends: Array, values: _Vector) -> _Vector:
        return np.asarray(np.bincount(ends, values, size), np.float64)

    diagonal = np.maximum(1, gather(low, stiffness) + gather(high, stiffness))
    heights = np.zeros(size)
    force = gather(high, stiffness) - gather(low, stiffness)
    direction = force / diagonal
    error = start = (force * direction).sum()
    for _ in range(min(_STEPS, size)):
        if error <= 1e-10 * start:
            break
        tension = stiffness * (direction[high] - direction[low])
        response = gather(high, tension) - gather(low, tension)
        step = error / (direction * response).sum()
        heights += step * direction
        force -= step * response
        error, last = (force * force / diagonal).sum(), error
        direction = force / diagonal + error / last * direction
    return heights
