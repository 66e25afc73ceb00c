"""The demo's account, on the terminal, of what the worker publishes."""

from contextlib import aclosing

import click
import msgspec

from domain.outputs import Layout, Rejection
from worker.feeds import Report
from worker.feeds.errors import counted
from worker.kafka.connection import Connection
from worker.kafka.follow import follow
from worker.kafka.topics import Topics

_MOST_NAMES = 6


async def print_outputs(connection: Connection, topics: Topics, report: Report) -> None:
    """Print each layout as a result, and each rejected change as a note."""
    async with aclosing(follow(connection, [topics.layouts, topics.rejected])) as batches:
        async for batch in batches:
            for record in batch.records:
                if record.topic == topics.rejected:
                    rejection = msgspec.json.decode(record.value, type=Rejection)
                    report.note(_plain(f"The worker rejected a change: {rejection.reason}"))
                elif record.value is not None:
                    click.echo(describe(msgspec.json.decode(record.value, type=Layout)))


def describe(layout: Layout) -> str:
    """A layout in one line."""
    proof = "proved fewest" if layout.optimal else f"at least {layout.lower_bound:,}"
    moved = ", ".join(layout.moved[:_MOST_NAMES]) or "nothing"
    if len(layout.moved) > _MOST_NAMES:
        moved += f" and {len(layout.moved) - _MOST_NAMES:,} more"
    return _plain(
        f"{layout.region}, layout {layout.version}: {counted(len(layout.levels), 'location')}, "
        f"{counted(layout.turns, 'turn')} ({proof}), moved {moved}"
    )


def _plain(text: str) -> str:
    """Text that cannot steer a terminal or start a line."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
