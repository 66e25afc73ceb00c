"""The fewest locations to move when the directions are given. Exact.

Two locations *conflict* if the directions lead from one to the other against their old order. The
relation is a partial order, so those that stay are a largest antichain, which Dilworth's theorem
reduces to a bipartite matching. Sets of locations are integers, one bit for each old level.
"""

from collections.abc import Iterable, Iterator, Mapping

from layout import dag
from layout.lines import Arc


class Conflicts:
    """For acyclic `directions`, and the old level of each location that would like to stay."""

    def __init__(self, directions: dag.Dag, was: Mapping[str, int]) -> None:
        self.directions = directions
        self._was = was
        self._name = {level: location for location, level in was.items()}
        reach = self._reach = dict.fromkeys(directions, 0)
        self._against: dict[int, int] = {}
        for location in reversed(dag.topological(directions)):
            bits = 0
            for successor in directions[location]:
                bits |= reach[successor]
            if (level := was.get(location)) is not None:
                if earlier := bits & ((1 << level) - 1):
                    self._against[level] = earlier
                bits |= 1 << level
            reach[location] = bits
        self._partner: dict[int, int] = {}
        self._match()

    @property
    def moves(self) -> int:
        return len(self._partner)

    def staying(self) -> list[str]:
        """A largest set without a conflict, in its old order (by König's theorem)."""
        matched = set(self._partner.values())
        queue = [level for level in self._against if level not in matched]
        seen = 0
        for level in queue:
            new = self._against[level] & ~seen
            seen |= new
            queue += [self._partner[other] for other in _members(new)]
        moving = matched.difference(queue).union(_members(seen))
        return [self._name[level] for level in sorted(self._name) if level not in moving]

    def in_conflict_with(self, others: Iterable[str]) -> set[str]:
        mask = sum(1 << self._was[location] for location in others)
        found = 0
        for level, earlier in self._against.items():
            if mask >> level & 1:
                found |= earlier
            elif earlier & mask:
                found |= 1 << level
        return {self._name[level] for level in _members(found)}

    def reasons(self) -> Iterator[list[Arc]]:
        """One path for each move. Directions that keep k of them move k locations or more."""
        for end, start in self._partner.items():
            here, path = self._name[start], []
            while here != self._name[end]:
                step = next(v for v in self.directions[here] if self._reach[v] >> end & 1)
                path.append((here, step))
                here = step
            yield path

    def _match(self) -> None:
        """Augment along shortest paths; a failed search need not be repeated."""
        partner, against = self._partner, self._against
        mate: dict[int, int] = {}
        free = (1 << (max(self._name, default=0) + 1)) - 1
        dead = 0
        for root in against:
            came_from: dict[int, int] = {}
            seen, queue = dead, [root]
            for level in queue:
                if open_ends := against[level] & free:
                    end: int | None = open_ends.bit_length() - 1
                    free ^= 1 << (open_ends.bit_length() - 1)
                    while end is not None:
                        partner[end] = level
                        mate[level], end = end, mate.get(level)
                        level = came_from.get(level, level)
                    break
                for other in _members(against[level] & ~seen):
                    came_from[partner[other]] = level
                    queue.append(partner[other])
                seen |= against[level]
            else:
                dead = seen


def _members(bits: int) -> Iterator[int]:
    while bits:
        level = bits.bit_length() - 1
        bits ^= 1 << level
        yield level
