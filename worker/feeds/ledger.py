"""What has been published, so that only differences are sent."""

import time
from collections.abc import Iterable
from datetime import tzinfo

from msgspec.structs import replace

from domain.changes import CancelTrain, Change, SetTrain
from worker.feeds.clock import moment
from worker.feeds.sources import Step


class Ledger:
    """Turns each wanted set of trains into a step."""

    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone
        self._sent: dict[tuple[str | None, str], SetTrain] = {}

    def step(self, trains: Iterable[SetTrain], clock: float | None = None) -> Step:
        """The changes that leave exactly `trains`. `at` is the clock, held to the wall clock."""
        at = None if clock is None else moment(int(min(clock, time.time())), self._zone)
        sent, self._sent = self._sent, {(train.region, train.train): train for train in trains}
        changes: list[Change] = [
            replace(train, at=at) for key, train in self._sent.items() if sent.get(key) != train
        ]
        changes += [
            CancelTrain(region=region, train=train, at=at)
            for region, train in sent
            if (region, train) not in self._sent
        ]
        return Step(changes)
