"""`stringline display`: the live diagram, as a web page."""

import click

from worker.cli.options import connection_options, log_options, option, topic_options
from worker.display.server import DEFAULT_PORT, listen, page_address, run_display
from worker.display.stopping import run_until_stopped
from worker.kafka.connection import Connection
from worker.kafka.process import LOOPBACK
from worker.kafka.topics import Topics


@click.command()
@option("--host", default=LOOPBACK, metavar="ADDRESS", help="The address to serve the page on.")
@option(
    "--port",
    default=DEFAULT_PORT,
    type=click.IntRange(0, 65535),
    help="The page's port; 0 picks a free one.",
)
@connection_options
@topic_options
@log_options
def command(host: str, port: int, connection: Connection, topics: Topics) -> None:
    """Serve the live diagram of every region, as a web page.

    Prints the page's address. It only reads the topics of layouts and trains.
    """
    with listen(host, port) as listener:
        click.echo(page_address(listener))
        run_until_stopped(run_display(listener, connection, topics))
