"""An instance from a user's own customers, distances and fleet."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from moevrp.formats.customers import Sites, read_customers
from moevrp.formats.doubts import doubt_coordinates
from moevrp.formats.fleet import Fleet, fleet_name, read_fleet, with_defaults
from moevrp.formats.maps.roads import with_map
from moevrp.formats.matching import at_each_depot, matched_nodes, note_unmatched
from moevrp.formats.sheets import frame_sheet, table_sheet
from moevrp.formats.text import FilePath, log
from moevrp.formats.timed_roads import estimated, is_estimated, note_times, settled
from moevrp.formats.travel import Distances, Travel, read_travel
from moevrp.formats.weights import weighed
from moevrp.model.depots import DEPOT
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.instance import Instance
from moevrp.model.limits import check_limit
from moevrp.model.parts import Road
from moevrp.model.road_tables import Table
from moevrp.model.streets.congestion import period_factors, with_congestion

OnMap = Callable[[Instance], Instance]


def from_table(
    customers: Any,
    *,
    fleet: Fleet | None = None,
    distances: Distances | None = None,
    times: Distances | None = None,
    time_unit: str | None = None,
    map: FilePath | None = None,
    name: str = "instance",
) -> Instance:
    """Build an instance of this `name` from `customers`: a DataFrame, or columns or records.

    The columns are those of a spreadsheet of customers, and NaN is an empty cell. `fleet` is a
    TOML file, a dict of the same form or a list of vehicles; the default is the three trucks of
    `hetero` at each depot. `distances` is a matrix of km, a from-to list or an OSRM table, or a
    file that holds one. `times` is the same in minutes, or in a `time_unit` of "s" or "h".
    `map` is an OpenStreetMap file, whose streets take the place of both.
    """
    import pandas as pd

    check_one_source(map, distances, times)
    with located("customers"):
        try:
            frame = pd.DataFrame(customers)
        except (ValueError, TypeError) as error:
            raise InputError(f"is not a table ({error})") from None
        check_limit("customers", len(frame) - 1)
        named = frame.index.name or frame.index.inferred_type == "string"
        if named and not {"name", str(frame.index.name).lower()} & {str(c).lower() for c in frame}:
            frame = frame.reset_index(names=frame.index.name or "name")
        sites = read_customers(frame_sheet(frame))
    on_map = None if map is None else partial(with_map, path=map)
    note_times(instance := assemble(name, sites, fleet, distances, times, time_unit, on_map=on_map))
    return instance


def check_one_source(
    map: FilePath | None, distances: Distances | None, times: Distances | None
) -> None:
    """Refuse a map together with a matrix."""
    if map is not None and (distances is not None or times is not None):
        raise InputError("map: gives the distances and the times; leave out either it or those")


def from_arrays(
    *,
    coordinates: ArrayLike | None = None,
    demand: ArrayLike = 0,
    windows: ArrayLike | None = None,
    service: ArrayLike = 0,
    distances: ArrayLike | None = None,
    times: ArrayLike | None = None,
    time_unit: str | None = None,
    depots: Sequence[int] = (DEPOT,),
    pickup: ArrayLike = 0,
    other_demand: Mapping[str, ArrayLike] | None = None,
    other_pickup: Mapping[str, ArrayLike] | None = None,
    release: ArrayLike = 0,
    skip_cost: ArrayLike | None = None,
    vehicles: Sequence[Sequence[str] | None] | None = None,
    stations: Sequence[int] = (),
    power: ArrayLike = 0,
    fleet: Fleet | None = None,
    name: str = "instance",
) -> Instance:
    """Build an instance from arrays with a row for each node, a depot first.

    Give at least one of `coordinates`, `distances` and `times`. A single amount in the place of an
    array holds for every customer.

    Args:
        coordinates: The x and y of each node, in km.
        demand: Delivered at each node, in kg unless the fleet has a `kg_per_unit`.
        windows: The earliest and latest start of service at each node, in minutes.
        service: The minutes spent at each node.
        distances: The km from each row to each column.
        times: The travel times, likewise.
        time_unit: Of `times`: "s", "min" (the default) or "h".
        depots: Their rows.
        pickup: Collected at each node.
        other_demand: Amounts by further unit, such as "m3".
        other_pickup: The same for what is collected.
        release: The minute from which each node's goods can be loaded.
        skip_cost: Of leaving each node out. None or NaN for a customer that must be served.
        vehicles: The types allowed at each node, or None for all.
        stations: Their rows.
        power: The kW of the charger at each node, or one figure for every station.
        fleet: As for `from_table`.
        name: Of the instance.
    """
    tables = {"coordinates": coordinates, "distances": distances, "times": times}
    if not (given := [key for key, table in tables.items() if table is not None]):
        raise InputError("give coordinates or distances, or times")
    size = len(np.atleast_1d(_floats(given[0], tables[given[0]])))
    check_limit("customers", size - 1)
    marked = np.isin(np.arange(size), rows := _floats("depots", depots))
    if not marked[:1].all() or marked.sum() != np.unique(rows).size:
        raise InputError(f"depots: must be rows below {size}, with row 0, not {quoted(depots)}")
    sells = np.isin(np.arange(size), rows := _floats("stations", stations))
    if (sells & marked).any() or sells.sum() != np.unique(rows).size:
        raise InputError(f"stations: must be rows below {size}, not depots; not {quoted(stations)}")
    amounts = {"demand": demand, "service": service, "pickup": pickup, "release (min)": release}
    amounts["skip_cost"] = np.nan if skip_cost is None else skip_cost
    for field, units in (("other_demand", other_demand), ("other_pickup", other_pickup)):
        amounts |= {f"{field} ({unit})": values for unit, values in (units or {}).items()}
    columns: dict[str, Any] = {"depot": marked.astype(int)}
    for key, values in amounts.items():
        column = _floats(key, values, (), (size,))
        columns[key] = column if column.ndim else np.where(marked | sells, 0, column)
    kw = _floats("power", power, (), (size,))
    columns["power"] = np.nan_to_num(kw) if kw.ndim else np.where(sells, kw, 0)
    columns["type"] = np.where(sells, "station", "customer")
    columns["skip_cost"] = [None if np.isnan(c) else c for c in columns["skip_cost"].tolist()]
    if coordinates is not None:
        columns["x"], columns["y"] = _floats("coordinates", coordinates, (size, 2)).T
    if windows is not None:
        columns["ready (min)"], columns["due (min)"] = _floats("windows", windows, (size, 2)).T
    if vehicles is not None:
        if len(vehicles) != size:
            raise InputError(f"vehicles: has {len(vehicles)} entries, but there are {size} nodes")
        columns["vehicles"] = [None if names is None else str(names) for names in vehicles]
    cells = zip(*(np.asarray(c, dtype=object).tolist() for c in columns.values()), strict=True)
    sites = read_customers(table_sheet(list(columns), list(cells)))
    if loaded := [row for row in np.flatnonzero(sells) if sites.nodes[row].kind != "station"]:
        raise InputError(f"stations: row {loaded[0]} has a load, which only a customer can have")
    note_times(instance := assemble(name, sites, fleet, distances, times, time_unit))
    return instance


def _floats(key: str, values: Any, *shapes: tuple[int, ...]) -> Table:
    try:
        array = np.asarray(values, dtype=float)
    except (ValueError, TypeError) as error:
        raise InputError(f"{key}: must be an array of numbers ({error})") from None
    if shapes and array.shape not in shapes:
        raise InputError(f"{key}: has shape {array.shape}, but must have shape {shapes[-1]}")
    return array


def assemble(
    name: str,
    sites: Sites,
    fleet: Fleet | None,
    distances: Distances | None,
    times: Distances | None = None,
    time_unit: str | None = None,
    source: str = "",
    model: str | None = None,
    on_map: OnMap | None = None,
) -> Instance:
    """Join customers with a fleet, distances and times. `source` is their file, for messages.

    `on_map` gives the result the roads of a map, whose times are then driven as a table's are.
    """
    own = {} if fleet is None else read_fleet(fleet, sites, model=model)
    congestion = own.pop("congestion", None)
    if on_map and fleet is not None:
        _check_no_roads(own, fleet)
    roads, travel = own.get("roads", [Road()]), read_travel(sites, distances, times, time_unit)
    if distances is not None and all(road.km is not None for road in roads):
        raise InputError("distances: every road of the fleet has its own km already")
    depot = sites.nodes[DEPOT]
    placed = depot.x is not None or depot.latitude is not None
    roads = _filled(roads, travel, placed)
    if any(road.km is None for road in roads):
        if on_map and depot.latitude is None:
            raise InputError(
                f"{source or 'customers'}: a map needs the columns latitude and longitude"
            )
        if not placed:
            raise InputError(
                f"{source or 'customers'}: has neither the columns x and y nor latitude and "
                "longitude; add them, or give a matrix of distances or of times"
            )
        if depot.x is not None and not sites.length_unit:
            doubt_coordinates(sites.nodes)
    roads = [settled(road, sites.nodes, _periods(own, 1)) for road in roads]
    fields = with_defaults(own | {"roads": roads}, model)
    types = {vehicle.name: [vehicle] for vehicle in fields["vehicles"]}
    if "vehicles" not in own:
        types = at_each_depot(fields["vehicles"], sites)
        fields["vehicles"] = [vehicle for copies in types.values() for vehicle in copies]
    with located(source or "customers"):
        sites = replace(sites, nodes=tuple(matched_nodes(sites, types)))
    place = source if fleet is None else fleet_name(fleet)
    with located(place) if place else nullcontext():
        instance = Instance.from_dict({"name": name} | fields | weighed(sites, fields))
        if congestion is not None:  # before a large map is read in vain
            congestion = period_factors(congestion, instance.periods)
    if on_map:
        instance = on_map(instance).replace(speed_levels=own.get("speed_levels"))
    with located(place):
        instance = with_congestion(instance, congestion)
    note_unmatched(instance)
    return instance


def with_travel(instance: Instance, travel: Travel) -> Instance:
    """Replace the lengths of an instance's first road, its speeds by times, or both."""
    first = instance.roads[0]
    if travel.km is None and travel.minutes is None:
        return instance
    if instance.streets:
        raise InputError(
            f"{instance.name} has the roads of a map, which distances or times cannot replace; "
            "give those with its table of customers"
        )
    if travel.km is not None:
        first = first.replace(km=travel.km, name=None if is_estimated(first) else first.name)
    if travel.minutes is not None and is_estimated(first):
        first = estimated(first, travel.minutes)
    elif travel.minutes is not None:
        first = first.replace(minutes=travel.minutes, speed=None)
    first = settled(first, instance.nodes, len(instance.periods))
    return instance.replace(roads=(first, *instance.roads[1:]))


