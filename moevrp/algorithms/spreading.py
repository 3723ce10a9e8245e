"""From one set of routes to the whole front of ways to drive them.

Every measure is a sum over tours, so that front is a merge of each tour's own front. This finds
the concave parts of a trade-off, which no weighted sum reaches.
"""

from typing import NamedTuple

import numpy as np

from moevrp.algorithms.fronts import non_dominated
from moevrp.engine.criteria import WIDEST, make_scheduler
from moevrp.engine.decoder import encode_plans
from moevrp.engine.tables import MEASURE_COUNT, Floats, Ints, Records
from moevrp.engine.tours import LEG
from moevrp.engine.variants import list_schedules
from moevrp.problems.problem import RoutingProblem

MERGED, LEAST_MERGED = 4000, 150  # partial plans kept over all tours, and at least after each
MOST_CACHED = 5000  # routes
SHORT_TOUR = 8  # longer tours of large instances are labelled less finely


class Ways(NamedTuple):
    """The non-dominated ways to drive one route."""

    values: Floats  # [way, objective]
    vehicles: Ints  # [way]
    legs: Records  # [way, leg]


class Spreader:
    """Merges the fronts of routes, and remembers each route's front."""

    def __init__(self, problem: RoutingProblem) -> None:
        self.problem = problem
        t = problem.tables
        plentiful = (t.vehicles["count"] >= problem.instance.customers) & (not t.use_all)
        self._plentiful = set(np.flatnonzero(plentiful).tolist())
        self._cache: dict[tuple[int, bytes], Ways] = {}

    def tidy(self) -> None:
        """Forget the routes if there are too many. Call it while no thread is spreading."""
        if len(self._cache) > MOST_CACHED:
            self._cache.clear()

    def spread(
        self, routes: list[tuple[int, Ints]], scale: Floats, front: Floats, halt: Ints
    ) -> Floats:
        """The genomes with these routes that `front` does not dominate; none if halted."""
        problem = self.problem
        tours = []
        values, choices = np.zeros((1, problem.n_obj)), np.zeros((1, 0), np.int64)
        for vehicle, stops in routes:
            if halt[0]:
                return np.empty((0, problem.n_var))
            tours.append(ways := self._ways(vehicle, stops, scale))
            sums = (values[:, None] + ways.values).reshape(-1, problem.n_obj)
            kept = non_dominated(sums) if len(ways.values) != 1 else np.arange(len(sums))
            kept = kept[_sieve(sums[kept], max(LEAST_MERGED, MERGED // len(routes)))]
            before, way = np.divmod(kept, max(1, len(ways.values)))
            values, choices = sums[kept], np.column_stack([choices[before], way])
        new = non_dominated(np.concatenate([front, values])) - len(front)
        choices = choices[new[new >= 0]]
        genomes = np.tile(problem.layout.lower, (len(choices), 1))
        if len(choices):
            picked = list(zip(tours, choices.T, strict=True))
            legs = np.concatenate([ways.legs[way] for ways, way in picked], axis=1, dtype=LEG)
            vehicles = np.column_stack([ways.vehicles[way] for ways, way in picked])
            ends = np.cumsum([len(stops) - 1 for _, stops in routes])
            encode_plans(problem.tables, problem.layout, legs, ends, vehicles, genomes)
        return genomes

    def _ways(self, vehicle: int, stops: Ints, scale: Floats) -> Ways:
        """A route's front on its own vehicle type and on any type that never runs out."""
        key = (-1 if vehicle in self._plentiful else vehicle, stops.tobytes())
        if key not in self._cache:
            t, columns = self.problem.tables, self.problem.columns
            weights = np.eye(MEASURE_COUNT)[columns] / scale[:, None]
            scheduler = make_scheduler(t, weights, len(stops))
            short = min(len(stops), len(t.nodes) // 3) <= SHORT_TOUR
            width = WIDEST if short and not t.continuous else WIDEST // 4
            found = []
            for option in sorted({vehicle, *self._plentiful}):
                legs, measures = (
                    np.zeros((width, len(stops) - 1), LEG),
                    np.zeros((width, len(weights[0]))),
                )
                count = list_schedules(t, scheduler, option, stops, legs, measures)
                found.append((measures[:count, columns], np.full(count, option), legs[:count]))
            values, vehicles, all_legs = zip(*found, strict=True)
            ways = Ways(
                np.concatenate(values),
                np.concatenate(vehicles),
                np.concatenate(all_legs, dtype=LEG),
            )
            kept = non_dominated(ways.values)
            self._cache[key] = Ways(ways.values[kept], ways.vehicles[kept], ways.legs[kept])
        return self._cache[key]


def _sieve(values: Floats, count: int) -> Ints:
    """At most about `count` rows: each objective's best, and the best of each cell of a grid."""
    if len(values) <= count:
        return np.arange(len(values))
    scaled = (values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-300)
    order = np.argsort(scaled.sum(axis=1), kind="stable")
    cells = (count / values.shape[1]) ** (1 / (values.shape[1] - 1))
    number = np.floor(scaled[order] * cells) @ (cells // 1 + 2) ** np.arange(values.shape[1])
    return np.union1d(order[np.unique(number, return_index=True)[1]], values.argmin(axis=0))
