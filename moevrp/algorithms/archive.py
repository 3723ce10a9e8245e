"""The best plans met so far, as genomes."""

import numpy as np

from moevrp.algorithms.fronts import non_dominated, thin
from moevrp.algorithms.protocol import Outcome
from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.measures import MEASURE_COUNT, TOTAL_COST, as_weights
from moevrp.problems.problem import RoutingProblem

LEAST_ROOM = 200


class Archive:
    """Non-dominated drivable genomes, with room for twice `points` (0: for all).

    Until there is one, it holds the least infeasible genome as `attempt`.
    """

    def __init__(self, problem: RoutingProblem, points: int = 100) -> None:
        self.problem, self.points = problem, points
        self.genomes: list[Floats] = []
        self.measures = np.empty((0, MEASURE_COUNT))
        self.attempt: Floats | None = None
        self._violation = np.inf

    @property
    def front(self) -> Floats:
        """The objective values [point, objective]."""
        return self.measures[:, self.problem.columns]

    def add(
        self, genomes: Floats, measures: Floats | None = None, violations: Floats | None = None
    ) -> None:
        """Offer genomes [genome, variable]. They are decoded unless both results are given."""
        if measures is None or violations is None:
            measures, violations = self.problem.measure(genomes)
        if len(violations) and violations.min() < self._violation:
            self.attempt, self._violation = genomes[violations.argmin()].copy(), violations.min()
        drivable = np.flatnonzero(violations == 0)
        if not len(drivable):
            return
        old = len(self.genomes)
        measures = np.concatenate([self.measures, measures[drivable]])
        kept = non_dominated(measures[:, self.problem.columns])
        kept = kept[self._thin(measures[kept], self.points and max(LEAST_ROOM, 2 * self.points))]
        self.genomes = [
            self.genomes[k] if k < old else genomes[drivable[k - old]].copy() for k in kept
        ]
        self.measures = measures[kept]

    def best_for(self, weights: Floats) -> Floats:
        """The genome whose measures are lowest under these weights [measure]."""
        return self.genomes[(self.measures @ as_weights(weights)[0]).argmin()]

    def outcome(self) -> Outcome:
        """The plans to report: at most `points`."""
        if not self.genomes:
            return Outcome([], None if self.attempt is None else self.problem.decode(self.attempt))
        kept = self._thin(self.measures, self.points)
        return Outcome([self.problem.decode(self.genomes[k]) for k in kept])

    def _thin(self, measures: Floats, count: int) -> np.ndarray:
        cheapest = int(measures[:, TOTAL_COST].argmin())
        return thin(measures[:, self.problem.columns], count, [cheapest])
