"""The `tdvrp` command: finds the subcommand, and turns errors into messages and exit codes."""

import importlib
import pkgutil
import sys

import click

from tdvrp.cli import commands
from tdvrp.model.errors import InputError, TdvrpError


class LazyCommands(click.Group):
    """Imports only the command that runs, so that each starts quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name.rstrip("_") for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module in pkgutil.iter_modules(commands.__path__):
            if module.name.rstrip("_") == cmd_name:
                command: click.Command = importlib.import_module(f"{commands.__name__}.{module.name}").command
                return command
        return None


@click.group(cls=LazyCommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="tdvrp")
def tdvrp() -> None:
    """Plan deliveries around rush hours, soft time windows and trucks that reload."""


def main() -> None:
    try:
        tdvrp(prog_name="tdvrp")
    except TdvrpError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
