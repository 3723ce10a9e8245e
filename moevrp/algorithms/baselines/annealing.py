"""The simulated annealing of Kazemian and Aref."""

import math
from dataclasses import dataclass

from moevrp.algorithms.baselines.giant_tour import (
    CURRENT,
    TRIAL,
    Walk,
    is_customer,
    score_trial,
    step_to_trial,
)
from moevrp.algorithms.baselines.moves import reverse, shift, swap
from moevrp.algorithms.baselines.weighted_sum import (
    Advance,
    Start,
    WeightedSums,
    check_weightings,
    compile_search,
)
from moevrp.algorithms.protocol import Outcome, Run
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.jit import by_reference, entry, kernel
from moevrp.engine.rng import below, uniform
from moevrp.model.errors import InputError
from moevrp.problems.problem import RoutingProblem

MIRROR, MOVE_CUSTOMER, EXCHANGE, MOVE_PORTION = range(4)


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
        return WeightedSums(problem, run, self.weightings).search(self._begin)

    def _begin(self, start: Start) -> Advance:
        def advance(progress: float, evaluations: int) -> int:
            return anneal(start.tables, start.walk, float(self.temperature(progress)), evaluations)

        return advance


@entry
def anneal(tables_: Tables, walk_: Walk, temperature: float, evaluations: int) -> int:
    """Try this many neighbours, or until halted, and return how many were tried.

    Once a plan keeps the rules, only neighbours that keep them too are considered.
    """
    tables, walk = by_reference(tables_), by_reference(walk_)
    current, trial = walk.standings[CURRENT], walk.standings[TRIAL]
    for done in range(evaluations):
        if walk.halt[0]:
            return done
        _random_move(tables, walk)
        allowance = -temperature * math.log(1 - uniform(walk.rng))
        if not score_trial(tables, walk, current.violation * (1 + allowance)):
            continue
        per_customer = current.cost / len(tables.customers)
        affordable = trial.cost <= current.cost + allowance * per_customer
        if affordable or trial.violation != current.violation:
            step_to_trial(tables, walk)
    return evaluations


@kernel
def _random_move(tables: Tables, walk: Walk) -> None:
    length = walk.standings[CURRENT].length
    first, other = below(walk.rng, length), below(walk.rng, length - 1)
    move, last = below(walk.rng, 4), first
    if move == MOVE_PORTION:
        while last + 1 < length and is_customer(tables, walk.strings[CURRENT, last + 1]):
            last += 1
        last = first + below(walk.rng, min(last - first + 1, length - 1))
        other = below(walk.rng, length - (last - first + 1))
    if other >= first:
        other += last - first + 1
    if move == MIRROR:
        reverse(walk, min(first, other), max(first, other))
    elif move == EXCHANGE:
        swap(walk, first, other)
    else:
        shift(walk, first, last, other)
