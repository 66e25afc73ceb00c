"""Route types by name, each with its basic and its extended codes."""

import re

from worker.feeds.errors import quoted

_EVERY = frozenset(range(10_000))
NAMED = {
    "rail": frozenset({2, *range(100, 200), *range(300, 400)}),
    "metro": frozenset({1, 12, *range(400, 700)}),
    "tram": frozenset({0, *range(900, 1000)}),
    "bus": frozenset({3, 11, *range(200, 300), *range(700, 900)}),
    "ferry": frozenset({4, *range(1000, 1100), *range(1200, 1300)}),
    "cable": frozenset({5, 6, 7, *range(1300, 1500)}),
    "all": _EVERY,
}
DEFAULT = NAMED["rail"] | NAMED["metro"] | NAMED["tram"]


def parse(text: str) -> frozenset[int]:
    """The codes of a comma-separated list of names, numbers and ranges."""
    codes: set[int] = set()
    for part in (part.strip().lower() for part in text.split(",")):
        if part in NAMED:
            codes |= NAMED[part]
        elif match := re.fullmatch(r"(\d{1,4})(?:-(\d{1,4}))?", part):
            codes.update(range(int(match[1]), int(match[2] or match[1]) + 1))
        else:
            raise ValueError(
                f"{quoted(part)} is not a number, a range such as 100-199, "
                f"or one of {', '.join(NAMED)}"
            )
    return frozenset(codes)


def describe(code: int) -> str:
    name = next((name for name, codes in NAMED.items() if code in codes), "all")
    return f"{code} ({'other' if name == 'all' else name})"
