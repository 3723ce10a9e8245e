"""Driving one tour in plain Python, with the rules that apply along it."""

import math
from itertools import takewhile

from moevrp.model.depots import end_of, hours_of, is_customer, start_of
from moevrp.model.instance import Instance
from moevrp.model.measures import DEFINITIONS
from moevrp.model.parts import Fuel, Vehicle
from moevrp.model.plan import Leg, Tour
from moevrp.model.replay.driving import (
    Stretch,
    length,
    litres_per_km,
    minutes_on_the_spot,
    refuelling_minutes,
    stretches,
)
from moevrp.model.replay.loads import peaks
from moevrp.model.replay.trace import LegTrace, TourTrace, Violation
from moevrp.model.road_tables import entry

TOLERANCE = 1e-5
# By the measure that first includes them: (source of cost, field of `Prices`, priced measure).
_CHARGES = {
    total: [
        (measure.paid_as or name, measure.price, name)
        for name, measure in DEFINITIONS.items()
        if measure.price and measure.paid_in == total
    ]
    for total in ("cost", "total_cost")
}
COSTS = (
    *("fixed", "periods", "fuel", "tolls", "refuelling", "per km"),
    *(source for charges in _CHARGES.values() for source, _, _ in charges),
)
EMISSIONS = ("base", "engine", "curb weight", "load", "drag", "tabulated")


