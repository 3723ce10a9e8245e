"""The simulated annealing of Kazemian and Aref."""

import math
from dataclasses import dataclass

from moevrp.algorithms.base import Outcome, Run
from moevrp.algorithms.classic.metropolis import anneal
from moevrp.algorithms.classic.sweep import Advance, Start, Sweep, check_weightings, compile_search
from moevrp.model.errors import InputError
from moevrp.problems.problem import RoutingProblem


@dataclass(frozen=True)
class Annealing:
    """Mirror a portion, move a customer, exchange two or move a portion, while cooling.

    A temperature is in units of the current cost per customer, and the budget is spread evenly
    over the temperatures. After `total_cost`, up to `weightings` mixes of the objectives are
    minimised in turn; with 0 there is only `total_cost`, as published.
    """

    initial_temperature: float = 1.0
    final_temperature: float = 0.001
    cooling: float = 0.97
    weightings: int = 7

    def __post_init__(self) -> None:
        if not 0 < self.final_temperature <= self.initial_temperature < math.inf:
            raise InputError("final_temperature: must be above 0 and at most initial_temperature")
        if not 0 < self.cooling < 1:
            raise InputError(f"cooling: must lie between 0 and 1, not {self.cooling}")
        check_weightings(self.weightings)

    def temperature(self, progress: float) -> float:
        """The temperature once this share of a search's budget is used."""
        coolings = math.log(self.final_temperature / self.initial_temperature, self.cooling)
        return self.initial_temperature * self.cooling ** int(progress * (int(coolings) + 1))

    def prepare(self, problem: RoutingProblem) -> None:
        """Compile the kernels."""
        compile_search(problem, self._begin)

    def search(self, problem: RoutingProblem, run: Run) -> Outcome:
        """Anneal once under each weighting."""
        return Sweep(problem, run, self.weightings).search(self._begin)

    def _begin(self, start: Start) -> Advance:
        def advance(progress: float, evaluations: int) -> int:
            return anneal(start.tables, start.walk, float(self.temperature(progress)), evaluations)

        return advance
