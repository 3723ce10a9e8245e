"""How a memetic search spends its budget: how many children, how long each, and how hot.

With many steps to spend for each customer, it breeds widely: a varied first population, then
crossover, each child cooled from warm to cold. With few, nothing beats one slow cooling, so each
generation takes over where the last one ended.
"""

import math
from typing import NamedTuple

from moevrp.algorithms.memetic.tuning import Spending
from moevrp.algorithms.protocol import Run
from moevrp.problems.problem import RoutingProblem


class Effort(NamedTuple):
    """One generation's work."""

    children: int
    steps: int  # for each child
    hot: float
    cold: float
    fresh: bool = False  # start from nothing, not from parents
    slow: bool = False  # one stage of a slow cooling


def plan_effort(
    problem: RoutingProblem,
    run: Run,
    tours: float,
    rate: float,
    steps: int | None,
    tuning: Spending,
) -> Effort:
    """Plan the next generation, given a plan's tours and a thread's steps in a second.

    The rate and the number of threads only count under a time limit.
    """
    budget, progress = run.budget, run.progress
    customers, objectives = problem.instance.customers, problem.n_obj
    heat = min(tuning.most_heat, max(1.0, customers / tours / tuning.long_tour))
    length: float = steps or _usual_steps(customers, tuning)
    lanes = run.threads if budget.time and not (budget.generations or budget.evaluations) else 1
    total = min(
        budget.time * max(rate, 1) * run.threads if budget.time else math.inf,
        budget.evaluations or math.inf,
        (budget.generations or math.inf) * tuning.brood * length,
    )
    if total == math.inf:
        return Effort(tuning.brood, int(length), tuning.late_hot, tuning.cold)

    slow = total / lanes < tuning.wide * max(1, customers / 100) * customers * objectives
    children = lanes if slow else lanes * (tuning.brood + 2 * (lanes > 1))
    if budget.generations:
        children = tuning.brood
    if not steps and not budget.generations:
        share = total / children / (tuning.stages if slow else tuning.least_generations)
        length = share if slow else min(length, share)
    length = max(1, int(min(length, max(length / 10, total * (1 - progress) / children))))
    if slow:
        if budget.time and not steps:
            length = max(length, tuning.least_steps * customers)
        heat *= min(
            1.0,
            max(tuning.least_heat, total / lanes / customers / (tuning.full_heat * objectives**2)),
        )
        ends = (progress, min(1.0, progress + children * length / total))
        hot, cold = (
            heat * tuning.slow_hot * (tuning.slow_cold / tuning.slow_hot / heat) ** share
            for share in ends
        )
        return Effort(children, int(length), hot, cold, slow=True)
    if (
        progress < tuning.founding_share
        and (run.generation - 1) * children < tuning.founders
        and not run.resume
    ):
        return Effort(children, length, heat * tuning.founder_hot, tuning.cold, fresh=True)
    return Effort(
        children,
        length,
        heat * tuning.early_hot * (tuning.late_hot / tuning.early_hot) ** progress,
        tuning.cold,
    )


def _usual_steps(customers: int, tuning: Spending) -> float:
    growth = min(customers, 100) * min(customers, 200) / 100**2
    return max(tuning.least_child_steps, round(tuning.child_steps * growth, 6))
