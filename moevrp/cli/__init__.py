"""The `moevrp` command: argument parsing only. Each command is a thin call of a public function."""

import sys
from importlib import import_module

import typer

from moevrp.model.errors import InfeasibleError, InputError

COMMANDS = ("solve", "pick", "plot", "check", "convert", "generate", "compare", "sweep", "export")

app = typer.Typer(
    help="Multi-objective green vehicle routing.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    callback=lambda: None,
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"moevrp.cli.{_name}").command)


def main() -> None:
    """Run the command. Exit status: 0 done, 1 a check failed, 2 bad input, 3 no feasible plan."""
    try:
        app(prog_name="moevrp")
    except (InputError, InfeasibleError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3)
