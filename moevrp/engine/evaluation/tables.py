"""An instance packed into the arrays that kernels read."""

import math
from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Ints, Records, record
from moevrp.engine.evaluation.measures import MEASURE_COUNT
from moevrp.model.cmem import ROLLING_RESISTANCE
from moevrp.model.depots import DEPOT, customer_nodes, is_depot
from moevrp.model.features import PAPERS, Support, features_of
from moevrp.model.instance import Instance
from moevrp.model.measures import DEFINITIONS, MEASURES
from moevrp.model.road_tables import Table

SUPPORT = Support("the engine", PAPERS, frozenset(MEASURES))
RANGE_LEVELS = 15  # a speed range is searched on this many levels where it cannot be solved
NEVER = 1e9  # stands for an unlimited time, tank or capacity, so that differences stay finite
SLACK = 1e-7  # what a limit may be exceeded by, to absorb rounding

# `depot` is 1 for a depot, whose demand and service are 0. A vehicle's `depot` is its own.
NODE = record("demand service ready due soft_ready soft_due refuel_time", "depot")
VEHICLE = record(
    "capacity tonnes fixed_cost max_work load_time unload_time co2_factor",
    "count max_trips fuels depot",
)
FUEL_TYPE = record("tank price co2 per_km per_hour per_tonne_km drag rolling_resistance")


class Tables(NamedTuple):
    """An instance for kernels. An axis along which a road table does not vary has length 1."""

    nodes: Records  # [node] of NODE
    customers: Ints  # the nodes to be served, rising
    vehicles: Records  # [vehicle] of VEHICLE
    fuels: Records  # [vehicle, fuel] of FUEL_TYPE; one that burns nothing if a vehicle has none
    refuel_fee: Floats  # [vehicle, fuel, node]; negative where that fuel is not sold
    period_cost: Floats  # [vehicle, period]
    periods: Floats  # start of each period, then infinity
    levels: Floats  # speeds to choose from, rising; just infinity where traffic sets the speed
    km: Floats  # [road, i, j]; infinite where there is no road
    toll: Floats  # [road, i, j]
    climb: Floats  # [road, i, j] the sine of the slope
    limit: Floats  # [road, i, j, period] km/h
    emission: Floats  # [road, i, j, period] kg CO2 per km
    cost_prices: Floats  # [measure] what a unit of it adds to `cost`
    social_prices: Floats  # [measure] what a unit of it adds to `total_cost` beyond that
    tonnes_per_unit: float
    flow: bool  # speeds change at each period boundary crossed
    continuous: bool  # any speed between the first and last level may be driven
    depot_wait: bool
    from_departure: bool  # a tour's duration counts from its first loading
    use_all: bool
    features: int  # of `Feature`


def pack(instance: Instance) -> Tables:
    """Pack an instance."""
    roads, periods, features = instance.roads, len(instance.periods), features_of(instance)
    SUPPORT.require(features)
    km = [instance.km(road) for road in range(len(roads))]
    for table in km:
        table[np.isnan(table)] = math.inf
    fuels, refuel_fee = _fuels(instance)
    return Tables(
        nodes=_nodes(instance).view(np.recarray),
        customers=np.array(customer_nodes(instance), np.int64),
        vehicles=_vehicles(instance).view(np.recarray),
        fuels=fuels.view(np.recarray),
        refuel_fee=refuel_fee,
        period_cost=np.array([np.full(periods, v.period_cost, float) for v in instance.vehicles]),
        periods=np.array([*instance.periods, math.inf]),
        levels=_levels(instance),
        km=np.stack(km) if len(km) > 1 else km[0][None],
        toll=_by_arc([road.toll for road in roads]),
        climb=np.sin(np.radians(_by_arc([road.slope for road in roads]))),
        limit=_by_period([road.speed for road in roads], periods, math.inf),
        emission=_by_period([road.co2_per_km for road in roads], periods, 0.0),
        cost_prices=_prices(instance, "cost"),
        social_prices=_prices(instance, "total_cost"),
        tonnes_per_unit=instance.kg_per_unit / 1000,
        flow=instance.traffic == "flow" and periods > 1,
        continuous=instance.speed_range is not None and not instance.speed_levels,
        depot_wait=instance.depot_wait,
        from_departure=instance.duration_from == "departure",
        use_all=instance.use_all_vehicles,
        features=int(features),
    )


def _nodes(instance: Instance) -> Records:
    rows = []
    for number, node in enumerate(instance.nodes):
        ready, due = np.clip(node.window, -NEVER, NEVER)
        if is_depot(instance, number):
            rows.append((0.0, 0.0, ready, due, -NEVER, NEVER, 0.0, 1))
            continue
        early, late = np.clip(node.soft_window or (-NEVER, NEVER), -NEVER, NEVER)
        rows.append((node.demand, node.service, ready, due, early, late, node.refuel_time, 0))
    return np.array(rows, NODE)


def _vehicles(instance: Instance) -> Records:
    most = instance.customers
    rows = [
        (
            *(min(v.capacity, NEVER * NEVER), v.curb_weight / 1000, v.fixed_cost),
            *(min(v.max_work, NEVER), v.load_time, v.unload_time, v.co2_factor),
            *(most if v.count is None else min(v.count, most + 1), min(v.max_trips, most)),
            *(max(1, len(v.fuels)), DEPOT),
        )
        for v in instance.vehicles
    ]
    return np.array(rows, VEHICLE)


def _fuels(instance: Instance) -> tuple[Records, Floats]:
    shape = (len(instance.vehicles), max(1, *(len(v.fuels) for v in instance.vehicles)))
    fuels, customers = np.zeros(shape, FUEL_TYPE), customer_nodes(instance)
    fuels["tank"], fuels["rolling_resistance"] = NEVER, ROLLING_RESISTANCE
    fees = np.full((*shape, len(instance.nodes)), -1.0)
    for v, vehicle in enumerate(instance.vehicles):
        for f, fuel in enumerate(vehicle.fuels):
            fuels[v, f] = tuple(getattr(fuel, name) for name in FUEL_TYPE.names or ())
            fees[v, f, customers] = [instance.nodes[j].refuel.get(fuel.name, -1) for j in customers]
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
