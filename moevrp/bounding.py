"""From a result to the same result with a certified gap."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from time import perf_counter

from moevrp.algorithms.bounds.weightings import Bounder, check_boundable, prepare_bounds
from moevrp.algorithms.protocol import Bound, Budget, Outcome, Run
from moevrp.algorithms.supervision import deferred_signals, supervise
from moevrp.engine.arrays import Floats
from moevrp.model.plan import Plan
from moevrp.problems.catalogue import problem_for
from moevrp.problems.problem import RoutingProblem
from moevrp.results.bounds import certified_gaps, with_bounds
from moevrp.results.result import Result, load


def bound(
    result: Result | str | os.PathLike[str],
    *,
    time: float | None = 60,
    progress: Callable[[float, float], None] | None = None,
) -> Result:
    """Prove how far a front can be from the best, and return it with each plan's `certified_gap`.

    The time limit, Ctrl-C or SIGTERM gives the valid bound found so far. Earlier bounds are kept.

    Args:
        result: A result, or what `load` takes.
        time: The most seconds, compilation excluded. None goes on while the bound can rise.
        progress: Called now and then with the seconds used and the widest gap.

    Raises:
        InputError: The bound does not cover an objective, or the instance is too large.
    """
    result = result if isinstance(result, Result) else load(result)
    problem = problem_for(result.instance, result.objectives)
    bounds = find_bounds(problem, result.front, result.plans, Run(Budget(time)), progress)
    return replace(result, dataset=with_bounds(result.dataset, result.instance, bounds))


def find_bounds(
    problem: RoutingProblem,
    front: Floats,
    plans: Sequence[Plan],
    run: Run,
    progress: Callable[[float, float], None] | None = None,
) -> Sequence[Bound]:
    """Bounds that suit a `front` [point, objective], starting from the tours of some `plans`."""
    check_boundable(problem)
    prepare_bounds()

    def search() -> Outcome:
        bounder = Bounder(problem, front, plans, run.halt)
        while bounder.improve():
            if progress:
                progress(run.seconds, float(certified_gaps(front, bounder.bounds).max()))
        return Outcome((), bounds=bounder.bounds)

    with deferred_signals(run.interrupt):
        run.began = perf_counter()
        return supervise(search, run).bounds
