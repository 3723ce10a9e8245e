"""Solving a compact MILP for the ε-constraint driver, and reading plans from its solutions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from moevrp.algorithms import highs
from moevrp.algorithms.exact.compact.blocks import flow_speeds
from moevrp.algorithms.exact.compact.network import network
from moevrp.algorithms.exact.compact.papers import SUPPORT, assemble
from moevrp.algorithms.exact.formulation import (
    Answer,
    Point,
    Timing,
    TooLargeError,
    make_leg,
    pauses_between,
)
from moevrp.algorithms.exact.precision import least_sizes, raised, scaled_caps
from moevrp.algorithms.exact.program import Terms
from moevrp.algorithms.highs import Matrices
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.legs import Way, travel_minutes
from moevrp.engine.evaluation.prices import measures_in, objective_rates
from moevrp.engine.evaluation.tables import Tables
from moevrp.model.depots import DEPOT
from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan, Tour

LARGEST_ENTRY = 1e6  # beyond this, HiGHS's tolerance on a binary is worth a tenth of a minute
WHOLER = {"mip_feasibility_tolerance": 1e-9}  # slower, and kept for answers that do not round


class Compact:
    """The compact formulation. A solution is a value for each variable, or a plan to start from."""

    def __init__(
        self,
        instance: Instance,
        tables: Tables,
        objectives: Sequence[str],
        most_ways: int,
        halt: Ints,
    ) -> None:
        """Raises InputError if it does not cover the instance, or would be too large."""
        SUPPORT.require(tables.features, measures_in(tables, objectives))
        net = network(tables)
        if (ways := len(net.ways) * (len(net.starts) if tables.flow else 1)) > most_ways:
            raise TooLargeError(f"the compact MILP would have {ways:,} variables for its legs")
        self.instance, self.halt = instance, halt
        self.model = model = assemble(tables, net, instance.model)
        rates = objective_rates(tables, objectives)
        self.least = least_sizes(tables, rates)
        measures = [measure.widened(model.width) for measure in model.measures]
        self.objectives = Terms(sparse.csr_array(rates) @ sparse.vstack(measures, "csr"))
        self.matrices = model.matrices()

    @property
    def reliable(self) -> bool:
        """Whether its numbers are small enough for the proofs of HiGHS to be believed."""
        return bool(np.abs(self.matrices.matrix.data).max(initial=0) <= LARGEST_ENTRY)

    def subproblem(self, weights: Floats, caps: Floats) -> tuple[Matrices, Floats]:
        """The program with a scaled row for each capped objective, and its cost vector."""
        (factors, upper), matrices = scaled_caps(caps, self.least), self.matrices
        capped = (self.objectives * factors)[factors > 0]
        matrices = matrices._replace(
            matrix=sparse.vstack([matrices.matrix, capped.matrix], "csc"),
            row_lower=np.append(matrices.row_lower, np.full(len(capped), -np.inf)),
            row_upper=np.append(matrices.row_upper, upper[factors > 0]),
        )
        return matrices, weights @ self.objectives.matrix

    def minimise(self, weights: Floats, caps: Floats, start: Point | None) -> Answer:
        """Minimise a weighted sum of the objectives, with each at most its cap."""
        matrices, cost = self.subproblem(weights, caps)
        warm = start.solution if start else None
        if isinstance(warm, Plan):
            warm = highs.minimise(self._along(warm, matrices), cost, self.halt).x
        answer = self._answer(matrices, cost, weights, warm)
        if self.halt[0] or (answer.point and answer.proven):
            return answer
        # That there is no plan is believed only without presolve, whose roundings add up.
        options = WHOLER if answer.point else {"presolve": "off"}
        return self._answer(matrices, cost, weights, warm, **options)

    def plan(self, point: Point) -> Plan:
        """The plan behind a point, with nothing done later than its objectives ask for."""
        if isinstance(point.solution, Plan):
            return point.solution
        model = self.model
        matrices, _ = self.subproblem(np.zeros(len(self.least)), point.values)
        times = model.start.sum() + model.depart.sum() + model.arrive.sum()
        prompt = _rounded(point.solution, matrices, times.widened(model.width).toarray()[0])
        return _Reader(self, point.solution if prompt is None else prompt).plan()

    def _answer(
        self, matrices: Matrices, cost: Floats, weights: Floats, warm: Floats | None, **options: Any
    ) -> Answer:
        """Solve once. An optimum is proven only if it still meets the bound when it is rounded."""
        x, proven, bound, _ = highs.minimise(matrices, cost, self.halt, warm, **options)
        if x is None:
            return Answer(None, proven, bound)
        if (rounded := _rounded(x, matrices, cost)) is None:
            return Answer(Point(self.objectives.at(x), x), False, bound)
        values = self.objectives.at(rounded)
        proven = proven and bool(weights @ values <= raised(bound, weights @ self.least))
        return Answer(Point(values, rounded), proven, bound)

    def _along(self, plan: Plan, matrices: Matrices) -> Matrices:
        """The program restricted to a plan's arcs and vehicle types."""
        names, ways = [vehicle.name for vehicle in self.instance.vehicles], self.model.ways
        driven = np.zeros((len(names), *self.model.tables.km.shape[1:]), bool)
        for tour in plan.tours:
            driven[names.index(tour.vehicle), [DEPOT, *tour.stops[:-1]], tour.stops] = True
        upper = matrices.upper.copy()
        upper[self.model.x.columns] = driven[ways.vehicle, ways.i, ways.j]
        return matrices._replace(upper=upper)


