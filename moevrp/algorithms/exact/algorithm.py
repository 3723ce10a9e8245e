"""The `exact` algorithm: its settings, and what it takes."""

import math
from dataclasses import dataclass

from moevrp.algorithms.bounds.weightings import prepare_bounds
from moevrp.algorithms.evolutionary.nsga2 import NSGA2
from moevrp.algorithms.exact.search import ADVICE, Search, Settings
from moevrp.algorithms.protocol import Outcome, Run
from moevrp.model.errors import InputError, unknown
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Road, Vehicle
from moevrp.problems.problem import RoutingProblem

FORMULATIONS = ("auto", "enumeration", "compact")
MOST_CUSTOMERS = 200


@dataclass(frozen=True)
class Exact(Settings):
    """The exact front, by the augmented ε-constraint method on HiGHS.

    `formulation` is "enumeration" (routes, then set partitioning), "compact" (the papers' MILP) or
    "auto": enumeration where it applies and fits. `memory` is the most GB that a formulation may
    take. `range_levels` is the number of speeds that stand in for a `speed_range`. `warm_up` is the
    number of NSGA-II generations that give the compact MILP its first plans, and a third of those
    whose front rules routes out; with 0 no heuristic or bound is ever used.
    Of the budget, only `time` applies.
    """

    def __post_init__(self) -> None:
        if self.formulation not in FORMULATIONS:
            raise InputError(unknown("formulation", self.formulation, FORMULATIONS))
        if not 0 < self.memory < math.inf:
            raise InputError(f"memory: must be a positive number of GB, not {self.memory}")
        for name, least in (("range_levels", 2), ("warm_up", 0)):
            if not isinstance(value := getattr(self, name), int) or value < least:
                raise InputError(f"{name}: must be a whole number from {least}, not {value!r}")

    def prepare(self, problem: RoutingProblem) -> None:
        """Compile the kernels, by solving two customers."""
        _check_size(problem)
        nodes = tuple(Node(x=x, y=0) for x in range(3))
        tiny = Instance(nodes=nodes, vehicles=(Vehicle(name="van"),), roads=(Road(speed=60),))
        Exact("enumeration", 1e-3).search(type(problem)(tiny, ("distance", "duration")), Run())
        if self.warm_up:
            NSGA2().prepare(problem)
            prepare_bounds()

    def search(self, problem: RoutingProblem, run: Run) -> Outcome:
        """Find at most `run.points` points, or all of them for 0, unless halted first."""
        _check_size(problem)
        if problem.n_obj == 3 and not run.points:
            raise InputError("points: three objectives are solved on a grid; give its size, not 0")
        return Search(self, problem, run).outcome()


def _check_size(problem: RoutingProblem) -> None:
    if problem.n_obj > 3:
        raise InputError(
            "objectives: exact takes one to three. Drop one, or use the default algorithm."
        )
    if (customers := problem.instance.customers) > MOST_CUSTOMERS:
        raise InputError(f"exact: {customers} customers are far too many. {ADVICE}")
