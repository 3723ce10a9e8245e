"""The tabu search of Setak, Shakeri and Patoghi."""

import math
from dataclasses import dataclass

import numpy as np

from moevrp.algorithms.baselines.giant_tour import (
    CURRENT,
    TRIAL,
    Walk,
    is_better,
    score_trial,
    step_to_trial,
)
from moevrp.algorithms.baselines.moves import reverse, swap
from moevrp.algorithms.baselines.weighted_sum import (
    Advance,
    Start,
    WeightedSums,
    check_weightings,
    compile_search,
)
from moevrp.algorithms.protocol import Outcome, Run
from moevrp.engine.arrays import Ints, Record, Records, record
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.jit import by_reference, entry, inline, kernel
from moevrp.engine.rng import below
from moevrp.model.errors import InputError
from moevrp.problems.problem import RoutingProblem

# How far a search has come: the iterations made, the pair of positions tried last, and the best
# move of this iteration, if `chosen_last` is not 0.
SCAN = record("cost violation", "iteration first last chosen_first chosen_last chosen_reverse")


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
        return WeightedSums(problem, run, self.weightings).search(self._begin)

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


@entry
def scan_pairs(
    tables_: Tables, walk_: Walk, scans: Records, tabu: Ints, iterations: int, evaluations: int
) -> int:
    """Go on for this many evaluations, up to the last iteration or a halt. Return how many it made.

    `tabu[age]` holds the pair of tokens moved in each of the latest iterations.
    """
    tables, walk, scan = by_reference(tables_), by_reference(walk_), scans[0]
    done = 0
    while done < evaluations and scan.iteration < iterations and not walk.halt[0]:
        scan.last += 1
        if scan.last == walk.standings[CURRENT].length:
            scan.first, scan.last = scan.first + 1, scan.first + 2
        if scan.last >= walk.standings[CURRENT].length:
            _close_iteration(tables, walk, scan, tabu)
        elif not _is_tabu(tabu, _pair(walk, scan.first, scan.last)):
            _try_pair(tables, walk, scan)
            done += 1
    return done


@inline
def _pair(walk: Walk, first: int, last: int) -> int:
    """One number for the two tokens at these positions, in either order. Never 0."""
    a, b = walk.strings[CURRENT, first], walk.strings[CURRENT, last]
    return (max(a, b) << 32) + 2 * min(a, b) + 1


@inline
def _is_tabu(tabu: Ints, pair: int) -> bool:
    found = False
    for age in range(len(tabu)):
        found |= tabu[age] == pair
    return found


@inline
def _make_move(walk: Walk, first: int, last: int, reversing: int) -> None:
    if reversing:
        reverse(walk, first, last)
    else:
        swap(walk, first, last)


@kernel
def _try_pair(tables: Tables, walk: Walk, scan: Record) -> None:
    """Swap or reverse, at random, and note the move if it gives the best other plan so far."""
    current, trial, reversing = walk.standings[CURRENT], walk.standings[TRIAL], below(walk.rng, 2)
    if not scan.chosen_last:
        scan.cost, scan.violation = math.inf, math.inf if current.violation else 0.0
    _make_move(walk, scan.first, scan.last, reversing)
    if not score_trial(tables, walk, scan.violation) or trial.fingerprint == current.fingerprint:
        return
    if is_better(trial.cost, trial.violation, scan.cost, scan.violation):
        scan.cost, scan.violation = trial.cost, trial.violation
        scan.chosen_first, scan.chosen_last, scan.chosen_reverse = scan.first, scan.last, reversing


@kernel
def _close_iteration(tables: Tables, walk: Walk, scan: Record, tabu: Ints) -> None:
    age = scan.iteration % len(tabu)
    tabu[age] = 0
    if scan.chosen_last:
        tabu[age] = _pair(walk, scan.chosen_first, scan.chosen_last)
        _make_move(walk, scan.chosen_first, scan.chosen_last, scan.chosen_reverse)
        score_trial(tables, walk, math.inf)
        step_to_trial(tables, walk)
    scan.iteration += 1
    scan.first = scan.last = scan.chosen_last = 0
