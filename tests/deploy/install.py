"""Install Stringline outside the checkout, with no network and only what it declares it needs."""

import os
import shutil
import subprocess
import sys
from collections.abc import Collection
from importlib.metadata import Distribution, distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def _pip(*arguments: str | Path) -> None:
    command = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*command, *arguments, "--no-deps", "--no-index"], check=True)


def build_wheel(source: str, folder: Path) -> Path:
    """Build from a folder or a `git+file://` URL."""
    _pip("wheel", "--no-build-isolation", "--wheel-dir", folder, source)
    (wheel,) = folder.glob("stringline-*.whl")
    return wheel


def install(
    source: str | Path,
    folder: Path,
    extras: Collection[str] = ("demo",),
    python: str = sys.executable,
) -> Path:
    """Make a virtual environment in `folder` and return its `stringline` command.

    `source` is a wheel, or what `build_wheel` takes. Dependencies come from this environment.
    """
    subprocess.run([python, "-m", "venv", "--without-pip", folder], check=True)
    if not str(source).endswith(".whl"):
        source = build_wheel(str(source), folder)
    _pip("--python", folder / "bin" / "python", "install", source)
    (packages,) = folder.glob("lib/python*/site-packages")
    (installed,) = packages.glob("stringline-*.dist-info")
    for dependency in dependencies(Distribution.at(installed), extras).values():
        _copy(dependency, packages)
    return folder / "bin" / "stringline"


def dependencies(root: Distribution, extras: Collection[str] = ()) -> dict[str, Distribution]:
    """All that `root` needs, directly or not, as installed in this environment."""
    found = {}
    seen = set()
    pending = [(root, extra) for extra in ("", *extras)]
    while pending:
        parent, extra = pending.pop()
        for need in map(Requirement, parent.requires or ()):
            if need.marker and not need.marker.evaluate({"extra": extra}):
                continue
            name = canonicalize_name(need.name)
            found[name] = distribution(name)
            pending += [(found[name], e) for e in ("", *need.extras) if (name, e) not in seen]
            seen |= {(name, e) for e in ("", *need.extras)}
    return found


def _copy(dependency: Distribution, packages: Path) -> None:
    for file in dependency.files or ():
        source, target = Path(file.locate()), packages / file
        if ".." in file.parts or not source.exists() or target.exists():
            continue
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            os.link(source, target)
        except OSError:
            shutil.copy2(source, target)
