"""The annealing of Kazemian and Aref, and the tabu search of Setak et al."""

import numpy as np
import pytest

import moevrp
from moevrp.algorithms import Annealing, Tabu
from moevrp.algorithms.baselines.weighted_sum import GENERATION

both = pytest.mark.parametrize("kind", [Annealing, Tabu])


def exact(reference, name):
    objectives, plans = moevrp.read_plans(reference / f"{name}.front.json")
    return moevrp.read(reference / f"{name}.json"), objectives, plans


@both
@pytest.mark.parametrize("name", ["speed-limit-6", "multigraph-6", "periodic-5", "bifuel-6"])
def test_with_no_weightings_the_optimal_total_cost_is_found(kind, name, reference):
    instance, _, plans = exact(reference, name)
    result = moevrp.solve(instance, algorithm=kind(weightings=0), generations=4)
    optimum = min(plan.measures["total_cost"] for plan in plans)
    assert result.dataset["total_cost"].min() == pytest.approx(optimum, rel=1e-5)


@both
@pytest.mark.parametrize("name", ["speed-limit-6", "multigraph-6", "bifuel-6", "mixed-5"])
def test_the_sweep_finds_both_ends_of_the_exact_front_and_points_between(kind, name, reference):
    instance, objectives, plans = exact(reference, name)
    front = np.array([[plan.measures[name] for name in objectives] for plan in plans])
    result = moevrp.solve(instance, objectives=objectives, algorithm=kind(), generations=20)
    assert result.front.min(axis=0) == pytest.approx(front.min(axis=0), rel=1e-5)
    assert len(result) >= 3


@both
def test_without_prices_the_first_objective_stands_in_and_a_note_says_so(kind):
    result = moevrp.solve("jandaghi-10", algorithm=kind(weightings=0), generations=40)
    assert result.front[0, 0] == pytest.approx(253.509, abs=1e-3)
    assert "distance took the place of total_cost" in result.notes[0]


@both
def test_exactly_k_vehicles_are_packed_when_nearly_full(kind):
    instance = moevrp.generate("multigraph", 24, vehicles=6, fill=0.98)
    result = moevrp.solve(instance, algorithm=kind(weightings=0), generations=4)
    assert {len(plan.tours) for plan in result.plans} == {6}


@both
def test_a_generation_is_a_fixed_number_of_evaluations(kind):
    result = moevrp.solve("vrptw-25", algorithm=kind(), generations=3)
    assert [snapshot.evaluations for snapshot in result.history] == [
        GENERATION * k for k in (1, 2, 3)
    ]


def test_annealing_cools_by_3_percent_a_step_from_1_to_a_thousandth():
    steps = sorted({Annealing().temperature(p) for p in np.linspace(0, 1, 999, endpoint=False)})
    assert steps == pytest.approx(0.97 ** np.arange(226, -1, -1))
    assert steps[0] > 0.001 > 0.97 * steps[0]


def test_tabu_without_restarts_ends_after_14_iterations_per_node():
    instance = moevrp.generate("multigraph", 8, vehicles=1)
    published = Tabu(restart=False, weightings=0)
    result = moevrp.solve(instance, algorithm=published, generations=1000)
    nodes, tenure = 9, 3
    pairs = nodes * (nodes - 1) // 2
    tabu_pairs = sum(min(iteration, tenure) for iteration in range(14 * nodes))
    assert result.settings["evaluations"] == 1 + 14 * nodes * pairs - tabu_pairs
