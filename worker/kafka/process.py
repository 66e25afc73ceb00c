"""Run a server on loopback as a child process that cannot outlive its parent."""

import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

LOOPBACK = "127.0.0.1"

# Its standard input closes when the parent ends, even by SIGKILL.
_GUARD = "import os, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), 9)"


@contextmanager
def tethered(command: Sequence[str], **popen: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """Start `command`, and kill it when the block or this process ends.

    It gets a session of its own, so Ctrl-C leaves it up while its clients shut down.
    """
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, **popen)
    try:
        with subprocess.Popen(
            [sys.executable, "-ISc", _GUARD, str(child.pid)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        ) as guard:
            try:
                yield child
            finally:
                child.kill()
                guard.kill()
    finally:
        child.kill()
        child.wait()


def free_port(port: int = 0) -> int:
    """Return `port`, or any free one for 0. Raises `OSError` if it is taken."""
    with socket.create_server((LOOPBACK, port)) as server:
        return int(server.getsockname()[1])


def wait_for_port(server: "subprocess.Popen[bytes]", port: int, timeout: float) -> bool:
    """Whether `server` came to listen on `port` before it ended or the time ran out."""
    deadline = time.monotonic() + timeout
    while server.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection((LOOPBACK, port), timeout=1).close()
        except OSError:
            time.sleep(0.02)
        else:
            return True
    return False
