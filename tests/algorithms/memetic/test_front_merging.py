from itertools import product

import numpy as np
import pytest

import moevrp
from moevrp import Instance, Leg, Node, Plan, Tour
from moevrp.algorithms import Tuning
from moevrp.algorithms.memetic.front_merging import FrontMerger

LEVELS = (40, 60, 80)
NODES = [Node(x=0, y=0), Node(x=31, y=0, demand=900), Node(x=0, y=17), Node(x=-8, y=0, demand=90)]
INSTANCE = Instance(nodes=NODES, vehicles=[moevrp.truck("light")], speed_levels=LEVELS)
ROUTES = [(0, np.array([0, customer, 0])) for customer in (1, 2, 3)]
NOTHING, RUNNING = np.empty((0, 2)), np.zeros(1, np.int64)


def true_front():
    values = []
    for speeds in product(LEVELS, repeat=6):
        tours = [
            Tour(
                "light", (Leg(j, 0, speed=out), Leg(0, 60 * INSTANCE.km()[0, j] / out, speed=back))
            )
            for j, out, back in zip((1, 2, 3), speeds[:3], speeds[3:], strict=True)
        ]
        measures = moevrp.replay(INSTANCE, Plan(tuple(tours))).measures
        values.append((measures["duration"], measures["fuel"]))
    values = np.unique(np.round(values, 8), axis=0)
    return values[[(values <= row).all(axis=1).sum() == 1 for row in values]]


def merged(known=NOTHING, halt=RUNNING, **tuning):
    problem = moevrp.problem_for(INSTANCE, "duration,fuel")
    merger = FrontMerger(problem, Tuning(merging=tuning).merging)
    measures, violations = problem.measure(merger.merge(ROUTES, np.ones(2), known, halt))
    assert not violations.any()
    return np.array(sorted(measures[:, problem.columns].tolist())).reshape(-1, 2)


def test_the_merged_front_is_that_of_every_combination_of_speeds():
    assert merged() == pytest.approx(true_front())


def test_only_plans_that_are_new_to_a_known_front_are_returned():
    front = merged()
    assert merged(front[::2]) == pytest.approx(front[1::2])


def test_a_thinned_merge_keeps_both_ends():
    thinned, front = merged(partial_plans=1, least_partial_plans=6), merged()
    assert 2 < len(thinned) < len(front) / 2
    assert thinned[[0, -1]] == pytest.approx(front[[0, -1]])


def test_a_halted_merge_returns_nothing():
    assert not len(merged(halt=np.ones(1, np.int64)))
