"""An instance from a user's own customers, distances and fleet."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moevrp.formats.customers import Sites, read_customers
from moevrp.formats.doubts import doubt_coordinates
from moevrp.formats.fleet import Fleet, fleet_name, read_fleet, with_defaults
from moevrp.formats.matrix import matrix_from, read_matrix
from moevrp.formats.sheets import Row, Sheet, to_cell
from moevrp.formats.text import FilePath
from moevrp.formats.weights import weighed
from moevrp.model.depots import DEPOT
from moevrp.model.errors import InputError, located
from moevrp.model.instance import Instance
from moevrp.model.limits import check_limit
from moevrp.model.parts import Road
from moevrp.model.road_tables import Table

Distances = FilePath | ArrayLike


def from_table(
    customers: Any,
    *,
    fleet: Fleet | None = None,
    distances: Distances | None = None,
    name: str = "instance",
) -> Instance:
    """Build an instance from a DataFrame, a dict of columns or a list of records.

    The columns are those of a spreadsheet of customers, and NaN is an empty cell. `fleet` is a
    TOML file, a dict of the same form or a list of vehicles; the default is the three trucks of
    `hetero`. `distances` is a matrix of km, or a file that holds one.
    """
    import pandas as pd

    with located("customers"):
        try:
            frame = pd.DataFrame(customers)
        except (ValueError, TypeError) as error:
            raise InputError(f"is not a table ({error})") from None
        check_limit("customers", len(frame) - 1)
        named = frame.index.name or frame.index.inferred_type == "string"
        if named and not {"name", str(frame.index.name).lower()} & {str(c).lower() for c in frame}:
            frame = frame.reset_index(names=frame.index.name or "name")
        cells = frame.astype(object).where(frame.notna(), "")
        sites = read_customers(_sheet(list(frame.columns), cells.to_numpy().tolist()))
    return assemble(name, sites, fleet, distances)


def from_arrays(
    *,
    coordinates: ArrayLike | None = None,
    demand: ArrayLike = 0,
    windows: ArrayLike | None = None,
    service: ArrayLike = 0,
    distances: ArrayLike | None = None,
    fleet: Fleet | None = None,
    name: str = "instance",
) -> Instance:
    """Build an instance from arrays with a row for each node, the depot first.

    Give `coordinates` [node][x, y] in km, `distances` [i][j] in km, or both. `windows` is
    [node][ready, due] in minutes. A single `demand` or `service` holds for every customer.
    """
    given = coordinates if coordinates is not None else distances
    if given is None:
        raise InputError("give coordinates or distances")
    size = len(np.atleast_1d(_floats("distances" if coordinates is None else "coordinates", given)))
    check_limit("customers", size - 1)
    columns: dict[str, Any] = {}
    for key, values in (("demand", demand), ("service", service)):
        column = _floats(key, values, (), (size,))
        columns[key] = column if column.ndim else np.where(np.arange(size) > 0, column, 0)
    if coordinates is not None:
        columns["x"], columns["y"] = _floats("coordinates", coordinates, (size, 2)).T
    if windows is not None:
        columns["ready (min)"], columns["due (min)"] = _floats("windows", windows, (size, 2)).T
    rows = np.column_stack(list(columns.values())).tolist()
    return assemble(name, read_customers(_sheet(list(columns), rows)), fleet, distances)


def _floats(key: str, values: ArrayLike, *shapes: tuple[int, ...]) -> Table:
    try:
        array = np.asarray(values, dtype=float)
    except (ValueError, TypeError) as error:
        raise InputError(f"{key}: must be an array of numbers ({error})") from None
    if shapes and array.shape not in shapes:
        raise InputError(f"{key}: has shape {array.shape}, but must have shape {shapes[-1]}")
    return array


def _sheet(header: list[Any], table: Sequence[Sequence[Any]]) -> Sheet:
    def rows() -> Iterator[Row]:
        yield Row("columns", [to_cell(title) for title in header])
        for number, values in enumerate(table):
            if (row := Row(f"row {number}", [to_cell(value) for value in values])).filled:
                yield row

    return Sheet(rows)


def assemble(
    name: str,
    sites: Sites,
    fleet: Fleet | None,
    distances: Distances | None,
    source: str = "",
    model: str | None = None,
) -> Instance:
    """Join customers with a fleet and distances. `source` is the customers' file, for messages."""
    fields = with_defaults({} if fleet is None else read_fleet(fleet, sites), model)
    roads = fields.get("roads", [Road()])
    if distances is not None:
        if all(road.km is not None for road in roads):
            raise InputError("distances: every road of the fleet has its own km already")
        roads = _with_km(roads, _read_km(distances, sites))
    depot = sites.nodes[DEPOT]
    if depot.x is None and depot.latitude is None and any(road.km is None for road in roads):
        raise InputError(
            f"{source or 'customers'}: has neither the columns x and y nor latitude and longitude; "
            "add them, or give a matrix of distances"
        )
    if depot.x is not None and not sites.length_unit and any(road.km is None for road in roads):
        doubt_coordinates(sites.nodes)
    place = source if fleet is None else fleet_name(fleet)
    with located(place) if place else nullcontext():
        fields |= weighed(sites, fields)
        return Instance.from_dict({"name": name} | fields | {"roads": roads})


def with_distances(instance: Instance, distances: Distances) -> Instance:
    """Replace the lengths of an instance's first road."""
    first = instance.roads[0].replace(km=_read_km(distances, _sites(instance)))
    return instance.replace(roads=(first, *instance.roads[1:]))


def with_fleet(instance: Instance, fleet: Fleet) -> Instance:
    """Replace whatever a fleet sets. Its roads keep the instance's lengths unless they have any."""
    fields = read_fleet(fleet, _sites(instance), instance.kg_per_unit)
    if "roads" in fields:
        fields["roads"] = _with_km(fields["roads"], instance.roads[0].km)
    speeds: Mapping[str, None] = dict.fromkeys(("speed_levels", "speed_range"))
    with located(fleet_name(fleet)):
        return instance.replace(**{**speeds, **fields} if fields.keys() & speeds else fields)


def _sites(instance: Instance) -> Sites:
    rows = tuple(range(len(instance.nodes)))
    return Sites(instance.nodes, rows, tuple(map(str, rows)))


def _with_km(roads: Sequence[Road], km: Table | None) -> list[Road]:
    return [road.replace(km=km) if road.km is None else road for road in roads]


def _read_km(distances: Distances, sites: Sites) -> Table:
    if isinstance(distances, str | os.PathLike):
        place, km = str(distances), read_matrix(distances, sites)
    else:
        with located(place := "distances"):
            km = matrix_from(distances, sites)
    for i, j in np.argwhere(km < 0)[: len(km) + 1]:
        if i != j:
            a, b = (sites.nodes[node].name or f"node {node}" for node in (i, j))
            raise InputError(f"{place}: the distance from {a} to {b} is negative: {km[i, j]:g}")
    return km
