"""The two formulations share no search code, so each checks the other."""

import numpy as np
import pytest

from moevrp.model.errors import InfeasibleError
from moevrp.problems.catalogue import generate, problem_for

OBJECTIVES = ["total_cost", "duration", "co2", "cost"]


def both_solve(exact, instance, objectives):
    """Whether there is a plan. Fails unless both formulations prove the same."""
    try:
        outcome, expected = exact(instance, objectives, "enumeration")
    except InfeasibleError:
        with pytest.raises(InfeasibleError):
            exact(instance, objectives, "compact")
        return False
    compact, front = exact(instance, objectives, "compact")
    assert outcome.status == compact.status == "exact"
    np.testing.assert_allclose(front, expected, atol=1e-3)
    return True


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("model", ["hetero", "speed-limit", "multigraph", "bifuel", "vrptw"])
def test_complete_fronts_agree_on_each_model(exact, model, seed):
    instance = generate(model, 3, seed)
    assert both_solve(exact, instance, problem_for(instance).objectives)


@pytest.mark.parametrize("seed", [1, 2])
def test_optima_agree_on_the_periodic_model(exact, seed):
    assert both_solve(exact, generate("periodic", 2, seed), "total_cost")


@pytest.mark.parametrize("free_timing", [False, True])
def test_optima_agree_on_random_mixes_of_features(exact, mixed, free_timing):
    draws = [(mixed(seed, 3, free_timing), OBJECTIVES[seed % 4]) for seed in range(12)]
    assert sum(both_solve(exact, *draw) for draw in draws) >= 9


def test_the_compact_milp_finds_a_reference_end_point(exact, case):
    instance, _, truth = case("bifuel-6")
    assert exact(instance, "co2", "compact")[1][0, 0] == pytest.approx(truth[-1, 1])
