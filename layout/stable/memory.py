"""Where departed locations stood, so that they can return there."""

from collections.abc import Mapping, Sequence

from layout.measure import moved


def remember(memory: Mapping[str, int], order: Sequence[str], limit: int = 2000) -> dict[str, int]:
    """The memory after `order` was shown. Start from `{}`; pass it to `solve` as `remembered`.

    Its keys are `order` with up to `limit` departed locations in their old places, and its values
    the number of layouts since each was last seen. The longest gone are forgotten first.

    >>> remember(remember({}, "ABC"), "AC")
    {'A': 0, 'B': 1, 'C': 0}
    """
    present = set(order)
    gone = set(sorted((v for v in memory if v not in present), key=memory.__getitem__)[:limit])
    steady = present.difference(moved(memory, order))
    after: dict[str | None, list[str]] = {}
    anchor = None
    for location in memory:
        if location in gone:
            after.setdefault(anchor, []).append(location)
        elif location in steady:
            anchor = location
    result = {v: memory[v] + 1 for v in after.get(None, ())}
    for location in order:
        result[location] = 0
        result.update((v, memory[v] + 1) for v in after.get(location, ()))
    return result
