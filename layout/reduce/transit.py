"""The paper's whole reduction rule: contraction of transit components.

A *transit component* is cut off by two poles, holds no terminal, and is run through from one pole
to the other by every train. If all those runs fit one acyclic orientation, it becomes one edge.

An extra vertex, joined to every location that has to stay, turns the paper's pass over the
block-cut tree and its passes over the SPQR trees into one: the candidates are the subtrees that
do not hold this vertex. The trees only propose; `_Network.contract` checks the definition.
"""

from collections.abc import Iterator

import networkx as nx
from spqrtree import NodeType, SPQRNode, SPQRTree

from layout import dag
from layout.clock import Deadline
from layout.lines import Lines, merge_repeats
from layout.reduce.lift import Reduction

_OUTSIDE = -1


def contract(lines: Lines, keep: set[str], reduction: Reduction, deadline: Deadline) -> None:
    """Carry `reduction` on until no transit component is left, or the time is up."""
    network = _Network(lines, keep, reduction)
    for candidate in _candidates(network, deadline):
        network.contract(candidate)


class _Network:
    """The location graph with the steps that trains make through each location."""

    def __init__(self, lines: Lines, keep: set[str], reduction: Reduction) -> None:
        self._reduction = reduction
        self._first_layer = len(reduction.layers)
        self._layer: dict[str, int] = {}
        self.fixed = set(keep)
        self.neighbours: dict[str, set[str]] = {v: set() for v in sorted(reduction.kept)}
        self._steps: dict[str, set[tuple[str, str]]] = {v: set() for v in self.neighbours}
        for full in lines:
            line = merge_repeats(tuple(v for v in full if v in reduction.kept))
            self.fixed.update((line[0], line[-1]))
            for a, b in nx.utils.pairwise(line):
                self.neighbours[a].add(b)
                self.neighbours[b].add(a)
            for a, b, c in zip(line, line[1:], line[2:], strict=False):
                self._steps[b].update(((a, c), (c, a)))
                if a == c:
                    self.fixed.add(b)

    def contract(self, candidate: set[str]) -> None:
        inner = candidate & self._reduction.kept
        if not inner or inner & self.fixed:
            return
        poles = sorted(set().union(*(self.neighbours[v] for v in inner)) - inner)
        if len(poles) != 2 or not (order := self._running_order(poles[0], inner)):
            return
        layer = max(self._layer.get(v, self._first_layer) for v in inner)
        layers = self._reduction.layers
        if layer == len(layers):
            layers.append([])
        layers[layer].append((poles[0], order, poles[1]))
        self._reduction.kept -= inner
        for pole, other in (poles, poles[::-1]):
            self._layer[pole] = max(self._layer.get(pole, 0), layer + 1)
            self.neighbours[pole] = self.neighbours[pole] - inner | {other}
            self._steps[pole] = {
                (other if a in inner else a, other if c in inner else c)
                for a, c in self._steps[pole]
            }

    def _running_order(self, start: str, inner: set[str]) -> list[str]:
        """An order of `inner` that every run from `start` follows; empty if there is none."""
        queue = [(start, v) for v in self.neighbours[start] & inner]
        arcs = set(queue)
        for a, b in queue:
            for before, c in self._steps[b] if b in inner else ():
                if before == a and (b, c) not in arcs:
                    arcs.add((b, c))
                    queue.append((b, c))
        for b in inner:
            for a, c in self._steps[b]:
                forwards = (a, b) in arcs and (b, c) in arcs
                if forwards == ((c, b) in arcs and (b, a) in arcs) or (b, start) in arcs:
                    return []
        inside = sorted(arc for arc in arcs if arc[0] in inner and arc[1] in inner)
        order = dag.topological(dag.from_arcs(sorted(inner), inside))
        return order if len(order) == len(inner) else []


def _candidates(network: _Network, deadline: Deadline) -> Iterator[set[str]]:
    """Sets of locations behind a separating pair, the innermost first."""
    names = list(network.neighbours)
    number = {name: i for i, name in enumerate(names)}
    for edges, anchor in _blocks(network, number):
        if deadline.passed():
            return
        adjacency: dict[int, list[int]] = {}
        for a, b in edges:
            adjacency.setdefault(a, []).append(b)
            adjacency.setdefault(b, []).append(a)
        for inner in _pertinent(SPQRTree(adjacency), anchor):
            yield {names[i] for i in inner if i != _OUTSIDE}


def _blocks(network: _Network, number: dict[str, int]) -> list[tuple[list[tuple[int, int]], int]]:
    """Biconnected graphs that hold every transit component, each with its anchor.

    A transit component lies within one connected group of locations that are free to go, so each
    group is taken alone with its fixed neighbours, which keeps the SPQR trees small.
    """
    free = {
        v: sorted(near - network.fixed)
        for v, near in network.neighbours.items()
        if v not in network.fixed
    }
    blocks = []
    for group in dag.components(free):
        graph: nx.Graph[int] = nx.Graph()
        for v in group:
            for other in sorted(network.neighbours[v]):
                graph.add_edge(number[v], number[other])
                if other in network.fixed:
                    graph.add_edge(number[other], _OUTSIDE)
        distance = nx.single_source_shortest_path_length(graph, _OUTSIDE)
        for block in nx.biconnected_component_edges(graph):
            if len(edges := sorted(block)) > 1:
                anchor = min((v for edge in edges for v in edge), key=distance.__getitem__)
                blocks.append((edges, anchor))
    return blocks


def _pertinent(tree: SPQRTree, anchor: int) -> Iterator[set[int]]:
    """Walk the tree towards a node that holds `anchor`, naming what each node could contract."""
    nodes: list[SPQRNode] = tree.nodes()
    vertices = {id(node): set(node.skeleton.vertices) for node in nodes}
    root = next(node for node in nodes if anchor in vertices[id(node)])
    walk: list[tuple[SPQRNode, SPQRNode | None]] = [(root, None)]
    for node, parent in walk:
        around = [*node.children, node.parent]
        walk += [(other, node) for other in around if other is not None and other is not parent]
    for node, parent in reversed(walk):
        own = vertices[id(node)]
        inner = {
            v for v in own - (vertices[id(parent)] if parent else {anchor}) if isinstance(v, int)
        }
        if node.type is NodeType.S:
            yield from ({v} for v in sorted(inner))
        elif node.type is NodeType.R:
            yield inner
            if anchor in own:  # the anchor is a pole, and any other vertex may be the second
                yield from (inner - {v} for v in sorted(inner) if anchor != _OUTSIDE)
