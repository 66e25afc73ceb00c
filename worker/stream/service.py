"""A worker's life: set up, join the group, serve until a signal or a fatal fault, and leave."""

import asyncio
import gc
import logging
import os
import signal
import threading
from contextlib import suppress
from typing import Any

import click
from aiokafka import AIOKafkaConsumer

from worker.kafka.rights import check_rights
from worker.kafka.topics import ensure_topics
from worker.stream.audit import Audit
from worker.stream.faust_app.app import App
from worker.stream.monitor import Monitor, serving
from worker.stream.ownership import Ownership
from worker.stream.settings import Settings
from worker.stream.solving.pool import Pool
from worker.stream.survey import Survey
from worker.stream.tenure import Shared

log = logging.getLogger(__name__)

#: Seconds from the decision to stop until the process ends, even if the broker hangs.
STOP_TIMEOUT = 15.0


def run(settings: Settings) -> None:
    """Serve until SIGTERM or SIGINT."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)  # The state is large, long-lived and free of cycles.
    try:
        asyncio.run(_until_signal(settings))
    except ExceptionGroup as group:
        faults = group.subgroup(click.ClickException)
        if faults is None:
            log.critical("The worker stops after a fault", exc_info=True)
            raise click.exceptions.Exit(1) from None
        while isinstance(faults.exceptions[0], ExceptionGroup):
            faults = faults.exceptions[0]
        raise faults.exceptions[0] from None


async def _until_signal(settings: Settings) -> None:
    signalled = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, signalled.set)
    monitor, pool = Monitor(settings.stuck_after), Pool(settings.solvers, settings.options)
    async with serving(monitor, settings.host, settings.port), asyncio.TaskGroup() as tasks:
        log.info("Metrics and probes are on http://%s:%d", settings.host, settings.port)
        work = [tasks.create_task(pool.run()), tasks.create_task(_serve(settings, pool, monitor))]
        try:
            await signalled.wait()
        finally:
            _end_soon(status=0 if signalled.is_set() else 1)
        log.info("Stopping")
        if monitor.ownership:
            await monitor.ownership.stop()
        for task in work:
            task.cancel()


async def _serve(settings: Settings, pool: Pool, monitor: Monitor) -> None:
    connection, topics = settings.connection, settings.topics
    partitions = await ensure_topics(
        connection,
        topics,
        changelogs=[settings.state_topic],
        partitions=settings.partitions,
        replication=settings.replication,
        create=settings.create_topics,
    )
    read = (topics.changes, settings.state_topic, topics.layouts, topics.trains)
    await check_rights(connection, settings.group, read)
    app = App(settings, await connection.probe())
    audit = Audit(connection, (topics.layouts, topics.trains))
    surveyor = AIOKafkaConsumer(**connection.client_options())
    try:
        await surveyor.start()
        async with asyncio.TaskGroup() as tasks:
            shared = Shared(app, pool, audit, Survey(settings, surveyor))
            ownership = monitor.ownership = Ownership(shared, tasks, partitions)
            _follow_rebalances(app, ownership)
            tasks.create_task(audit.run())
            tasks.create_task(ownership.watch())
            await app.start()
            await app.wait_until_stopped()
            raise app.crash_reason or RuntimeError("Faust has stopped")
    finally:
        _end_soon(status=int(not (monitor.ownership and monitor.ownership.stopping)))
        await surveyor.stop()
        with suppress(TimeoutError):
            await app.stop()


def _follow_rebalances(app: App, ownership: Ownership) -> None:
    async def on_revoked(*_: Any, **__: Any) -> None:
        await ownership.suspend()

    async def on_assigned(_: App, /, *arguments: Any, **__: Any) -> None:
        await ownership.assign(*arguments)

    app.on_partitions_revoked.connect(on_revoked)
    app.on_partitions_assigned.connect(on_assigned)


def _end_soon(status: int) -> None:
    """Faust joins its consumer's thread without a time limit. Ending at any point is safe."""

    def end() -> None:
        log.warning("The broker did not answer in time; leaving without a word to the group")
        os._exit(status)

    timer = threading.Timer(STOP_TIMEOUT, end)
    timer.daemon = True
    timer.start()
