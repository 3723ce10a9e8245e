"""Why a fleet as a whole is too small for the customers who must be served, or too large."""

import math
from collections.abc import Iterator

import numpy as np

from moevrp.model.depots import end_of, hours_of, start_of
from moevrp.model.infeasibility.reach import SLACK
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Vehicle
from moevrp.model.replay.loads import amounts, capacities

MOST_GROUPS = 100  # of customers who take the same vehicle types, that are looked at


def too_little_room(required: list[Node], fleet: list[Vehicle]) -> Iterator[str]:
    """Deliveries and pickups, in each unit, and among those who only take some of the types."""
    units = dict.fromkeys(unit for vehicle in fleet for unit, _ in capacities(vehicle))
    for unit in units:
        delivered, picked = np.array([amounts(node, unit) for node in required]).T
        for what, loads in (("demand", delivered), ("pickup", picked)):
            if reason := _shortage(loads, what, unit, fleet):
                yield f"fleet too small: {reason}"
    groups = dict.fromkeys(frozenset(node.vehicles) for node in required if node.vehicles)
    for names in list(groups)[:MOST_GROUPS]:
        able = [vehicle for vehicle in fleet if vehicle.name in names]
        loads = np.array(
            [n.demand for n in required if n.vehicles and names.issuperset(n.vehicles)]
        )
        if 0 < len(able) < len(fleet) and (reason := _shortage(loads, "demand", None, able)):
            yield f"too few of {', '.join(sorted(names))}, for those who take no other: {reason}"


def _trips(vehicle: Vehicle) -> float:
    return math.inf if vehicle.count is None else vehicle.count * vehicle.max_trips


def _shortage(loads: np.ndarray, what: str, unit: str | None, fleet: list[Vehicle]) -> str | None:
    """Orders too big for the smaller vehicles must fit the larger ones."""
    rooms = [(dict(capacities(vehicle)).get(unit, math.inf), _trips(vehicle)) for vehicle in fleet]
    largest, named = max(room for room, _ in rooms), "" if unit is None else f" {unit}"
    for size in [-1.0, *sorted({room for room, _ in rooms} - {largest})]:
        trips = sum(trips for room, trips in rooms if room > size)
        carried = sum(trips * room for room, trips in rooms if room > max(size, 0))
        total = loads[loads > size + SLACK].sum()
        if total > carried + SLACK * trips:
            orders, who = f"the total {what} is", "the fleet can carry"
            if size >= 0:
                orders = f"the {what}s above {size:g} add up to"
                who = "the vehicles that are large enough can carry"
            return f"{orders} {total:g}{named}, and {who} {carried:g}, in {trips:g} trips"
    bulky = int(((loads > largest / 2 + SLACK) & (loads <= largest)).sum())
    if bulky > (trips := sum(trips for _, trips in rooms)):
        return (
            f"{bulky} customers each fill more than half of the largest vehicle"
            f"{named and ' in'}{named}, and the fleet can make {trips:g} trips"
        )
    return None


def _needs_a_customer(instance: Instance, vehicle: Vehicle) -> bool:
    """Without one, a tour can still go to another depot, or to a station and back."""
    if end_of(vehicle) != start_of(vehicle):
        return end_of(vehicle) is None
    admitted = (instance.nodes[station].vehicles for station in instance.stations)
    return not any(names is None or vehicle.name in names for names in admitted)


def too_few_or_many(
    instance: Instance, required: list[Node], fleet: list[Vehicle]
) -> Iterator[str]:
    """More vehicles that must be used than customers, or more service than working time."""
    if any(vehicle.count is None for vehicle in fleet):
        return
    vehicles = sum(v.count or 0 for v in fleet if _needs_a_customer(instance, v))
    if instance.use_all_vehicles and vehicles > instance.customers:
        yield (
            f"fleet too large: all {vehicles} vehicles must be used, "
            f"and there are only {instance.customers} customers"
        )
    available = 0.0
    for vehicle in fleet:
        opens, closes = hours_of(instance, vehicle)
        available += (vehicle.count or 0) * min(
            vehicle.max_work, vehicle.max_duration, closes - opens
        )
    unloading = min(vehicle.unload_time for vehicle in fleet)
    service = sum(node.service + unloading * (node.demand + node.pickup) for node in required)
    if service > available + SLACK * len(instance.nodes):
        yield (
            f"fleet too small: service alone takes {service:g} min, "
            f"and the fleet can work {available:g} min"
        )
