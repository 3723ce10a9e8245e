"""Packing an instance into tables."""

import math
from typing import cast

import numpy as np
from numpy.typing import NDArray

from moevrp.engine.arrays import Floats, Records
from moevrp.engine.evaluation.measures import MEASURE_COUNT
from moevrp.engine.evaluation.supply import pack_supply
from moevrp.engine.evaluation.tables import FUEL_TYPE, NEVER, NO_NODE, NODE, VEHICLE, Supply, Tables
from moevrp.model.cmem import ROLLING_RESISTANCE
from moevrp.model.depots import customer_nodes, end_of, hours_of, is_depot, start_of
from moevrp.model.features import CHARGING, FLEETS, PAPERS, Feature, Support, features_of
from moevrp.model.instance import Instance
from moevrp.model.limits import NO_LENGTH
from moevrp.model.measures import DEFINITIONS, MEASURES
from moevrp.model.parts import Node, Road
from moevrp.model.road_tables import Table

SUPPORT = Support("the engine", PAPERS | FLEETS | CHARGING, frozenset(MEASURES))
RANGE_LEVELS = 15  # a speed range is searched on this many levels where it cannot be solved
ANY_SPEED = 60.0  # the limit on an arc of 0 km, where it means nothing but must be finite


def pack(instance: Instance) -> Tables:
    """Pack an instance."""
    periods, features = len(instance.periods), features_of(instance)
    SUPPORT.require(features)
    is_open = any(end_of(vehicle) is None for vehicle in instance.vehicles)
    nodes = [*instance.nodes, *[Node(kind="depot")] * is_open]
    fuels, refuel_fee = _fuels(instance, len(nodes))
    tables = Tables(
        nodes=_nodes(instance, nodes).view(np.recarray),
        customers=np.array(customer_nodes(instance), np.int64),
        vehicles=_vehicles(instance).view(np.recarray),
        allowed=_allowed(instance, nodes),
        **_loads(instance, nodes),
        fuels=fuels.view(np.recarray),
        refuel_fee=refuel_fee,
        supply=cast(Supply, None),  # which follows from the rest
        period_cost=np.array([np.full(periods, v.period_cost, float) for v in instance.vehicles]),
        periods=np.array([*instance.periods, math.inf]),
        levels=_levels(instance),
        **_with_open_end(_roads(instance), len(instance.nodes)) if is_open else _roads(instance),
        cost_prices=_prices(instance, "cost"),
        social_prices=_prices(instance, "total_cost"),
        tonnes_per_unit=instance.kg_per_unit / 1000,
        open_end=len(instance.nodes) if is_open else NO_NODE,
        flow=instance.traffic == "flow" and periods > 1,
        continuous=instance.speed_range is not None and not instance.speed_levels,
        depot_wait=instance.depot_wait,
        from_departure=instance.duration_from == "departure",
        use_all=instance.use_all_vehicles,
        features=int(features),
    )
    tables = tables._replace(supply=pack_supply(instance, tables))
    return tables._replace(features=int(features & ~_idle(tables)))


def _idle(tables: Tables) -> Feature:
    """The features that cannot bind, and so should neither slow a search nor bar a proof."""
    trucks, supply = tables.vehicles, tables.supply
    idle = {
        Feature.REFUELLING_CURVES: not supply.curve.any(),
        Feature.SURCHARGES: not supply.surcharge.any(),
        Feature.PARTIAL_REFUELLING: not (supply.curve.any() or supply.surcharge.any()),
        Feature.PICKUPS: not tables.pickups.any(),
        Feature.OTHER_CAPACITIES: len(tables.capacities) == 1,
        Feature.ALLOWED_VEHICLES: tables.allowed.all(),
        Feature.RELEASE_TIMES: tables.nodes["release"].max() <= trucks["opens"].min(),
        Feature.DURATION_LIMITS: (trucks["max_duration"] == NEVER).all(),
    }
    return Feature(sum(feature for feature, holds in idle.items() if holds))


