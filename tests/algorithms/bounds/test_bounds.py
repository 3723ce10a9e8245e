"""Bounds against known optima: never above them, and equal where nothing is relaxed."""

import itertools

import numpy as np
import pytest

from moevrp.algorithms.bounds import generation, network
from moevrp.algorithms.bounds.cuts import no_cuts, with_violated
from moevrp.algorithms.bounds.generation import SIZE
from moevrp.algorithms.bounds.master import Master
from moevrp.algorithms.bounds.weightings import Bounder
from moevrp.algorithms.evolutionary.nsga2 import NSGA2
from moevrp.algorithms.protocol import Budget, Run
from moevrp.model.instance import Instance
from moevrp.model.parts import Fuel, Node, Prices, Road, Vehicle
from moevrp.model.replay.plans import replay
from moevrp.problems.catalogue import generate
from moevrp.problems.problem import RoutingProblem

UNRELAXED = ["jandaghi-10", "jandaghi-15", "hetero-9", "speed-limit-6", "multigraph-6"]


def settled(problem, front, plans=(), weights=None, rounds=200):
    """Weights [weighting, objective], and their bounds, which no known plan is let withdraw."""
    bounder = Bounder(problem, np.array(front, float), plans, np.zeros(1, np.int64), 1e7)
    for row in [] if weights is None else weights:
        bounder.add(np.array(row, float))
    for _ in range(rounds):
        if weights is None:
            bounder.improve()
        for k, relaxation in enumerate(bounder.relaxations if weights is not None else []):
            if not relaxation.stuck:
                bounder.work_on(k)
    return bounder.weights, bounder.values


def least(instance, objective, known=1000.0):
    [[weight]], [value] = settled(RoutingProblem(instance, objective), [[known]], weights=[[1]])
    return value / weight


def line(*customers, van=None, **fields):
    """Customers along one straight road at 60 km/h, so that a km is a minute."""
    defaults = {"vehicles": [Vehicle(name="van", **van or {})], "roads": [Road(speed=60)]}
    nodes = [Node(x=0, y=0), *(Node(**{"y": 0} | customer) for customer in customers)]
    return Instance(nodes=nodes, **defaults | fields)


@pytest.mark.parametrize("name", [*UNRELAXED, "bifuel-6", "mixed-5", "periodic-5"])
def test_no_bound_exceeds_a_reference_front_and_most_meet_it(case, name):
    instance, objectives, truth = case(name)
    # The front is overstated, so that the work does not stop once a bound reaches the truth.
    shares = np.linspace(0, 1, 5)[:, None] if len(objectives) == 2 else np.zeros((1, 1))
    weights = np.hstack([1 - shares, shares])[:, : len(objectives)] / truth.mean(axis=0)
    weights, values = settled(RoutingProblem(instance, objectives), 1.5 * truth, weights=weights)
    ratios = values / (truth @ weights.T).min(axis=0)
    assert (ratios <= 1).all()
    assert ratios.min() > (0.97 if name in UNRELAXED else 0.5)


def test_cuts_close_the_gap_of_three_customers_who_only_go_in_pairs():
    """Half of each pair's tour covers them all, for 30 km. A real plan needs two tours."""
    three = line(*[{"x": 10, "demand": 1}] * 3, van={"capacity": 2})
    problem = RoutingProblem(three, "distance")
    [[weight]], [before] = settled(problem, [[40]], weights=[[1]], rounds=1)
    assert before / weight == pytest.approx(30, rel=1e-4)
    assert least(three, "distance") == pytest.approx(40, rel=1e-4)


def test_a_cut_counts_a_pair_only_across_nodes_that_it_remembers():
    routes = np.array([[1, 4, 2], [2, 3, -1], [3, 1, -1]])
    cuts = with_violated(no_cuts(6), routes, np.full(3, 0.5), np.arange(1, 6), 10)
    assert np.flatnonzero(cuts.members[:, 0]).tolist() == [1, 2, 3]
    others = np.array([[2, 4, 3], [1, 5, 2], [1, 2, 3], [4, 5, -1]])
    assert cuts.coefficients(others)[:, 0].tolist() == [1, 0, 1, 0]


