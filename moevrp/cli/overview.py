"""A few lines on what was understood of an instance, in which a misread file shows at a glance."""

import math

import numpy as np

from moevrp.model.depots import (
    customer_nodes,
    customers_of,
    end_of,
    start_of,
    working_day,
)
from moevrp.model.electric import batteries, peak_power
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Vehicle
from moevrp.model.replay.loads import amounts
from moevrp.results.formatting import clock, counted, hours, listing, node_names, printable
from moevrp.results.loads import has_pickup, other_units

SAMPLE = 100  # customers whose legs stand for all
TYPES_SHOWN = DEPOTS_SHOWN = 4


def overview(instance: Instance) -> str:
    """The customers, their legs and demand, the fleet, and any depots, stations and terms."""
    lines = (part(instance) for part in (_customers, _work, _fleet, _depots, _stations, _terms))
    return "\n".join(map(printable, filter(None, lines)))


def size(instance: Instance) -> str:
    """The number of customers, and of any stations."""
    stations = f" and {counted(len(instance.stations), 'station')}" if instance.stations else ""
    return counted(instance.customers, "customer") + stations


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
    ranks = np.unique(np.linspace(1, instance.customers, SAMPLE).round().astype(int))
    stops = np.array(customer_nodes(instance))[ranks - 1]
    tables = {"km": [_km_from(instance, road, stops) for road in range(len(instance.roads))]}
    if timed := [road.minutes for road in instance.roads if road.minutes is not None]:
        tables["min"] = [_minutes_from(instance, table, stops) for table in timed]
    depots, nearest, home = list(instance.depots), [], []
    for unit, by_road in tables.items():
        legs = np.fmin.reduce(by_road)
        legs[range(len(stops)), stops] = legs[:, list(instance.stations)] = math.nan
        nearest.append(_typical(np.fmin.reduce(legs, axis=1), unit))
        home.append(_typical(np.fmin.reduce(legs[:, depots], axis=1), unit))
    text = (
        f"Typical leg: {listing(nearest)} to the nearest stop, "
        f"{listing(home)} to the {'nearest ' * (len(depots) > 1)}depot. "
        f"Demand: {_goods(instance, picked_up=False)}."
    )
    if any(map(has_pickup, instance.nodes)):
        text += f" Pickups: {_goods(instance, picked_up=True)}."
    return text


def _goods(instance: Instance, picked_up: bool) -> str:
    total, *others = (
        sum(amounts(node, unit)[picked_up] for node in customers_of(instance))
        for unit in (None, *other_units(instance))
    )
    weight = f"{_figure(total * instance.kg_per_unit)} kg"
    if instance.kg_per_unit != 1:
        weight = f"{_figure(total)} units ({weight})"
    pairs = zip(others, other_units(instance), strict=True)
    return listing([weight, *(f"{_figure(amount)} {unit}" for amount, unit in pairs if amount)])


