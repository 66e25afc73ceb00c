"""What a worker is told. `worker.cli.worker` holds the defaults and the descriptions."""

from dataclasses import dataclass
from datetime import timedelta

from worker.kafka.connection import Connection
from worker.kafka.topics import Topics
from worker.stream.solving.job import Options

DEFAULT_GROUP = "stringline"
SESSION_TIMEOUT = 10.0
#: The embedded broker takes from half to twice this time to let a worker join.
EMBEDDED_SESSION_TIMEOUT = 3.0


def state_topic(group: str, topics: Topics) -> str:
    """The changelog. It holds offsets of the input, so it is named after that too."""
    return f"{group}-{topics.changes}-state"


@dataclass(frozen=True, kw_only=True)
class Settings:
    connection: Connection
    topics: Topics
    group: str
    host: str
    port: int
    partitions: int
    replication: int | None
    create_topics: bool
    retention: timedelta
    session_timeout: float | None
    stuck_after: float
    solvers: int
    options: Options
    time_limit: float
    improve_for: float

    @property
    def state_topic(self) -> str:
        return state_topic(self.group, self.topics)
