"""The trains that a source leaves in its region."""

from collections.abc import Sequence
from dataclasses import dataclass

from domain.outputs import Train
from worker.feeds.report import Report
from worker.feeds.sources import Source, Timetable, regions


@dataclass(frozen=True)
class Network:
    """`afresh` says that the changes asked for a layout with no regard to the last."""

    region: str
    trains: Sequence[Train]
    pins: Sequence[Sequence[str]] = ()
    afresh: bool = False


def network_of(source: Source, report: Report) -> Network:
    assert isinstance(source, Timetable)
    (region,) = regions(source)
    trains = [
        Train(region=region, train=it.train, label=it.label, line=it.line, events=it.events)
        for it in source.trains
    ]
    return Network(region, trains)
