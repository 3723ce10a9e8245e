"""MOEA/D (Zhang and Li), with constraints and normalised objectives, memetic by default."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import ParallelMOEAD
from pymoo.core.population import Population
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.decomposition.weighted_sum import WeightedSum
from pymoo.util.ref_dirs.das_dennis import DasDennis
from scipy.spatial.distance import cdist

from moevrp.algorithms.evolutionary.evolution import Archiving, Evolution, evolve
from moevrp.algorithms.evolutionary.operators import operators
from moevrp.algorithms.fronts import NOISE
from moevrp.algorithms.memetic.offspring import POPULATION
from moevrp.algorithms.memetic.tuning import Tuning
from moevrp.algorithms.protocol import Outcome, Run
from moevrp.engine.arrays import Floats
from moevrp.problems.problem import RoutingProblem


def directions(objectives: int, count: int) -> Floats:
    """At most `count` evenly spread weightings, but at least one for each objective."""
    if objectives == 1:
        return np.ones((count, 1))
    parts = 1
    while DasDennis(parts + 1, objectives).number_of_points() <= count:
        parts += 1
    return DasDennis(parts, objectives).next()


class RoutingMOEAD(Archiving, ParallelMOEAD):
    """MOEA/D for `pymoo.optimize.minimize`. Other keywords are those of pymoo's MOEAD.

    A plan that breaks less always wins. When memetic, subproblems are weighted sums, which is
    what the compiled search minimises; when plain, they are Chebyshev distances.
    """

    def __init__(
        self,
        pop_size: int | None = None,
        memetic: bool = True,
        steps: int | None = None,
        tuning: Tuning | None = None,
        **kwargs: Any,
    ) -> None:
        size = pop_size or (POPULATION if memetic else 100)
        defaults = {name: operators()[name] for name in ("sampling", "crossover", "mutation")}
        defaults["decomposition"] = WeightedSum() if memetic else Tchebicheff()
        super().__init__(
            np.ones((size, 1)), **defaults | {"n_neighbors": max(6, size // 5)} | kwargs
        )
        self.memetic, self.steps, self.tuning = memetic, steps, Tuning.from_dict(tuning or {})

    def _setup(self, problem: RoutingProblem, **kwargs: Any) -> None:
        super()._setup(problem)
        self.ref_dirs = directions(problem.n_obj, self.pop_size)
        self.pop_size = self.n_offsprings = len(self.ref_dirs)
        place = self.ref_dirs if problem.n_obj > 1 else np.arange(self.pop_size)[:, None]
        self.neighbors = cdist(place, place).argsort(axis=1, kind="stable")[:, : self.n_neighbors]

    def _initialize_advance(self, infills: Population, **kwargs: Any) -> None:
        """Give each subproblem the founder that suits it best."""
        self._normalise(infills)
        values, violations = infills.get("F"), infills.get("G")[:, 0]
        if self.memetic or len(infills) != self.pop_size:
            scores = [self._score(values, row[None]) for row in self.ref_dirs]
            self.pop = infills[[np.lexsort((score, violations))[0] for score in scores]]

    def _infill(self) -> Population:
        if not self.memetic:
            return super()._infill()
        breeder, rng, effort = self.breeder, self.random_state, self.breeder.effort()
        aims = breeder.aims(effort, rng)
        self.indices = np.array([self._nearest(aim.weights) for aim in aims])
        pairs = []
        for aim, near in zip(aims, self.neighbors[self.indices], strict=True):
            mate = rng.choice(near if rng.random() < self.selection.prob.value else self.pop_size)
            pairs.append((breeder.choose(self.pop[near], aim, rng), self.pop[mate].X))
        return breeder.breed(pairs, aims, effort, rng)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        self._normalise(Population.merge(self.pop, infills))
        values, violations = self.pop.get("F"), self.pop.get("G")[:, 0]
        for index, child in zip(self.indices, infills, strict=True):
            near = self.random_state.permutation(self.neighbors[index])
            rows = self.ref_dirs[near]
            cheaper = self._score(np.tile(child.F, (len(near), 1)), rows) < self._score(
                values[near], rows
            )
            better = (child.G[0] < violations[near]) | ((child.G[0] == violations[near]) & cheaper)
            same = np.isclose(values, child.F, rtol=1e-9, atol=NOISE).all(axis=1)
            copies = same & (violations == child.G[0])
            most = self.tuning.breeding.most_replaced if self.problem.n_obj > 1 else 1
            for loser in near[better][: max(0, most - copies.sum())]:
                self.pop[loser], values[loser], violations[loser] = child, child.F, child.G[0]

    def _nearest(self, weights: Floats) -> int:
        """The subproblem that a weighting of the measures belongs to."""
        shares = weights[self.problem.columns] * self.breeder.scalariser.scale
        if self.problem.n_obj == 1:
            return int(self.random_state.integers(self.pop_size))
        if shares.sum() < 0.5:  # the total cost: go by the member that has the lowest
            return int((self.pop.get("measures") @ weights).argmin())
        return int(np.linalg.norm(self.ref_dirs - shares / shares.sum(), axis=1).argmin())

    def _normalise(self, population: Population) -> None:
        """Scale from the archive's ideal to its nadir, or to the population's while it is small."""
        known = np.concatenate([population.get("F"), self.best.front])
        self.ideal = known.min(axis=0)
        if self.memetic:
            self.scale = self.breeder.scalariser.scale
        else:
            spread = np.ptp(self.best.front if len(self.best.front) > 2 else known, axis=0)
            self.scale = np.where(spread > 0, spread, 1.0)

    def _score(self, values: Floats, rows: Floats) -> Floats:
        scaled = (values - self.ideal) / self.scale
        weights = np.maximum(rows, self.tuning.scalarisation.least_share)
        weights = np.broadcast_to(weights, scaled.shape)
        return self.decomposition.do(scaled, weights=weights, _type="one_to_one").ravel()


@dataclass(frozen=True)
class MOEAD(Evolution):
    """MOEA/D, memetic unless `memetic` is False."""

    def search(self, problem: RoutingProblem, run: Run) -> Outcome:
        """Search until the run is finished."""
        return evolve(
            RoutingMOEAD(self.population, self.memetic, self.steps, self.tuning), problem, run
        )
