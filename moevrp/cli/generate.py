"""`moevrp generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from moevrp.cli.options import Overwrite, Seed
from moevrp.model.errors import InputError

MODELS = "hetero, speed-limit, multigraph, periodic, bifuel, prp, vrptw, electric or custom."


def command(
    model: Annotated[str, Argument(help=MODELS)],
    customers: Annotated[int, Option(help="How many customers.")] = 20,
    seed: Seed = 0,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="Set a generator parameter; may be repeated."),
    ] = None,
    out: Annotated[
        Path | None, Option(help="The JSON file to write. Default: MODEL-CUSTOMERS-sSEED.json.")
    ] = None,
    show: Annotated[bool, Option("--list", help="List the model's parameters and stop.")] = False,
    overwrite: Overwrite = False,
) -> None:
    """Draw a random, feasible instance by a paper's experiment design."""
    from moevrp.formats.instance_json import write_instance
    from moevrp.problems.catalogue import generate
    from moevrp.results.formatting import counted

    if show:
        _list_parameters(model)
        return
    instance = generate(model, customers, seed, **dict(map(_split, settings or ())))
    path = out or Path(f"{instance.name}.json")
    if path.exists() and not overwrite:
        raise InputError(f"{path}: already exists; pass --overwrite to replace it")
    write_instance(path, instance)
    print(f"Wrote {path}: {model}, {counted(customers, 'customer')}, seed {seed}.")


def _split(setting: str) -> tuple[str, str]:
    name, equals, value = setting.partition("=")
    name = name.strip().replace("-", "_")
    if not equals:
        raise InputError(f"--set: expected NAME=VALUE, not {setting!r}")
    if name in ("model", "customers", "seed"):
        raise InputError(f"--set: {name} is an argument of its own, not a generator parameter")
    return name, value.strip()


def _list_parameters(model: str) -> None:
    from rich.console import Console
    from rich.table import Table

    from moevrp.problems.catalogue import generator_of

    table = Table("parameter", "default", "meaning", box=None)
    for name, field in generator_of(model).model_fields.items():
        table.add_row(name, "" if field.default is None else str(field.default), field.description)
    Console().print(table)
