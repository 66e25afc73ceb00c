"""The display's web server: the page, its WebSocket and two probes."""

import asyncio
import os
import socket
from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import click
from aiohttp import WSMsgType, web

from worker.display.board import Board
from worker.display.viewer import Viewer
from worker.kafka.connection import Connection
from worker.kafka.follow import follow
from worker.kafka.topics import Topics

DEFAULT_PORT = 8080

_STATIC = Path(__file__).with_name("static")
_BOARD = web.AppKey("board", Board)
_SEND_TIMEOUT = 60.0
_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
}


class CannotListen(click.ClickException):
    """The address is taken, or is not this machine's."""


def listen(host: str, port: int) -> socket.socket:
    """A listening socket. Port 0 picks a free one."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except OSError as error:
        # Its own text repeats the address. The resolver's numbers are negative.
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such host"
        raise CannotListen(f"Cannot listen on {host}:{port}: {cause}.") from None


def page_address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"


async def run_display(listener: socket.socket, connection: Connection, topics: Topics) -> None:
    """Serve the page and keep it current, until cancelled."""
    board = Board(topics)
    async with (
        serving(listener, board),
        aclosing(follow(connection, [topics.layouts, topics.trains])) as batches,
    ):
        async for batch in batches:
            board.apply(batch)


@asynccontextmanager
async def serving(listener: socket.socket, board: Board) -> AsyncIterator[None]:
    """Show `board` to browsers for the length of the block."""
    app = web.Application()
    app[_BOARD] = board
    app.on_response_prepare.append(_add_headers)
    app.router.add_get("/", _page)
    app.router.add_get("/live", _live)
    app.router.add_get("/healthz", _alive)
    app.router.add_get("/readyz", _ready)
    app.router.add_static("/static", _STATIC)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        yield
    finally:
        await runner.cleanup()


async def _add_headers(_request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)


async def _page(_request: web.Request) -> web.FileResponse:
    return web.FileResponse(_STATIC / "index.html")


async def _alive(_request: web.Request) -> web.Response:
    return web.Response(text="ok\n")


async def _ready(request: web.Request) -> web.Response:
    """Ready once loaded, and also while Kafka is away: the page then says that it is stale."""
    board = request.app[_BOARD]
    return web.Response(text=f"{board.feed}\n", status=200 if board.loaded else 503)


async def _live(request: web.Request) -> web.WebSocketResponse:
    _refuse_other_sites(request)
    board = request.app[_BOARD]
    link = web.WebSocketResponse(max_msg_size=1024)
    await link.prepare(request)
    viewer = Viewer(board, request.query.get("region"))
    board.listeners.add(viewer.notice)
    pusher = asyncio.create_task(_push(viewer, link, request))
    try:
        async for _ in link:
            viewer.ask()
    finally:
        board.listeners.remove(viewer.notice)
        pusher.cancel()
    return link


async def _push(viewer: Viewer, link: web.WebSocketResponse, request: web.Request) -> None:
    try:
        with suppress(ConnectionError, TimeoutError):
            while True:
                for message in viewer.messages():
                    async with asyncio.timeout(_SEND_TIMEOUT):
                        await link.send_frame(message, WSMsgType.TEXT)
                await viewer.wait()
    finally:
        if request.transport and not link.closed:
            request.transport.abort()


def _refuse_other_sites(request: web.Request) -> None:
    """Browsers let any site open a WebSocket to any host, so the server has to check."""
    origin = request.headers.get("Origin")
    if origin is None:
        return
    with suppress(ValueError):
        if urlsplit(origin).netloc in (request.host, request.headers.get("X-Forwarded-Host")):
            return
    raise web.HTTPForbidden(text="Origin differs from Host. A proxy must pass the Host on.\n")
