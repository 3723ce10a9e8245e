from itertools import product

import numpy as np
import pytest

import moevrp
from moevrp import Instance, Node
from moevrp.algorithms import Tuning
from moevrp.algorithms.memetic.exchange import best_between, graft, plans_between

PAIRS = [(1, 2), (3, 4), (5, 6), (7, 8)]
NOTHING = np.empty((0, 2))


def pairs_problem():
    """Each pair is served by one heavy truck, which is shorter, or by two light ones."""
    spots = [(9, 8), (9, -8), (-20, 15), (-20, -15), (30, 11), (-30, 11), (50, -1), (50, -2)]
    nodes = [Node(x=0, y=0), *(Node(x=x, y=y, demand=2000) for x, y in spots)]
    fleet = [moevrp.truck("light"), moevrp.truck("heavy")]
    return moevrp.problem_for(
        Instance(nodes=nodes, vehicles=fleet, speed_levels=[50]), "distance,fuel"
    )


def genome(problem, joined):
    tours = [
        tour
        for pair, together in zip(PAIRS, joined, strict=True)
        for tour in ([(pair, "heavy")] if together else [([k], "light") for k in pair])
    ]
    return problem.encode(problem.schedule(*zip(*tours, strict=True)))


def values_of(problem, genomes):
    measures, violations = problem.measure(genomes)
    assert not violations.any()
    return np.array(sorted(measures[:, problem.columns].tolist()))


@pytest.mark.parametrize("first", [(0, 0, 0, 0), (1, 0, 1, 0)])
def test_two_plans_give_the_front_of_every_way_to_choose_their_groups(first):
    problem = pairs_problem()
    every = values_of(problem, [genome(problem, joined) for joined in product((0, 1), repeat=4)])
    front = every[[(every <= row).all(axis=1).sum() == 1 for row in every]]
    parents = genome(problem, first), genome(problem, 1 - np.array(first))
    between = plans_between(problem, *parents, NOTHING, Tuning().merging)
    assert len(front) > 2
    assert values_of(problem, between) == pytest.approx(front)
    new = plans_between(problem, *parents, front[1:], Tuning().merging)
    assert values_of(problem, new) == pytest.approx(front[:1])


def test_a_plan_and_itself_give_nothing_new():
    problem = pairs_problem()
    plan = genome(problem, (1, 1, 0, 0))
    known = values_of(problem, [plan])
    assert plans_between(problem, plan, plan, known, Tuning().merging).shape == (0, problem.n_var)


@pytest.mark.parametrize("shares", [(1, 0), (0, 1), (1, 4), (1, 1)])
def test_the_best_between_two_plans_is_the_best_way_to_choose_their_groups(shares):
    problem, weights = pairs_problem(), np.zeros(len(moevrp.MEASURES))
    weights[problem.columns] = shares
    every = values_of(problem, [genome(problem, joined) for joined in product((0, 1), repeat=4)])
    parents = genome(problem, (1, 0, 1, 0)), genome(problem, (0, 1, 0, 1))
    best = values_of(problem, [best_between(problem, *parents, weights)])
    assert best @ shares == pytest.approx((every @ shares).min())


def test_a_graft_of_tangled_plans_has_tours_of_both_and_names_the_seam():
    ring = [Node(x=20 * np.cos(k / 4), y=20 * np.sin(k / 4), demand=100) for k in range(24)]
    instance = Instance(
        nodes=[Node(x=0, y=0), *ring], vehicles=[moevrp.truck("light")], speed_levels=[50]
    )
    problem, customers = moevrp.problem_for(instance), np.arange(1, 25)
    first, second = ({*map(tuple, np.roll(customers, k).reshape(-1, 3).tolist())} for k in (0, 1))
    parents = [problem.encode(problem.schedule(sorted(routes))) for routes in (first, second)]
    child, seam = graft(problem, *parents, 3, np.random.default_rng(0))
    routes = {tuple(stops[1:-1].tolist()) for _, stops in problem.routes(child)}
    assert sorted(stop for route in routes for stop in route) == customers.tolist()
    assert len(routes & first) >= 2 and len(routes & second) >= 3
    assert len(seam) == 6  # the first plan's tour at each end of the run that was taken
    assert {stop for route in routes - first - second for stop in route} <= {*seam}
