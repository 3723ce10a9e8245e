"""The script for PRPLIB's optima, against the scheduler on every possible plan."""

import itertools

import pytest

import moevrp
from studies.benchmarks.prp_optima import optimum


@pytest.mark.parametrize("seed", range(3))
def test_it_finds_the_cheapest_of_all_plans(seed):
    instance = moevrp.generate("prp", 4, seed, window=120)
    problem, costs = moevrp.problem_for(instance, "total_cost"), []
    for order in itertools.permutations([1, 2, 3, 4]):
        for cuts in itertools.product([False, True], repeat=3):
            ends = [0, *itertools.compress([1, 2, 3], cuts), 4]
            routes = [list(order[a:b]) for a, b in itertools.pairwise(ends)]
            trace = moevrp.replay(instance, problem.schedule(routes))
            costs += [] if trace.violations else [trace.measures["total_cost"]]
    assert optimum(instance) == pytest.approx(min(costs), rel=1e-5)
