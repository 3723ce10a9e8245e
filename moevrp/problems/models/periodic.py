"""Mirmohammadi et al.: a day of flowing traffic, several trips, soft windows and working time."""

import math
from dataclasses import dataclass, field

import numpy as np

from moevrp.model.depots import DEPOT, customer_nodes, customers_among, working_day
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Prices, Road, Vehicle
from moevrp.problems.generator import (
    Generator,
    Random,
    bare_nodes,
    by_period,
    capacity_of,
    depot_km,
    parameter,
    scatter,
    shortest_road,
    within_reach,
)
from moevrp.problems.problem import RoutingProblem

MILE, POUND = 1.609344, 0.45359237
OPENING, CLOSING = 360, 1020  # 06:00 to 17:00
PERIODS = np.array([360, 480, 600, 720, 840])
SPEEDS = MILE * np.array([(35, 50), (30, 45), (25, 40), (15, 25), (25, 45)])
EMISSIONS = POUND / MILE * np.array([(1, 2), (1.5, 2.5), (3, 3.5), (4, 4.5), (2, 3.5)])
SLOWEST = math.floor(SPEEDS.min())
# name: kg of capacity, minutes to load, minutes to unload, cost per period
TYPES = {"small": (1000, 0.75, 1.75, 500), "large": (2000, 1.25, 2.25, 600)}


@dataclass
class _Shift:
    """One vehicle's day in the plan that is planted to make an instance feasible."""

    vehicle: Vehicle
    starts: dict[int, float] = field(default_factory=dict)  # customer: minutes into the shift
    last: Node | None = None
    clock: float = 0
    load: float = 0
    trips: int = 0

    def take(self, number: int, node: Node, depot: Node) -> bool:
        """Serve this customer next, on a new trip if need be, unless that breaks a limit."""
        vehicle, here = self.vehicle, self.last or depot
        if self.last and self.load + node.demand <= vehicle.capacity:
            start, load, trips = self.clock + _drive(here, node), self.load, self.trips
        else:
            start = self.clock + _drive(here, depot) + vehicle.load_time + _drive(depot, node)
            load, trips = 0, self.trips + 1
        finish = start + vehicle.unload_time * node.demand
        too_long = finish + _drive(node, depot) > min(vehicle.max_work, CLOSING - OPENING)
        if too_long or trips > vehicle.max_trips or node.demand > vehicle.capacity:
            return False
        self.starts[number] = start
        self.last, self.clock, self.load, self.trips = node, finish, load + node.demand, trips
        return True


def _drive(a: Node, b: Node) -> float:
    """Minutes between two nodes in the worst traffic."""
    return 60 * math.dist((a.x or 0, a.y or 0), (b.x or 0, b.y or 0)) / SLOWEST