HAND_WORKED = {
    "the heavy load goes first": (
        line(
            {"x": 10, "demand": 1000},
            {"x": 10, "y": 10, "demand": 3000},
            van={"curb_weight": 5000, "fuels": [Fuel(name="diesel", per_tonne_km=1)], "count": 1},
        ),
        "fuel",
        min(90 + 80 + 5 * 200**0.5, 9 * 200**0.5 + 60 + 50),
    ),
    "wages run while waiting": (line({"x": 10, "window": (50, 60)}), "duration", 60),
    "unless they start later": (
        line({"x": 10, "window": (50, 60)}, duration_from="departure"),
        "duration",
        20,
    ),
    "a release starts them later too": (
        line(
            {"x": 10, "release": 40, "window": (50, 60)},
            duration_from="departure",
            depot_wait=False,
        ),
        "duration",
        20,
    ),
    "an early start is traded for wages": (
        line({"x": 10, "soft_window": (50, 60)}, prices=Prices(duration=1, earliness=0.5)),
        "cost",
        20 + 0.5 * 40,
    ),
    "one of two must be late": (
        line(
            {"x": 10, "soft_window": (0, 10)}, {"x": -10, "soft_window": (0, 10)}, van={"count": 1}
        ),
        "lateness",
        20,
    ),
    "each period driven in is paid once": (
        line(
            {"x": 10}, {"x": 20, "window": (70, 80)}, van={"period_cost": (3, 5)}, periods=[0, 60]
        ),
        "cost",
        5,
    ),
    "a second trip saves a vehicle": (
        line(*[{"x": 10, "demand": 1}] * 2, van={"capacity": 1, "max_trips": 2, "fixed_cost": 7}),
        "cost",
        7,
    ),
    "unless that is too much work": (
        line(
            *[{"x": 10, "demand": 1}] * 2,
            van={"capacity": 1, "max_trips": 2, "fixed_cost": 7, "max_work": 39},
        ),
        "cost",
        14,
    ),
    "a far customer is left out": (
        line({"x": 10}, {"x": 50, "skip_cost": 30}, van={"km_cost": 1}),
        "cost",
        50,
    ),
    "an open tour does not return": (
        line({"x": 10}, {"x": 20}, van={"end": "open"}),
        "distance",
        20,
    ),
    "all vehicles drive": (
        line({"x": 10}, {"x": 10}, van={"count": 2}, use_all_vehicles=True),
        "distance",
        40,
    ),
    "a station is a short cut": (
        line(
            {"x": 0},
            {"x": 0, "kind": "station", "refuel": {"diesel": 0}},
            van={"fuels": [Fuel(name="diesel", per_km=1)]},
            roads=[Road(speed=60, km=[[0, 30, 1], [30, 0, 2], [1, 2, 0]])],
        ),
        "distance",
        6,
    ),
    "customers at one spot take no time or room": (line(*[{"x": 7}] * 7), "distance", 14),
}


@pytest.mark.parametrize("name", HAND_WORKED)
def test_the_bound_is_the_optimum_where(name):
    instance, objective, optimum = HAND_WORKED[name]
    assert optimum * (1 - 1e-3) <= least(instance, objective, 2 * optimum) <= optimum


@pytest.mark.parametrize("objective", ["total_cost", "fuel", "duration"])
def test_a_bound_holds_for_continuous_speeds_and_is_close(objective):
    """Brute force, with the speeds of each route solved exactly."""
    for seed in range(6):
        problem = RoutingProblem(generate("prp", 4, seed), objective)
        costs = {}
        for size in range(1, 5):
            for route in itertools.permutations(range(1, 5), size):
                plan = problem.schedule([route], weights={objective: 1})
                if all(v.tour is None for v in replay(problem.instance, plan).violations):
                    key = frozenset(route)
                    costs[key] = min(costs.get(key, np.inf), plan.measures[objective])
        for one, other in itertools.product(sorted(costs, key=len) * 2, list(costs)):
            if not one & other:
                costs[one | other] = min(costs.get(one | other, np.inf), costs[one] + costs[other])
        optimum = costs[frozenset(range(1, 5))]
        assert 0.98 * optimum < least(problem.instance, objective, 2 * optimum) <= optimum


def test_no_plan_of_any_mix_is_under_a_bound(any_mix):
    gaps = []
    for seed in range(14):
        problem = RoutingProblem(
            any_mix(seed, 4), ("cost,co2", "duration,total_cost")[seed % 3 > 1]
        )
        plans = NSGA2().search(problem, Run(Budget(evaluations=300))).plans
        if front := [[plan.measures[name] for name in problem.objectives] for plan in plans]:
            _, values = settled(problem, front, rounds=8)
            assert (values <= SIZE).all(), seed
            gaps += [1 - values.max() / SIZE] if len(values) else []
    assert len(gaps) >= 4 and np.median(gaps) < 0.1


