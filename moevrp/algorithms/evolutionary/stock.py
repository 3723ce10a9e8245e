"""pymoo's NSGA-III and SMS-EMOA, as they come, on the routing operators."""

from dataclasses import dataclass

from pymoo.algorithms.moo import nsga3, sms

from moevrp.algorithms.evolutionary.evolution import Archiving, evolve
from moevrp.algorithms.evolutionary.moead import directions
from moevrp.algorithms.evolutionary.operators import operators
from moevrp.algorithms.protocol import Outcome, Run, check_least
from moevrp.model.errors import InputError
from moevrp.problems.problem import RoutingProblem


class _NSGA3(Archiving, nsga3.NSGA3):
    pass


class _SMSEMOA(Archiving, sms.SMSEMOA):
    pass


@dataclass(frozen=True)
class NSGA3:
    """NSGA-III (Deb and Jain)."""

    population: int = 100

    def __post_init__(self) -> None:
        check_least("population", self.population, 4)

    def search(self, problem: RoutingProblem, run: Run) -> Outcome:
        """Search until the run is finished."""
        weights = directions(problem.n_obj, self.population if problem.n_obj > 1 else 1)
        return evolve(_NSGA3(weights, pop_size=self.population, **operators()), problem, run)


@dataclass(frozen=True)
class SMSEMOA:
    """SMS-EMOA (Beume, Naujoks and Emmerich). It needs two objectives or more."""

    population: int = 100

    def __post_init__(self) -> None:
        check_least("population", self.population, 4)

    def search(self, problem: RoutingProblem, run: Run) -> Outcome:
        """Search until the run is finished."""
        if problem.n_obj == 1:
            raise InputError("objectives: sms-emoa needs at least two")
        return evolve(_SMSEMOA(pop_size=self.population, **operators()), problem, run)
