"""What annealing, tabu search and the two DEAP algorithms all promise."""

import numpy as np
import pytest

import moevrp
from moevrp.algorithms.protocol import Budget, Run
from moevrp.algorithms.registry import algorithm_for
from moevrp.problems.catalogue import models

SETTINGS = {
    "annealing": {},
    "tabu": {},
    "deap-nsga2": {"population": 14},
    "deap-spea2": {"population": 14},
}


@pytest.fixture(params=SETTINGS)
def algorithm(request):
    return algorithm_for(request.param, **SETTINGS[request.param])


def search(algorithm, instance, objectives=None, run=None, **budget):
    run = run or Run(Budget(**budget))
    return algorithm.search(moevrp.problem_for(instance, objectives), run), run


@pytest.mark.parametrize("model", models())
@pytest.mark.parametrize("customers", [1, 6])
def test_every_model_gets_plans_that_replay_as_stated(algorithm, model, customers):
    instance = moevrp.generate(model, customers, seed=3)
    outcome, run = search(algorithm, instance, generations=3)
    assert outcome.plans
    assert run.generation == 3
    for plan in outcome.plans:
        trace = moevrp.replay(instance, plan)
        assert not trace.violations
        assert plan.measures == pytest.approx(trace.measures)


@pytest.mark.parametrize("objectives", ["co2", "cost,co2,duration", "cost,co2,lateness,vehicles"])
def test_the_history_ends_at_the_front_for_one_to_four_objectives(algorithm, objectives):
    result = moevrp.solve("custom-15", objectives=objectives, algorithm=algorithm, generations=2)
    assert result.front.shape[1] == len(objectives.split(","))
    assert result.history[-1].front.min(axis=0) == pytest.approx(result.front.min(axis=0), rel=1e-3)


def test_the_seed_decides_the_front(algorithm):
    fronts = [
        moevrp.solve("prp-20", algorithm=algorithm, generations=2, seed=seed).front
        for seed in (1, 1, 2)
    ]
    assert np.array_equal(fronts[0], fronts[1])
    assert not np.array_equal(fronts[0], fronts[2])


@pytest.mark.parametrize("evaluations", [1, 37, 300])
def test_a_budget_of_evaluations_is_kept_exactly(algorithm, evaluations):
    _, run = search(algorithm, moevrp.read("prp-20"), evaluations=evaluations)
    assert run.evaluations == evaluations


def test_an_interrupt_returns_the_front_so_far(algorithm):
    run = Run(Budget(generations=10**6), on_progress=Run.interrupt)
    outcome, _ = search(algorithm, moevrp.read("prp-20"), run=run)
    assert run.generation == 1
    assert outcome.plans


def test_an_interrupted_run_resumes_from_its_checkpoint(algorithm, tmp_path):
    options = {"algorithm": algorithm, "generations": 4, "checkpoint": tmp_path / "run.npz"}

    def stop_half_way(run):
        if run.generation == 2:
            run.interrupt()

    first = moevrp.solve("prp-20", progress=stop_half_way, **options)
    whole = moevrp.solve("prp-20", resume=True, **options)
    assert [moment.generation for moment in whole.history] == [1, 2, 3, 4]
    assert (whole.front.min(axis=0) <= first.front.min(axis=0) + 1e-6).all()


def test_a_given_plan_is_not_lost(algorithm, reference):
    instance = moevrp.read("jandaghi-15")
    shortest = moevrp.read_plans(reference / "jandaghi-15.front.json")[1][0]
    result = moevrp.solve(instance, algorithm=algorithm, start=[shortest], evaluations=20)
    assert result.front[0, 0] == pytest.approx(shortest.measures["distance"])


def test_without_a_feasible_plan_the_best_attempt_is_returned(algorithm):
    instance = moevrp.vary(moevrp.read("vrptw-25"), "vehicles.count", 1)
    outcome, _ = search(algorithm, instance, generations=2)
    assert not outcome.plans
    assert moevrp.replay(instance, outcome.attempt).violations


@pytest.mark.parametrize(
    ("name", "setting"),
    [
        ("annealing", {"cooling": 1}),
        ("annealing", {"final_temperature": 2}),
        ("annealing", {"weightings": -1}),
        ("tabu", {"tenure": 0}),
        ("deap-nsga2", {"population": 3}),
        ("deap-spea2", {"mutation": 1.5}),
    ],
)
def test_a_bad_setting_is_refused_by_name(name, setting):
    with pytest.raises(moevrp.InputError, match=next(iter(setting))):
        algorithm_for(name, **setting)