def _rounded(x: Floats, matrices: Matrices, cost: Floats) -> Floats | None:
    """Make the binaries exactly whole and solve for the rest, so no time leaks through them."""
    fixed = matrices._replace(
        lower=np.where(matrices.whole, x.round(), matrices.lower),
        upper=np.where(matrices.whole, x.round(), matrices.upper),
        whole=np.zeros_like(matrices.whole),
    )
    return highs.minimise(fixed, cost).x


class _Reader:
    """Follows the driven arcs of one solution."""

    def __init__(self, compact: Compact, x: Floats) -> None:
        self.instance = compact.instance
        self.model = model = compact.model
        self.driven = np.flatnonzero(model.x.at(x) > 0.5).tolist()
        self.depart, self.start = model.depart.at(x)[model.net.arc], model.start.at(x)
        self.next_trip = {int(link.i): int(link.j) for link in model.links[model.link.at(x) > 0.5]}
        self.filled = model.stations[model.refuel.at(x) > 0.5]
        self.minutes = np.zeros((len(model.ways), 0))  # in each period, where traffic flows
        if model.parts is not None:
            km = model.parts.at(x).reshape(len(model.ways), -1) * model.ways.km[:, None]
            self.minutes = np.where(km > 1e-7, travel_minutes(km, flow_speeds(model)), 0)

    def plan(self) -> Plan:
        ways, tours = self.model.ways, []
        leaving = {int(ways.i[way]): way for way in self.driven if not ways.sets_out[way]}
        outward = {int(ways.j[way]): way for way in self.driven if ways.sets_out[way]}
        for first in sorted(outward.keys() - self.next_trip.values()):
            path = [outward[first]]
            while not (last := ways[path[-1]]).comes_home or last.i in self.next_trip:
                path.append(outward[self.next_trip[last.i]] if last.comes_home else leaving[last.j])
            name = self.instance.vehicles[last.vehicle].name
            tours.append(Tour(name, tuple(self._leg(way, way == path[0]) for way in path)))
        return Plan(tuple(tours))

    def _leg(self, number: int, first: bool) -> Leg:
        way, tables = self.model.ways[number], self.model.tables
        depart = float(np.clip(self.depart[number], way.earliest, way.latest))
        pauses = pauses_between(self.model.net.starts, self.minutes[number], depart)
        if pauses and pauses[0][0] == depart and (tables.depot_wait or not first):
            depart = pauses.pop(0)[1]
        refuel = [station.fuel for station in self.filled if station.j == way.j]
        driven = Way(way.vehicle, way.i, way.j, way.road, way.fuel, tables.levels[way.level])
        return make_leg(self.instance, driven, refuel, Timing(depart, self.start[way.j], pauses))
