"""The files under deploy/, rendered as a cluster would get them."""

import json
import os
import shutil
import subprocess
import sysconfig
import tempfile
from functools import cache
from pathlib import Path
from typing import NoReturn

import pytest
import yaml

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
COMPONENTS = sorted(folder.name for folder in (DEPLOY / "components").iterdir())


def unavailable(what: str) -> NoReturn:
    """Skip the test, or fail it if STRINGLINE_TEST_TOOLS=required."""
    if os.environ.get("STRINGLINE_TEST_TOOLS") == "required":
        pytest.fail(f"needs {what}")
    pytest.skip(f"needs {what}")


def tool(name: str) -> str:
    folders = [sysconfig.get_path("scripts"), str(ROOT / ".cache" / "bin"), *os.get_exec_path()]
    return shutil.which(name, path=os.pathsep.join(folders)) or unavailable(name)


def run(name: str, *arguments: str | Path, **options) -> str:
    done = subprocess.run([tool(name), *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@cache
def render(source: str, *components: str) -> dict[tuple[str, str], dict]:
    """The objects of a folder under deploy/ with components added, by kind and name."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        deploy = os.path.relpath(DEPLOY, folder)
        kustomization = {
            "namespace": "stringline",
            "resources": [f"{deploy}/{source}"],
            "components": [f"{deploy}/components/{component}" for component in components],
        }
        (folder / "kustomization.yaml").write_text(json.dumps(kustomization))
        objects = yaml.safe_load_all(run("kustomize", "build", folder))
    return {(item["kind"], item["metadata"]["name"]): item for item in objects}


def everything() -> dict[tuple[str, str], dict]:
    return render("base", *COMPONENTS)


def of_kind(objects: dict, kind: str) -> list[dict]:
    return [item for item in objects.values() if item["kind"] == kind]


def pod_spec(objects: dict, component: str) -> dict:
    return objects["Deployment", f"stringline-{component}"]["spec"]["template"]["spec"]


def environment(objects: dict, container: dict) -> dict[str, str]:
    variables = {}
    for source in container["envFrom"]:
        variables |= objects["ConfigMap", source["configMapRef"]["name"]]["data"]
    return variables | {entry["name"]: entry["value"] for entry in container.get("env", ())}


def compose() -> dict:
    return yaml.safe_load((DEPLOY / "compose.yaml").read_bytes())