class PeriodicGenerator(Generator):
    """The paper's town, traffic and prices. Its missing units and windows are parameters."""

    small: int | None = parameter(None, "1 t vehicles; default one per five customers", ge=0)
    large: int | None = parameter(None, "2 t vehicles; default one per seven customers", ge=0)
    max_work: float = parameter(480, "minutes of work per vehicle", gt=0)
    max_trips: int = parameter(3, "per vehicle", ge=1)
    demand_kg: float = parameter(5, "kg in a unit of demand, which is 50 to 100 units", gt=0)
    loading_kg: float = parameter(40, "kg of capacity loaded in 0.75 or 1.25 minutes", gt=0)
    unloading_kg: float = parameter(8, "kg unloaded in 1.75 or 2.25 minutes", gt=0)
    penalty_minutes: float = parameter(60, "minutes that cost 100 early and 200 late", gt=0)
    hard_window: float = parameter(360, "width in minutes", ge=0)
    soft_window: float = parameter(90, "width in minutes", ge=0)
    side: float = parameter(4.8, "km along each side of the town", gt=0)

    def generate(self, customers: int, rng: Random) -> Instance:
        nodes = scatter(rng, customers, self.side, (50, 100), 0, (OPENING, CLOSING))
        depot = nodes[DEPOT]
        for number in customers_among(nodes):
            nodes[number] = nodes[number].replace(demand=nodes[number].demand * self.demand_kg)
        shifts = self._plant(nodes)
        for shift in shifts:
            length = shift.clock + _drive(shift.last or depot, depot)
            begin = OPENING + rng.random() * (CLOSING - OPENING - length)
            for number, start in shift.starts.items():
                nodes[number] = self._windows_around(nodes[number], begin + start, rng)
        names = [shift.vehicle.name for shift in shifts]
        fleet = [self._vehicle(name, names.count(name)) for name in TYPES if name in names]
        return self._assemble(nodes, fleet, Road(), PERIODS, rng)

    def dress(self, source: Instance, rng: Random) -> Instance:
        """Lay the five periods over the source's day. Its windows become the soft ones."""
        out, back = (60 * km / SLOWEST for km in depot_km(source))
        opening, closing = working_day(source)
        if not opening < closing < math.inf:
            closing = opening + math.ceil(max(CLOSING - OPENING, 2 * (out + back).max()))
        scale = (closing - opening) / (CLOSING - OPENING)
        nodes = bare_nodes(source)
        nodes[DEPOT] = nodes[DEPOT].replace(window=(opening, closing))
        for number in customer_nodes(source):
            nodes[number] = _softened(nodes[number], opening, scale * self.hard_window / 4)
        out += scale * self._vehicle("large", None).load_time
        alone = (out + back + [node.service for node in nodes]).max()
        fleet = [
            vehicle.replace(
                capacity=vehicle.capacity / TYPES["large"][0] * capacity_of(source),
                max_work=math.ceil(max(scale * self.max_work, alone)),
                load_time=math.floor(scale * vehicle.load_time),
                unload_time=0,
            )
            for vehicle in (self._vehicle(name, None) for name in TYPES)
        ]
        periods = opening + scale * (PERIODS - OPENING)
        nodes = within_reach(nodes, out, back)
        return self._assemble(nodes, fleet, shortest_road(source), periods, rng)

    def _vehicle(self, name: str, count: int | None) -> Vehicle:
        capacity, loading, unloading, period_cost = TYPES[name]
        return Vehicle(
            name=name,
            count=count,
            capacity=capacity,
            period_cost=period_cost,
            max_trips=self.max_trips,
            max_work=self.max_work,
            load_time=loading * capacity / self.loading_kg,
            unload_time=unloading / self.unloading_kg,
        )

    def _plant(self, nodes: list[Node]) -> list[_Shift]:
        """Deal each customer to the least busy vehicle. A default fleet grows if it must."""
        customers = customers_among(nodes)
        shifts, reserves = [], []
        for name, count, per in (("small", self.small, 5), ("large", self.large, 7)):
            size = math.ceil(len(customers) / per) if count is None else count
            shifts += [_Shift(self._vehicle(name, None)) for _ in range(size)]
            reserves += [self._vehicle(name, None)] if count is None else []
        for number in sorted(customers, key=lambda number: -nodes[number].demand):
            spare = [_Shift(vehicle) for vehicle in reserves]
            shifts.sort(key=lambda shift: shift.clock)
            if not any(shift.take(number, nodes[number], nodes[DEPOT]) for shift in shifts + spare):
                raise InputError(
                    "periodic: the customers could not be fitted into this fleet's day. "
                    "Raise small, large, max_work or max_trips, or lower demand_kg or side."
                )
            shifts += [shift for shift in spare if shift.starts]
        return shifts

    def _windows_around(self, node: Node, start: float, rng: Random) -> Node:
        """A hard window that holds the planted start, and a soft one anywhere inside that."""
        ready = start - rng.uniform(0.25, 0.75) * self.hard_window
        ready, due = max(OPENING, math.floor(ready)), math.ceil(ready + self.hard_window)
        due = min(due, CLOSING)
        wish = math.floor(ready + rng.random() * max(0, due - ready - self.soft_window))
        soft = (wish, min(due, wish + self.soft_window))
        return node.replace(window=(ready, due), soft_window=soft)

    def _assemble(
        self, nodes: list[Node], fleet: list[Vehicle], base: Road, periods: np.ndarray, rng: Random
    ) -> Instance:
        speed = by_period(rng, SPEEDS, len(nodes), 1)
        emission = by_period(rng, EMISSIONS, len(nodes), 3)
        minutes = self.penalty_minutes
        return Instance(
            nodes=nodes,
            vehicles=fleet,
            roads=[Road(km=base.km, speed=speed, co2_per_km=emission)],
            periods=periods.tolist(),
            traffic="flow",
            prices=Prices(co2=10 / POUND, earliness=100 / minutes, lateness=200 / minutes),
        )


def _softened(node: Node, opening: float, margin: float) -> Node:
    """Make a node's window its soft one, inside a hard one that is wider by a margin each way."""
    ready, due = node.window
    if due == math.inf:
        return node
    hard = (min(ready, max(opening, math.floor(ready - margin))), math.ceil(due + margin))
    return node.replace(window=hard, soft_window=node.window)


class PeriodicProblem(RoutingProblem):
    """Driving in clean hours costs penalties and vehicle periods."""

    model = "periodic"
    default_objectives = ("cost", "co2")
    generator = PeriodicGenerator
