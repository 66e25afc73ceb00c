"""Timetables in, schedule changes out: CSV, JSON Lines, GTFS and GTFS-Realtime.

`read` turns a file into a source, `plan.open_steps` a file into timed steps, and
`publisher.publish` sends steps to Kafka. This package is internal to the `stringline` command.
"""

from worker.feeds.errors import FeedError
from worker.feeds.reading import read
from worker.feeds.report import Report
from worker.feeds.selection import Selection
from worker.feeds.sources import ChangeLog, Source, Step, Timetable

__all__ = ["ChangeLog", "FeedError", "Report", "Selection", "Source", "Step", "Timetable", "read"]
