"""Run the solver benchmarks and print their tables."""

from pathlib import Path

import click

from benchmarks.instances import FOLDER

PARTS = ("cold", "growth", "updates", "experiments")


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--folder", type=click.Path(True, path_type=Path), default=FOLDER, help="Instances.")
@click.option("--limit", default=15.0, help="Seconds allowed to each slow method.")
@click.option("--plot", type=click.Path(path_type=Path), help="Draw the cold times to this file.")
def main(parts: tuple[str, ...], folder: Path, limit: float, plot: Path | None) -> None:
    from benchmarks.solver import cold, experiments, growth, updates

    runs = {
        "cold": lambda: cold.run(folder, limit, plot),
        "growth": lambda: growth.run(folder),
        "updates": lambda: updates.run(folder),
        "experiments": lambda: experiments.run(folder, limit),
    }
    for part in parts or PARTS:
        runs[part]()


if __name__ == "__main__":
    main()
