"""`python -m benchmarks.stream [PART...]`: prints the tables of docs/delivery.md."""

import asyncio
import logging
from pathlib import Path

import click
import psutil

from benchmarks.instances import FOLDER
from benchmarks.stream import latency, loading, recovery, throughput
from benchmarks.stream.workload import timetable
from tests.kafka import apache

PARTS = ("throughput", "latency", "recovery", "large", "loading")
_EVERYDAY_RATE = 200.0


async def _run(address: str, parts: tuple[str, ...], rates: list[float], folder: Path) -> None:
    if "throughput" in parts or ("latency" in parts and not rates):
        sustained = await throughput.run(address, timetable(folder))
        rates = rates or [*(rate / 2 for rate in sustained), _EVERYDAY_RATE]
    if "latency" in parts:
        await latency.run(address, timetable(folder), rates)
    if "recovery" in parts:
        await recovery.run(address, folder)
    if "large" in parts:
        await recovery.run_large(address, folder)
    if "loading" in parts:
        await loading.run(address, folder)


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--instances", default=FOLDER, type=click.Path(path_type=Path), show_default=True)
@click.option(
    "--rate",
    "rates",
    multiple=True,
    type=click.FloatRange(min=1),
    help="Changes a second for latency. By default half of each throughput, and 200.",
)
def main(parts: tuple[str, ...], instances: Path, rates: tuple[float, ...]) -> None:
    """Measure the worker on Apache Kafka. With no PARTS, all run."""
    for name in ("belgium-peak", *loading.INSTANCES):
        if not (instances / f"{name}.csv.gz").exists():
            raise click.ClickException(f"{name}.csv.gz is not in {instances}.")
    if not apache.is_available():
        raise click.ClickException("Apache Kafka needs Java 17 or later and Maven.")
    logging.getLogger("aiokafka").setLevel(logging.CRITICAL)
    with apache.ApacheKafka() as kafka:
        psutil.cpu_times_percent()
        asyncio.run(_run(kafka.address, parts or PARTS, list(rates), instances))
        if stolen := getattr(psutil.cpu_times_percent(), "steal", 0):
            print(f"\nThis machine's host withheld {stolen:.0f}% of the processors' time.")


if __name__ == "__main__":
    main()
