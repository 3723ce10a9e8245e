"""`moevrp pick`: choose one plan from a saved front, and export it."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from moevrp.cli import options
from moevrp.model.errors import InputError


def command(
    source: Annotated[
        Path, Argument(metavar="RESULT", help="The output folder of solve, or its result.nc.")
    ],
    knee: Annotated[bool, Option("--knee", help="The knee of the front. The default.")] = False,
    cap: Annotated[
        list[str] | None,
        Option(metavar="MEASURE=LIMIT", help="The cheapest plan within a limit: co2=300."),
    ] = None,
    minimise: Annotated[
        str | None, Option(metavar="MEASURE", help="The plan with the least of a measure.")
    ] = None,
    carbon_price: Annotated[
        float | None, Option(help="The lowest cost at this price per kg of CO2.")
    ] = None,
    weights: Annotated[
        str | None, Option(help="The best for these weights: 1,2 or cost=1,co2=2.")
    ] = None,
    plan: Annotated[int | None, Option(help="The plan with this number.")] = None,
    out: Annotated[
        list[Path] | None,
        Option(help="Export as .csv (stop by stop), .sol, .geojson or .json. Repeatable."),
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Choose a plan from a front, say what it trades, and export it."""
    from rich.console import Console

    from moevrp.results.printing import abatement_listing
    from moevrp.results.result import load
    from moevrp.results.selection import pick

    if knee and any(
        rule is not None for rule in (cap or None, minimise, carbon_price, weights, plan)
    ):
        raise InputError("--knee: goes with no other rule")
    for path in out or ():
        if path.exists() and not overwrite:
            raise InputError(f"{path}: already exists. Add --overwrite to replace it.")
    result = load(source)
    choice = pick(
        result,
        caps=_named("--cap", ",".join(cap)) if cap else None,
        minimise=minimise,
        carbon_price=carbon_price,
        weights=None if weights is None else _weights(weights),
        plan=plan,
    )
    for path in out or ():
        choice.save(path)
    print(choice)
    if listing := abatement_listing(result):
        print()
        Console().print(listing.rich())
    for path in out or ():
        print(f"Wrote {path}")


def _weights(text: str) -> dict[str, float] | list[float]:
    if "=" in text:
        return _named("--weights", text)
    return [_number("--weights", part) for part in text.split(",")]


def _named(option: str, text: str) -> dict[str, float]:
    pairs = [part.replace("<=", "=").replace("<", "=").partition("=") for part in text.split(",")]
    if not all(sign for _, sign, _ in pairs):
        raise InputError(f"{option}: expected MEASURE=NUMBER, such as co2=300, not {text!r}")
    values = {name.strip(): _number(option, value) for name, _, value in pairs}
    if len(values) < len(pairs):
        raise InputError(f"{option}: a measure is given twice in {text!r}")
    return values


def _number(option: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"{option}: {text!r} is not a number") from None
