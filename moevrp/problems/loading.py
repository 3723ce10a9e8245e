"""From a file or the name of an example to an instance of a chosen model, and plans for it."""

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from moevrp.formats.customers import Sites
from moevrp.formats.fleet import DIESEL_PRICE, Fleet
from moevrp.formats.instance_json import read_instance, write_instance
from moevrp.formats.own_data import Distances, assemble, with_distances, with_fleet
from moevrp.formats.recognition import Content, read_content
from moevrp.formats.text import FilePath, encoded_as, log
from moevrp.model.editing import first_customers, rounded
from moevrp.model.errors import InputError, located, misspelt
from moevrp.model.instance import Instance
from moevrp.problems import catalogue
from moevrp.problems.checking import read_start

__all__ = ["convert", "read", "read_start"]


def read(
    source: FilePath,
    *,
    model: str | None = None,
    customers: int | None = None,
    round: str | None = None,
    fleet: Fleet | None = None,
    distances: Distances | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from a file, whose format is recognised from its content, or an example.

    Args:
        source: A JSON, Solomon, VRPLIB, PRPLIB, CSV or xlsx file, or the name of an example.
        model: Give the customers this model's fleet, roads and prices. Solomon and VRPLIB files
            are `hetero` by default, and keep their own fleet as `vrptw`.
        customers: Keep only this many, from the first.
        round: Round distances: "dimacs" down to one decimal, or "nearest" to whole km.
        fleet: A TOML file, or a dict of the same form, with the fleet, roads and prices.
        distances: A matrix of km between the nodes, or a CSV or xlsx file that holds one.
        encoding: Of the text files that are not Unicode, such as "gbk". Default: a guess.
    """
    with encoded_as(encoding):
        return _read(source, model, customers, round, fleet, distances)


def _read(
    source: FilePath,
    model: str | None,
    customers: int | None,
    round: str | None,
    fleet: Fleet | None,
    distances: Distances | None,
) -> Instance:
    path = _find(source)
    content = read_content(path)
    own_fleet = isinstance(content.data, Sites) and fleet is not None
    instance = _as_written(content, path, fleet, distances, model if own_fleet else None)
    with located(source):
        if customers is not None:
            instance = first_customers(instance, customers)
        if round is not None:
            instance = rounded(instance, round)
        by_default = not model and content.model is not None
        model = (model or content.model or instance.model).strip().lower()
        catalogue.generator_of(model)  # refuses an unknown model
        if model != instance.model:
            if isinstance(content.data, Instance) and content.model:
                _note_dressing(content.data, source, model, by_default and fleet is None)
            instance = (
                instance.replace(model=model) if own_fleet else catalogue.dress(instance, model)
            )
    if fleet is not None and not own_fleet:
        instance = with_fleet(instance, fleet)
    if isinstance(content.data, Sites) and fleet is None and model == "hetero":
        log.warning(
            "note: no fleet given: using any number of light, medium and heavy trucks, with "
            "demand in kg and diesel at %g a litre",
            DIESEL_PRICE,
        )
    return instance


def _note_dressing(written: Instance, source: FilePath, model: str, by_default: bool) -> None:
    """Say what a Solomon or VRPLIB file loses when it is given another model's fleet."""
    vehicle = written.vehicles[0]
    limited = vehicle.max_work < math.inf
    if not (by_default or limited):
        return
    dropped = ["its speed of 60 km/h"]
    if vehicle.count is not None:
        dropped.append(f"its number of VEHICLES ({vehicle.count})")
    if limited:
        dropped.append(f"its DISTANCE limit ({vehicle.max_work:g})")
    timed = any(node.window[1] < math.inf for node in written.nodes)
    matrix = timed and written.roads[0].km is not None
    log.warning(
        "note: %s is read as %s, with that model's trucks, and without %s.%s "
        "For the problem as written, use --model vrptw",
        *(source, model, " or ".join(dropped)),
        matrix * " Its matrix is taken as km and its windows as minutes: if the matrix holds "
        "travel times, they are not kept, and the fuel means nothing.",
    )


def convert(
    source: FilePath, out: FilePath, *, overwrite: bool = False, **options: Any
) -> Instance:
    """Read an instance, with the options of `read`, and write it as resolved to a JSON file."""
    instance = read(source, **options)
    if not overwrite and os.path.isfile(out) and os.path.getsize(out) and not _holds(out, instance):
        raise InputError(f"{out}: exists already; use --overwrite to replace it")
    write_instance(out, instance)
    return instance


def _holds(path: FilePath, instance: Instance) -> bool:
    try:
        return read_instance(path) == instance
    except InputError:
        return False


def _find(source: FilePath) -> FilePath:
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"expected a file or the name of an example, not a {type(source).__name__}"
        )
    if os.path.exists(source) and not os.path.isdir(source):
        return source
    examples: Iterable[str] = catalogue.examples()
    if str(source).lower() in examples and (example := catalogue.example_path(str(source).lower())):
        return example
    if os.path.isdir(source):
        saved = Path(source, "instance.json")  # the output folder of a run
        return saved if saved.is_file() else source
    close = misspelt(str(source), examples)
    advice = f"did you mean {close!r}?" if close else f"the examples are {', '.join(examples)}"
    if Path(source).suffix or os.sep in str(source):
        raise InputError(f"{source}: no such file")
    raise InputError(f"{source}: no such file or example; {advice}")


def _as_written(
    content: Content,
    path: FilePath,
    fleet: Fleet | None,
    distances: Distances | None,
    model: str | None,
) -> Instance:
    if isinstance(content.data, Sites):
        return assemble(Path(path).stem, content.data, fleet, distances, str(path), model)
    return content.data if distances is None else with_distances(content.data, distances)