def _nodes(instance: Instance, nodes: list[Node]) -> Records:
    rows = np.zeros(len(nodes), NODE)
    for name in ("demand", "service", "pickup", "release", "refuel_time"):
        rows[name] = [getattr(node, name) for node in nodes]
    rows["skip_cost"] = [math.inf if node.skip_cost is None else node.skip_cost for node in nodes]
    rows["ready"], rows["due"] = np.minimum([node.window for node in nodes], NEVER).T
    soft = [node.soft_window or (-NEVER, NEVER) for node in nodes]
    rows["soft_ready"], rows["soft_due"] = np.minimum(soft, NEVER).T
    depots = [k for k in range(len(nodes)) if k == len(instance.nodes) or is_depot(instance, k)]
    rows["depot"][depots], rows["soft_ready"][depots], rows["soft_due"][depots] = 1, -NEVER, NEVER
    for name in ("demand", "service", "refuel_time"):
        rows[name][depots] = 0
    rows["station"][list(instance.stations)] = 1
    return rows


def _vehicles(instance: Instance) -> Records:
    most, fleet = instance.customers, instance.vehicles
    rows = np.zeros(len(fleet), VEHICLE)
    for name in ("fixed_cost", "km_cost", "max_distance", "load_time", "unload_time", "co2_factor"):
        rows[name] = [getattr(vehicle, name) for vehicle in fleet]
    for name in ("max_work", "max_duration"):
        rows[name] = [min(getattr(vehicle, name), NEVER) for vehicle in fleet]
    rows["capacity"] = [min(vehicle.capacity, NEVER * NEVER) for vehicle in fleet]
    rows["tonnes"] = [vehicle.curb_weight / 1000 for vehicle in fleet]
    rows["opens"], rows["closes"] = np.minimum([hours_of(instance, v) for v in fleet], NEVER).T
    rows["max_duration"][rows["max_duration"] >= rows["closes"] - rows["opens"]] = NEVER
    rows["count"] = [most if v.count is None else min(v.count, most + 1) for v in fleet]
    rows["max_trips"] = [min(vehicle.max_trips, most + 1) for vehicle in fleet]
    rows["fuels"] = [max(1, len(vehicle.fuels)) for vehicle in fleet]
    rows["depot"] = [start_of(vehicle) for vehicle in fleet]
    rows["end"] = [len(instance.nodes) if end is None else end for end in map(end_of, fleet)]
    # A last trip that serves nobody can only be of use on the way to another depot.
    rows["max_trips"][(rows["end"] == rows["depot"]) & (rows["max_trips"] > most)] = most
    return rows


def _allowed(instance: Instance, nodes: list[Node]) -> NDArray[np.bool_]:
    names = [vehicle.name for vehicle in instance.vehicles]
    return np.array([[n.vehicles is None or name in n.vehicles for n in nodes] for name in names])


def _loads(instance: Instance, nodes: list[Node]) -> dict[str, Floats]:
    """The main unit, and each other in which some vehicle could not take everything at once."""
    fleet, served = instance.vehicles, np.isin(range(len(nodes)), customer_nodes(instance))
    demands, pickups = [[n.demand for n in nodes] * served], [[n.pickup for n in nodes] * served]
    capacities = [[vehicle.capacity for vehicle in fleet]]
    for unit in sorted({unit for vehicle in fleet for unit in vehicle.other_capacity}):
        delivered = np.array([node.other_demand.get(unit, 0.0) for node in nodes])
        picked = np.array([node.other_pickup.get(unit, 0.0) for node in nodes])
        room = [vehicle.other_capacity.get(unit, math.inf) for vehicle in fleet]
        if delivered.sum() + picked.sum() > min(room):
            demands, pickups = [*demands, delivered], [*pickups, picked]
            capacities.append(room)
    limits = np.minimum(capacities, NEVER * NEVER)
    return {"demands": np.array(demands), "pickups": np.array(pickups), "capacities": limits}


