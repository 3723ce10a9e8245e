import numpy as np
import pytest

import moevrp
from moevrp import Instance, Node, RoutingProblem, Vehicle
from moevrp.algorithms import random_genomes


def in_order(measures):
    return [measures[name] for name in moevrp.MEASURES]


def test_engine_and_replay_agree_on_any_genome_of_any_mix(any_mix):
    drivable = [drivable_genomes(any_mix, seed) for seed in range(80)]
    assert np.count_nonzero(drivable) >= 20


def drivable_genomes(any_mix, seed):
    problem, rng = RoutingProblem(any_mix(seed)), np.random.default_rng(seed)
    anything = rng.uniform(problem.xl, problem.xu, (10, problem.n_var))
    genomes = np.concatenate([random_genomes(problem, 20, rng), anything, [problem.xl, problem.xu]])
    all_measures, violations = problem.measure(genomes)
    for genome, measures, violation in zip(genomes, all_measures, violations, strict=True):
        plan = problem.decode(genome)
        trace = moevrp.replay(problem.instance, plan)
        assert (violation == 0) == (not trace.violations), seed
        if violation < 1000:  # else a road is missing, and the leg has no measures
            assert in_order(trace.measures) == pytest.approx(measures, rel=1e-7, abs=1e-6), seed
    return (violations == 0).sum()


def test_plans_found_for_any_mix_replay_and_survive_being_written_back(any_mix):
    assert sum(bool(plans_found(any_mix, seed)) for seed in range(80)) >= 40


def plans_found(any_mix, seed):
    instance, rng = any_mix(seed), np.random.default_rng(seed)
    objectives = rng.choice(moevrp.MEASURES, 1 + seed % 4, replace=False).tolist()
    problem = RoutingProblem(instance, objectives)
    method = moevrp.algorithms.NSGA2(steps=150)
    run = moevrp.algorithms.Run(moevrp.algorithms.Budget(generations=3), seed, points=10)
    outcome = method.search(problem, run)
    if not outcome.plans:
        assert moevrp.replay(instance, outcome.attempt).violations
    for plan in outcome.plans:
        trace = moevrp.replay(instance, plan)
        assert not trace.violations, seed
        assert in_order(trace.measures) == pytest.approx(in_order(plan.measures), abs=1e-6)
        again = problem.decode(problem.encode(plan))
        assert [tour.stops for tour in again.tours] == [tour.stops for tour in plan.tours]
        assert in_order(again.measures) == pytest.approx(in_order(plan.measures), abs=1e-9)
    return outcome.plans


def test_exact_plans_keep_their_values_as_genomes(case, reference):
    for name in ("bifuel-6", "hetero-9", "mixed-5", "multigraph-6", "speed-limit-6"):
        instance, objectives, front = case(name)
        problem = RoutingProblem(instance, objectives)
        plans = moevrp.read_plans(reference / f"{name}.front.json")[1]
        values, violations = problem.evaluate(np.array([problem.encode(plan) for plan in plans]))
        assert not violations.any()
        assert np.array(sorted(values.tolist())) == pytest.approx(front)


def test_a_tour_is_split_where_the_vehicle_is_full():
    nodes = [Node(x=0, y=0), *(Node(x=x, y=0, demand=4) for x in (1, 2, 3))]
    van = Vehicle(name="van", capacity=8)
    problem = RoutingProblem(Instance(nodes=nodes, vehicles=[van], speed_levels=[60]), "distance")
    plan = problem.decode([2, 1, 0, 0, 0, 0])
    assert [tour.stops for tour in plan.tours] == [[3, 2, 0], [1, 0]]
    assert plan.measures["distance"] == 8
