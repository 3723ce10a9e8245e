"""Proofs, found before any search, that an instance has no feasible plan.

Every test rests on an optimistic bound, so a reason is never a false alarm. Finding none does
not prove that a plan exists.
"""

import math
from collections.abc import Iterator

import numpy as np

from moevrp.model.depots import customer_nodes, customers_of, working_day
from moevrp.model.features import PAPERS, Support, features_of
from moevrp.model.infeasibility.reach import BestReach, DirectReach, top_speed
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES
from moevrp.model.parts import Fuel, Vehicle
from moevrp.model.replay.driving import grade, litres_per_km

SLACK = 1e-3  # well above the tolerance of the replay
SUPPORT = Support("the diagnosis", PAPERS, frozenset(MEASURES))  # no measure bears on feasibility


def diagnose(instance: Instance) -> list[str]:
    """Name each customer that no vehicle can serve, and any way in which the fleet is too small.

    Of an instance with a feature that these proofs do not understand, nothing is said.
    """
    if not SUPPORT.covers(features_of(instance)):
        return []
    fleet = [vehicle for vehicle in instance.vehicles if vehicle.count != 0]
    if not fleet:
        return ["fleet: every vehicle type has a count of 0"]
    couriers = [_Courier(instance, vehicle) for vehicle in fleet]
    direct, best = DirectReach(instance), BestReach(instance)
    reasons = []
    for customer in customer_nodes(instance):
        if all(c.obstacle(customer, direct) for c in couriers) and (
            reason := _unservable(customer, couriers, best)
        ):
            reasons.append(f"{instance.label(customer)} cannot be served: {reason}")
    return [*reasons, *_too_little_room(instance, fleet), *_too_few_or_many(instance, fleet)]


def _unservable(customer: int, couriers: list["_Courier"], reach: BestReach) -> str | None:
    demand = couriers[0].instance.nodes[customer].demand
    largest = max(courier.vehicle.capacity for courier in couriers)
    if demand > largest + SLACK:
        return f"capacity: its demand of {demand:g} is more than the largest capacity, {largest:g}"
    vehicles_stopped: dict[str, list[str]] = {}
    able = [courier for courier in couriers if demand <= courier.vehicle.capacity + SLACK]
    for courier in able:
        if not (obstacle := courier.obstacle(customer, reach)):
            return None
        vehicles_stopped.setdefault(obstacle, []).append(courier.vehicle.name)
    if len(vehicles_stopped) == 1 and len(able) == len(couriers):
        return next(iter(vehicles_stopped))
    reasons = [f"{why} ({', '.join(names)})" for why, names in vehicles_stopped.items()]
    if len(able) < len(couriers):
        reasons.append("the other vehicles are too small")
    return "; ".join(reasons)


class _Courier:
    """A vehicle type that sets out for a single customer, with everything in its favour."""

    def __init__(self, instance: Instance, vehicle: Vehicle) -> None:
        self.instance, self.vehicle = instance, vehicle
        names = {fuel.name for fuel in vehicle.fuels}
        self.stations = tuple(
            number for number, node in enumerate(instance.nodes) if names & node.refuel.keys()
        )
        self.ranges = [_longest_range(instance, vehicle, f) for f in vehicle.fuels] or [math.inf]

    def obstacle(self, customer: int, reach: DirectReach) -> str | None:
        """The first rule that stops it."""
        if self.instance.nodes[customer].demand > self.vehicle.capacity + SLACK:
            return "capacity"
        there, back = reach.minutes[:, customer].tolist()
        if math.isinf(there):
            return "no road leads to it from the depot"
        if math.isinf(back):
            return "no road leads from it back to the depot"
        return (
            self._time(customer, there, back)
            or self._rush_hour(customer, reach)
            or self._range(customer, reach)
        )

    def _rush_hour(self, customer: int, reach: DirectReach) -> str | None:
        """Faster periods are of no use if they start after the window has closed."""
        opening, due = working_day(self.instance)[0], self.instance.nodes[customer].window[1]
        arrival = opening + self.vehicle.load_time + reach.minutes_before(due + SLACK)[customer]
        if arrival > due + SLACK:
            return (
                f"window: it closes at minute {due:g}, "
                f"and in the traffic until then the earliest arrival is {arrival:g}"
            )
        return None

    def _time(self, customer: int, there: float, back: float) -> str | None:
        node, vehicle = self.instance.nodes[customer], self.vehicle
        (opening, closing), (ready, due) = working_day(self.instance), node.window
        arrival = opening + vehicle.load_time + there
        if arrival > due + SLACK:
            return f"window: it closes at minute {due:g}, and the earliest arrival is {arrival:g}"
        handling = node.service + vehicle.unload_time * node.demand
        home = max(arrival, ready) + handling + back
        if home > closing + SLACK:
            return (
                f"window: the earliest return after serving it is minute {home:g}, "
                f"and the depot closes at {closing:g}"
            )
        work = vehicle.load_time + there + handling + back
        if work > vehicle.max_work + SLACK:
            return f"working time: it takes at least {work:g} min, of {vehicle.max_work:g} allowed"
        return None

    def _range(self, customer: int, reach: DirectReach) -> str | None:
        if math.isinf(one_tank := max(self.ranges)):
            return None
        needed, tanks = reach.km(self.stations)[:, customer].sum(), sum(self.ranges)
        if needed > tanks + SLACK:
            return (
                f"range: it takes at least {needed:g} km between fills, "
                f"and full tanks last at most {tanks:g} km"
            )
        leg = reach.leg_km[:, customer].max()
        if leg > one_tank + SLACK:
            return (
                f"range: it takes a leg of at least {leg:g} km, "
                f"and one tank lasts at most {one_tank:g} km"
            )
        return None


