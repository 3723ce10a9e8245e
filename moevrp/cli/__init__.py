"""The `moevrp` command: argument parsing only. Each command is a thin call of a public function."""

import os
import sys
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from moevrp._version import __version__
from moevrp.model.errors import InfeasibleError, InputError

COMMANDS = (
    *("init", "solve", "bound", "pick", "plot", "check", "convert"),
    *("generate", "compare", "sweep", "export"),
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"moevrp {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """The options that come before any command."""


app = typer.Typer(
    help="Multi-objective green vehicle routing.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    callback=_options,
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"moevrp.cli.{_name}").command)


def main() -> None:
    """Run the command. Exit status: 0 done, 1 a check failed, 2 bad input, 3 no feasible plan."""
    try:
        app(prog_name="moevrp")
    except (InputError, InfeasibleError) as error:
        print(f"error: {error}", file=sys.stderr)
        _leave(2 if isinstance(error, InputError) else 3)
    except SystemExit as done:
        _leave(done.code)


def _leave(status: str | int | None) -> NoReturn:
    """Exit, without waiting for a linear program that HiGHS cannot be stopped in."""
    highs = sys.modules.get("moevrp.algorithms.highs")
    if highs and highs.still_running() and not isinstance(status, str):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status or 0)
    sys.exit(status)
