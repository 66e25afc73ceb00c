"""Run the benchmarks of layout quality and print their tables."""

from pathlib import Path

import click

from benchmarks.instances import FOLDER
from benchmarks.stability import first, replay, small

PARTS = {"replay": replay.run, "calm": replay.run_calm, "first": first.run, "small": small.run}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--folder", type=click.Path(True, path_type=Path), default=FOLDER, help="Instances.")
def main(parts: tuple[str, ...], folder: Path) -> None:
    for part in parts or PARTS:
        PARTS[part](folder)


if __name__ == "__main__":
    main()