def _longest_range(instance: Instance, vehicle: Vehicle, fuel: Fuel) -> float:
    """The km that a tank lasts when empty of load, on the kindest slope, at the kindest speed."""
    if math.isinf(fuel.tank):
        return math.inf
    slopes = [0.0]
    for road in instance.roads:
        if road.slope is not None:  # the grade is least at one of the extremes
            extremes = np.nanmin(road.slope), np.nanmax(road.slope)
            slopes += np.clip(extremes, -90, 90).tolist()  # an absent arc may hold any number
    slope = min(slopes, key=lambda slope: grade(slope, fuel.rolling_resistance))
    rate = min(
        sum(litres_per_km(fuel, speed, slope, vehicle.curb_weight, 0).values())
        for speed in _thrifty_speeds(instance, fuel)
    )
    return (fuel.tank + SLACK / 10) / rate if rate > 0 else math.inf


def _thrifty_speeds(instance: Instance, fuel: Fuel) -> list[float]:
    """Speeds, one of which burns no more than any that can be driven."""
    limits = [road.speed for road in instance.roads if road.speed is not None]
    if instance.speed_levels and not limits:
        return list(instance.speed_levels)
    low, high = min(instance.speed_levels or instance.speed_range or (math.inf,)), 0.0
    for limit in limits:
        low = min(low, float(limit.min(where=limit > 0, initial=math.inf)))
        high = max(high, float(np.nanmax(limit)))
    high = min(high if len(limits) == len(instance.roads) else math.inf, top_speed(instance))
    ideal = (fuel.per_hour / (2 * fuel.drag)) ** (1 / 3) if fuel.drag else math.inf
    return [max(min(max(ideal, low), high), 1e-9)]


def _trips(vehicle: Vehicle) -> float:
    return math.inf if vehicle.count is None else vehicle.count * vehicle.max_trips


def _too_little_room(instance: Instance, fleet: list[Vehicle]) -> Iterator[str]:
    """Orders too big for the smaller vehicles must fit the larger ones."""
    demands = np.array([node.demand for node in customers_of(instance)])
    largest = max(vehicle.capacity for vehicle in fleet)
    for size in [-1.0, *sorted({vehicle.capacity for vehicle in fleet} - {largest})]:
        able = [vehicle for vehicle in fleet if vehicle.capacity > size]
        trips = sum(map(_trips, able))
        room = sum(_trips(vehicle) * vehicle.capacity for vehicle in able if vehicle.capacity)
        demand = demands[demands > size + SLACK].sum()
        if demand > room + SLACK * trips:
            orders, who = "the total demand is", "the fleet can carry"
            if size >= 0:
                orders = f"the demands above {size:g} add up to"
                who = "the vehicles that are large enough can carry"
            yield f"fleet too small: {orders} {demand:g}, and {who} {room:g}, in {trips:g} trips"
            return
    bulky = int(((demands > largest / 2 + SLACK) & (demands <= largest)).sum())
    if bulky > (trips := sum(map(_trips, fleet))):
        yield (
            f"fleet too small: {bulky} customers each fill more than half of the largest "
            f"vehicle, and the fleet can make {trips:g} trips"
        )


def _too_few_or_many(instance: Instance, fleet: list[Vehicle]) -> Iterator[str]:
    if any(vehicle.count is None for vehicle in fleet):
        return
    vehicles = sum(vehicle.count or 0 for vehicle in fleet)
    if instance.use_all_vehicles and vehicles > instance.customers:
        yield (
            f"fleet too large: all {vehicles} vehicles must be used, "
            f"and there are only {instance.customers} customers"
        )
    opening, closing = working_day(instance)
    available = sum((v.count or 0) * min(v.max_work, closing - opening) for v in fleet)
    unloading = min(vehicle.unload_time for vehicle in fleet)
    service = sum(node.service + unloading * node.demand for node in customers_of(instance))
    if service > available + SLACK * len(instance.nodes):
        yield (
            f"fleet too small: service alone takes {service:g} min, "
            f"and the fleet can work {available:g} min"
        )