def _minutes_from(instance: Instance, table: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """Some rows of a road's travel times in the first period."""
    first = table[0] if table.ndim else table
    return np.broadcast_to(first, (len(instance.nodes),) * 2)[stops]


def _km_from(instance: Instance, road: int, stops: np.ndarray) -> np.ndarray:
    """Some rows of a road's lengths, without the whole matrix."""
    if (table := instance.roads[road].km) is not None:
        return np.broadcast_to(table, (len(instance.nodes),) * 2)[stops]
    points = np.array([complex(node.x or 0, node.y or 0) for node in instance.nodes])
    return np.abs(points[stops, None] - points)


def _typical(legs: np.ndarray, unit: str) -> str:
    legs = legs[~np.isnan(legs)]
    return f"{_figure(float(np.median(legs)))} {unit}" if len(legs) else "no road"


def _fleet(instance: Instance) -> str:
    unit = "kg" if instance.kg_per_unit == 1 else "units"
    types = [_vehicle(instance, vehicle, unit) for vehicle in instance.vehicles[:TYPES_SHOWN]]
    if more := len(instance.vehicles) - len(types):
        types.append(counted(more, "more type"))
    timed = all(road.minutes is not None for road in instance.roads)
    pace = "the given travel times" if timed else "the speed of traffic"
    if streets := instance.streets:
        factors = sorted({min(streets.congestion), max(streets.congestion)})
        slowed = f" × {' to '.join(f'{factor:g}' for factor in factors)}" * (factors != [1])
        pace = f"the map's travel times{slowed}"
    if speeds := instance.speed_levels or instance.speed_range:
        pace = " to ".join(map(_figure, sorted({min(speeds), max(speeds)}))) + " km/h"
    unlimited = all(vehicle.count is None for vehicle in instance.vehicles)
    return f"Fleet ({instance.model}): {'any number of ' * unlimited}{listing(types)}, at {pace}."


def _vehicle(instance: Instance, vehicle: Vehicle, unit: str) -> str:
    count = "" if vehicle.count is None else f"{vehicle.count:,} "
    capacities = [(unit, vehicle.capacity), *vehicle.other_capacity.items()]
    facts = [f"{_figure(most)} {name}" for name, most in capacities if most < math.inf]
    facts = facts or ["any load"]
    facts += [f"{_figure(f.tank)} kWh" for f in batteries([vehicle]) if f.tank < math.inf]
    names, end = node_names(instance), end_of(vehicle)
    if len(instance.depots) > 1:
        facts.append(f"from {names[start_of(vehicle)]}")
    if end != start_of(vehicle):
        facts.append("open tours" if end is None else f"to {names[end]}")
    if vehicle.shift != (0, math.inf):
        facts.append(f"shift {hours(vehicle.shift)}")
    limits = {"min": vehicle.max_duration, "km": vehicle.max_distance}
    facts += [f"at most {_figure(most)} {name}" for name, most in limits.items() if most < math.inf]
    return f"{count}{vehicle.name} ({', '.join(facts)})"


def _depots(instance: Instance) -> str:
    if len(depots := instance.depots) == 1:
        return ""
    names = node_names(instance)
    shown = [f"{names[k]} ({hours(instance.nodes[k].window)})" for k in depots[:DEPOTS_SHOWN]]
    if more := len(depots) - len(shown):
        shown.append(f"{more:,} more")
    return f"Depots: {listing(shown)}."


def _stations(instance: Instance) -> str:
    """The stations and the customers' chargers: how many, what they sell and how fast."""
    stations = [instance.nodes[k] for k in instance.stations]
    hosts = [node for node in customers_of(instance) if node.refuel_curve]
    if not (sellers := stations + hosts):
        return ""
    counts = [counted(len(stations), "station")] if stations else []
    counts += [counted(len(hosts), "customer")] if hosts else []
    sold = sorted({name for node in sellers for name in node.refuel})
    electric = {fuel.name for fuel in batteries(instance.vehicles)}
    curves = [c for node in sellers for name, c in node.refuel_curve.items() if name in electric]
    text = f"Refuelling: {listing(counts)}, with {listing(sold[:TYPES_SHOWN] or ['nothing'])}"
    if powers := sorted(filter(None, map(peak_power, curves))):
        text += f" at {' to '.join(dict.fromkeys(map(_figure, (powers[0], powers[-1]))))} kW"
    return f"{text}. A stop {'may fill in part' if instance.partial_refuel else 'fills up'}."


def _terms(instance: Instance) -> str:
    customers = customers_of(instance)
    counts = {
        "may be left out": sum(node.skip_cost is not None for node in customers),
        "with a release time": sum(node.release > 0 for node in customers),
        "closed to some vehicles": sum(
            node.vehicles is not None and len(set(node.vehicles)) < len(instance.vehicles)
            for node in customers
        ),
    }
    terms = [f"{count:,} {words}" for words, count in counts.items() if count]
    return f"Customers: {', '.join(terms)}." if terms else ""


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
