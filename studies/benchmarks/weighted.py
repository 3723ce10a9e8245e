"""What a patient user gets without a multi-objective search: one whole run for each weighting."""

import numpy as np

import moevrp
from moevrp.algorithms import NSGA2, Budget, Run

BETWEEN = 5  # weightings between the two ends
TIE_BREAK = 1e-6


def seven_runs(instance: moevrp.Instance, seconds: float, seed: int) -> list[moevrp.Plan]:
    """The plan of each objective alone, then of even mixes of them, scaled to those two plans."""
    names = moevrp.problem_for(instance).objectives
    plans = [_alone(instance, name, names, seconds, seed) for name in names]
    spread = np.ptp([[plan.measures[name] for name in names] for plan in plans], axis=0)
    for share in np.linspace(0, 1, BETWEEN + 2)[1:-1]:
        weights = np.array([share, 1 - share]) / spread
        plans.append(_mixed(instance, dict(zip(names, weights, strict=True)), seconds, seed))
    return plans


def _alone(
    instance: moevrp.Instance, name: str, names: tuple[str, ...], seconds: float, seed: int
) -> moevrp.Plan:
    """The other objective then breaks ties between vehicles and schedules, on the same routes."""
    (plan,) = moevrp.solve(instance, objectives=name, time=seconds, seed=seed, threads=1).plans
    weights = dict.fromkeys(names, TIE_BREAK) | {name: 1.0}
    routes, own = zip(*((tour.stops, tour.vehicle) for tour in plan.tours), strict=True)
    problem = moevrp.problem_for(instance)
    options = [plan, *(problem.schedule(routes, types, weights) for types in (own, None))]
    sound = [one for one in options if not moevrp.replay(instance, one).violations]
    return min(sound, key=lambda one: sum(one.measures[m] * w for m, w in weights.items()))


def _mixed(
    instance: moevrp.Instance, weights: dict[str, float], seconds: float, seed: int
) -> moevrp.Plan:
    """Minimise `total_cost` as a single objective, with prices that make it the weighted sum."""
    problem = moevrp.problem_for(instance, "total_cost")
    money = weights.pop("cost", TIE_BREAK * min(weights.values()))
    prices = np.array([weights.get(name, 0.0) for name in moevrp.MEASURES]) / money
    problem.tables = problem.tables._replace(social_prices=prices)
    (plan,) = NSGA2().search(problem, Run(Budget(seconds), seed)).plans
    trace = moevrp.replay(instance, plan)
    assert not trace.violations
    return moevrp.Plan(plan.tours, trace.measures)
