"""The latest state of every region, kept from the `layouts` and `trains` topics."""

import logging
from collections import defaultdict
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from typing import Literal

import msgspec
from aiokafka import ConsumerRecord

from domain.outputs import Layout, Train
from worker.kafka.follow import Batch
from worker.kafka.topics import Topics

log = logging.getLogger(__name__)

Feed = Literal["loading", "live", "stale"]

#: Called after each batch with the regions that it changed, and the trains changed in each.
Listener = Callable[[Mapping[str, Set[str]]], None]


@dataclass
class Region:
    """Trains are kept as JSON, which is smaller than objects and ready to send."""

    layout: Layout | None = None
    trains: dict[str, bytes] = field(default_factory=dict)


class Board:
    """What a display knows. A region is here while it has a layout or a train."""

    def __init__(self, topics: Topics) -> None:
        self.topics = topics
        self.regions: dict[str, Region] = {}
        self.listeners: set[Listener] = set()
        #: Both topics have been read to their ends, so that no region is only partly here.
        self.loaded = False
        self.feed: Feed = "loading"

    def apply(self, batch: Batch) -> None:
        """Take in a batch. A record that cannot be read is logged and changes nothing."""
        changed: defaultdict[str, set[str]] = defaultdict(set)
        for record in batch.records:
            try:
                name, trains = self._store(record)
            except (ValueError, RecursionError) as error:
                place = f"{record.topic}, partition {record.partition}, offset {record.offset}"
                log.warning("Ignored the record at %s: %s", place, error)
            else:
                changed[name].update(trains)
        self.loaded |= batch.caught_up
        self.feed = "stale" if not batch.connected else "live" if self.loaded else "loading"
        for listener in self.listeners:
            listener(changed)

    def _store(self, record: ConsumerRecord) -> tuple[str, list[str]]:
        if not record.key:
            raise ValueError("it has no key")
        name, slash, train = record.key.decode().partition("/")
        region = self.regions.get(name) or Region()
        if record.topic == self.topics.layouts and not slash:
            region.layout = _newer(region.layout, record.value)
        elif record.topic != self.topics.trains or not slash:
            raise ValueError("its key has the wrong form")
        elif record.value is None:
            region.trains.pop(train, None)
        else:
            region.trains[train] = _checked(train, record.value)
        if region.layout or region.trains:
            self.regions[name] = region
        else:
            self.regions.pop(name, None)
        return name, [train] if slash else []


def _newer(current: Layout | None, value: bytes | None) -> Layout | None:
    if value is None:
        return None
    layout = msgspec.json.decode(value, type=Layout)
    return current if current and current.version >= layout.version else layout


def _checked(name: str, value: bytes) -> bytes:
    """A train as the page expects it: known fields only, and times in one spelling."""
    train = msgspec.json.decode(value, type=Train)
    if train.train != name:
        raise ValueError("its key names another train")
    return msgspec.json.encode(train)
