"""Recombining the routes of many good plans into one, by set partitioning on HiGHS."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from moevrp.algorithms.highs import Matrices, minimise
from moevrp.engine.genome import CUT, NEW_TOUR, NEW_TRIP, NO_CUT, VEHICLE
from moevrp.engine.search import Search
from moevrp.engine.tables import Floats, Ints
from moevrp.problems.problem import RoutingProblem

MOST_ROUTES = 3000  # in the pool for each objective; the oldest make way
ROUTES_PER_CUSTOMER = 1.5  # that one search adds
MOST_COLUMNS = 400  # of the integer program
MOST_NODES = 20  # of its search tree


class Batch(NamedTuple):
    """Routes as the engine pools them."""

    routes: np.ndarray  # [route, item] the vehicle type, then the stops, padded with zeros
    measures: Floats  # [route, measure]
    keys: np.ndarray  # [route] equal for routes with the same vehicle type and customers

    @classmethod
    def of(cls, search: Search) -> "Batch":
        """The routes of the best plans that a search met."""
        seen = search.pool_prices[:, -1]
        count = min(np.isfinite(seen).sum(), 20 + ROUTES_PER_CUSTOMER * len(search.everyone))
        good = np.argsort(seen, kind="stable")[: int(count)]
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

    def recombine(
        self, weights: Floats, to_beat: float, seconds: float, halt: Ints
    ) -> Floats | None:
        """A genome with the pool's cheapest plan under these weights, if that beats a cost.

        The linear relaxation ranks the routes, and only the most promising enter the integer
        program. The genome has routes and vehicles, and is left for the search to schedule.
        """
        if not self._batches or to_beat <= 0:
            return None
        routes, measures, _ = self._distinct(weights)
        cost, cutoff = 1000 * (measures @ weights) / to_beat, 999.999
        model, limits = self._model(routes), {"time_limit": seconds, "presolve": "off"}
        relaxed = minimise(model, cost, halt, None, **limits)
        if not relaxed.proven or relaxed.duals is None or relaxed.bound >= cutoff:
            return None
        reduced = cost - model.matrix.T @ relaxed.duals
        columns = np.argsort(reduced, kind="stable")[:MOST_COLUMNS]
        columns = columns[reduced[columns] < cutoff - relaxed.bound]
        ones = np.ones(len(columns))
        model = self._model(routes[columns])._replace(whole=ones > 0, upper=ones)
        limits |= {"mip_max_nodes": MOST_NODES, "objective_bound": cutoff}
        x = minimise(model, cost[columns], halt, None, **limits).x
        if x is None or cost[columns] @ x >= cutoff:
            return None
        return self._genome(routes[columns[x > 0.5]])

    def _distinct(self, weights: Floats) -> Batch:
        """Tidy the pool, and return the cheapest route of each type and set of customers."""
        pool = Batch(*(np.concatenate(parts)[::-1] for parts in zip(*self._batches, strict=True)))
        identity = pool.keys + pool.measures[:, self.problem.columns].sum(axis=1).astype("f4").view(
            "u4"
        )
        kept = np.sort(np.unique(identity, return_index=True)[1])[
            : MOST_ROUTES * self.problem.n_obj
        ]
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
        matrix = sparse.csc_array(
            (np.ones(len(rows)), (rows, columns)), (customers + len(fleet), count)
        )
        lower, upper = (np.append(np.ones(customers), side) for side in (fleet * t.use_all, fleet))
        return Matrices(
            matrix, lower, upper, np.zeros(count), np.full(count, np.inf), np.zeros(count, bool)
        )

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