class Driver:
    """One vehicle on its way: where it is, what it carries and what it has run up."""

    def __init__(self, instance: Instance, vehicle: Vehicle, number: int) -> None:
        self.instance, self.vehicle = instance, vehicle
        self.number = number
        self.violations: list[Violation] = []
        self.fuels = {fuel.name: fuel for fuel in vehicle.fuels}
        self.depots = instance.depots
        self.here, self.trip = start_of(vehicle), -1
        self.opening = self.ready = hours_of(instance, vehicle)[0]
        self.load = self.work = 0.0
        self.released = False  # the trip's loading had to wait for a release
        self.burnt: dict[str, float] = {}  # what each tank lacks
        self.periods_driven: set[int] = set()
        self.costs = dict.fromkeys(COSTS, 0.0)
        self.emissions = dict.fromkeys(EMISSIONS, 0.0)

    def drive(self, tour: Tour) -> TourTrace:
        """Drive a tour whose nodes and roads exist, and note the rules that it breaks."""
        legs = []
        for position, leg in enumerate(tour.legs):
            if self.here in self.depots:
                self._load(tour.legs[position:])
            self._check_departure(leg, first=position == 0)
            legs.append(self._drive_leg(leg))
        self._check_route(tour)
        self._check_limits(legs)
        measures = self._add_up(legs)
        return TourTrace(tour.vehicle, tuple(legs), measures, self.costs, self.emissions)

    def _broken(self, rule: str, text: str, node: int | None = None, amount: float = 0) -> None:
        """Record a violation. The text may refer to `{node}` and `{amount}`."""
        label = "" if node is None else self.instance.label(node)
        text = text.replace("{amount}", f"{amount:.6g}").replace("{node}", label)
        message = f"tour {self.number} ({self.vehicle.name}) {text}"
        self.violations.append(Violation(rule, message, amount, self.number, node))

    def _at_most(self, value: float, limit: float, rule: str, text: str, node: int | None) -> None:
        if value > limit + TOLERANCE:
            self._broken(rule, text, node, value - limit)

    def _spend(self, minutes: float) -> None:
        self.ready += minutes
        self.work += minutes

    def _load(self, legs: tuple[Leg, ...]) -> None:
        self.trip += 1
        served = takewhile(lambda leg: leg.to not in self.depots, legs)
        trip = [self.instance.nodes[leg.to] for leg in served]
        self.load = sum((node.demand for node in trip), 0.0)
        for unit, capacity, load, stops in peaks(self.vehicle, trip):
            where = "after the pickup at" if stops else "on the trip that starts with"
            limit = f"{capacity:g} {unit}".rstrip()
            text = f"is {{amount}} over its capacity of {limit} {where} {{node}}"
            self._at_most(load, capacity, "capacity", text, legs[max(0, stops - 1)].to)
        release = max((node.release for node in trip), default=0.0)
        self.released, self.ready = release > self.ready, max(release, self.ready)
        self.burnt = dict.fromkeys(self.fuels, 0.0)
        self._spend(self.vehicle.load_time)

    def _check_departure(self, leg: Leg, first: bool) -> None:
        text = "leaves {node} {amount} min before it is ready"
        if self.released and self.here in self.depots:
            text = "leaves {node} {amount} min before its goods are released and loaded"
        self._at_most(self.ready, leg.depart, "departure", text, self.here)
        if first and not self.instance.depot_wait:
            text = "waits {amount} min at {node}, where it must leave at once"
            self._at_most(leg.depart, self.ready, "depot_wait", text, self.here)
        if leg.to == self.here:
            self._broken("tour", "drives from {node} to the same place", leg.to)
        if leg.pauses and self.instance.traffic != "flow":
            self._broken(
                "pause", "pauses on the way to {node}, which needs flowing traffic", leg.to
            )

    def _speed(self, leg: Leg) -> float:
        """The driver's choice; where it is not a usable one, the highest allowed."""
        levels, span = self.instance.speed_levels, self.instance.speed_range
        if not (allowed := levels or span):
            if leg.speed is not None:
                self._broken("speed", "chooses a speed to {node}, but traffic sets it", leg.to)
            return math.inf
        if leg.speed is None or leg.speed <= 1e-9:
            self._broken("speed", "states no positive speed for the leg to {node}", leg.to)
            return max(allowed)
        if leg.speed in allowed:
            return leg.speed
        if levels:
            off = min(abs(leg.speed - level) for level in levels)
        else:
            off = max(allowed[0] - leg.speed, leg.speed - allowed[1])
        text = f"drives to {{node}} at {leg.speed:g} km/h, {{amount}} from any allowed speed"
        self._at_most(off, 0, "speed", text, leg.to)
        return leg.speed

    def _fuel(self, leg: Leg) -> Fuel | None:
        if not self.fuels:
            return None
        if leg.fuel is not None and leg.fuel not in self.fuels:
            self._broken("fuel", f"has no fuel {leg.fuel!r} to burn on the way to {{node}}", leg.to)
        return self.fuels.get(leg.fuel, self.vehicle.fuels[0])  # type: ignore[arg-type]

    def _drive_leg(self, leg: Leg) -> LegTrace:
        road, origin, load = self.instance.roads[leg.road], self.here, self.load
        km = 0.0 if leg.to == origin else length(self.instance, road, origin, leg.to)
        if math.isnan(km):
            text = f"takes road {leg.road} from {self.instance.label(origin)} to {{node}}"
            self._broken("road", f"{text}, but it does not join them", leg.to)
            km = 0.0
        else:
            self.costs["tolls"] += entry(road.toll, 0, origin, leg.to)
        parts = list(stretches(self.instance, road, origin, leg, km, self._speed(leg)))
        standing = minutes_on_the_spot(self.instance, road, origin, leg, km)
        driving = sum((part.minutes for part in parts), standing)
        self.costs["per km"] += km * self.vehicle.km_cost
        self.work += driving
        self.periods_driven.update(part.period for part in parts if part.km > TOLERANCE)
        fuel = self._fuel(leg)
        litres = self._burn(fuel, leg, parts) if fuel else 0.0
        co2 = self._tabulated_co2(leg, parts) + (litres * fuel.co2 if fuel else 0.0)
        tanks = {name: self.fuels[name].tank - burnt for name, burnt in self.burnt.items()}
        arrival = parts[-1].end if parts else leg.depart + standing
        start = self._serve(leg, arrival)
        served, taken = self.ready, self._refuel(leg)
        soft = self.instance.nodes[leg.to].soft_window
        if soft is None or leg.to in self.depots:
            soft = (-math.inf, math.inf)
        electric = fuel is not None and fuel.unit == "kWh"
        return LegTrace(
            origin=origin, to=leg.to, trip=self.trip, road=leg.road,
            fuel=fuel.name if fuel else None,
            depart=leg.depart, arrival=arrival, start=start, finish=self.ready,
            driving=driving, km=km, speed=60 * km / driving if parts else leg.speed or 0.0,
            load=max(0.0, load), litres=litres * (not electric), energy=litres * electric, co2=co2,
            earliness=max(0.0, soft[0] - start), lateness=max(0.0, start - soft[1]), tanks=tanks,
            taken=taken, refuelling=self.ready - served,
        )  # fmt: skip

    def _burn(self, fuel: Fuel, leg: Leg, parts: list[Stretch]) -> float:
        slope = entry(self.instance.roads[leg.road].slope, 0, self.here, leg.to)
        weights = self.vehicle.curb_weight, self.load * self.instance.kg_per_unit
        litres = 0.0
        for part in parts:
            for cause, rate in litres_per_km(fuel, part.speed, slope, *weights).items():
                litres += part.km * rate
                self.emissions[cause] += part.km * rate * fuel.co2
        self.costs["fuel"] += litres * fuel.price
        text = f"runs out of {fuel.name} on the way to {{node}}, {{amount}} {fuel.unit} short"
        self.burnt[fuel.name] += litres
        self._at_most(self.burnt[fuel.name], fuel.tank, "range", text, leg.to)
        return litres

    def _tabulated_co2(self, leg: Leg, parts: list[Stretch]) -> float:
        table = self.instance.roads[leg.road].co2_per_km
        co2 = sum(part.km * entry(table, part.period, self.here, leg.to) for part in parts)
        self.emissions["tabulated"] += co2 * self.vehicle.co2_factor
        return co2 * self.vehicle.co2_factor

    def _serve(self, leg: Leg, arrival: float) -> float:
        """Wait and serve at the end of a leg. Return the start of service."""
        node = self.instance.nodes[leg.to]
        earliest, due = max(arrival, node.window[0]), node.window[1]
        start = earliest if leg.start is None else leg.start
        text = "starts at {node} {amount} min before it can"
        self._at_most(earliest, start, "start", text, leg.to)
        if start > due:
            text = f"is {{amount}} min late at {{node}}, whose window closes at {due:g}"
            self._at_most(start, due, "window", text, leg.to)
        self.here, self.ready = leg.to, start
        if leg.to not in self.depots:
            if node.vehicles is not None and self.vehicle.name not in node.vehicles:
                takes = f"only {', '.join(node.vehicles)}" if node.vehicles else "no vehicle"
                self._broken("allowed", f"calls at {{node}}, which takes {takes}", leg.to)
            self._spend(node.service + self.vehicle.unload_time * (node.demand + node.pickup))
            self.load += node.pickup - node.demand
        return start

    def _refuel(self, leg: Leg) -> dict[str, float]:
        """Refuel at the end of a leg. Return the units taken of each fuel."""
        node = self.instance.nodes[leg.to]
        taken: dict[str, float] = {}
        for name in () if leg.to in self.depots else leg.refuel:
            if name not in self.fuels or name not in node.refuel:
                self._broken("refuel", f"cannot fill up with {name!r} at {{node}}", leg.to)
                continue
            amount = self._amount(leg, self.fuels[name])
            taken[name] = taken.get(name, 0.0) + amount
            if curve := node.refuel_curve.get(name):
                self._spend(
                    refuelling_minutes(curve, self.fuels[name].tank - self.burnt[name], amount)
                )
            self.burnt[name] -= amount
            surcharge = amount * node.refuel_surcharge.get(name, 0.0)
            self.costs["refuelling"] += node.refuel[name] + surcharge
            self._spend(node.refuel_time)
        return taken

    def _amount(self, leg: Leg, fuel: Fuel) -> float:
        room, short = self.burnt[fuel.name], f"{{amount}} {fuel.unit}"
        amount = leg.amounts.get(fuel.name, room)
        if amount < 0:
            self._broken("refuel", f"takes less than no {fuel.name} at {{node}}", leg.to, -amount)
        text = f"takes {short} more {fuel.name} than fits at {{node}}"
        self._at_most(amount, room, "refuel", text, leg.to)
        if not self.instance.partial_refuel:
            text = f"leaves {{node}} {short} short of a full tank, which needs partial_refuel"
            self._at_most(room, amount, "refuel", text, leg.to)
        return amount

    def _check_route(self, tour: Tour) -> None:
        label, home, end = self.instance.label, start_of(self.vehicle), end_of(self.vehicle)
        if end is None and not is_customer(self.instance, self.here):
            self._broken("tour", "ends at {node}, but its tours are open", self.here)
        if end is not None and self.here != end:
            self._broken("tour", f"ends at {{node}}, not at {label(end)}", self.here)
        reloads = [node for node in tour.stops[:-1] if node in self.depots]
        for depot in sorted(set(reloads) - {home}):
            self._broken("tour", f"reloads at {{node}}, not at {label(home)}", depot)
        trips, most = len(reloads) + 1, self.vehicle.max_trips
        self._at_most(trips, most, "trips", f"makes {trips} trips, but may make {most}", None)

    def _check_limits(self, legs: list[LegTrace]) -> None:
        vehicle, km = self.vehicle, sum(leg.km for leg in legs)
        elapsed = self.ready - (legs[0].depart - vehicle.load_time)
        for rule, value, limit, text in (
            ("work", self.work, vehicle.max_work, "works {amount} min over its limit of"),
            ("shift", self.ready, vehicle.shift[1], "ends {amount} min after its shift does, at"),
            ("duration", elapsed, vehicle.max_duration, "lasts {amount} min over its limit of"),
            ("distance", km, vehicle.max_distance, "drives {amount} km over its limit of"),
        ):
            self._at_most(value, limit, rule, f"{text} {limit:g}", None)

    def _add_up(self, legs: list[LegTrace]) -> dict[str, float]:
        instance, vehicle, costs = self.instance, self.vehicle, self.costs
        begin = self.opening
        if instance.duration_from == "departure":
            begin = legs[0].depart - vehicle.load_time
        measures = {
            "distance": sum(leg.km for leg in legs),
            "duration": self.ready - begin,
            "fuel": sum(leg.litres for leg in legs),
            "energy": sum(leg.energy for leg in legs),
            "longest": self.ready - begin,
            "unserved": 0.0,
            "co2": sum(leg.co2 for leg in legs),
            "vehicles": 1.0,
            "earliness": sum(leg.earliness for leg in legs),
            "lateness": sum(leg.lateness for leg in legs),
        }
        rate = vehicle.period_cost
        for period in self.periods_driven:
            costs["periods"] += rate[period] if isinstance(rate, tuple) else rate
        costs["fixed"] = vehicle.fixed_cost
        self._charge(measures, "cost")
        cost = sum(costs.values())
        measures |= {"cost": cost, "total_cost": cost + self._charge(measures, "total_cost")}
        return {name: measures[name] for name in DEFINITIONS}

    def _charge(self, measures: dict[str, float], total: str) -> float:
        """Book the priced measures that `total` is the first to include. Return their sum."""
        charged = 0.0
        for source, price, name in _CHARGES[total]:
            money = getattr(self.instance.prices, price) * measures[name]
            self.costs[source] += money
            charged += money
        return charged
