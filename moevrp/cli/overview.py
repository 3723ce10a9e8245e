"""Three lines on what was understood of an instance, in which a misread file shows at a glance."""

import math

import numpy as np

from moevrp.model.depots import DEPOT, customer_nodes, customers_of, working_day
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Vehicle
from moevrp.results.formatting import clock, counted, listing, printable

SAMPLE = 100  # customers whose legs stand for all
TYPES_SHOWN = 4


def overview(instance: Instance) -> str:
    """The customers and their day, the legs and the demand, and the fleet."""
    return "\n".join(map(printable, (_customers(instance), _work(instance), _fleet(instance))))


def _customers(instance: Instance) -> str:
    opens, closes = working_day(instance)

    def is_narrower(node: Node) -> bool:
        return node.window[0] > opens or node.window[1] < closes

    hard = sum(map(is_narrower, customers_of(instance)))
    soft = sum(node.soft_window is not None for node in customers_of(instance))
    windows = f"{hard:,} with a window" + (f", {soft:,} with a soft one" if soft else "")
    end = f"to {clock(closes)}" if closes < math.inf else "with no end"
    count = counted(instance.customers, "customer")
    return f"{instance.name}: {count}, {windows}. The day runs from {clock(opens)} {end}."


def _work(instance: Instance) -> str:
    total = sum(node.demand for node in customers_of(instance))
    demand = f"{_figure(total * instance.kg_per_unit)} kg"
    if instance.kg_per_unit != 1:
        demand = f"{_figure(total)} units ({demand})"
    ranks = np.unique(np.linspace(1, instance.customers, SAMPLE).round().astype(int))
    stops = np.array(customer_nodes(instance))[ranks - 1]
    km = np.fmin.reduce([_km_from(instance, road, stops) for road in range(len(instance.roads))])
    km[range(len(stops)), stops] = math.nan
    nearest, home = _typical(np.fmin.reduce(km, axis=1)), _typical(km[:, DEPOT])
    return f"Typical leg: {nearest} to the nearest stop, {home} to the depot. Demand: {demand}."


def _km_from(instance: Instance, road: int, stops: np.ndarray) -> np.ndarray:
    """Some rows of a road's lengths, without the whole matrix."""
    if (table := instance.roads[road].km) is not None:
        return np.broadcast_to(table, (len(instance.nodes),) * 2)[stops]
    points = np.array([complex(node.x or 0, node.y or 0) for node in instance.nodes])
    return np.abs(points[stops, None] - points)


def _typical(km: np.ndarray) -> str:
    km = km[~np.isnan(km)]
    return f"{_figure(float(np.median(km)))} km" if len(km) else "no road"


def _fleet(instance: Instance) -> str:
    unit = "kg" if instance.kg_per_unit == 1 else "units"
    types = [_vehicle(vehicle, unit) for vehicle in instance.vehicles[:TYPES_SHOWN]]
    if more := len(instance.vehicles) - len(types):
        types.append(counted(more, "more type"))
    pace = "the speed of traffic"
    if speeds := instance.speed_levels or instance.speed_range:
        pace = " to ".join(map(_figure, sorted({min(speeds), max(speeds)}))) + " km/h"
    unlimited = all(vehicle.count is None for vehicle in instance.vehicles)
    return f"Fleet ({instance.model}): {'any number of ' * unlimited}{listing(types)}, at {pace}."


def _vehicle(vehicle: Vehicle, unit: str) -> str:
    count = "" if vehicle.count is None else f"{vehicle.count:,} "
    load = f"{_figure(vehicle.capacity)} {unit}" if vehicle.capacity < math.inf else "any load"
    return f"{count}{vehicle.name} ({load})"


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
