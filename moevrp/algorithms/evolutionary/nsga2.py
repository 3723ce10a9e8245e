"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan), memetic by default."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.moo import nsga2
from pymoo.core.population import Population

from moevrp.algorithms.evolutionary.evolution import Archiving, Evolution, evolve
from moevrp.algorithms.evolutionary.operators import operators
from moevrp.algorithms.fronts import rounded
from moevrp.algorithms.memetic.offspring import POPULATION
from moevrp.algorithms.memetic.tuning import Tuning
from moevrp.algorithms.protocol import Outcome, Run
from moevrp.problems.problem import RoutingProblem


class RoutingNSGA2(Archiving, nsga2.NSGA2):
    """NSGA-II for `pymoo.optimize.minimize`. Other keywords are those of pymoo's NSGA2.

    When memetic, each child gets a random weighting of the objectives, a first parent that suits
    it and a mate by NSGA-II's tournament. Survival is by rank and crowding either way.
    """

    def __init__(
        self,
        pop_size: int | None = None,
        memetic: bool = True,
        steps: int | None = None,
        tuning: Tuning | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(
            pop_size=pop_size or (POPULATION if memetic else 100), **operators() | kwargs
        )
        self.memetic, self.steps, self.tuning = memetic, steps, Tuning.from_dict(tuning or {})

    def _infill(self) -> Population:
        if not self.memetic:
            return super()._infill()
        breeder, rng, effort = self.breeder, self.random_state, self.breeder.effort()
        aims = breeder.aims(effort, rng)
        firsts = [breeder.choose(self.pop, aim, rng) for aim in aims]
        mates = self.mating.selection.do(
            self.problem, self.pop, len(firsts), 1, algorithm=self, random_state=rng
        )
        pairs = [(first, mate[0].X) for first, mate in zip(firsts, mates, strict=True)]
        return breeder.breed(pairs, aims, effort, rng)

    def _advance(self, infills: Population, **kwargs: Any) -> None:
        """Let parents and children compete, but only one of any that have the same values."""
        merged = Population.merge(infills, self.pop)
        values = rounded(np.column_stack(merged.get("F", "G")))
        self.pop = merged[np.sort(np.unique(values, axis=0, return_index=True)[1])]
        super()._advance(None, **kwargs)


@dataclass(frozen=True)
class NSGA2(Evolution):
    """NSGA-II, memetic unless `memetic` is False."""

    def search(self, problem: RoutingProblem, run: Run) -> Outcome:
        """Search until the run is finished."""
        return evolve(
            RoutingNSGA2(self.population, self.memetic, self.steps, self.tuning), problem, run
        )
