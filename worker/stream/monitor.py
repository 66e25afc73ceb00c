"""The probes and /metrics. They answer from the start, before any broker does."""

import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import click
from aiohttp import web
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from worker.stream import metrics
from worker.stream.ownership import Ownership


class Monitor:
    def __init__(self, stuck_after: float) -> None:
        self._stuck_after = stuck_after
        #: None until the topics are set up.
        self.ownership: Ownership | None = None

    def why_not_ready(self) -> str | None:
        if self.ownership is None:
            return "waiting for the broker"
        shared, tenures = self.ownership.shared, self.ownership.tenures
        if self.ownership.stopping:
            return "stopping"
        if shared.survey.up_since is None:
            return "the broker does not answer"
        if not shared.app.lease.valid:
            return "joining the consumer group"
        if restoring := sorted(number for number, tenure in tenures.items() if not tenure.state):
            return f"restoring partitions {restoring}"
        return None if shared.pool.in_service else "starting the solver processes"

    def why_not_alive(self) -> str | None:
        """Only what a restart could cure: time without a broker or in recovery does not count."""
        if self.ownership is None or self.ownership.stopping:
            return None
        shared = self.ownership.shared
        long_ago = time.monotonic() - self._stuck_after
        if shared.survey.up_since is None or shared.survey.up_since > long_ago:
            return None
        if shared.app.reader.fetched_at < long_ago:
            return "the consumer has stopped fetching"
        for number, tenure in self.ownership.tenures.items():
            if tenure.is_stuck(long_ago):
                return f"partition {number} has stopped applying changes"
        return None

    def measure(self) -> None:
        """Set the gauges."""
        metrics.ready.set(self.why_not_ready() is None)
        if self.ownership is None:
            return
        shared, tenures = self.ownership.shared, self.ownership.tenures
        states = [tenure.state for tenure in tenures.values() if tenure.state]
        regions = [region for state in states for region in state.regions.values()]
        layouts = [region.layout for region in regions if region.layout]
        metrics.partitions.set(len(tenures))
        metrics.solver_processes.set(shared.pool.in_service)
        metrics.rows.set(len(shared.app.table))
        metrics.regions.set(len(regions))
        metrics.trains.set(sum(len(state.region.runs) for state in regions))
        metrics.locations.set(sum(len(state.region.graph.visits) for state in regions))
        metrics.turns.set(sum(layout.turns for layout in layouts))
        metrics.gap.set(sum(layout.turns - layout.lower_bound for layout in layouts))
        metrics.unproved.set(sum(not state.finished for state in regions))
        now = time.time()
        waiting = [since for tenure in tenures.values() for since in tenure.waiting_since()]
        metrics.oldest_pending.set(max(0.0, now - min(waiting, default=now)))
        metrics.lag.clear()
        for number, tenure in tenures.items():
            if tenure.stored is not None and number in shared.survey.input_ends:
                metrics.lag.labels(number).set(
                    max(0, shared.survey.input_ends[number] - tenure.stored)
                )


@asynccontextmanager
async def serving(monitor: Monitor, host: str, port: int) -> AsyncIterator[None]:
    def verdict(fault: str | None) -> web.Response:
        return web.Response(text=f"{fault or 'ok'}\n", status=503 if fault else 200)

    async def healthz(_: web.Request) -> web.Response:
        return verdict(monitor.why_not_alive())

    async def readyz(_: web.Request) -> web.Response:
        return verdict(monitor.why_not_ready())

    async def scrape(_: web.Request) -> web.Response:
        monitor.measure()
        return web.Response(
            body=generate_latest(), headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4}
        )

    site = web.Application()
    site.add_routes(
        [web.get("/healthz", healthz), web.get("/readyz", readyz), web.get("/metrics", scrape)]
    )
    runner = web.AppRunner(site, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except OSError as error:
            raise click.ClickException(
                f"Cannot listen on {host}:{port}: {error.strerror}."
            ) from None
        yield
    finally:
        await runner.cleanup()
