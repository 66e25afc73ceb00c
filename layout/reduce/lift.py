"""What a reduction left out, and how to put it back."""

from dataclasses import dataclass

from layout.measure import levels

Passage = tuple[str, list[str], str]
"""Two poles and, in the middle, the locations between them in running order."""


@dataclass
class Reduction:
    """The locations kept, and the passages contracted.

    The poles of a passage are kept or lie in a later layer.
    """

    kept: set[str]
    layers: list[list[Passage]]

    def lift(self, order: list[str]) -> list[str]:
        """Extend an order of the kept locations to all of them, without a new turn.

        >>> Reduction({"A", "D"}, [[("A", ["B", "C"], "D")]]).lift(["D", "A"])
        ['D', 'C', 'B', 'A']
        """
        for layer in reversed(self.layers):
            level = levels(order)
            runs = [[location] for location in order]
            for start, inner, end in layer:
                if level[start] < level[end]:
                    runs[level[start]] += inner
                else:
                    runs[level[end]] += inner[::-1]
            order = [location for run in runs for location in run]
        return order
