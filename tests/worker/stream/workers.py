"""A real worker process on loopback, for tests and benchmarks."""

import os
import signal
import sys
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import Self

from prometheus_client.parser import text_string_to_metric_families

from worker.kafka.process import LOOPBACK, free_port, tethered
from worker.kafka.topics import Topics

ROOT = Path(__file__).parents[3]


def group_of(topics: Topics) -> str:
    """Workers on the same topics share a group, and no others do."""
    return topics.layouts


class WorkerProcess:
    """Starts on entering, and is killed on leaving. `fault` names one of faulty.py."""

    def __init__(
        self,
        address: str,
        topics: Topics,
        *flags: str,
        env: Mapping[str, str] | None = None,
        module: str = "worker",
        fault: str | None = None,
    ) -> None:
        if fault:
            module, env = "tests.worker.stream.faulty", {**(env or {}), "FAULT": fault}
        self.port = free_port()
        self._command = [
            *(sys.executable, "-m", module, "worker", f"--brokers={address}"),
            *(f"--port={self.port}", f"--group={group_of(topics)}", "--broker-wait=60"),
            *(f"--{role}-topic={name}" for role, name in asdict(topics).items()),
            *flags,
        ]
        self._env = {**os.environ, **(env or {})}
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        self._log = self._stack.enter_context(tempfile.NamedTemporaryFile(suffix=".log"))
        self.process = self._stack.enter_context(
            tethered(self._command, env=self._env, cwd=ROOT, stdout=self._log, stderr=self._log)
        )
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind:
            print(f"--- the worker on port {self.port} ---\n{self.log()[-8000:]}", file=sys.stderr)
        self._stack.close()

    def log(self) -> str:
        return Path(self._log.name).read_text(errors="replace")

    def get(self, path: str) -> tuple[int, str]:
        """The status and text of a page; 0 if nothing answers."""
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"http://{LOOPBACK}:{self.port}{path}", timeout=30) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()
        except OSError:
            return 0, ""

    def metric(self, name: str, **labels: str) -> float:
        """The sum of the samples of `name` that have these labels."""
        return sum(
            sample.value
            for family in text_string_to_metric_families(self.get("/metrics")[1])
            for sample in family.samples
            if sample.name == name and labels.items() <= sample.labels.items()
        )

    def wait_ready(self, timeout: float = 120) -> None:
        deadline = time.monotonic() + timeout
        while (answer := self.get("/readyz"))[0] != 200:
            assert self.process.poll() is None, f"the worker ended:\n{self.log()}"
            assert time.monotonic() < deadline, f"the worker is not ready: {answer}"
            time.sleep(0.05)

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int:
        """End the worker and return its exit status."""
        self.process.send_signal(how)
        return self.process.wait(60)
