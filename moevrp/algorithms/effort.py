"""How a memetic search spends its budget: how many children, how long each, and how hot."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from moevrp.algorithms.base import Run
from moevrp.engine.search import MOST_PICKS
from moevrp.model.errors import InputError

import os, json

K = dict(
    depth=150,
    hot=0.5,
    warm=0.1,
    cold=0.01,
    gens=12,
    deep=1000,
    seedshare=0.3,
    cross=0.7,
    elite=0.3,
    brood=4,
    pop=12,
    tc=0.25,
    end=0.15,
    drop=0.1,
    spread=60,
    mid=0.3, cols=500, nodes=30, margin_p=1.5, spevery=0.1, dbg=0,
) | json.loads(os.environ.get("K", "{}"))
MV = json.loads(os.environ.get("MV", "{}"))


class Effort(NamedTuple):
    """One generation's work."""

    children: int
    steps: int
    hot: float
    cold: float
    fresh: bool  # start from new plans, not from parents
    deep: bool  # the budget only allows for one slow cooling


def plan_effort(
    run: Run, customers: int, objectives: int, rate: float, steps: int | None
) -> Effort:
    """Plan the next generation, given the steps that a thread makes in a second."""
    budget, progress = run.budget, run.progress
    usual = steps or max(1000, int(K["depth"] * min(customers, 200) * min(1, customers / 100)))
    total = min(
        (budget.time or math.inf) * rate * run.threads,
        budget.evaluations or math.inf,
        (budget.generations or math.inf) * K["brood"] * usual,
    )
    width = run.threads if budget.time and not (budget.generations or budget.evaluations) else 1
    deep = total / width < K["deep"] * customers * objectives
    children = (
        K["brood"] if budget.generations else width * (1 if deep else K["brood"] // min(2, width))
    )
    if total == math.inf:
        return Effort(children, usual, K["warm"], K["cold"], False, False)
    if not steps and not budget.generations:
        usual = (
            total / (3 * K["gens"] * children)
            if deep
            else min(usual, total / (K["gens"] * children))
        )
    usual = min(usual, max(usual / 10, total * (1 - progress) / children))
    end = min(1.0, progress + children * usual / total)
    if deep:
        hot, cold = (K["hot"] * (K["cold"] / K["hot"]) ** at for at in (progress, end))
        return Effort(children, max(1, int(usual)), hot, cold, False, True)
    fresh = progress < K["seedshare"] and run.generation * children <= K["pop"]
    hot = K["hot"] if fresh else K["mid"] * (K["warm"] / K["mid"]) ** progress
    return Effort(children, max(1, int(usual)), hot, K["cold"], fresh, False)
