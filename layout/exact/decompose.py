"""Tree decomposition by the min-degree heuristic.

Eliminating a vertex joins its neighbours pairwise. The vertex and those neighbours are a bag,
whose parent is the bag of the neighbour that goes next.
"""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

from layout.clock import Deadline
from layout.lines import Arc

Bags = dict[str, list[str]]
"""In order of elimination, each vertex with the rest of its bag."""


def min_degree(edges: Iterable[Arc], deadline: Deadline, widest: int) -> tuple[Bags, int]:
    """The bags and their width. Ties go to the smaller name.

    Stops short when the next bag would pass the width `widest`, and returns that bag's width.

    >>> min_degree([("A", "B"), ("B", "C"), ("C", "D"), ("A", "D")], Deadline(), 9)
    ({'A': ['B', 'D'], 'B': ['C', 'D'], 'C': ['D'], 'D': []}, 2)
    """
    graph: dict[str, dict[str, None]] = {}
    for a, b in edges:
        graph.setdefault(a, {})[b] = None
        graph.setdefault(b, {})[a] = None
    heap = [(len(near), vertex) for vertex, near in graph.items()]
    heapify(heap)
    bags: Bags = {}
    width = 0
    while heap:
        degree, vertex = heappop(heap)
        near = graph[vertex]
        if vertex in bags or degree != len(near):
            continue
        if degree > width:
            width = degree
            if width > widest:
                break
        if degree > 4:
            deadline.check()
        bags[vertex] = list(near)
        for other in near:
            theirs = graph[other]
            before = len(theirs)
            theirs.update(near)
            del theirs[vertex], theirs[other]
            if len(theirs) != before:
                heappush(heap, (len(theirs), other))
    return bags, width


def children(bags: Bags) -> tuple[list[str], dict[str, list[str]]]:
    """The roots of the decomposition, and each bag's children."""
    when = {vertex: i for i, vertex in enumerate(bags)}
    roots: list[str] = []
    below: dict[str, list[str]] = {vertex: [] for vertex in bags}
    for vertex, rest in bags.items():
        later = [other for other in rest if other in when]
        (below[min(later, key=when.__getitem__)] if later else roots).append(vertex)
    return roots, below


def postorder(bags: Bags) -> list[str]:
    """The vertices such that each subtree, a neighbourhood in the network, is one stretch."""
    stack, below = children(bags)
    order = []
    while stack:
        order.append(vertex := stack.pop())
        stack += below[vertex]
    return order[::-1]
