"""An instance and its objectives as a pymoo Problem."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from moevrp.engine.arrays import Floats, Ints, Records
from moevrp.engine.encoding.decoder import (
    Decoded,
    decode,
    encode_plans,
    tours_of,
)
from moevrp.engine.encoding.genome import Route, lay_out
from moevrp.engine.evaluation.charging import NO_FUEL, partial_fuel
from moevrp.engine.evaluation.packing import pack
from moevrp.engine.evaluation.prices import TIE_BREAK
from moevrp.engine.evaluation.stops import handling_time, is_station, rehome
from moevrp.engine.evaluation.tables import NO_NODE
from moevrp.engine.evaluation.tours import LEG
from moevrp.engine.scheduling.schedules import list_schedules
from moevrp.engine.scheduling.workspace import WIDEST, make_workspace, most_legs
from moevrp.model.depots import DEPOT, end_of, is_customer, is_depot, start_of
from moevrp.model.errors import InputError
from moevrp.model.features import CHARGING
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES, check_objectives
from moevrp.model.parts import Node, Vehicle
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.plans import replay


def tiny_instance(stations: int = 0) -> Instance:
    """One customer. Kernels compiled on it serve every instance; the decoder needs a station."""
    nodes = (Node(x=0, y=0), Node(x=1, y=0), *[Node(kind="station", x=2, y=0)] * stations)
    return Instance(nodes=nodes, vehicles=(Vehicle(name="van"),), speed_levels=(60,))


class RoutingProblem(Problem):
    """Any `instance`, with one to four measures as `objectives`. A model is a subclass of it.

    A genome is an order of the customers, then a speed level for each leg and whatever else the
    instance leaves to choose. `F` holds the objectives and `G` the summed excess over all rules,
    which is 0 for a drivable plan. `measures` holds all the measures.
    """

    model = "custom"
    default_objectives: tuple[str, ...] = ("cost", "co2")

    def __init__(self, instance: Instance, objectives: str | Iterable[str] | None = None) -> None:
        self.instance = instance
        self.objectives = check_objectives(
            self.default_objectives if objectives is None else objectives
        )
        self.columns = np.array([MEASURES.index(name) for name in self.objectives])
        self.tables = pack(instance)
        self.layout = lay_out(self.tables, self.columns)
        super().__init__(
            n_var=len(self.layout.lower),
            n_obj=len(self.objectives),
            n_ieq_constr=1,
            xl=self.layout.lower,
            xu=self.layout.upper,
        )

    def _evaluate(self, x: Floats, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        measures, violations = self.measure(x)
        out.update(F=measures[:, self.columns], G=violations[:, None], measures=measures)

    def prepare(self) -> None:
        """Compile or load the kernels that decode and encode genomes."""
        tiny = RoutingProblem(tiny_instance(bool(self.tables.features & CHARGING)))
        tiny.encode(tiny.decode(tiny.xl))

    def measure(self, genomes: Floats) -> tuple[Floats, Floats]:
        """Return the measures [genome, measure] and the violation of each of the `genomes`."""
        return self._decode(genomes)[:2]

    def decode(self, genome: Floats) -> Plan:
        """Return the plan that a `genome` stands for, whether or not it keeps the rules."""
        measures, _, decoded = self._decode(genome)
        tours = (self._tour(vehicle, legs) for vehicle, legs in tours_of(decoded))
        return Plan(tuple(tours), dict(zip(MEASURES, measures[0].tolist(), strict=True)))

    def routes(self, genome: Floats) -> list[Route]:
        """Return each tour of a `genome` as a vehicle type's number and its stops, but stations."""
        tours = tours_of(self._decode(genome)[2])
        depots = self.tables.vehicles["depot"]
        routes = [(vehicle, np.append(depots[vehicle], legs["to"])) for vehicle, legs in tours]
        if self.instance.stations:
            return [(vehicle, stops[~is_station(self.tables, stops)]) for vehicle, stops in routes]
        return routes

    def encode(self, plan: Plan) -> Floats:
        """Return the genome of a `plan` that serves each customer once, unless it may be left out.

        A genome holds one pause per leg, a few stations in a row and one part of a filling at each
        stop, and starts each service as near to its soft window as the departures allow.
        Any drivable plan of that kind decodes to the same measures.
        """
        vehicles = np.array([self._vehicle_number(tour.vehicle) for tour in plan.tours], np.int64)
        self._check_whole(plan, vehicles)
        legs = list(map(self._legs, vehicles, plan.tours))
        genomes = self.layout.lower[None].copy()
        ends = np.cumsum(list(map(len, legs)), dtype=np.int64)
        all_legs = np.concatenate([np.zeros(0, LEG), *legs], dtype=LEG)[None]
        encode_plans(self.tables, self.layout, all_legs, ends, vehicles[None], genomes)
        return genomes[0]

    def schedule(
        self,
        routes: Iterable[Sequence[int]],
        vehicles: Sequence[str | None] | None = None,
        weights: Mapping[str, float] | None = None,
    ) -> Plan:
        """Give fixed `routes` their best speeds, roads, fuels, times and, if unnamed, `vehicles`.

        A route lists customers, with 0 or any depot between trips; its vehicle settles the depots.
        It gets the stations that it needs, unless it lists any.
        `weights` maps measures to weights; the default is `total_cost`, with the objectives
        breaking ties. A route that cannot be driven gets top speed and no waits, so that a replay
        shows what it breaks.
        """
        row = np.zeros(len(MEASURES))
        row[self.columns] = TIE_BREAK
        for name, weight in (weights or {"total_cost": 1.0}).items():
            row[MEASURES.index(check_objectives([name])[0])] = weight
        all_stops = [self._stops(route) for route in routes]
        names = list(vehicles or [None] * len(all_stops))
        types = [None if name is None else self._vehicle_number(name) for name in names]
        left = self.tables.vehicles["count"].copy()
        np.subtract.at(left, [vehicle for vehicle in types if vehicle is not None], 1)
        demand = self.tables.nodes["demand"]
        tours = {}
        for r in sorted(range(len(all_stops)), key=lambda r: -demand[all_stops[r]].sum()):
            if len(all_stops[r]) > 1:
                free = np.flatnonzero(left > 0).tolist() or list(range(len(left)))
                named = types[r]
                vehicle, legs = self._best_tour(
                    all_stops[r], free if named is None else [named], row
                )
                left[vehicle] -= named is None
                tours[r] = self._tour(vehicle, legs)
        plan = Plan(tuple(tours[r] for r in sorted(tours)))
        return Plan(plan.tours, replay(self.instance, plan).measures)

    def _decode(self, genomes: Floats) -> tuple[Floats, Floats, Decoded]:
        genomes = np.array(genomes, float, ndmin=2, order="C")
        if genomes.shape[1] != self.n_var:
            raise InputError(f"a genome has {self.n_var} values, not {genomes.shape[1]}")
        return decode(self.tables, self.layout, genomes)

    def _check_whole(self, plan: Plan, vehicles: Ints) -> None:
        at_depot, nodes = partial(is_depot, self.instance), self.instance.nodes
        visits = Counter(chain(*(tour.stops for tour in plan.tours)))
        allowed = (
            visits[j] == 1 or (not visits[j] and nodes[j].skip_cost is not None)
            for j in self.tables.customers.tolist()
        )
        if not (all(allowed) and visits.keys() <= set(range(len(nodes)))):
            raise InputError("a plan must serve each customer of the instance exactly once")
        for vehicle, stops in zip(vehicles, (tour.stops for tour in plan.tours), strict=True):
            is_open = end_of(self.instance.vehicles[vehicle]) is None
            serves = [is_customer(self.instance, stop) for stop in stops]
            if (
                not any(serves)
                or at_depot(stops[0])
                or not (serves[-1] if is_open else at_depot(stops[-1]))
            ):
                end = "at a customer" if is_open else "at the depot"
                raise InputError(f"each tour of a plan must serve a customer and end {end}")

    def _vehicle_number(self, name: str) -> int:
        names = [vehicle.name for vehicle in self.instance.vehicles]
        if name not in names:
            raise InputError(f"vehicle: {name!r} is not one of {', '.join(names)}")
        return names.index(name)

    def _stops(self, route: Sequence[int]) -> list[int]:
        stops = [DEPOT]
        for node in [*route, DEPOT]:
            if not 0 <= node < len(self.instance.nodes):
                raise InputError(f"route: the instance has no customer {node}")
            again = node == stops[-1] and node in self.instance.stations
            if not (
                again or (is_depot(self.instance, node) and is_depot(self.instance, stops[-1]))
            ):
                stops.append(int(node))
        return stops

    def _best_tour(self, stops: list[int], types: list[int], row: Floats) -> tuple[int, Records]:
        workspace = make_workspace(self.tables, row, len(stops))
        legs = np.zeros((WIDEST, most_legs(self.tables, len(stops))), LEG)
        measures = np.zeros((WIDEST, len(MEASURES)))
        options, route = [], np.array(stops)
        for vehicle in types:
            rehome(self.tables, vehicle, route)
            found = list_schedules(self.tables, workspace, vehicle, route, legs, measures)
            barred = np.count_nonzero(~self.tables.allowed[vehicle, route])
            capacity = self.tables.vehicles[vehicle]["capacity"]
            rank = (0, measures[0] @ row) if found else (1 + barred, -capacity)
            options.append((rank, vehicle, legs[0].copy()))
        return min(options, key=lambda option: option[0])[1:]

    def _tour(self, vehicle: int, legs: Records) -> Tour:
        truck, no_legs = self.instance.vehicles[vehicle], (NO_NODE, self.tables.open_end)
        fuels, made = [fuel.name for fuel in truck.fuels], []
        for speed, _, pause, resume, depart, start, amount, to, road, fuel, refuel in legs.tolist():
            if to in no_legs:
                continue
            partial = partial_fuel(self.tables, vehicle, to, refuel) if refuel else NO_FUEL
            leg = Leg(
                to=to,
                depart=depart,
                start=start,
                speed=speed if speed < math.inf else None,
                road=road,
                fuel=fuels[fuel] if fuels else None,
                refuel=tuple(f for n, f in enumerate(fuels) if refuel >> n & 1) if refuel else (),
                pauses=((max(pause, depart), resume),) if pause < math.inf else (),
                amounts={fuels[partial]: amount}
                if partial != NO_FUEL and amount < math.inf
                else {},
            )
            made.append(leg)
        return Tour(truck.name, tuple(made), start_of(truck))

    def _legs(self, vehicle: int, tour: Tour) -> Records:
        tables, fuels = self.tables, [fuel.name for fuel in self.instance.vehicles[vehicle].fuels]
        truck, legs, rows = tables.vehicles[vehicle], list(tour.legs), []
        if truck.end == tables.open_end:  # the wait on this leg says when the last service starts
            served = (legs[-1].start or 0.0) + handling_time(truck, tables.nodes[legs[-1].to])
            legs.append(Leg(tables.open_end, served))
        for leg in legs:
            refuel = sum(1 << n for n, name in enumerate(fuels) if name in leg.refuel)
            partial = partial_fuel(tables, vehicle, leg.to, refuel) if leg.amounts else NO_FUEL
            amount = math.inf if partial == NO_FUEL else leg.amounts.get(fuels[partial], math.inf)
            pause = leg.pauses[0] if leg.pauses else (math.inf, 0.0)
            fuel = fuels.index(leg.fuel) if leg.fuel in fuels else 0
            times = (leg.depart, *pause, leg.depart, 0.0)
            rows.append((leg.speed or math.inf, *times, amount, leg.to, leg.road, fuel, refuel))
        return np.array(rows, LEG)
