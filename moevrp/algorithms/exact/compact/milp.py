"""Solving a compact MILP for the ε-constraint driver, and reading plans from its solutions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from moevrp.algorithms import highs
from moevrp.algorithms.exact.compact.blocks import flow_speeds
from moevrp.algorithms.exact.compact.network import network
from moevrp.algorithms.exact.compact.papers import assemble
from moevrp.algorithms.exact.formulation import (
    Answer,
    Point,
    TooLargeError,
    make_leg,
    objective_rates,
    pauses_between,
)
from moevrp.algorithms.exact.precision import least_sizes, raised, scaled_caps
from moevrp.algorithms.exact.program import Terms
from moevrp.algorithms.highs import Matrices
from moevrp.engine.tables import Floats, Ints, Tables
from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan, Tour

LARGEST_ENTRY = 1e6  # beyond this, HiGHS's tolerance on a binary is worth a tenth of a minute
WHOLER = {"mip_feasibility_tolerance": 1e-9}  # slower, and kept for answers that do not round


class Compact:
    """The compact formulation. A solution is a value for each variable, or a plan to start from."""

    def __init__(
        self, instance: Instance, t: Tables, objectives: Sequence[str], most_ways: int, halt: Ints
    ) -> None:
        net = network(t)
        if (ways := len(net.ways) * (len(net.starts) if t.flow else 1)) > most_ways:
            raise TooLargeError(f"the compact MILP would have {ways:,} variables for its legs")
        self.instance, self.halt = instance, halt
        self.model = m = assemble(t, net, instance.model)
        rates = objective_rates(t, objectives)
        self.least = least_sizes(t, rates)
        measures = sparse.vstack([measure.widened(m.width) for measure in m.measures], "csr")
        self.objectives = Terms(sparse.csr_array(rates) @ measures)
        self.matrices = m.matrices()

    @property
    def reliable(self) -> bool:
        """Whether its numbers are small enough for the proofs of HiGHS to be believed."""
        return bool(np.abs(self.matrices.matrix.data).max(initial=0) <= LARGEST_ENTRY)

    def subproblem(self, weights: Floats, caps: Floats) -> tuple[Matrices, Floats]:
        """The program with a scaled row for each capped objective, and its cost vector."""
        (factors, upper), model = scaled_caps(caps, self.least), self.matrices
        capped = (self.objectives * factors)[factors > 0]
        model = model._replace(
            matrix=sparse.vstack([model.matrix, capped.matrix], "csc"),
            row_lower=np.append(model.row_lower, np.full(len(capped), -np.inf)),
            row_upper=np.append(model.row_upper, upper[factors > 0]),
        )
        return model, weights @ self.objectives.matrix

    def minimise(self, weights: Floats, caps: Floats, start: Point | None) -> Answer:
        """Minimise a weighted sum of the objectives, with each at most its cap."""
        model, cost = self.subproblem(weights, caps)
        warm = start.solution if start else None
        if isinstance(warm, Plan):
            warm = highs.minimise(self._along(warm, model), cost, self.halt).x
        answer = self._answer(model, cost, weights, warm)
        if self.halt[0] or (answer.point and answer.proven):
            return answer
        # That there is no plan is believed only without presolve, whose roundings add up.
        options = WHOLER if answer.point else {"presolve": "off"}
        return self._answer(model, cost, weights, warm, **options)

    def plan(self, point: Point) -> Plan:
        """The plan behind a point, with nothing done later than its objectives ask for."""
        if isinstance(point.solution, Plan):
            return point.solution
        m = self.model
        model, _ = self.subproblem(np.zeros(len(self.least)), point.values)
        times = (m.start.sum() + m.depart.sum() + m.arrive.sum()).widened(m.width).toarray()[0]
        prompt = _rounded(point.solution, model, times)
        return _Reader(self, point.solution if prompt is None else prompt).plan()

    def _answer(
        self, model: Matrices, cost: Floats, weights: Floats, warm: Floats | None, **options: Any
    ) -> Answer:
        """Solve once. An optimum is proven only if it still meets the bound when it is rounded."""
        x, proven, bound, _ = highs.minimise(model, cost, self.halt, warm, **options)
        if x is None:
            return Answer(None, proven, bound)
        if (rounded := _rounded(x, model, cost)) is None:
            return Answer(Point(self.objectives.at(x), x), False, bound)
        values = self.objectives.at(rounded)
        proven = proven and bool(weights @ values <= raised(bound, weights @ self.least))
        return Answer(Point(values, rounded), proven, bound)

    def _along(self, plan: Plan, model: Matrices) -> Matrices:
        """The program restricted to a plan's arcs and vehicle types."""
        names, w = [vehicle.name for vehicle in self.instance.vehicles], self.model.ways
        driven = np.zeros((len(names), *self.model.t.km.shape[1:]), bool)
        for tour in plan.tours:
            driven[names.index(tour.vehicle), [0, *tour.stops[:-1]], tour.stops] = True
        upper = model.upper.copy()
        upper[self.model.x.columns] = driven[w.vehicle, w.i, w.j]
        return model._replace(upper=upper)


