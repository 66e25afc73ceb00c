"""What has been published, so that only differences are sent."""

import time
from collections.abc import Iterable
from datetime import tzinfo

from msgspec.structs import replace

from domain.changes import CancelTrain, Change, SetTrain
from worker.feeds.clock import moment
from worker.feeds.sources import Step


class Ledger:
    """Turns each wanted set of trains into a step.

    Subscribers see the clock only on trains. With a `heartbeat`, a region in which no train is
    set gets its last one again. That would undo another producer's delay, so it is for demos.
    """

    def __init__(self, zone: tzinfo, *, heartbeat: bool) -> None:
        self._zone, self._heartbeat = zone, heartbeat
        self._sent: dict[tuple[str | None, str], SetTrain] = {}

    def step(self, trains: Iterable[SetTrain], clock: float | None = None) -> Step:
        """The changes that leave exactly `trains`. `at` is the clock, held to the wall clock."""
        at = None if clock is None else moment(int(min(clock, time.time())), self._zone)
        sent, self._sent = self._sent, {(train.region, train.train): train for train in trains}
        changes: list[Change] = [
            replace(train, at=at) for key, train in self._sent.items() if sent.get(key) != train
        ]
        if self._heartbeat and at:
            told = {change.region for change in changes}
            last = {train.region: train for train in self._sent.values()}
            changes += [replace(it, at=at) for region, it in last.items() if region not in told]
        changes += [
            CancelTrain(region=region, train=train, at=at)
            for region, train in sent
            if (region, train) not in self._sent
        ]
        return Step(changes)
