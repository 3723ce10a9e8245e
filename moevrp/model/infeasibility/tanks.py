"""How far a vehicle type gets between fills, where it can refuel, and the least time it takes."""

import math
from itertools import pairwise
from typing import NamedTuple

from moevrp.model.depots import end_of, hours_of, is_depot, start_of
from moevrp.model.infeasibility.consumption import least_per_km
from moevrp.model.infeasibility.reach import SLACK, DirectReach
from moevrp.model.instance import Instance
from moevrp.model.parts import Fuel, Node, Vehicle


class Delay(NamedTuple):
    """The least minutes of refuelling on a trip: before a service starts, after, and in all."""

    before: float
    after: float
    in_all: float


NO_DELAY = Delay(0, 0, 0)


class Supply(NamedTuple):
    """Where a vehicle can refuel. The two times are each the least at any such place."""

    fills: tuple[int, ...]  # with its depot, if it may reload
    stations: tuple[int, ...]  # those among them
    faults: dict[int, str]  # why each other seller or station is of no use
    minutes_per_stop: float
    minutes_per_unit: float


class Tanks:
    """The tanks and batteries of a vehicle type, with everything in their favour."""

    def __init__(self, instance: Instance, vehicle: Vehicle) -> None:
        self.instance, self.vehicle = instance, vehicle
        self.ranges = [_longest_range(instance, vehicle, f) for f in vehicle.fuels] or [math.inf]
        self.is_battery = [fuel.unit for fuel in vehicle.fuels] == ["kWh"]
        self._supplies: dict[DirectReach, Supply] = {}

    def shortfall(self, customer: int, reach: DirectReach) -> str | None:
        """Why a customer is out of range, if it is."""
        if math.isinf(one_tank := max(self.ranges)):
            return None
        needed = reach.km(self._supply(reach).fills)[:, customer].sum()
        if needed > (tanks := sum(self.ranges)) + SLACK:
            words = "fills, and full tanks last"
            if self.is_battery:
                words = "charges, and a full battery lasts"
            return (
                f"range: it takes at least {needed:g} km between {words} at most {tanks:.4g} km"
                f"{self._stations_near(customer, reach)}"
            )
        leg = reach.leg_km[:, customer].max()
        if leg > one_tank + SLACK:
            return (
                f"range: it takes a leg of at least {leg:g} km, "
                f"and one tank lasts at most {one_tank:.4g} km"
            )
        return None

    def delay(self, customer: int, reach: DirectReach) -> Delay:
        """The time that refuelling adds to a customer's trip. With a choice of fuels, none."""
        if len(self.ranges) > 1 or math.isinf(self.ranges[0]):
            return NO_DELAY
        there, back = reach.km()[:, customer].tolist()
        if self.vehicle.max_trips > 1 and end_of(self.vehicle) != start_of(self.vehicle):
            back = 0  # the way to its end may pass its own depot, where filling up takes no time
        supply = self._supply(reach)
        return Delay(*(self._least_minutes(km, supply) for km in (there, back, there + back)))

    def delay_words(self, minutes: float) -> str:
        """A clause that names a delay, if there is one."""
        what = "charging" if self.is_battery else "refuelling"
        return f", with at least {minutes:g} min of {what}" if minutes else ""

    def _least_minutes(self, km: float, supply: Supply) -> float:
        """To refuel what a drive needs beyond the full tank with which it starts."""
        tanks = (km - SLACK) / self.ranges[0] - 1
        if tanks <= 0:
            return 0.0
        units = tanks * self.vehicle.fuels[0].tank
        minutes = math.ceil(tanks) * supply.minutes_per_stop + units * supply.minutes_per_unit
        return math.floor(10 * minutes) / 10  # for the message

    def _supply(self, reach: DirectReach) -> Supply:
        if reach not in self._supplies:
            self._supplies[reach] = self._find_supply(reach)
        return self._supplies[reach]

    def _find_supply(self, reach: DirectReach) -> Supply:
        instance, nodes, fuel = self.instance, self.instance.nodes, self.vehicle.fuels[0]
        sellers = {k for k, node in enumerate(nodes) if node.refuel and not is_depot(instance, k)}
        faults = {k: why for k in sellers | {*instance.stations} if (why := self._fault(k, reach))}
        reloads = {start_of(self.vehicle)} if self.vehicle.max_trips > 1 else set()
        fills = reach.linked((sellers - faults.keys()) | reloads, sum(self.ranges) + SLACK)
        faults = dict.fromkeys(sellers - fills, "is out of range too") | faults
        usable = [nodes[k] for k in fills - reloads]
        return Supply(
            tuple(sorted(fills)),
            tuple(k for k in instance.stations if k in fills),
            faults,
            min(map(_minutes_per_stop, usable), default=0.0),
            min((_minutes_per_unit(node, fuel) for node in usable), default=0.0),
        )

    def _fault(self, seller: int, reach: DirectReach) -> str | None:
        node, vehicle = self.instance.nodes[seller], self.vehicle
        if not any(fuel.name in node.refuel for fuel in vehicle.fuels):
            return f"sells no {' or '.join(fuel.name for fuel in vehicle.fuels)}"
        if node.vehicles is not None and vehicle.name not in node.vehicles:
            return "does not take this vehicle"
        opens, closes = hours_of(self.instance, vehicle)
        there, back = reach.minutes[:, seller].tolist()
        if node.window[1] + SLACK < opens + vehicle.load_time + there < math.inf:
            return "closes too early"
        if closes + SLACK < node.window[0] + back < math.inf and node.window[0] > opens:
            return "opens too late"
        return None

    def _stations_near(self, customer: int, reach: DirectReach) -> str:
        if not self.instance.stations:
            return ""
        supply, label = self._supply(reach), self.instance.label
        words, km = "; no station is of use", math.inf
        if supply.stations:
            station, km = reach.nearest(supply.stations, customer)
            if km < math.inf:
                words = f"; the nearest station of use is {label(station)}, {km:g} km away"
        nearest, least = reach.nearest(self.instance.stations, customer)
        if least < km:
            words += f"; {label(nearest)}, {least:g} km away, {supply.faults[nearest]}"
        return words if least < math.inf else ""


def _longest_range(instance: Instance, vehicle: Vehicle, fuel: Fuel) -> float:
    if math.isinf(fuel.tank):
        return math.inf
    rate = least_per_km(instance, vehicle, fuel)
    return (fuel.tank + SLACK / 10) / rate if rate > 0 else math.inf


def _minutes_per_stop(node: Node) -> float:
    """A customer's service is left out, as it may be the very one that is being timed."""
    return node.refuel_time + node.service * (node.kind == "station")


def _minutes_per_unit(node: Node, fuel: Fuel) -> float:
    """On the fastest part of its curve."""
    points = [(0.0, 0.0), *node.refuel_curve.get(fuel.name, ())]
    slopes = ((later - sooner) / (high - low) for (low, sooner), (high, later) in pairwise(points))
    return min(slopes, default=0.0)
