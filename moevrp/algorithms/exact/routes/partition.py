"""Set partitioning: choose tours that serve each customer once, within the fleet."""

import math
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from moevrp.algorithms import highs
from moevrp.algorithms.exact.formulation import Answer, Point
from moevrp.algorithms.exact.precision import OBJECTIVE_SIZE, raised, scaled_caps, size_of
from moevrp.algorithms.exact.routes.enumeration import Tours
from moevrp.algorithms.exact.routes.pool import WORD
from moevrp.algorithms.highs import Matrices
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.tables import Tables
from moevrp.model.instance import Instance
from moevrp.model.plan import Plan

ENTERING = 300  # columns added to the linear program in each round of pricing
CORE = 1000  # columns in the first integer program
PENALTY = 100  # price of breaking a row of the linear program, in dearest tours
ROUNDING = 1e-14  # the most that a sum of duals is off, as a share of its terms


class Relaxation(NamedTuple):
    """Any plan costs at least `bound` plus the `reduced` costs of its tours."""

    bound: float
    reduced: Floats
    values: Floats  # the objectives of the fractional optimum


class Partition:
    """The formulation over enumerated tours. A solution is an array of their numbers."""

    reliable = True

    def __init__(
        self, instance: Instance, tables: Tables, tours: Tours, memory: float, halt: Ints
    ) -> None:
        self.instance, self.tables, self.tours = instance, tables, tours
        self.memory, self.halt, self.least = memory, halt, tours.least
        self._tour = cache(partial(tours.tour, instance=instance, tables=tables))
        customers, counts = instance.customers, tables.vehicles.count
        rows = [tours.serving(j) > 0 for j in tables.customers]
        rows += [tours.vehicle == vehicle for vehicle in range(len(counts))]
        self._matrix = sparse.vstack(
            [sparse.csr_array(row[None], dtype=float) for row in (*rows, *tours.values.T)], "csc"
        )
        self._lower = np.r_[
            np.ones(customers), counts * tables.use_all, np.zeros(tours.values.shape[1])
        ]
        self._upper = np.r_[np.ones(customers), counts]
        # Tours are rivals if they have the same customers and vehicle type.
        self._rivals = tours.vehicle
        for word in tours.served.T:
            sets = np.unique(word, return_inverse=True)[1]
            self._rivals = np.unique(self._rivals * len(word) + sets, return_inverse=True)[1]
        self._optima = np.zeros(tours.values.shape[1])  # each objective's optimum, once known
        self._floors: dict[int, Relaxation] = {}  # each objective's relaxation
        self._priced = np.flatnonzero(np.bitwise_count(tours.served).sum(axis=1) == 1)

    def plan(self, point: Point) -> Plan:
        """The plan behind a point."""
        driven = point.solution[self.tours.vehicle[point.solution] < len(self.tables.vehicles)]
        return Plan(tuple(map(self._tour, driven.tolist())))

    def point(self, columns: Ints) -> Point:
        """The point of a choice of tours."""
        return Point(self.tours.values[columns].sum(axis=0), columns)

    def minimise(self, weights: Floats, caps: Floats, start: Point | None) -> Answer:
        """Solve over the tours of least reduced cost, and add more until none left out can help."""
        cost = self.tours.values @ weights
        if not len(cost):
            return Answer(None, True, math.inf)
        floor, reduced, _ = self.relax(weights, caps, self._candidates(cost, caps))
        best = self._located(start, caps) if start and isinstance(start.solution, Plan) else start
        order, size = np.argsort(reduced), CORE
        ranked, bound = np.append(reduced[order], math.inf), floor
        while True:
            slack = weights @ best.values - floor + 1e-7 if best else math.inf
            useful = int(np.searchsorted(ranked, slack))
            size = min(size, useful)
            columns = np.union1d(order[:size], best.solution) if best else order[:size]
            if not len(columns):
                return Answer(None, True, math.inf)
            warm = np.isin(columns, best.solution).astype(float) if best else None
            solved = highs.minimise(self._model(columns, caps), cost[columns], self.halt, warm)
            if solved.x is not None:
                best = self.point(columns[solved.x > 0.5])
            elif best:  # HiGHS has stopped, or has overlooked the plan that it was given
                return Answer(best, False, bound)
            beyond = floor + ranked[size]
            bound = max(bound, min(solved.bound, beyond))
            if not solved.proven or solved.bound <= beyond or size == useful:
                break
            size *= 4
        if best and solved.proven and np.isinf(caps).all() and np.count_nonzero(weights) == 1:
            self._optima[weights > 0] = best.values[weights > 0]
        return Answer(best, solved.proven, bound)

    def _located(self, start: Point, caps: Floats) -> Point | None:
        """A choice of tours that serve the same customers as a plan's, if it meets the caps."""
        names, tours = [vehicle.name for vehicle in self.instance.vehicles], self.tours
        customers, columns = set(self.tables.customers.tolist()), []
        wanted = [(names.index(t.vehicle), customers & set(t.stops)) for t in start.solution.tours]
        wanted += [(len(names), {j}) for j in customers.difference(*(own for _, own in wanted))]
        sizes = size_of(start.values, self.least)
        for vehicle, own in wanted:
            bits = np.zeros(tours.served.shape[1], np.int64)
            np.add.at(bits, np.array([*own], int) // WORD, 1 << np.array([*own], int) % WORD)
            rivals = np.flatnonzero((tours.served == bits).all(axis=1) & (tours.vehicle == vehicle))
            if not len(rivals):
                return None
            columns.append(rivals[(tours.values[rivals] / sizes).sum(axis=1).argmin()])
        point = self.point(np.array(columns, np.int64))
        return point if columns and (point.values <= caps).all() else None

    def _candidates(self, cost: Floats, caps: Floats) -> Ints:
        """The tours that caps do not rule out; with no caps, the cheapest of each set of rivals."""
        if np.isinf(caps).all():
            order = np.lexsort((cost, self._rivals))
            return order[np.diff(self._rivals[order], prepend=-1) > 0]
        possible = np.ones(len(cost), bool)
        for k in np.flatnonzero(np.isfinite(caps)).tolist():
            if k not in self._floors:
                self._floors[k] = self.relax(np.eye(len(caps))[k], np.full(len(caps), math.inf))
            values, best = self.tours.values[:, k], np.full(len(cost), math.inf)
            np.minimum.at(best, self._rivals, values)
            by_swapping = self._optima[k] + values - best[self._rivals]
            by_duality = self._floors[k].bound + self._floors[k].reduced
            possible &= np.maximum(by_swapping, by_duality) <= raised(caps, self.least, 1e-9)[k]
        return np.flatnonzero(possible)

    def relax(self, weights: Floats, caps: Floats, among: Ints | None = None) -> Relaxation:
        """Solve the linear relaxation, pricing tours into it a few hundred at a time.

        Tours that are not `among` the candidates get an infinite reduced cost.
        """
        barred = np.full(len(self._rivals), math.inf)
        barred[slice(None) if among is None else among] = 0
        cost, rows = self.tours.values @ weights, len(self._lower)
        typical = float(np.median(cost[self._priced])) if len(self._priced) else 0.0
        scale = OBJECTIVE_SIZE / self.instance.customers / max(typical, float(weights @ self.least))
        cost, factors = cost * scale, self._rows(caps)[0]
        # Each row may be broken at a price, so that there are duals even where it is infeasible.
        breaches = sparse.hstack([sparse.eye_array(rows), -sparse.eye_array(rows)])
        penalties = np.full(2 * rows, PENALTY * (1 + cost.max()))
        duals = np.zeros(rows)
        values = np.zeros(len(caps))
        columns = self._priced[barred[self._priced] == 0]
        while True:
            model, size = self._model(columns, caps), len(columns) + 2 * rows
            elastic = model._replace(
                matrix=sparse.hstack([model.matrix, breaches]),
                lower=np.zeros(size),
                upper=np.full(size, math.inf),
                whole=np.zeros(size, bool),
            )
            solved = highs.minimise(elastic, np.append(cost[columns], penalties), self.halt)
            if solved.x is not None and solved.duals is not None:
                duals = np.where(np.isinf(model.row_upper), 0, solved.duals)
                values = solved.x[: len(columns)] @ self.tours.values[columns]
            reduced = barred + cost - (duals * factors) @ self._matrix
            entering = np.setdiff1d(np.flatnonzero(reduced < -1e-7), columns)
            if not solved.proven or not len(entering):
                break
            columns = np.append(columns, entering[np.argsort(reduced[entering])[:ENTERING]])
        self._priced = columns[np.argsort(reduced[columns])[:CORE]]
        # This bound holds for any duals, so also where pricing was cut short.
        terms = duals * np.where(duals < 0, model.row_upper, model.row_lower)
        bound = terms.sum() - ROUNDING * np.abs(terms).sum()
        bound += self.instance.customers * min(0.0, reduced.min())
        return Relaxation(float(bound / scale), np.maximum(reduced, 0) / scale, values)

    def _rows(self, caps: Floats) -> tuple[Floats, Floats]:
        """The factor that scales each row, and its upper bound after that."""
        factors, scaled = scaled_caps(caps, self.least)
        return np.append(np.ones(len(self._upper)), factors), np.append(self._upper, scaled)

    def _model(self, columns: Ints, caps: Floats) -> Matrices:
        ones, (factors, upper) = np.ones(len(columns)), self._rows(caps)
        matrix = self._matrix[:, columns]
        matrix.data *= factors[matrix.indices]
        return Matrices(matrix, self._lower, upper, 0 * ones, ones, ones > 0)
