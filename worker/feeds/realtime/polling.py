"""Where and how often to poll."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from worker.feeds.selection import MEGABYTE


@dataclass(frozen=True, kw_only=True)
class Polling:
    url: str = field(repr=False)
    headers: Mapping[str, str] = field(default_factory=dict, repr=False)
    interval: float = 30.0
    timeout: float = 10.0
    most_bytes: int = 50 * MEGABYTE
