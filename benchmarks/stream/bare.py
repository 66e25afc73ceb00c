"""The yardstick: a Faust agent that parses each change and writes one table row, and no more.

It takes the worker's command line, and has the worker's producer settings.
"""

import sys
from tempfile import TemporaryDirectory

import faust
import msgspec

from domain.changes import Change
from worker.kafka.topics import Topics
from worker.stream.settings import state_topic


def main(flags: dict[str, str], folder: str) -> None:
    group, topics = flags["--group"], Topics(changes=flags["--changes-topic"])
    app = faust.App(
        group,
        broker=f"kafka://{flags['--brokers']}",
        broker_commit_interval=1.0,
        datadir=folder,
        producer_max_batch_size=256 * 1024,
        stream_recovery_delay=0,
        table_standby_replicas=0,
        topic_allow_declare=False,
        topic_disable_leader=True,
        web_enabled=False,
        key_serializer="raw",
        value_serializer="raw",
    )
    changelog = app.topic(state_topic(group, topics), acks=False)
    table = app.Table("rows", changelog_topic=changelog, key_type=bytes, value_type=bytes)
    decoder: msgspec.json.Decoder[Change] = msgspec.json.Decoder(Change)

    @app.agent(app.topic(topics.changes))
    async def store(stream: faust.StreamT[bytes]) -> None:
        async for value in stream:
            change = decoder.decode(value)
            table[f"{change.region}/{getattr(change, 'train', '')}".encode()] = value

    app.finalize()
    faust.Worker(app, loglevel="error").execute_from_commandline()


if __name__ == "__main__":
    with TemporaryDirectory() as datadir:
        main(dict(flag.split("=", 1) for flag in sys.argv[2:]), datadir)
