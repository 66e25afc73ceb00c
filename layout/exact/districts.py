"""Districts: nested, closely knit parts of a network, found by average-linkage clustering."""

from collections.abc import Iterable, Iterator, Mapping
from heapq import heapify, heappop, heappush

from layout.lines import Arc


def merges(edges: Iterable[Arc], size: Mapping[str, int]) -> Iterator[tuple[str, str]]:
    """Pairs of districts, the second of which joins the first. Each starts as one location.

    The pair with the most edges between them for the product of their sizes goes first.

    >>> list(merges([("A", "B"), ("B", "C"), ("C", "D")], {"A": 1, "B": 2, "C": 2, "D": 1}))
    [('B', 'A'), ('C', 'D'), ('B', 'C')]
    """
    links: dict[str, dict[str, int]] = {}
    for a, b in edges:
        links.setdefault(a, {})[b] = links.setdefault(b, {})[a] = 1
    mass = {v: size.get(v, 1) for v in links}
    heap = [(float(mass[a] * mass[b]), a, b) for a in links for b in links[a] if a < b]
    heapify(heap)
    while heap:
        distance, a, b = heappop(heap)
        if a not in links or b not in links:
            continue
        if (now := mass[a] * mass[b] / links[a][b]) > distance:
            heappush(heap, (now, a, b))
            continue
        if len(links[a]) < len(links[b]):
            a, b = b, a
        mass[a] += mass[b]
        ours, theirs = links[a], links.pop(b)
        del ours[b], theirs[a]
        for other, count in theirs.items():
            del links[other][b]
            count = ours[other] = links[other][a] = ours.get(other, 0) + count
            heappush(heap, (mass[a] * mass[other] / count, a, other))
        yield a, b
