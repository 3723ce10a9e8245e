"""Recombining the routes of many good plans into one, by set partitioning on HiGHS."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from moevrp.algorithms.effort import K
from moevrp.algorithms.exact.highs import load
from moevrp.algorithms.exact.program import Matrices
from moevrp.engine.genome import CUT, NEW_TOUR, NEW_TRIP, NO_CUT, VEHICLE
from moevrp.engine.search import Search
from moevrp.engine.tables import Floats
from moevrp.problems.problem import RoutingProblem

MOST_ROUTES = 6000  # in the pool; the oldest make way


class Batch(NamedTuple):
    """Routes as the engine pools them."""

    routes: np.ndarray  # [route, item] the vehicle type, then the stops, padded with zeros
    measures: Floats  # [route, measure]
    keys: np.ndarray  # [route] equal for routes with the same vehicle type and customers

    @classmethod
    def of(cls, search: Search) -> "Batch":
        """The routes that a search met in plans close to its best."""
        status = search.status[0]
        limit = status["best"] + search.moves.pool_margin * status["per_leg"]
        good = search.pool_prices[:, -1] <= limit
        return cls(search.pool[good], search.pool_prices[good, :-2], search.pool_keys[good])


class RoutePool:
    """Routes of good plans."""

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem = problem
        self._batches: list[Batch] = []

    def add(self, batch: Batch) -> None:
        """Take in a search's routes."""
        if len(batch.keys):
            self._batches.append(batch)

    def recombine(self, weights: Floats, to_beat: float, seconds: float) -> Floats | None:
        """A genome with the pool's cheapest plan under these weights, if that beats a cost.

        The linear relaxation ranks the routes, and only the most promising enter the integer
        program. The genome has routes and vehicles, and is left for the search to schedule.
        """
        if not self._batches:
            return None
        routes, measures, keys = self._distinct(weights)
        cost = measures @ weights
        scale = 1000 / max(to_beat, 1e-300)
        model = self._model(routes)
        relaxed = _solve(model, scale * cost, seconds)
        if relaxed is None:
            return None
        room = scale * to_beat * (1 - 1e-6) - relaxed.getInfo().objective_function_value
        reduced = np.array(relaxed.getSolution().col_dual)
        columns = np.argsort(reduced, kind="stable")[: min(K["cols"], (reduced < room).sum())]
        if room <= 0 or not len(columns):
            return None
        model = self._model(routes[columns])
        model = model._replace(whole=np.ones(len(columns), bool), upper=np.ones(len(columns)))
        solved = _solve(model, scale * cost[columns], seconds, scale * to_beat * (1 - 1e-6))
        if solved is None:
            return None
        chosen = columns[np.array(solved.getSolution().col_value) > 0.5]
        return self._genome(routes[chosen]) if cost[chosen].sum() < to_beat * (1 - 1e-7) else None

    def _distinct(self, weights: Floats) -> Batch:
        """Tidy the pool, and return its cheapest route for each vehicle type and set of customers."""
        pool = Batch(*(np.concatenate(parts)[::-1] for parts in zip(*self._batches, strict=True)))
        identity = pool.keys + pool.measures[:, self.problem.columns].sum(axis=1).astype("f4").view("u4")
        kept = np.sort(np.unique(identity, return_index=True)[1])[: MOST_ROUTES * self.problem.n_obj]
        pool = Batch(*(part[kept[::-1]] for part in pool))
        self._batches = [pool]
        order = np.argsort(pool.measures @ weights, kind="stable")
        best = order[np.unique(pool.keys[order], return_index=True)[1]]
        return Batch(*(part[best] for part in pool))

    def _model(self, routes: np.ndarray) -> Matrices:
        """Each customer once, and no more of each vehicle type than there are."""
        t, customers, count = self.problem.tables, self.problem.instance.customers, len(routes)
        column, position = np.nonzero(routes[:, 1:])
        rows = np.concatenate([routes[column, position + 1] - 1, customers + routes[:, 0]])
        columns = np.concatenate([column, np.arange(count)])
        fleet = t.vehicles["count"].astype(float)
        matrix = sparse.csc_array((np.ones(len(rows)), (rows, columns)), (customers + len(fleet), count))
        lower, upper = (np.append(np.ones(customers), side) for side in (fleet * t.use_all, fleet))
        return Matrices(matrix, lower, upper, np.zeros(count), np.full(count, np.inf), np.zeros(count, bool))

    def _genome(self, routes: np.ndarray) -> Floats:
        layout, size = self.problem.layout, self.problem.instance.customers
        route, position = np.nonzero(routes[:, 1:])
        order, genome = routes[route, position + 1] - 1, layout.lower.copy()
        genome[:size] = order
        reloads = np.where(routes[route, position] == 0, NEW_TRIP, NO_CUT)
        genome[layout.offset[CUT] + order] = np.where(position == 0, NEW_TOUR, reloads)
        if layout.offset[VEHICLE]:
            genome[layout.offset[VEHICLE] + order] = routes[route, 0]
        return genome


def _solve(model: Matrices, cost: Floats, seconds: float, cutoff: float = np.inf) -> highspy.Highs | None:
    highs = load(model, cost)
    limits = {"time_limit": max(0.0, seconds), "mip_max_nodes": K["nodes"], "objective_bound": cutoff}
    for name, value in (limits | {"presolve": "off"}).items():
        highs.setOptionValue(name, value)
    highs.run()
    return highs if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible else None
