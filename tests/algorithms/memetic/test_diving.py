import numpy as np
import pytest

import moevrp
from moevrp import Instance, Node, Vehicle
from moevrp.algorithms import NSGA2, Tuning
from moevrp.algorithms.memetic.diving import dive
from moevrp.algorithms.memetic.moves import first_moves
from moevrp.engine.encoding.genome import genome_of
from moevrp.engine.lns.neighbourhood import make_neighbourhood
from moevrp.engine.lns.pricing import true_costs
from moevrp.engine.lns.state import Setting, make_state

TOTAL_COST = np.eye(len(moevrp.MEASURES))[moevrp.MEASURES.index("total_cost")]


def state_of(problem):
    tables, halt = problem.tables, np.zeros(1, np.int64)
    setting = Setting(tables, make_neighbourhood(tables), problem.layout, problem.columns, halt)
    moves = first_moves(Tuning())._replace(steps=1000)
    return make_state(setting, TOTAL_COST, moves, 0, np.empty((0, 1)), 1)


def triplets(**changes):
    """Thirty loads that fill ten vans exactly, so that the least cost is 1,000."""
    rng = np.random.default_rng(0)
    pairs = rng.integers(26, 37, (10, 2))
    demands = rng.permutation(np.append(pairs, 100 - pairs.sum(axis=1)))
    nodes = [Node(x=0, y=0), *(Node(x=1, y=k, demand=int(d)) for k, d in enumerate(demands))]
    van = Vehicle(name="van", capacity=100, period_cost=100, count=30)
    return moevrp.problem_for(Instance(nodes=nodes, vehicles=[van], speed_levels=[60], **changes))


def dived(problem, routes, size=30):
    rng = np.random.default_rng(0)
    return dive(state_of(problem), routes, size, 100_000, Tuning().diving, rng)[0]


ALONE = [(0, np.array([0, customer, 0])) for customer in range(1, 31)]


def test_a_dive_finds_a_perfect_packing():
    problem = triplets()
    plan = problem.decode(genome_of(problem.tables, problem.layout, dived(problem, ALONE)))
    assert not moevrp.replay(problem.instance, plan).violations
    assert plan.measures["total_cost"] == 1000


def test_a_dive_leaves_the_other_tours_alone():
    routes = dived(triplets(), ALONE, size=9)
    assert sorted(stop for _, stops in routes for stop in stops[1:-1]) == list(range(1, 31))
    assert 21 + 3 <= len(routes) <= 21 + 4


def test_a_dive_uses_every_vehicle_if_it_must():
    assert len(dived(triplets(use_all_vehicles=True), ALONE)) == 30


def test_dives_keep_every_rule_of_random_mixes_and_never_cost_more(wild):
    tried = gained = 0
    for seed in range(25):
        problem = moevrp.problem_for(wild(seed, 8), "total_cost")
        try:
            (plan,) = moevrp.solve(
                problem.instance, objectives="total_cost", algorithm=NSGA2(steps=1), generations=1
            ).plans
        except moevrp.InfeasibleError:
            continue
        state, before = state_of(problem), problem.routes(problem.encode(plan))
        after = dive(state, before, 8, 0, Tuning().diving, np.random.default_rng(0))[0]
        names = [problem.instance.vehicles[vehicle].name for vehicle, _ in after]
        plan = problem.schedule([stops[1:] for _, stops in after], names)
        if np.isfinite(cost := true_costs(state, before).sum()):
            assert not moevrp.replay(problem.instance, plan).violations, seed
            assert true_costs(state, after).sum() <= cost * (1 + 1e-9), seed
            tried, gained = tried + 1, gained + (true_costs(state, after).sum() < cost - 1e-6)
    assert tried >= 10 and gained


def test_dives_beat_insertion_on_tours_that_pay_by_the_period():
    instance = moevrp.generate("periodic", 40, 0)
    costs = [
        moevrp.solve(instance, objectives="total_cost", algorithm=search, evaluations=25_000).front
        for search in (NSGA2(), NSGA2(tuning={"diving": {"share": 0}}))
    ]
    assert costs[0] < costs[1]


@pytest.mark.parametrize("algorithm", ["nsga2", "moead"])
def test_threads_change_nothing_in_a_run_that_dives(algorithm, monkeypatch):
    dives = []
    monkeypatch.setattr(
        "moevrp.algorithms.memetic.improver.dive", lambda *given: dives.append(1) or dive(*given)
    )
    search = type(moevrp.algorithms.registry.algorithm_for(algorithm))(
        steps=200, tuning={"diving": {"steps_per_customer": 10}}
    )
    one, two = (
        moevrp.solve(moevrp.generate("periodic", 22, 0), algorithm=search, generations=4, threads=n)
        for n in (1, 2)
    )
    assert dives and np.array_equal(one.front, two.front)
