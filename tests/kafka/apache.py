"""A real, single-node Apache Kafka on loopback, for tests and benchmarks.

with ApacheKafka({"log.cleaner.backoff.ms": 100}) as kafka:
    ...  # connect to kafka.address
    kafka.restart()
"""

import asyncio
import fcntl
import hashlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Self

from worker.kafka.connection import Connection
from worker.kafka.process import LOOPBACK, free_port, tethered, wait_for_port

POM = Path(__file__).with_name("pom.xml")
CACHE = Path(__file__).parents[2] / ".cache" / "kafka"

_COPY_JARS = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:copy-dependencies"
_JVM = ["-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData"]
_OLDEST_JAVA = 17
_START_TIMEOUT = 180

_PROPERTIES = {
    "process.roles": "broker,controller",
    "node.id": 1,
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PLAINTEXT",
    "auto.create.topics.enable": "false",
    "offsets.topic.num.partitions": 1,
    "offsets.topic.replication.factor": 1,
    "transaction.state.log.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 500,
    "num.network.threads": 2,
    "num.io.threads": 2,
    "background.threads": 2,
    "log.cleaner.dedupe.buffer.size": 8 << 20,
    "log.index.size.max.bytes": 1 << 20,
    # After a crash the controller accepts the broker again only once its old session has lapsed.
    "broker.heartbeat.interval.ms": 250,
    "broker.session.timeout.ms": 4000,
    "controller.quorum.election.timeout.ms": 200,
}

#: Properties under which a compacted topic is cleaned within a second or two of the next write.
FAST_COMPACTION = {
    "log.roll.ms": 200,
    "log.cleaner.backoff.ms": 100,
    "log.cleaner.min.cleanable.ratio": 0.001,
    "log.cleaner.delete.retention.ms": 100,
}


def is_available() -> bool:
    """Whether this machine has a Java that is new enough, and the jars or Maven to fetch them."""
    java = shutil.which("java")
    if not java or not (shutil.which("mvn") or _jar_folder().exists()):
        return False
    return _java_version(java) >= _OLDEST_JAVA


@cache
def _java_version(java: str) -> int:
    """1 for Java 8, and 0 for a stand-in that only tells how to install Java, as macOS has."""
    said = subprocess.run([java, "-version"], capture_output=True, text=True).stderr
    found = re.search(r'version "(\d+)', said)
    return int(found[1]) if found else 0


def _jar_folder() -> Path:
    return CACHE / hashlib.sha256(POM.read_bytes()).hexdigest()[:12]


def _run(*command: str | Path) -> None:
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout[-3000:]}{done.stderr[-3000:]}")


def _java(option: str) -> list[str]:
    return ["java", *_JVM, option, "-cp", f"{_jar_folder()}{os.sep}*"]


def prepare() -> list[str]:
    """The command that runs a class of Kafka. The first call fetches what pom.xml pins."""
    folder = _jar_folder()
    archive = folder.with_suffix(".jsa")
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            partial = folder.with_suffix(".partial")
            _run("mvn", "-q", "-B", "-f", POM, _COPY_JARS, f"-DoutputDirectory={partial}")
            partial.rename(folder)
        if not archive.exists():
            # An archive of the classes that one run loads halves the time of every later start.
            with closing(ApacheKafka()) as kafka:
                kafka._launch(_java(f"-XX:ArchiveClassesAtExit={archive}"))
                kafka.stop()
            archive.touch()  # A JVM that wrote none will ignore this one.
    return _java(f"-XX:SharedArchiveFile={archive}")


class ApacheKafka:
    """A broker that keeps its ports and data from `start` to `close`, through restarts.

    `address` is always a plaintext listener. `listeners` adds others, as a name and its security
    protocol; their addresses are in `addresses`. `scram_users` maps names to passwords.
    """

    embedded = False

    def __init__(
        self,
        properties: Mapping[str, object] | None = None,
        *,
        listeners: Mapping[str, str] | None = None,
        scram_users: Mapping[str, str] | None = None,
    ) -> None:
        protocols = {"PLAINTEXT": "PLAINTEXT", "CONTROLLER": "PLAINTEXT", **(listeners or {})}
        ports: set[int] = set()
        while len(ports) < len(protocols):
            ports.add(free_port())
        self.addresses = {
            name: f"{LOOPBACK}:{port}" for name, port in zip(protocols, ports, strict=True)
        }
        self.address = self.addresses["PLAINTEXT"]
        self._scram_users = scram_users or {}
        self._folder = Path(tempfile.mkdtemp(prefix="stringline-kafka-"))
        self._config = self._folder / "server.properties"
        self._running = ExitStack()
        self._process: subprocess.Popen[bytes] | None = None
        urls = ",".join(f"{name}://{address}" for name, address in self.addresses.items())
        settings = _PROPERTIES | {
            "log.dirs": self._folder / "data",
            "listeners": urls,
            "advertised.listeners": urls,
            "listener.security.protocol.map": ",".join(f"{n}:{p}" for n, p in protocols.items()),
            "controller.quorum.voters": f"1@{self.addresses['CONTROLLER']}",
            **(properties or {}),
        }
        self._config.write_text("".join(f"{key}={value}\n" for key, value in settings.items()))

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self) -> None:
        """Start the broker and wait until it serves. Blocks; use a thread from async code."""
        self._launch(prepare())

    def _launch(self, java: list[str]) -> None:
        if not (self._folder / "data").exists():
            self._format(java)
        log = self._folder / "server.log"
        with log.open("ab") as output:
            command = [*java, "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn", "kafka.Kafka"]
            self._process = self._running.enter_context(
                tethered([*command, str(self._config)], stdout=output, stderr=output)
            )
        port = int(self.address.rpartition(":")[2])
        if not wait_for_port(self._process, port, _START_TIMEOUT):
            raise RuntimeError(f"Kafka did not start:\n{log.read_text()[-5000:]}")
        probe = Connection(self.address, wait=_START_TIMEOUT).probe()
        with ThreadPoolExecutor(1) as thread:  # The caller may be running an event loop.
            thread.submit(asyncio.run, probe).result()

    def _format(self, java: list[str]) -> None:
        users = [
            f"--add-scram={mechanism}=[name={name},password={password}]"
            for name, password in self._scram_users.items()
            for mechanism in ("SCRAM-SHA-256", "SCRAM-SHA-512")
        ]
        tool = [*java, "kafka.tools.StorageTool", "format"]
        _run(*tool, "--cluster-id=c3RyaW5nbGluZS10ZXN0cw", f"--config={self._config}", *users)

    def stop(self, *, kill: bool = False) -> None:
        """Shut the broker down in good order, or with `kill` by SIGKILL. Its data stays."""
        with self._running:
            if self._process and not kill:
                self._process.terminate()
                self._process.wait(_START_TIMEOUT)
        self._process = None

    def restart(self, *, kill: bool = False) -> None:
        self.stop(kill=kill)
        self.start()

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Suspend the broker: connections stay open, and nothing is answered."""
        assert self._process, "the broker is not running"
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def close(self) -> None:
        """End the broker and delete its data."""
        self.stop(kill=True)
        shutil.rmtree(self._folder, ignore_errors=True)
