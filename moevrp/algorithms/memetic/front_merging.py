"""From one set of routes to the whole front of its schedules.

A plan's measures follow from its tours', so that front is a merge of each tour's own. This finds
the concave parts of a trade-off, which no weighted sum reaches.
"""

from typing import NamedTuple

import numpy as np

from moevrp.algorithms.fronts import non_dominated
from moevrp.algorithms.memetic.sums import best_choices
from moevrp.algorithms.memetic.tuning import Merging
from moevrp.engine.arrays import Floats, Ints, Records
from moevrp.engine.encoding.decoder import encode_plans
from moevrp.engine.encoding.genome import Route
from moevrp.engine.evaluation.measures import MEASURE_COUNT
from moevrp.engine.evaluation.prices import skip_measures
from moevrp.engine.evaluation.stops import rehome
from moevrp.engine.evaluation.tables import NO_NODE
from moevrp.engine.evaluation.tours import LEG
from moevrp.engine.scheduling.schedules import list_schedules
from moevrp.engine.scheduling.workspace import WIDEST, Workspace, make_workspace, most_legs
from moevrp.model.features import Feature
from moevrp.problems.problem import RoutingProblem


class Schedules(NamedTuple):
    """The non-dominated schedules of one route."""

    values: Floats  # [schedule, objective]
    vehicles: Ints  # [schedule]
    legs: Records  # [schedule, leg]


class FrontMerger:
    """Merges the fronts of routes, and remembers each route's front."""

    def __init__(self, problem: RoutingProblem, tuning: Merging) -> None:
        self.problem, self.tuning = problem, tuning
        tables = problem.tables
        plentiful = (tables.vehicles["count"] >= problem.instance.customers) & (not tables.use_all)
        self._plentiful = set(np.flatnonzero(plentiful).tolist())
        self._cache: dict[tuple[int, bytes], Schedules] = {}

    def tidy(self) -> None:
        """Forget the routes if there are too many. Call it while no thread is merging."""
        if len(self._cache) > self.tuning.cached_routes:
            self._cache.clear()

    def merge(self, routes: list[Route], scale: Floats, front: Floats, halt: Ints) -> Floats:
        """The genomes with these routes that `front` does not dominate; none if halted."""
        problem = self.problem
        if not routes:
            return np.empty((0, problem.n_var))
        weights = np.eye(MEASURE_COUNT)[problem.columns] / scale[:, None]
        longest = max(len(stops) for _, stops in routes)
        workspace, tours = make_workspace(problem.tables, weights, longest), []
        for vehicle, stops in routes:
            if halt[0]:
                return np.empty((0, problem.n_var))
            tours.append(self._schedules(vehicle, stops, workspace))
        skipped = np.setdiff1d(problem.tables.customers, np.concatenate([r[1] for r in routes]))
        parts = [skip_measures(problem.tables, skipped).sum(axis=0)[None, problem.columns]]
        parts += [tour.values for tour in tours]
        choices = best_choices(parts, problem.columns, front, self.tuning)[:, 1:]
        genomes = np.tile(problem.layout.lower, (len(choices), 1))
        if len(choices):
            picked = list(zip(tours, choices.T, strict=True))
            legs = np.concatenate(
                [schedules.legs[schedule] for schedules, schedule in picked], axis=1, dtype=LEG
            )
            vehicles = np.column_stack(
                [schedules.vehicles[schedule] for schedules, schedule in picked]
            )
            ends = np.cumsum([tour.legs.shape[1] for tour in tours])
            encode_plans(problem.tables, problem.layout, legs, ends, vehicles, genomes)
        return genomes

    def _schedules(self, vehicle: int, stops: Ints, workspace: Workspace) -> Schedules:
        """A route's front on its own vehicle type and on any type that never runs out."""
        key = (-1 if vehicle in self._plentiful else vehicle, stops.tobytes())
        if key not in self._cache:
            tables, columns = self.problem.tables, self.problem.columns
            short = min(len(stops), len(tables.nodes) // 3) <= self.tuning.short_tour
            width = WIDEST if short and not tables.continuous else WIDEST // 4
            found, route = [], stops.copy()
            for option in sorted({vehicle, *self._plentiful}):
                legs = np.zeros((width, most_legs(tables, len(stops))), LEG)
                measures = np.zeros((width, MEASURE_COUNT))
                if tables.features & (Feature.SEVERAL_DEPOTS | Feature.OTHER_END_POINTS):
                    rehome(tables, option, route)
                count = list_schedules(tables, workspace, option, route, legs, measures)
                found.append((measures[:count, columns], np.full(count, option), legs[:count]))
            values, vehicles, all_legs = zip(*found, strict=True)
            schedules = Schedules(
                np.concatenate(values),
                np.concatenate(vehicles),
                np.concatenate(all_legs, dtype=LEG),
            )
            kept = non_dominated(schedules.values)
            needed = (schedules.legs["to"] != NO_NODE).sum(axis=1).max(initial=0)
            legs = np.ascontiguousarray(schedules.legs[kept, :needed], LEG)
            self._cache[key] = Schedules(schedules.values[kept], schedules.vehicles[kept], legs)
        return self._cache[key]
