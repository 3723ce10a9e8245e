"""From a file or the name of an example to an instance of a chosen model, and plans for it."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from moevrp.formats.customers import Sites
from moevrp.formats.fleet import DIESEL_PRICE, Fleet
from moevrp.formats.instance_json import read_instance, write_instance
from moevrp.formats.maps.roads import with_map
from moevrp.formats.own_data import assemble, check_one_source, sites_of, with_fleet, with_travel
from moevrp.formats.recognition import read_content
from moevrp.formats.text import FilePath, encoded_as, log
from moevrp.formats.timed_roads import note_times
from moevrp.formats.travel import Distances, read_travel
from moevrp.model.editing import ROUNDINGS, first_customers, rounded
from moevrp.model.errors import InputError, located, misspelt, unknown
from moevrp.model.instance import Instance
from moevrp.model.parts import Road
from moevrp.problems import catalogue
from moevrp.problems.benchmark_reading import in_km_and_minutes, note_dressing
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
    times: Distances | None = None,
    time_unit: str | None = None,
    map: FilePath | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from a file, whose format is recognised from its content, or an example.

    Args:
        source: A JSON, Solomon, VRPLIB, PRPLIB, E-VRPTW, VRP-REP, CSV or xlsx file, or the name
            of an example.
        model: Give the customers this model's fleet, roads and prices. Solomon and VRPLIB files
            are `hetero` by default, and keep their own fleet as `vrptw`, which is the default for
            the VRPLIB types that describe a fleet, such as HFVRP.
        customers: Keep only this many, from the first. Depots and stations all stay.
        round: Round distances: "dimacs" down to one decimal, "nearest" to whole km, or "none".
        fleet: A TOML file, or a dict of the same form, with the fleet, roads and prices.
        distances: A matrix of km between the nodes, a from-to list or an OSRM table, or a file
            that holds one.
        times: Travel times in the same forms, in minutes unless they state another unit.
        time_unit: "s", "min" or "h": the unit of `times` that state none, and of all times in a
            Solomon or VRPLIB file.
        map: An OpenStreetMap file, such as city.osm.pbf. The shortest and the fastest paths along
            its streets become the two roads. It needs the extra `maps`.
        encoding: Of the text files that are not Unicode, such as "gbk". Default: a guess.
    """
    check_one_source(map, distances, times)

    def on_map(whole: Instance) -> Instance:
        with located(source):
            kept = _edited(whole, customers, None)
        return with_map(kept, map) if map is not None else kept

    with encoded_as(encoding):
        path = _find(source)
        content = read_content(path)
        data, wanted = content.data, (model or content.model or "").strip().lower()
        own_fleet = isinstance(data, Sites) and fleet is not None
        if time_unit and times is None and distances is None and not content.model:
            raise InputError("time_unit: is for a matrix of times, or a Solomon or VRPLIB file")
        if isinstance(data, Sites):
            instance = assemble(
                *(Path(path).stem, data, fleet, distances, times, time_unit),
                source=str(path),
                model=model if own_fleet or wanted == "electric" else None,
                on_map=None if map is None else on_map,
            )
        elif map is not None:
            instance = on_map(data)
        elif content.model:
            data = data.replace(roads=[Road()]) if content.rounded and round else data
            as_written = wanted == "vrptw"
            instance = in_km_and_minutes(data, content, as_written, distances, times, time_unit)
        else:
            instance = with_travel(data, read_travel(sites_of(data), distances, times, time_unit))
        with located(source):
            instance, wanted = _edited(instance, customers, round), wanted or instance.model
            catalogue.generator_of(wanted)  # refuses an unknown model
            if own_fleet:
                instance = instance.replace(model=wanted)
            elif wanted != instance.model:
                if content.model:
                    own_matrix = content.explicit and distances is None
                    note_dressing(instance, source, wanted, not model and fleet is None, own_matrix)
                instance = catalogue.dress(instance, wanted)
        if fleet is not None and not own_fleet:
            instance = with_fleet(instance, fleet)
    if isinstance(data, Sites) and fleet is None and wanted == "hetero":
        log.warning(
            "note: no fleet given: using any number of light, medium and heavy trucks, with "
            "demand in kg and diesel at %g a litre. They emit more than today's trucks; "
            "`moevrp init` writes a fleet file with realistic ones",
            DIESEL_PRICE,
        )
    note_times(instance)
    return instance


def _edited(instance: Instance, customers: int | None, rounding: str | None) -> Instance:
    if customers is not None:
        instance = first_customers(instance, customers)
    if rounding is None or (key := rounding.strip().lower()) == "none":
        return instance
    if key not in ROUNDINGS:
        raise InputError(f"round: {unknown('rounding', rounding, [*ROUNDINGS, 'none'])}")
    return rounded(instance, key)


def convert(
    source: FilePath, out: FilePath, *, overwrite: bool = False, **options: Any
) -> Instance:
    """Read an instance, and write it as resolved to a JSON file.

    Args:
        source: A file, or the name of an example.
        out: The file to write.
        overwrite: Replace it even if it holds something else.
        **options: Those of `read`.
    """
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
