"""The worker's checks, made before sending, so that a fault is told to whoever can mend it."""

from collections.abc import Iterable
from datetime import UTC, datetime

from domain import limits
from domain.changes import Change, SetTrain
from domain.decode import check, walk
from domain.errors import Rejected
from worker.feeds.errors import FeedError, quoted
from worker.feeds.report import Report
from worker.feeds.sources import ChangeLog


def check_trains(trains: Iterable[SetTrain], file: object) -> None:
    for train in trains:
        if fault := _fault(train):
            raise FeedError(f"{file}: {fault}")


def check_clocks(log: ChangeLog) -> None:
    latest = datetime.now(UTC) + limits.CLOCK_LEAD
    for line, change in zip(log.lines, log.changes, strict=True):
        for path, part in walk(change):
            if part.at and part.at > latest:
                cause = f"{path}at: {part.at.isoformat()} is ahead of the wall clock"
                raise FeedError.at(log.file, line, cause)


def acceptable(changes: Iterable[Change], report: Report) -> list[Change]:
    """The changes that pass. One odd train is no reason to stop a live feed."""
    passed = []
    for change in changes:
        if isinstance(change, SetTrain) and (fault := _fault(change)):
            report.note(f"Left out {fault}")
        else:
            passed.append(change)
    return passed


def _fault(train: SetTrain) -> str | None:
    try:
        check(train)
    except Rejected as error:
        return f"train {quoted(train.train)}: {error}"
    return None