def with_fleet(instance: Instance, fleet: Fleet) -> Instance:
    """Replace whatever a fleet sets. Its roads keep the lengths and times that they lack."""
    fields = read_fleet(fleet, sites_of(instance), instance.kg_per_unit, instance.vehicles)
    old, periods = instance.roads[0], _periods(fields, len(instance.periods))
    if instance.streets:
        _check_no_roads(fields, fleet)
    elif "roads" in fields:
        if all(road.minutes is not None for road in fields["roads"]):
            fields.setdefault("speed_levels", None)
        travel = Travel(None if is_estimated(old) else old.km, old.minutes)
        fields["roads"] = _filled(fields["roads"], travel, placed=not is_estimated(old))
    if fields.keys() & {"roads", "periods"} and not instance.streets:
        roads = fields.get("roads", instance.roads)
        fields["roads"] = [settled(road, instance.nodes, periods) for road in roads]
    speeds: Mapping[str, None] = dict.fromkeys(("speed_levels", "speed_range"))
    with located(fleet_name(fleet)):
        fields = {**speeds, **fields} if fields.keys() & speeds else fields
        instance = with_congestion(instance, **fields)
    note_unmatched(instance)
    return instance


def _check_no_roads(fields: Mapping[str, Any], fleet: Fleet) -> None:
    if "roads" in fields:
        raise InputError(
            f"{fleet_name(fleet)}: roads: the map gives the roads, so remove these. To slow its "
            "traffic, give a factor on the times of each period, such as congestion = [1.5, 1.1]"
        )


def sites_of(instance: Instance) -> Sites:
    """An instance's nodes as the rows of a table."""
    rows = tuple(range(len(instance.nodes)))
    return Sites(instance.nodes, rows, tuple(map(str, rows)))


def _periods(fields: Mapping[str, Any], default: int) -> int:
    periods = fields.get("periods")
    return len(periods) if isinstance(periods, list | tuple | np.ndarray) else default


def _filled(roads: Sequence[Road], travel: Travel, placed: bool) -> list[Road]:
    """Give roads the lengths and times that they lack. `placed` nodes have coordinates."""
    filled = []
    for road in roads:
        road = road.replace(km=travel.km) if road.km is None else road
        minutes = travel.minutes if road.minutes is None else road.minutes
        if minutes is not None and minutes.ndim > 1 and road.km is None and not placed:
            road = estimated(road, minutes)
        elif road.speed is None:
            road = road.replace(minutes=minutes)
        filled.append(road)
    untimed = (
        n.minutes is None or o.minutes is not None for n, o in zip(filled, roads, strict=True)
    )
    if travel.minutes is not None and all(untimed):
        log.warning(
            "note: the travel times are not used, as every road of the fleet has its own speed or "
            "minutes; remove that to drive by the times"
        )
    return filled