def _fuels(instance: Instance, nodes: int) -> tuple[Records, Floats]:
    shape = (len(instance.vehicles), max(1, *(len(v.fuels) for v in instance.vehicles)))
    fuels = np.zeros(shape, FUEL_TYPE)
    sellers = {j: n for j, n in enumerate(instance.nodes) if n.refuel and not is_depot(instance, j)}
    fuels["tank"], fuels["rolling_resistance"] = NEVER, ROLLING_RESISTANCE
    fees = np.full((*shape, nodes), -1.0)
    for v, vehicle in enumerate(instance.vehicles):
        for f, fuel in enumerate(vehicle.fuels):
            values = dict(fuel, electric=fuel.unit == "kWh")
            fuels[v, f] = tuple(values[name] for name in FUEL_TYPE.names or ())
            for j, node in sellers.items():
                if (
                    node.kind == "customer"
                    or node.vehicles is None
                    or vehicle.name in node.vehicles
                ):
                    fees[v, f, j] = node.refuel.get(fuel.name, -1)
    fuels["tank"] = np.minimum(fuels["tank"], NEVER)
    return fuels, fees


def _prices(instance: Instance, paid_in: str) -> Floats:
    prices = np.zeros(MEASURE_COUNT)
    for place, measure in enumerate(DEFINITIONS.values()):
        if measure.price and measure.paid_in == paid_in:
            prices[place] = getattr(instance.prices, measure.price)
    return prices


def _levels(instance: Instance) -> Floats:
    if instance.speed_levels:
        return np.unique(np.array(instance.speed_levels, float))
    if instance.speed_range:
        return np.unique(np.linspace(*instance.speed_range, RANGE_LEVELS))
    return np.array([math.inf])


def _roads(instance: Instance) -> dict[str, Floats]:
    roads, periods = instance.roads, len(instance.periods)
    km = [instance.km(road) for road in range(len(roads))]
    for table in km:
        table[np.isnan(table)] = math.inf
    limits, standing = zip(
        *(_traffic(*pair, periods) for pair in zip(roads, km, strict=True)), strict=True
    )
    return {
        "km": np.stack(km) if len(km) > 1 else km[0][None],
        "toll": _by_arc([road.toll for road in roads]),
        "climb": np.sin(np.radians(_by_arc([road.slope for road in roads]))),
        "limit": _by_period(list(limits), periods, math.inf),
        "standing": _by_period(list(standing), periods, 0.0),
        "emission": _by_period([road.co2_per_km for road in roads], periods, 0.0),
    }


def _traffic(road: Road, km: Floats, periods: int) -> tuple[Table | None, Table | None]:
    """A road's speeds, and the minutes of its arcs of no length, if any of those takes time."""
    if road.minutes is None:
        return road.speed, None
    by_period = road.minutes if road.minutes.ndim == 3 else np.reshape(road.minutes, (-1, 1, 1))
    minutes, on_the_spot = np.broadcast_to(by_period, (periods, *km.shape)), km <= NO_LENGTH
    with np.errstate(divide="ignore", invalid="ignore"):
        speed = np.where(on_the_spot | np.isinf(km), ANY_SPEED, 60 * km / minutes)
    np.fill_diagonal(on_the_spot, False)
    return speed, np.where(on_the_spot, minutes, 0) if minutes[:, on_the_spot].any() else None


def _with_open_end(roads: dict[str, Floats], size: int) -> dict[str, Floats]:
    """Add a node that is reached from everywhere in no time, at no cost."""
    if roads["toll"].any():
        roads["toll"] = np.broadcast_to(roads["toll"], roads["km"].shape)
    for name, table in roads.items():
        if table.shape[1] == size:
            more = [(0, 0), (0, 1), (0, 1), (0, 0)][: table.ndim]
            roads[name] = np.pad(table, more, constant_values=ANY_SPEED * (name == "limit"))
    return roads


def _stack(tables: list[Floats], diagonal: float) -> Floats:
    stacked = np.ascontiguousarray(np.stack(np.broadcast_arrays(*tables)), float)
    if (size := stacked.shape[1]) > 1:
        stacked[:, range(size), range(size)] = diagonal
    return stacked


def _by_arc(tables: list[Table | None]) -> Floats:
    return np.nan_to_num(_stack([np.atleast_2d(0.0 if t is None else t) for t in tables], 0.0))


def _by_period(tables: list[Table | None], periods: int, default: float) -> Floats:
    def arrange(table: Table | None) -> Floats:
        if table is not None and table.ndim == 3:
            return np.moveaxis(np.where(np.isnan(table), default, table), 0, -1)
        return np.full((1, 1, periods), default if table is None else table, float)

    return _stack([arrange(table) for table in tables], default)
