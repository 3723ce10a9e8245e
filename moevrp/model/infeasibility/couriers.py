"""Why one vehicle type cannot serve one customer, even with nobody else to serve."""

import math

import numpy as np

from moevrp.model.depots import end_of, hours_of, start_of
from moevrp.model.infeasibility.reach import DirectReach, top_speed
from moevrp.model.instance import Instance
from moevrp.model.parts import Fuel, Node, Vehicle
from moevrp.model.replay.driving import grade, litres_per_km
from moevrp.model.replay.loads import amounts, capacities

SLACK = 1e-3  # well above the tolerance of the replay


class Courier:
    """A vehicle type that sets out for a single customer, with everything in its favour."""

    def __init__(self, instance: Instance, vehicle: Vehicle) -> None:
        self.instance, self.vehicle = instance, vehicle
        names = {fuel.name for fuel in vehicle.fuels}
        sellers = (k for k, node in enumerate(instance.nodes) if names & node.refuel.keys())
        self.stations = (start_of(vehicle), *sellers)
        self.opens, self.closes = hours_of(instance, vehicle)
        self.last_start = max(
            self.opens, *(node.release for node in instance.nodes)
        )  # if it cannot wait
        self.home, end = instance.label(start_of(vehicle)), end_of(vehicle)
        self.end = "" if end is None else instance.label(end)
        self.ranges = [_longest_range(instance, vehicle, f) for f in vehicle.fuels] or [math.inf]

    def has_room(self, node: Node) -> bool:
        """Whether it can carry a customer's goods."""
        return all(
            max(amounts(node, unit)) <= room + SLACK for unit, room in capacities(self.vehicle)
        )

    def obstacle(self, customer: int, reach: DirectReach) -> str | None:
        """The first rule that stops it."""
        if not self.has_room(self.instance.nodes[customer]):
            return "capacity"
        there, back = reach.minutes[:, customer].tolist()
        if math.isinf(there):
            return f"no road leads to it from {self.home}"
        if math.isinf(back):
            return f"no road leads from it back to {self.end}"
        return (
            self._time(customer, there, back)
            or self._rush_hour(customer, reach)
            or self._distance(customer, reach)
            or self._range(customer, reach)
        )

    def _rush_hour(self, customer: int, reach: DirectReach) -> str | None:
        """Faster periods are of no use if they start after the window has closed."""
        due = self.instance.nodes[customer].window[1]
        arrival = self.opens + self.vehicle.load_time + reach.minutes_before(due + SLACK)[customer]
        if arrival > due + SLACK:
            return (
                f"window: it closes at minute {due:g}, "
                f"and in the traffic until then the earliest arrival is {arrival:g}"
            )
        return None

    def _time(self, customer: int, there: float, back: float) -> str | None:
        node, vehicle = self.instance.nodes[customer], self.vehicle
        (ready, due), loading = node.window, max(self.opens, node.release)
        arrival, after = loading + vehicle.load_time + there, ""
        if node.release > self.opens:
            after = f" after its release at {node.release:g}"
        elif vehicle.shift[0] == self.opens > 0:
            after = f" on a shift from {self.opens:g}"
        if arrival > due + SLACK:
            return (
                f"window: it closes at minute {due:g}, "
                f"and the earliest arrival{after} is {arrival:g}"
            )
        handling = node.service + vehicle.unload_time * (node.demand + node.pickup)
        home = max(arrival, ready) + handling + back
        if home > self.closes + SLACK and self.closes == vehicle.shift[1]:
            return (
                f"shift: the earliest finish{after} is minute {home:g}, "
                f"and the shift ends at {self.closes:g}"
            )
        if home > self.closes + SLACK:
            return (
                f"window: the earliest return{after or ' after serving it'} "
                f"is minute {home:g}, and {self.end} closes at {self.closes:g}"
            )
        work = vehicle.load_time + there + handling + back
        if work > vehicle.max_work + SLACK:
            return f"working time: it takes at least {work:g} min, of {vehicle.max_work:g} allowed"
        duration = work if self.instance.depot_wait else max(work, home - self.last_start)
        if duration > vehicle.max_duration + SLACK:
            return (
                f"duration: it takes at least {duration:g} min, of {vehicle.max_duration:g} allowed"
            )
        return None

    def _distance(self, customer: int, reach: DirectReach) -> str | None:
        most = self.vehicle.max_distance
        if most < math.inf and (km := reach.km()[:, customer].sum()) > most + SLACK:
            return f"distance: it takes at least {km:g} km, of {most:g} allowed"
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
    if any(road.minutes is not None for road in instance.roads):  # which may mean any speed
        limits = [np.array([1e-9, math.inf])] * len(instance.roads)
    if instance.speed_levels and not limits:
        return list(instance.speed_levels)
    low, high = min(instance.speed_levels or instance.speed_range or (math.inf,)), 0.0
    for limit in limits:
        low = min(low, float(limit.min(where=limit > 0, initial=math.inf)))
        high = max(high, float(np.nanmax(limit)))
    high = min(high if len(limits) == len(instance.roads) else math.inf, top_speed(instance))
    ideal = (fuel.per_hour / (2 * fuel.drag)) ** (1 / 3) if fuel.drag else math.inf
    return [max(min(max(ideal, low), high, 1e100), 1e-9)]
