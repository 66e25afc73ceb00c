import re
import tomllib
from importlib.metadata import distribution

import click
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.deploy.install import dependencies
from tests.deploy.manifests import DEPLOY, ROOT, compose, pod_spec, render, run
from worker.cli import main

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def test_hadolint_finds_nothing():
    assert run("hadolint", DEPLOY / "Dockerfile") == ""


def test_the_image_and_the_pods_have_one_user():
    security = pod_spec(render("base"), "worker")["securityContext"]
    line = f"USER {security['runAsUser']}:{security['runAsGroup']}"
    assert line in (DEPLOY / "Dockerfile").read_text().splitlines()


def test_the_build_context_has_what_the_wheel_needs():
    let_in = re.findall(r"^!(.*)", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.MULTILINE)
    packages = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    files = ["pyproject.toml", "constraints.txt", PROJECT["project"]["readme"]]
    assert sorted(let_in) == sorted(packages + files)


def test_every_dependency_is_pinned_by_version_alone():
    lines = (ROOT / "constraints.txt").read_text().splitlines()[1:]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pinned = {canonicalize_name(Requirement(line).name) for line in lines}
    needed = set(dependencies(distribution("stringline"), ["dev"]))
    assert needed - pinned == set(), "run `make constraints`"


@pytest.mark.parametrize("service", ["worker", "display"])
def test_compose_gives_each_command_options_it_has(service):
    settings = compose()["services"][service]
    name, *arguments = settings["command"]
    command = main.get_command(click.Context(main), name)
    assert command.make_context(name, arguments.copy()).params["port"] == int(arguments[-1])
    assert set(settings["environment"]) <= {parameter.envvar for parameter in command.params}


def test_compose_mounts_files_that_exist_and_publishes_on_loopback():
    for service in compose()["services"].values():
        for source, *_ in (volume.split(":") for volume in service.get("volumes", ())):
            assert source in compose()["volumes"] or (DEPLOY / source).is_file()
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
