"""The `stringline` command. Each subcommand is the `command` of the module with its name."""

from importlib import import_module

import click

COMMANDS = ("demo", "layout", "feed", "worker", "display", "broker")


class _LazyGroup(click.Group):
    """Imports a subcommand only when it runs, so `layout` does not wait for Faust to load."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = import_module(f"{__name__}.{cmd_name}").command
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="stringline")
def main() -> None:
    """Time-space diagrams with the fewest turns, for branching rail networks."""
