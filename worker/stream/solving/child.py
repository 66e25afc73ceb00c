"""A solver process: `python -m worker.stream.solving.child PARENT_PID NICENESS`.

It answers each job on standard input with an `Outcome`, or with a traceback as text.
"""

import gc
import os
import pickle
import sys
import threading
import time
import traceback

from worker.stream.solving.engines import Engines
from worker.stream.solving.job import LENGTH, Job, Options, framed


def _end_with(parent: int) -> None:
    """A killed parent closes the pipe, but a solve in progress would not notice."""
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(0)


def _warm_up() -> None:
    """Load the modules that a first layout and an update need."""
    engines = Engines()
    lines = [("A", "B", "C", "A", "B"), ("D", "B", "E")]
    times = [[0.0, 1, 2, 3, 4], [0.0, 1, 2]]
    first = engines.solve(Job("", lines, times, afresh=True), Options(), 10)
    lines.append(("D", "F", "A", "E"))
    engines.solve(Job("", lines, previous=first.result.order), Options(), 10)
    gc.freeze()


def main(parent: int, niceness: int) -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Native solvers print.
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    _warm_up()
    os.nice(niceness)
    engines = Engines()
    reply: object = None
    while True:
        try:
            replies.write(framed(reply))
            replies.flush()
            (size,) = LENGTH.unpack(_read(LENGTH.size))
            request = pickle.loads(_read(size))
        except (BrokenPipeError, EOFError):
            os._exit(0)
        try:
            reply = engines.solve(*request)
        except Exception:
            reply = traceback.format_exc()


def _read(size: int) -> bytes:
    data = sys.stdin.buffer.read(size)
    if len(data) < size:
        raise EOFError
    return data


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
