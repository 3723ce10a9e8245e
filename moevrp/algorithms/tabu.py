"""The tabu search of Setak, Shakeri and Patoghi."""

import math
from dataclasses import dataclass

import numpy as np

from moevrp.algorithms.base import Outcome, Run
from moevrp.algorithms.classic.scan import SCAN, scan_pairs
from moevrp.algorithms.classic.sweep import Advance, Start, Sweep, check_weightings, compile_search
from moevrp.model.errors import InputError
from moevrp.problems.problem import RoutingProblem


@dataclass(frozen=True)
class Tabu:
    """Each iteration tries a swap or a reversal at every pair of positions, and makes the best.

    With N nodes, a pair that has moved is tabu for `tenure` × N iterations, and a search ends after
    `iterations` × N. With `restart`, a new one then begins from a random plan while the budget
    lasts. After `total_cost`, up to `weightings` mixes of the objectives are minimised in turn;
    with 0 there is only `total_cost`, as published.
    """

    tenure: float = 1 / 3
    iterations: float = 14
    restart: bool = True
    weightings: int = 7

    def __post_init__(self) -> None:
        for name in ("tenure", "iterations"):
            if not 0 < (value := getattr(self, name)) <= 1000:
                raise InputError(f"{name}: must be above 0 and at most 1000 per node, not {value}")
        check_weightings(self.weightings)

    def prepare(self, problem: RoutingProblem) -> None:
        """Compile the kernels."""
        compile_search(problem, self._begin)

    def search(self, problem: RoutingProblem, run: Run) -> Outcome:
        """Search under each weighting."""
        return Sweep(problem, run, self.weightings).search(self._begin)

    def _begin(self, start: Start) -> Advance:
        nodes = len(start.tables.nodes)
        iterations = math.ceil(self.iterations * nodes)
        scan, tabu = np.zeros(1, SCAN), np.zeros(math.ceil(self.tenure * nodes), np.int64)

        def advance(progress: float, evaluations: int) -> int:
            made = scan_pairs(start.tables, start.walk, scan, tabu, iterations, evaluations)
            if made or not self.restart or scan["iteration"][0] < iterations:
                return made
            scan.fill(0)
            tabu.fill(0)
            start.again()
            return 1

        return advance
