"""Recombining the routes of many good plans into one, by set partitioning on HiGHS."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from moevrp.algorithms.highs import Matrices, minimise
from moevrp.algorithms.memetic.tuning import Partitioning
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.encoding.genome import genome_of
from moevrp.engine.evaluation.measures import LONGEST
from moevrp.engine.evaluation.prices import skip_measures
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.lns.state import Pool
from moevrp.problems.problem import RoutingProblem

PADDING = -1


class Batch(NamedTuple):
    """Some routes."""

    vehicles: Ints  # [route]
    stops: np.ndarray  # [route, position] from depot to depot, then PADDING
    measures: Floats  # [route, measure]
    keys: np.ndarray  # [route] equal for routes with the same vehicle type and customers

    def take(self, routes: Ints) -> "Batch":
        """Those in these rows."""
        return Batch._make(part[routes] for part in self)


class RoutePool:
    """Routes of good plans."""

    def __init__(self, problem: RoutingProblem, tuning: Partitioning) -> None:
        self.problem, self.tuning = problem, tuning
        self._batches: list[Batch] = []

    def best_of(self, pool: Pool) -> Batch:
        """The routes of the best plans that one search met."""
        seen = pool.routes["plan_cost"]
        most = 20 + self.tuning.routes_per_customer * self.problem.instance.customers
        good = np.argsort(seen, kind="stable")[: int(min(np.isfinite(seen).sum(), most))]
        routes, stops = pool.routes[good], pool.stops[good]
        stops[np.arange(stops.shape[1]) > routes["legs"][:, None]] = PADDING
        return Batch(routes["vehicle"], stops, pool.measures[good], pool.keys[good])

    def add(self, batch: Batch) -> None:
        """Take in a search's routes."""
        if len(batch.keys):
            self._batches.append(batch)

    def recombine(
        self, weights: Floats, to_beat: float, seconds: float, halt: Ints, longest: float = np.inf
    ) -> Floats | None:
        """A genome with the pool's cheapest plan under these weights, if that beats a cost.

        The linear relaxation ranks the routes, and only the most promising enter the integer
        program. The genome has routes and vehicles, and is left for the search to schedule.
        """
        if not self._batches or to_beat <= 0:
            return None
        routes = self._with_skips(self._distinct(weights, longest))
        if not len(routes.keys):
            return None
        cost, cutoff = 1000 * (routes.measures @ weights) / to_beat, 999.999
        model, limits = self._model(routes), {"time_limit": seconds, "presolve": "off"}
        relaxed = minimise(model, cost, halt, None, **limits)
        if not relaxed.proven or relaxed.duals is None or relaxed.bound >= cutoff:
            return None
        reduced = cost - model.matrix.T @ relaxed.duals
        columns = np.argsort(reduced, kind="stable")[: self.tuning.most_columns]
        columns = columns[reduced[columns] < cutoff - relaxed.bound]
        ones = np.ones(len(columns))
        model = self._model(routes.take(columns))._replace(whole=ones > 0, upper=ones)
        limits |= {"mip_max_nodes": self.tuning.most_nodes, "objective_bound": cutoff}
        x = minimise(model, cost[columns], halt, None, **limits).x
        if x is None or cost[columns] @ x >= cutoff:
            return None
        columns = columns[x > 0.5]
        chosen = routes.take(columns[routes.vehicles[columns] < len(self.problem.tables.vehicles)])
        stops = [row[row != PADDING] for row in chosen.stops]
        return genome_of(
            self.problem.tables, self.problem.layout, [*zip(chosen.vehicles, stops, strict=True)]
        )

    def _distinct(self, weights: Floats, longest: float) -> Batch:
        """Tidy the pool, and return the cheapest route of each type and set of customers."""
        pool = Batch(*(np.concatenate(parts)[::-1] for parts in zip(*self._batches, strict=True)))
        values = pool.measures[:, self.problem.columns].sum(axis=1)
        newest = np.sort(
            np.unique(pool.keys + values.astype("f4").view("u4"), return_index=True)[1]
        )
        pool = pool.take(newest[: self.tuning.most_routes * self.problem.n_obj][::-1])
        self._batches = [pool]
        pool = pool.take(np.flatnonzero(pool.measures[:, LONGEST] <= longest))
        order = np.argsort(pool.measures @ weights, kind="stable")
        return pool.take(order[np.unique(pool.keys[order], return_index=True)[1]])

    def _with_skips(self, routes: Batch) -> Batch:
        """Leaving a customer out is a route too, of one more vehicle type."""
        tables = self.problem.tables
        optional = np.flatnonzero(np.isfinite(tables.nodes["skip_cost"]))
        stops = np.full((len(optional), routes.stops.shape[1]), PADDING, routes.stops.dtype)
        stops[:, 0], measures = optional, skip_measures(tables, optional)
        skips = (0 * optional + len(tables.vehicles), stops, measures, optional.astype(np.uint64))
        return Batch(*map(np.concatenate, zip(routes, skips, strict=True)))

    def _model(self, routes: Batch) -> Matrices:
        """Each customer once, and no more of each vehicle type than there are."""
        tables, stops, count = self.problem.tables, routes.stops, len(routes.keys)
        route, position = np.nonzero((stops != PADDING) & ~is_depot(tables, stops))
        place, customers = self.problem.layout.place[stops[route, position]], len(tables.customers)
        rows = np.concatenate([place, customers + routes.vehicles])
        columns = np.concatenate([route, np.arange(count)])
        fleet = np.append(tables.vehicles["count"], customers).astype(float)
        needed = np.append(fleet[:-1] * tables.use_all, 0)
        matrix = sparse.csc_array(
            (np.ones(len(rows)), (rows, columns)), (customers + len(fleet), count)
        )
        lower, upper = (np.append(np.ones(customers), n) for n in (needed, fleet))
        return Matrices(
            matrix, lower, upper, np.zeros(count), np.full(count, np.inf), np.zeros(count, bool)
        )
