"""The trains that a source leaves in its region."""

from collections.abc import Sequence
from dataclasses import dataclass

from domain.errors import Rejected
from domain.outputs import Train
from domain.region import Region
from worker.feeds.errors import FeedError, counted, listed
from worker.feeds.report import Report
from worker.feeds.sources import ChangeLog, Source, by_departure, regions

_MOST_NOTES = 10


@dataclass(frozen=True)
class Network:
    """`afresh` says that the changes asked for a layout with no regard to the last."""

    region: str
    trains: Sequence[Train]
    pins: Sequence[Sequence[str]] = ()
    afresh: bool = False


def network_of(source: Source, report: Report) -> Network:
    name, *others = sorted(regions(source))
    if others:
        raise FeedError(
            f"a layout is of one region; choose with --region: {listed([name, *others])}"
        )
    if isinstance(source, ChangeLog):
        return _applied(source, Region(name), report)
    trains = [
        Train(region=name, train=it.train, label=it.label, line=it.line, events=it.events)
        for it in source.trains
    ]
    return Network(name, trains)


def _applied(log: ChangeLog, region: Region, report: Report) -> Network:
    """Apply changes as the worker does, which goes on after one that does not fit its state."""
    afresh, rejected, skipped, expired = False, 0, 0, 0
    for line, change in zip(log.lines, log.changes, strict=True):
        try:
            effect = region.apply(change)
        except Rejected as error:
            rejected += 1
            if rejected <= _MOST_NOTES:
                report.note(f"{log.file}, line {line}: rejected: {error}")
            continue
        afresh |= effect.tidy or effect.cleared
        skipped, expired = skipped + effect.skipped, expired + effect.expired
    if rejected or skipped or expired:
        report.note(
            f"{counted(rejected, 'change')} rejected, {skipped:,} skipped for an older revision; "
            f"{counted(expired, 'train')} expired by the region's clock."
        )
    return Network(region.name, by_departure(map(region.train, region.runs)), region.pins, afresh)
