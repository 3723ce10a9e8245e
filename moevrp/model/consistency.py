"""The rules that tie the fields of an instance together. Each raises InputError by name."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import pairwise, product
from typing import Any

import numpy as np

from moevrp.model.depots import DEPOT, customer_nodes, end_of, hours_of
from moevrp.model.errors import InputError, located, misspelt, nearest, quoted, unknown
from moevrp.model.limits import LARGEST, LATEST, NO_LENGTH, SLOWEST, check_limit
from moevrp.model.parts import InstanceFields, Node, Road
from moevrp.model.road_tables import Table

ARC_TABLES = ("km", "toll", "slope")
PERIOD_TABLES = ("speed", "minutes", "co2_per_km")
_ONLY_FOR_CUSTOMERS = ("pickup", "other_demand", "other_pickup", "release", "skip_cost")
_METERS = ("refuel_curve", "refuel_surcharge")
_NOT_FOR = {
    "depot": (*_ONLY_FOR_CUSTOMERS, "vehicles", *_METERS),
    "station": (*_ONLY_FOR_CUSTOMERS, "demand", "soft_window"),
}
_COUNTED = {
    "vehicles": "vehicle types",
    "roads": "roads",
    "periods": "periods",
    "speed_levels": "speed levels",
}


def check_counts(fields: Mapping[str, Any]) -> None:
    """Refuse lists that are empty or too long, before their items are looked at."""
    for field, what in _COUNTED.items():
        if isinstance(items := fields.get(field), list | tuple):
            with located(field):
                check_limit(what, len(items))
                if not items:
                    raise InputError("must not be empty")
    if isinstance(nodes := fields.get("nodes"), list | tuple):
        with located("nodes"):
            check_limit("customers", len(nodes) - 1)


def check_size(instance: InstanceFields) -> None:
    """Refuse an instance without customers, or whose tables the solver could not hold."""
    if not customer_nodes(instance):
        raise InputError("nodes: give the depot and at least one customer")
    with located("nodes"):
        check_limit("stations", len(instance.stations))
    layers = 1  # of [road, i, j]; lengths are always held in full
    for field in (*ARC_TABLES[1:], *PERIOD_TABLES):
        if any(np.ndim(getattr(road, field)) > 1 for road in instance.roads):
            layers += len(instance.periods) if field in PERIOD_TABLES else 1
    with located("roads"):
        check_limit("table entries", layers * len(instance.roads) * len(instance.nodes) ** 2)


def check(instance: InstanceFields) -> None:
    """Check the periods, the fleet and every road."""
    for earlier, later in pairwise(instance.periods):
        if later <= earlier:
            raise InputError(f"periods: start times must rise, but {later:g} follows {earlier:g}")
    if instance.speed_levels and instance.speed_range:
        raise InputError("speed_levels: give either this or speed_range, not both")
    _check_fleet(instance)
    _check_fuels_sold(instance)
    _check_calls(instance)
    _check_meters(instance)
    _check_units(instance)
    for number, road in enumerate(instance.roads):
        _check_shapes(instance, road, f"roads[{number}]")
        _check_values(instance, road, f"roads[{number}]")


def _check_distinct(place: str, names: Iterable[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(f"{place}: the name {quoted(name)} is used {times} times")


def _check_fleet(instance: InstanceFields) -> None:
    _check_distinct("vehicles", (vehicle.name for vehicle in instance.vehicles))
    for number, vehicle in enumerate(instance.vehicles):
        place, costs = f"vehicles[{number}]", vehicle.period_cost
        _check_distinct(f"{place}.fuels", (fuel.name for fuel in vehicle.fuels))
        with located(f"{place}.fuels"):
            check_limit("fuels per vehicle", len(vehicle.fuels))
        if isinstance(costs, tuple) and len(costs) != len(instance.periods):
            raise InputError(
                f"{place}.period_cost: has {len(costs)} entries for {len(instance.periods)} periods"
            )
        if instance.use_all_vehicles and vehicle.count is None:
            raise InputError(f"{place}.count: is needed when use_all_vehicles is true")
        (opens, closes), end = hours_of(instance, vehicle), end_of(vehicle)
        opens = opens if end is None else max(opens, instance.nodes[end].window[0])
        if opens > closes:
            raise InputError(
                f"{place}: its shift and the windows of its depots leave it no time: "
                f"it cannot finish before minute {opens:g}, and must by {closes:g}"
            )


def _check_calls(instance: InstanceFields) -> None:
    if instance.nodes[DEPOT].kind == "station":
        raise InputError("nodes[0].kind: the first node is the depot, and cannot be a station")
    for kind, numbers in (("depot", instance.depots), ("station", instance.stations)):
        for number, field in product(numbers, _NOT_FOR[kind]):
            if getattr(instance.nodes[number], field) != Node.model_fields[field].default:
                others = "customers and stations" if field in _METERS else "customers"
                raise InputError(f"nodes[{number}].{field}: is for {others}, and this is a {kind}")
    names = [vehicle.name for vehicle in instance.vehicles]
    for number, node in enumerate(instance.nodes):
        for name in node.vehicles or ():
            if name not in names:
                raise InputError(f"nodes[{number}].vehicles: {unknown('vehicle', name, names)}")


def _check_units(instance: InstanceFields) -> None:
    """A unit may be without a limit, but not a misspelling of one that has a limit and no use."""
    limited = {unit for vehicle in instance.vehicles for unit in vehicle.other_capacity}
    with located("other_capacity"):
        check_limit("other units", len(limited))
    used = {
        unit: f"nodes[{number}].{field}"
        for number, node in enumerate(instance.nodes)
        for field in ("other_demand", "other_pickup")
        for unit in getattr(node, field)
    }
    for unit, place in used.items():
        if unit not in limited and (meant := misspelt(unit, limited - set(used))):
            raise InputError(
                f"{place}: no vehicle has a capacity in {quoted(unit)}; did you mean {meant!r}?"
            )


def _check_fuels_sold(instance: InstanceFields) -> None:
    """A station may sell a fuel that nobody burns, but not a misspelling of one that they do."""
    burnt = {fuel.name for vehicle in instance.vehicles for fuel in vehicle.fuels}
    sold = {name: number for number, node in enumerate(instance.nodes) for name in node.refuel}
    for name, number in sold.items():
        if name not in burnt and nearest(name.lower(), map(str.lower, burnt - set(sold)), 0.82):
            raise InputError(f"nodes[{number}].refuel: {unknown('fuel', name, sorted(burnt))}")


def _check_meters(instance: InstanceFields) -> None:
    """A curve or a surcharge is for a fuel that is sold there, and a curve needs a tank."""
    tankless = {f.name: v.name for v in instance.vehicles for f in v.fuels if f.tank == math.inf}
    for (number, node), field in product(enumerate(instance.nodes), _METERS):
        for name in getattr(node, field):
            place = f"nodes[{number}].{field}"
            if name not in node.refuel:
                raise InputError(
                    f"{place}: {quoted(name)} is not sold there; name it in refuel, with its fee"
                )
            if field == "refuel_curve" and name in tankless:
                raise InputError(
                    f"{place}: {quoted(tankless[name])} has no tank for {quoted(name)}, "
                    "which a curve needs"
                )


def _check_shapes(instance: InstanceFields, road: Road, place: str) -> None:
    nodes, periods = len(instance.nodes), len(instance.periods)
    for field in (*ARC_TABLES, *PERIOD_TABLES):
        shapes = [(nodes, nodes)] if field in ARC_TABLES else [(periods,), (periods, nodes, nodes)]
        shape = np.shape(getattr(road, field))
        if shape and shape not in shapes:
            given, *wanted = ("".join(f"[{n}]" for n in s) for s in (shape, *shapes))
            raise InputError(
                f"{place}.{field}: has shape {given}, but must be a number or "
                f"{' or '.join(wanted)} (nodes with the depot: {nodes}, periods: {periods})"
            )
    if road.km is None:
        for number, node in enumerate(instance.nodes):
            if node.x is None:
                raise InputError(
                    f"nodes[{number}]: has no x and y. Give them for every node, or latitude and "
                    f"longitude for every node, or the distances as {place}.km"
                )


def _check_values(instance: InstanceFields, road: Road, place: str) -> None:
    chosen = instance.speed_levels or instance.speed_range
    if road.speed is None and road.minutes is None and not chosen:
        raise InputError(
            f"{place}.speed: nothing sets the speed; give this, minutes, speed_levels or "
            "speed_range"
        )
    if road.speed is not None and road.minutes is not None:
        raise InputError(f"{place}.minutes: give either this or speed, not both")
    fastest = math.inf if chosen else LARGEST
    amount = (0, LARGEST, f"a number from 0 to {LARGEST:g}")
    bounds = {
        "km": amount,
        "toll": amount,
        "co2_per_km": amount,
        "slope": (-90, 90, "between -90 and 90 degrees"),
        "speed": (SLOWEST, fastest, "a positive, finite speed"),
        "minutes": (0, LATEST, f"a number from 0 to {LATEST:g}"),
    }
    for field, (low, high, wanted) in bounds.items():
        if (table := getattr(road, field)) is None:
            continue
        wrong = ~((table >= low) & (table <= high))
        if table.ndim > 1:
            wrong &= _usable(road.km, len(instance.nodes))
        if wrong.any():
            index = np.unravel_index(wrong.argmax(), wrong.shape)
            where = "".join(f"[{n}]" for n in index)
            value = "null or NaN" if np.isnan(table[index]) else f"{table[index]:g}"
            raise InputError(f"{place}.{field}{where}: must be {wanted}, not {value}")


def check_minutes(instance: InstanceFields, number: int, km: Table) -> None:
    """Unless the driver chooses a speed, a road's arcs of some length must take some time."""
    instant = (km > NO_LENGTH) & (np.atleast_1d(instance.roads[number].minutes == 0)).any(axis=0)
    if instant.any() and not (instance.speed_levels or instance.speed_range):
        i, j = np.argwhere(instant)[0]
        raise InputError(
            f"roads[{number}].minutes: is 0 from node {i} to node {j}, which are {km[i, j]:g} km "
            "apart; give a positive time, or speed_levels"
        )


def _usable(km: Table | None, nodes: int) -> Any:
    """[i][j]: whether the road joins two different nodes."""
    usable = ~np.eye(nodes, dtype=bool)
    return usable if km is None else usable & ~np.isnan(km)
