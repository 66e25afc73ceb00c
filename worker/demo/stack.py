"""Runs the demo: the broker and the worker as child processes, all else in this one."""

import asyncio
import os
import socket
import subprocess
import sys
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress

import aiohttp
import click

from worker.demo.commentary import print_outputs
from worker.display.server import page_address, run_display
from worker.feeds import Report
from worker.feeds.publisher import publish
from worker.feeds.sources import Steps
from worker.kafka.connection import Connection
from worker.kafka.embedded import embedded_process
from worker.kafka.process import LOOPBACK, free_port, tethered
from worker.kafka.topics import Topics, ensure_topics

_TOPICS = Topics()
_WORKER_PATIENCE = 120


async def run_demo(steps: Steps, listener: socket.socket, broker_port: int, report: Report) -> None:
    """Play `steps` through a broker and a worker to the page on `listener`, until cancelled."""
    with embedded_process(broker_port) as (address, broker):
        report.note(f"Starting a worker on the embedded broker at {address} ...")
        connection = Connection(address)
        await ensure_topics(connection, _TOPICS, partitions=1)
        worker_port = free_port()
        with _worker(address, worker_port) as worker:
            try:
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(_watch({"broker": broker, "worker": worker}))
                    tasks.create_task(run_display(listener, connection, _TOPICS))
                    tasks.create_task(print_outputs(connection, _TOPICS, report))
                    await _until_ready(worker_port)
                    page = click.style(page_address(listener), bold=True)
                    click.echo(f"\nThe diagram is live at {page} until Ctrl-C.\n")
                    report.note(f"The worker's /metrics are on port {worker_port}.")
                    await publish(steps, connection, _TOPICS, report)
            except ExceptionGroup as failures:
                raise failures.exceptions[0] from None


def _worker(brokers: str, port: int) -> AbstractContextManager["subprocess.Popen[bytes]"]:
    options = [f"--brokers={brokers}", f"--port={port}", "--log-level=warning"]
    options.append("--session-timeout=2")  # The embedded broker takes half of it to admit a worker.
    # The user's settings are meant for a real cluster.
    environment = {k: v for k, v in os.environ.items() if not k.startswith("STRINGLINE_")}
    # With -P, a folder named `worker` where the user stands is not taken for this package.
    return tethered([sys.executable, "-P", "-m", "worker", "worker", *options], env=environment)


async def _watch(children: Mapping[str, "subprocess.Popen[bytes]"]) -> None:
    while True:
        for name, child in children.items():
            if child.poll() is not None:
                raise click.ClickException(f"The {name} ended with status {child.returncode}.")
        await asyncio.sleep(0.2)


async def _until_ready(port: int) -> None:
    try:
        async with asyncio.timeout(_WORKER_PATIENCE), aiohttp.ClientSession() as session:
            while True:
                with suppress(aiohttp.ClientError):
                    async with session.get(f"http://{LOOPBACK}:{port}/readyz") as response:
                        if response.ok:
                            return
                await asyncio.sleep(0.05)
    except TimeoutError:
        raise click.ClickException(f"The worker was not ready in {_WORKER_PATIENCE} s.") from None
