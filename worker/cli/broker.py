"""`stringline broker`: the embedded broker by itself."""

import signal
from contextlib import suppress

import click

from worker.kafka.embedded import embedded_process


@click.command()
@click.option(
    "--port",
    default=9092,
    show_default=True,
    type=click.IntRange(0, 65535),
    help="The port on 127.0.0.1; 0 picks a free one.",
)
def command(port: int) -> None:
    """Run a Kafka-compatible broker for trying things out.

    Prints its address once it is ready. It keeps everything in memory, until Ctrl-C.
    """
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(signal_number, signal.default_int_handler)
    with suppress(KeyboardInterrupt), embedded_process(port) as (address, process):
        click.echo(address)
        click.echo("The broker is ready. Ctrl-C stops it and discards its data.", err=True)
        raise click.ClickException(f"The broker ended with status {process.wait()}.")