def _rounded(x: Floats, model: Matrices, cost: Floats) -> Floats | None:
    """Make the binaries exactly whole and solve for the rest, so no time leaks through them."""
    fixed = model._replace(
        lower=np.where(model.whole, x.round(), model.lower),
        upper=np.where(model.whole, x.round(), model.upper),
        whole=np.zeros_like(model.whole),
    )
    return highs.minimise(fixed, cost).x


class _Reader:
    """Follows the driven arcs of one solution."""

    def __init__(self, compact: Compact, x: Floats) -> None:
        self.instance, self.m = compact.instance, compact.model
        m = self.m
        self.driven = np.flatnonzero(m.x.at(x) > 0.5).tolist()
        self.depart, self.start = m.depart.at(x)[m.net.arc], m.start.at(x)
        self.next_trip = dict(m.links[:2, m.link.at(x) > 0.5].T.tolist())
        self.filled = m.stations[:, m.refuel.at(x) > 0.5].T.tolist()
        self.minutes = np.zeros((len(m.ways), 0))  # in each period, where traffic flows
        if m.parts is not None:
            km = m.parts.at(x).reshape(len(m.ways), -1) * m.ways.km[:, None]
            self.minutes = np.where(km > 1e-7, 60 * km / flow_speeds(m), 0)

    def plan(self) -> Plan:
        w, tours = self.m.ways, []
        leaving = {int(w.i[way]): way for way in self.driven if w.i[way]}
        outward = {int(w.j[way]): way for way in self.driven if not w.i[way]}
        for first in sorted(outward.keys() - self.next_trip.values()):
            ways = [outward[first]]
            while (last := w[ways[-1]]).j or last.i in self.next_trip:
                ways.append(leaving[last.j] if last.j else outward[self.next_trip[last.i]])
            name = self.instance.vehicles[last.vehicle].name
            tours.append(Tour(name, tuple(self._leg(way, way == ways[0]) for way in ways)))
        return Plan(tuple(tours))

    def _leg(self, number: int, first: bool) -> Leg:
        way, t = self.m.ways[number], self.m.t
        depart = float(np.clip(self.depart[number], way.earliest, way.latest))
        pauses = pauses_between(self.m.net.starts, self.minutes[number], depart)
        if pauses and pauses[0][0] == depart and (t.depot_wait or not first):
            depart = pauses.pop(0)[1]
        refuel = [fuel for j, _, fuel in self.filled if j == way.j]
        choices = (way.j, way.road, t.levels[way.level], way.fuel, refuel)
        vehicle = self.instance.vehicles[way.vehicle]
        return make_leg(vehicle, *choices, depart, self.start[way.j], pauses)
