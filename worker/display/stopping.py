"""Running a server until it is told to stop."""

import asyncio
import signal
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any


def run_until_stopped(server: Coroutine[Any, Any, None]) -> None:
    """Run `server`. Ctrl-C and SIGTERM cancel it, and count as success."""

    async def run() -> None:
        task = asyncio.create_task(server)
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        with suppress(asyncio.CancelledError):
            await task

    asyncio.run(run())
