import re
import tomllib

import click
import pytest
from packaging.requirements import Requirement

from tests.deploy.manifests import ROOT
from worker.cli import COMMANDS, main

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def options(name):
    parameters = main.get_command(click.Context(main), name).params
    return [parameter for parameter in parameters if isinstance(parameter, click.Option)]


def documented_defaults(name):
    """Each flag in the sections that the page lists for a command, with its default."""
    intro, *sections = (DOCS / "configuration.md").read_text("utf-8").split("\n## ")
    listed = re.search(rf"^\| `stringline {name}\b.*\|(.*)\|$", intro, re.MULTILINE)[1]
    return {
        flag: default.strip()
        for section in sections
        if section.partition("\n")[0] in listed
        for flags, default in re.findall(r"^\| (`--[^|]*)\|([^|]*)\|", section, re.MULTILINE)
        for flag in re.findall(r"--[a-z-]+", flags)
    }


@pytest.mark.parametrize("name", COMMANDS)
def test_configuration_lists_exactly_the_options_of_each_command(name):
    documented = documented_defaults(name)
    flags = {flag: o for o in options(name) for flag in o.opts + o.secondary_opts}
    assert set(documented) == set(flags)
    for flag, default in documented.items():
        if default.startswith("`"):
            actual = flags[flag].default
            assert type(actual)(default.strip("`")) == actual, flag


@pytest.mark.parametrize("name", ["worker", "display"])
def test_every_option_of_a_server_is_a_variable(name):
    for option in options(name):
        assert option.envvar == "STRINGLINE_" + option.opts[0][2:].upper().replace("-", "_")


def test_every_dependency_has_its_reason():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    names = {Requirement(line).name for group in groups for line in group} - {"stringline"}
    page = (DOCS / "contributing.md").read_text("utf-8")
    assert {name for name in names if f"`{name}`" not in page} == set()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