@pytest.mark.parametrize("name", [*UNRELAXED, "mixed-5", "periodic-5"])
def test_the_rough_bound_holds_too(case, name, monkeypatch):
    instance, objectives, truth = case(name)
    monkeypatch.setattr(generation, "ROUGH_AFTER", 0)
    monkeypatch.setattr(generation, "EFFORTS", generation.EFFORTS[:-1])
    weights = 1 / truth.mean(axis=0, keepdims=True)
    problem = RoutingProblem(instance, objectives)
    first, rough = (settled(problem, 1.5 * truth, (), weights, rounds)[1] for rounds in (0, 1))
    assert first <= rough <= SIZE / 1.5
    assert name != "speed-limit-6" or rough > 1.05 * first


def test_a_halted_search_keeps_a_valid_bound(case):
    instance, objectives, truth = case("jandaghi-15")
    bounder = Bounder(RoutingProblem(instance, objectives), truth, (), np.ones(1, np.int64), 1e7)
    while bounder.improve():
        pass
    [(weights, value)] = bounder.bounds
    assert 0.2 < value / (truth @ weights).min() < 0.9


def test_steadied_duals_take_few_rounds_on_long_tours(
    monkeypatch,
):
    """Without steadying, this takes several times as many."""
    solves, solve = [], Master.solve
    monkeypatch.setattr(Master, "solve", lambda *given: solves.append(1) or solve(*given))
    problem = RoutingProblem(generate("vrptw", 70, 0, day=2000, window=200), "distance")
    [plan] = NSGA2().search(problem, Run(Budget(evaluations=20_000))).plans
    _, [value] = settled(problem, [[plan.measures["distance"]]], [plan], [[1]], rounds=1)
    assert 0.95 * SIZE < value <= SIZE and len(solves) < 150


def test_a_halt_ends_the_building_of_a_large_network(case, monkeypatch):
    instance, objectives, truth = case("jandaghi-15")
    problem, halt = RoutingProblem(instance, objectives), np.zeros(1, np.int64)
    monkeypatch.setattr(network, "FEW_OPTIONS", 0)
    bounder = Bounder(problem, truth, (), halt, 1e7)
    bounder.add(np.array([1.0, 0.0]))
    first = bounder.bounds[0]
    halt[0] = 1
    bounder.add(np.array([0.0, 1.0]))
    bounder.work_on(0)
    assert first.value > 0 and bounder.bounds == [first, ((0.0, 1.0), 0.0)]


@pytest.mark.parametrize(
    ("van", "expected"),
    [
        ({"capacity": 2}, 100 + 101 + 102 + 103),
        ({"capacity": 2, "fixed_cost": 10}, 406 + 20),
        ({"capacity": 2, "fixed_cost": 10, "max_trips": 2}, 406),
        ({"capacity": 2, "end": "open"}, 406 / 2),
        ({"capacity": 1000}, 406 / 2),
    ],
)
def test_the_first_bound_shares_out_each_customers_round_trip(van, expected):
    instance = line(*({"x": x, "demand": 1} for x in range(100, 104)), van=van | {"km_cost": 1})
    [[weight]], [value] = settled(RoutingProblem(instance, "cost"), [[1e3]], (), [[1]], rounds=0)
    assert value / weight == pytest.approx(expected, rel=1e-4)


def test_pricing_that_runs_out_of_space_claims_nothing_more(case):
    instance, objectives, truth = case("jandaghi-15")
    bounder = Bounder(RoutingProblem(instance, objectives), truth, (), np.zeros(1, np.int64), 3e3)
    while bounder.improve():
        pass
    assert all(0 < value < 0.9 * (truth @ weights).min() for weights, value in bounder.bounds)


def test_bounds_that_a_known_plan_contradicts_are_withdrawn(case):
    instance, objectives, truth = case("hetero-9")
    bounder = Bounder(RoutingProblem(instance, objectives), truth / 2, (), np.zeros(1, np.int64))
    for _ in range(3):
        bounder.improve()
    assert bounder.values.max() > SIZE and bounder.bounds == []
