"""How a memetic search spends its budget: how many children, how long each, and how hot.

With many steps to spend for each customer, it breeds widely: a varied first population, then
crossover, each child cooled from warm to cold. With few, nothing beats one slow cooling, so each
generation takes over where the last one ended.
"""

import math
from typing import NamedTuple

from moevrp.algorithms.base import Run

BROOD = 4  # children in a generation; under a time limit, a few more for each thread
WIDE = 1500  # steps for each customer and objective, from which wide breeding pays at 100 customers
LEAST_GENERATIONS = 12
STAGES = 30  # generations of one slow cooling
LEAST_STEPS = 4  # for each customer in such a stage
FULL_HEAT = 1000  # steps for each customer; with fewer, a cooling starts less hot
FOUNDERS, FOUNDING_SHARE = 12, 0.3  # built from nothing, within this share of the budget

# Temperatures, in units of a plan's cost per leg. Tours of more stops than LONG_TOUR start hotter.
LONG_TOUR = 12
SLOW_HOT, SLOW_COLD = 3.0, 0.04
FOUNDER_HOT, EARLY_HOT, LATE_HOT, COLD = 1.5, 0.6, 0.2, 0.015


class Effort(NamedTuple):
    """One generation's work."""

    children: int
    steps: int  # for each child
    hot: float
    cold: float
    fresh: bool = False  # start from nothing, not from parents
    slow: bool = False  # one stage of a slow cooling


def plan_effort(
    run: Run, customers: int, objectives: int, rate: float, steps: int | None, tours: float
) -> Effort:
    """Plan the next generation, given the steps that a thread makes in a second.

    The rate and the number of threads only count under a time limit.
    """
    budget, progress = run.budget, run.progress
    heat = min(3.0, max(1.0, customers / tours / LONG_TOUR))
    length: float = steps or max(1000, 1.5 * min(customers, 100) * min(customers, 200))
    lanes = run.threads if budget.time and not (budget.generations or budget.evaluations) else 1
    total = min(
        budget.time * max(rate, 1) * run.threads if budget.time else math.inf,
        budget.evaluations or math.inf,
        (budget.generations or math.inf) * BROOD * length,
    )
    if total == math.inf:
        return Effort(BROOD, int(length), LATE_HOT, COLD)

    slow = total / lanes < WIDE * max(1, customers / 100) * customers * objectives
    children = BROOD if budget.generations else lanes if slow else lanes * (BROOD + 2 * (lanes > 1))
    if not steps and not budget.generations:
        share = total / children / (STAGES if slow else LEAST_GENERATIONS)
        length = share if slow else min(length, share)
    length = max(1, int(min(length, max(length / 10, total * (1 - progress) / children))))
    if slow:
        if budget.time and not steps:  # taking a plan in and writing it back must stay a small part
            length = max(length, LEAST_STEPS * customers)
        heat *= min(1.0, max(0.03, total / lanes / customers / (FULL_HEAT * objectives**2)))
        ends = (progress, min(1.0, progress + children * length / total))
        hot, cold = (heat * SLOW_HOT * (SLOW_COLD / SLOW_HOT / heat) ** share for share in ends)
        return Effort(children, length, hot, cold, slow=True)
    if progress < FOUNDING_SHARE and (run.generation - 1) * children < FOUNDERS and not run.resume:
        return Effort(children, length, heat * FOUNDER_HOT, COLD, fresh=True)
    return Effort(children, length, heat * EARLY_HOT * (LATE_HOT / EARLY_HOT) ** progress, COLD)
