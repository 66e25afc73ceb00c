"""Which of a train's times of day lie after midnight.

A train that passes midnight may be written 23:50, 24:10 or 23:50, 00:10, with its rows in any
order. The times are points on a 24-hour circle, and the run starts after the gap in that circle.
"""

from collections.abc import Sequence
from itertools import pairwise

from worker.feeds.clock import DAY, HOUR, clock_face

_LONG_HOP = 12 * HOUR
_IMPOSSIBLE_HOP = 16 * HOUR
_CLEARLY_LONGER = 1.5
_FAR_LONGER = 4


def is_plain(times: Sequence[float]) -> bool:
    """Whether the times mean what they say: they lie close together, or count on past 24:00."""
    return max(times) - min(times) < DAY - _IMPOSSIBLE_HOP or max(times) > DAY


def unroll(times: Sequence[float], *, counts_on: bool, in_order: bool) -> list[float]:
    """Add a day to each time that lies after midnight, or raise a ValueError if that is unclear.

    `times` are in the file's order. `counts_on` says that the file writes hours past 24 somewhere,
    and `in_order` that its other trains have their rows in running order.
    """
    if is_plain(times):
        return list(times)
    ordered = sorted(times)
    gaps = sorted(((b - a, b) for a, b in pairwise(ordered)), reverse=True)
    longest, after_longest = gaps[0]
    if counts_on and longest < _IMPOSSIBLE_HOP:
        return list(times)
    overnight = DAY - (ordered[-1] - ordered[0])
    runner_up = max(overnight, gaps[1][0] if len(gaps) > 1 else 0)
    if in_order and longest < _FAR_LONGER * runner_up:
        if all((b - a) % DAY < _LONG_HOP for a, b in pairwise(times)):
            return in_given_order(times)
        if longest < _IMPOSSIBLE_HOP and ordered == list(times):
            return ordered
    # Exports write 00:00 for a time they lack, so one that is far from the rest proves no midnight.
    is_placeholder = ordered[0] == 0 and ordered[1] == longest and overnight > DAY - _IMPOSSIBLE_HOP
    if is_placeholder or overnight >= _CLEARLY_LONGER * longest:
        return list(times)
    if longest >= _CLEARLY_LONGER * runner_up:
        return [time + DAY if time < after_longest else time for time in times]
    raise ValueError(
        f"may start at {clock_face(ordered[0])}, or at {clock_face(after_longest)} and pass "
        "midnight; write times after midnight as 24:10 or with their date, or add a sequence column"
    )


def in_given_order(times: Sequence[float]) -> list[float]:
    """Take the times as in running order, so that each step back is a midnight."""
    unrolled = list(times[:1])
    for time in times[1:]:
        while time < unrolled[-1]:
            time += DAY
        unrolled.append(time)
    return unrolled
