"""`moevrp export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from moevrp.cli import options
from moevrp.model.errors import InputError


def command(
    instance: options.InstanceArgument,
    out: Annotated[Path, Option(help="The file to write: NAME.lp or NAME.mps.")],
    minimise: Annotated[
        str | None, Option(help="A measure. Default: the model's first objective.")
    ] = None,
    caps: Annotated[
        list[str] | None,
        Option("--cap", metavar="MEASURE=VALUE", help="Bound a measure; may be repeated."),
    ] = None,
    model: options.Model = None,
    customers: options.Customers = None,
    rounding: options.Round = None,
    fleet: options.Fleet = None,
    distances: options.Distances = None,
    times: options.Times = None,
    time_unit: options.TimeUnit = None,
    map_file: options.Map = None,
    encoding: options.Encoding = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write an instance's compact MILP as LP or MPS, for any solver."""
    from moevrp.algorithms.exact import export_milp
    from moevrp.problems.loading import read

    if out.exists() and not overwrite:
        raise InputError(f"{out}: already exists; pass --overwrite to replace it")
    limits = dict(map(_cap, caps or ()))
    loaded = read(
        instance,
        model=model,
        customers=customers,
        round=rounding,
        fleet=fleet,
        distances=distances,
        times=times,
        time_unit=time_unit,
        map=map_file,
        encoding=encoding,
    )
    export_milp(loaded, out, minimise=minimise, caps=limits)
    print(f"Wrote {out}.")


def _cap(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name, float(value)
    except ValueError:
        raise InputError(f"--cap: expected MEASURE=NUMBER, not {text!r}") from None
