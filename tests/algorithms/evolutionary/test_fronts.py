import numpy as np
import pytest
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.optimize import minimize

import moevrp
from moevrp.algorithms import NSGA2, RoutingMOEAD, RoutingNSGA2, operators
from moevrp.algorithms.evolutionary.moead import directions

FRONTS = [
    "bifuel-6",
    "hetero-9",
    "jandaghi-10",
    "jandaghi-15",
    "mixed-5",
    "multigraph-6",
    "speed-limit-6",
]


def share_of_hypervolume(front, truth):
    return float(moevrp.indicators(front, truth).hypervolume_ratio)


@pytest.mark.parametrize("algorithm", ["nsga2", "moead"])
@pytest.mark.parametrize("name", FRONTS)
def test_the_exact_fronts_are_reached(case, name, algorithm):
    instance, objectives, truth = case(name)
    result = moevrp.solve(instance, objectives=objectives, algorithm=algorithm, generations=30)
    assert 0.999 <= share_of_hypervolume(result.front, truth) <= 1 + 1e-6


@pytest.mark.parametrize("algorithm", ["nsga2", "moead"])
def test_the_periodic_optimum_is_reached(case, algorithm):
    instance, objectives, truth = case("periodic-5")
    result = moevrp.solve(instance, objectives=objectives, algorithm=algorithm, generations=10)
    assert result.front == pytest.approx(truth)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("model", ["hetero", "speed-limit", "multigraph", "bifuel"])
def test_fronts_of_new_instances_match_the_exact_method(model, seed):
    instance = moevrp.generate(model, 8, seed)
    truth = moevrp.solve(instance, algorithm="exact", points=0)
    result = moevrp.solve(instance, generations=30, points=0)
    assert truth.status == "exact"
    assert 0.999 <= share_of_hypervolume(result.front, truth.front) <= 1 + 1e-6


@pytest.mark.parametrize(
    "algorithm", ["nsga2", "moead", "nsga2-plain", "moead-plain", "nsga3", "sms-emoa"]
)
def test_a_seed_and_generations_fix_the_front_whatever_the_threads(algorithm):
    instance = moevrp.generate("hetero", 30, 1)
    one, two, other = (
        moevrp.solve(instance, algorithm=algorithm, generations=8, seed=seed, threads=threads)
        for seed, threads in ((5, 1), (5, 2), (6, 2))
    )
    assert one.plans == two.plans
    assert one.settings["evaluations"] == two.settings["evaluations"]
    assert not np.array_equal(one.history[0].front, other.history[0].front)


@pytest.mark.parametrize("seed", range(3))
def test_a_fleet_that_is_95_percent_full_is_filled(seed):
    instance = moevrp.generate("multigraph", 50, seed, vehicles=8, fill=0.95)
    result = moevrp.solve(instance, algorithm=NSGA2(steps=300), generations=3)
    assert set(result.dataset.vehicles.values) == {8}


def test_a_longer_plan_with_fewer_vehicles_is_found():
    # Each side fills a van and a bit, so three vans must cross between the sides.
    spots = [(x, demand) for x in (-10, 10) for demand in (6, 5, 4)]
    nodes = [moevrp.Node(x=0, y=0), *(moevrp.Node(x=x, y=0, demand=d) for x, d in spots)]
    van = moevrp.Vehicle(name="van", capacity=10)
    instance = moevrp.Instance(model="vrptw", nodes=nodes, vehicles=[van], speed_levels=[60])
    assert moevrp.solve(instance, objectives="vehicles", generations=5).front.tolist() == [[3]]


@pytest.mark.parametrize("kind", [RoutingNSGA2, RoutingMOEAD])
def test_the_memetic_algorithms_run_under_plain_minimize(case, kind):
    instance, objectives, truth = case("hetero-9")
    problem = moevrp.problem_for(instance, objectives)
    found = minimize(problem, kind(), ("n_gen", 20), seed=1)
    assert share_of_hypervolume(found.F, truth) >= 0.99
    assert problem.evaluate(found.X)[0] == pytest.approx(found.F)


@pytest.mark.parametrize(
    "model", ["hetero", "speed-limit", "multigraph", "periodic", "bifuel", "prp"]
)
def test_stock_pymoo_algorithms_find_drivable_plans_with_our_operators(model):
    problem = moevrp.problem_for(moevrp.generate(model, 6, 0))
    for algorithm in (NSGA3(directions(2, 20), **operators()), SMSEMOA(pop_size=20, **operators())):
        found = minimize(problem, algorithm, ("n_gen", 12), seed=1)
        trace = moevrp.replay(problem.instance, problem.decode(found.X[0]))
        assert not trace.violations
        assert [trace.measures[name] for name in problem.objectives] == pytest.approx(found.F[0])


@pytest.mark.parametrize("algorithm", ["nsga2-plain", "moead-plain", "nsga3", "sms-emoa"])
def test_the_plain_algorithms_improve_on_their_first_population(algorithm):
    result = moevrp.solve("jandaghi-15", algorithm=algorithm, generations=25)
    assert (result.front.min(axis=0) < 0.95 * result.history[0].front.min(axis=0)).all()
    assert result.settings["evaluations"] == 2500
