"""Run a rendered Deployment's container as a plain process, as near to a pod as that can be."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

from tests.deploy.manifests import environment, pod_spec, unavailable
from worker.kafka.process import LOOPBACK, free_port, tethered

Secrets = Mapping[str, Mapping[str, bytes]]


def get(address: str, path: str) -> tuple[int, str]:
    """The status and the body. The status is 0 if nothing answers."""
    try:
        with build_opener(ProxyHandler({})).open(f"http://{address}{path}", timeout=10) as answer:
            return answer.status, answer.read().decode()
    except HTTPError as error:
        return error.code, error.read().decode()
    except OSError:
        return 0, ""


def until(condition: Callable[[], object], explain: Callable[[], object]) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, explain()
        time.sleep(0.2)


def _identity(pod: dict) -> dict:
    """Arguments for `Popen`. Only root can become the pod's user; others stay who they are."""
    if os.geteuid():
        return {}
    security = pod["securityContext"]
    return {"user": security["runAsUser"], "group": security["runAsGroup"], "extra_groups": []}


def interpreter(pod: dict) -> str:
    """A Python of this version that the pod's user may run. Root's own may be out of its reach."""
    for python in (sys.executable, "/usr/bin/python{}.{}".format(*sys.version_info)):
        try:
            subprocess.run([python, "-c", ""], check=True, cwd="/", **_identity(pod))
        except (OSError, subprocess.CalledProcessError):
            continue
        return python
    return unavailable("a Python that other users can run")


@dataclass(frozen=True)
class Pod:
    container: dict
    process: subprocess.Popen
    address: str
    output: Path

    def log(self) -> str:
        return self.output.read_text()

    def passes(self, probe: str) -> bool:
        assert self.process.poll() is None, self.log()
        return get(self.address, self.container[f"{probe}Probe"]["httpGet"]["path"])[0] == 200

    def wait_for(self, probe: str) -> None:
        until(lambda: self.passes(probe), self.log)


def _mount(pod: dict, root: Path, secrets: Secrets) -> None:
    """Lay the volumes out under `root`. The pod's user can write to an emptyDir and no other."""
    volumes = {volume["name"]: volume for volume in pod["volumes"]}
    for mount in pod["containers"][0]["volumeMounts"]:
        volume, folder = volumes[mount["name"]], root / mount["mountPath"].lstrip("/")
        folder.mkdir(parents=True)
        if "emptyDir" in volume:
            shutil.chown(folder, _identity(pod).get("user", os.geteuid()))
            continue
        for secret in (source["secret"] for source in volume["projected"]["sources"]):
            for item in secret["items"]:
                file = folder / item["path"]
                file.write_bytes(secrets[secret["name"]][item["key"]])
                file.chmod(volume["projected"]["defaultMode"])
                if _identity(pod):
                    shutil.chown(file, group=pod["securityContext"]["fsGroup"])


@contextmanager
def running_pod(
    objects: dict, name: str, command: Path, root: Path, secrets: Secrets, **overrides: str
) -> Iterator[Pod]:
    """Start the container with its own arguments and environment, but for addresses and paths."""
    pod = pod_spec(objects, name)
    (container,) = pod["containers"]
    (port,) = container["ports"]
    for probe in ("startup", "readiness", "liveness"):
        assert container[f"{probe}Probe"]["httpGet"]["port"] == port["name"]
    free = str(free_port())
    swapped = {"0.0.0.0": LOOPBACK, str(port["containerPort"]): free}
    arguments = [swapped.get(argument, argument) for argument in container["args"]]
    variables = {"HOME": "/tmp", "TMPDIR": "/tmp", **environment(objects, container), **overrides}
    variables = {k: f"{root}{v}" if v.startswith("/") else v for k, v in variables.items()}
    _mount(pod, root, secrets)
    output = root / "log"
    with output.open("wb") as file:
        root.chmod(0o555)
        options = {"env": variables, "cwd": root, "stdout": file, "stderr": file}
        with tethered([str(command), *arguments], **options, **_identity(pod)) as process:
            yield Pod(container, process, f"{LOOPBACK}:{free}", output)
