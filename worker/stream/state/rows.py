"""The rows of the changelog, format 1. Every later release has to read them.

| key | value |
|---|---|
| `train/REGION/TRAIN` | `domain.run.Run` or `Cancelled` |
| `region/REGION` | `RegionRow` |
| `pins/REGION` | the pins |
| `layout/REGION` | the `Layout` message |
| `memory/REGION` | `Departed` |
| `checkpoint` | `Checkpoint`, the last record of each commit |
"""

from collections.abc import Mapping
from datetime import datetime

from msgspec import Struct, field

from worker.stream.state.growth import Growth

CHECKPOINT = b"checkpoint"

#: The locations that left the layout: their index in the memory, their id, and their age.
Departed = list[tuple[int, str, int]]


class Checkpoint(Struct):
    #: The next offset of the input to apply.
    offset: int = 0
    #: The number of other rows, by which a damaged changelog shows.
    rows: int = 0


class RegionRow(Struct, omit_defaults=True):
    """Of a cleared region only `version` is left."""

    version: int = 0
    clock: datetime | None = None
    owed: bool = False
    tidy: bool = False
    finished: bool = True
    growth: Growth = field(default_factory=Growth)


def departed(memory: Mapping[str, int]) -> Departed:
    """What `layout.remember` holds beyond the layout's own order."""
    return [(index, place, age) for index, (place, age) in enumerate(memory.items()) if age]


def memory(order: list[str], gone: Departed) -> dict[str, int]:
    """The inverse of `departed`."""
    entries = [(place, 0) for place in order]
    for index, place, age in gone:
        entries.insert(index, (place, age))
    return dict(entries)
