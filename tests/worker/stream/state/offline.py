"""A partition on a log in memory, solved in this process: the worker without its broker."""

from msgspec.json import encode

from domain.region import RETENTION
from worker.stream.solving.engines import Engines
from worker.stream.solving.job import Options
from worker.stream.state.changelog import Changelog
from worker.stream.state.inputs import Input
from worker.stream.state.partition import PartitionState


def replayed(records):
    """The changelog that results from `(offset, record)` pairs."""
    changelog = Changelog()
    for offset, record in records:
        changelog.replay(offset, record)
    changelog.finish(changelog.end)
    return changelog


class Offline:
    def __init__(self, log=(), options=None):
        self.log, self.options = list(log), options or Options()
        self.restart()

    def restart(self):
        self.changelog, self.engines = replayed(self.log), Engines()
        offset = self.changelog.checkpoint.offset
        self.state = PartitionState(0, self.changelog.rows, offset, RETENTION)
        list(self.state.restore())

    def take(self, *changes):
        for change in changes:
            self.state.take(Input(self.state.offset, 1.0, change.region.encode(), encode(change)))

    def solve(self, time_limit=60):
        for region in list(self.state.regions.values()):
            if region.owed:
                snapshot = region.snapshot()
                outcome = self.engines.solve(snapshot.job, self.options, time_limit)
                self.state.accept(region, snapshot, outcome)

    def commit(self):
        commit = self.state.flush()
        records = self.changelog.records(commit.rows, commit.offset)
        self.log += enumerate(records, self.changelog.end)
        self.changelog.landed(records)
        return commit

    def run(self, *changes):
        self.take(*changes)
        self.solve()
        return self.commit()

    def layout(self, region="north"):
        return self.state.regions[region].layout

    def outputs(self):
        state = self.state
        return (
            {key: state.train_output(key) for key in state.train_keys()},
            {key: state.layout_output(key) for key in state.layout_keys()},
        )
