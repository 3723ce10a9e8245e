"""Ruin, recreate and undo, run as plain Python, with the invariants checked after each."""

from collections import Counter
from itertools import pairwise, takewhile

import numpy as np
import pytest

import moevrp
from moevrp.algorithms import random_genomes
from moevrp.engine.encoding.genome import visiting_orders
from moevrp.engine.lns import archive, bookkeeping, improve, overloads, recreate, ruin, step
from moevrp.engine.lns.solution import NO_ROUTE

MODELS = ["vrptw", "hetero", "periodic", "multigraph", "bifuel", "speed-limit"]


def routes_of(state):
    solution = state.solution
    return {
        slot: (int(route.vehicle), solution.stops[slot, : route.legs + 1].tolist())
        for slot, route in enumerate(solution.routes[: len(solution.stops)])
        if route.legs
    }


def served_by(state):
    stops = [stop for _, stops in routes_of(state).values() for stop in stops]
    return [stop for stop in stops if not state.tables.nodes[stop].depot]


def absent_of(state):
    return state.solution.absent[: state.solution.tally.absent].tolist()


def check_invariants(state, instance):
    solution, routes, absent = state.solution, routes_of(state), absent_of(state)
    tables, nodes, served = state.tables, state.tables.nodes, served_by(state)
    skipped = sorted({*tables.customers.tolist()} - {*served, *absent})
    assert sorted(served + absent + skipped) == tables.customers.tolist()
    assert len(skipped) == state.totals[-1] + solution.tally.unserved
    assert all(instance.nodes[customer].skip_cost is not None for customer in skipped)
    assert all(solution.gaps[customer].route == NO_ROUTE for customer in absent + skipped)
    assert solution.tally.tours == len(routes)
    used = Counter(vehicle for vehicle, _ in routes.values())
    assert solution.used.tolist() == [used[k] for k in range(len(instance.vehicles))]
    assert (solution.used <= state.tables.vehicles["count"]).all()
    km = tables.km.min(axis=0)
    for slot, (vehicle, stops) in routes.items():
        truck, trips = tables.vehicles[vehicle], solution.routes[slot].trips
        assert [stop for stop in stops if nodes[stop].depot] == [truck.depot] * trips + [truck.end]
        assert solution.routes[slot].km == pytest.approx(km[stops[:-1], stops[1:]].sum())
        for k, (i, j) in enumerate(pairwise(stops)):
            assert not (nodes[i].depot and nodes[j].depot), "a trip is empty"
            gap = solution.gaps[len(nodes) + j if nodes[i].depot else i]
            assert (gap.route, gap.position, gap.before, gap.after) == (slot, k, i, j)
            rest = takewhile(lambda stop: not nodes[stop].depot, stops[k + 1 :])
            assert gap.onboard == pytest.approx(sum(instance.nodes[n].demand for n in rest))
    assert solution.tally.overloaded == (solution.routes["overload"] > 0).sum()
    refreshed_in_part = kept_by_refresh(solution)
    for slot in routes:
        bookkeeping.refresh(state, slot, 0, 0)
    assert kept_by_refresh(solution) == pytest.approx(refreshed_in_part)


def kept_by_refresh(solution):
    parts = (solution.routes, solution.gaps, solution.details, solution.heads, solution.tails)
    parts += (solution.loads, solution.spans)
    return np.concatenate([np.ravel(part.tolist()) for part in parts])


def with_real_fleet(instance):
    """Two depots, an open tour, reloads, pickups, volume, releases, limits and optional stops."""
    small, medium, large = instance.vehicles
    limits = {"other_capacity": {"m3": 4}, "max_duration": 200, "km_cost": 1}
    fleet = [
        small.replace(end="open", **limits),
        medium.replace(depot=11, end=0, max_trips=2, km_cost=1),
    ]
    terms = [{"pickup": 9}, {"other_demand": {"m3": 2}}, {"skip_cost": 15}, {"release": 5}]
    nodes = [node.replace(**terms[k % 4]) if k else node for k, node in enumerate(instance.nodes)]
    nodes[1] = nodes[1].replace(vehicles=[large.name, small.name])
    east = moevrp.Node(kind="depot", x=nodes[2].x + 1, y=nodes[2].y)
    return instance.replace(nodes=[*nodes, east], vehicles=[*fleet, large.replace(**limits)])


@pytest.fixture(params=[*MODELS, "fleet cost", "fleet fuel"])
def started(request, new_state, interpreted):
    measure = {"vrptw": "distance", "hetero": "fuel"}.get(request.param, "total_cost")
    if request.param in MODELS:
        instance = moevrp.generate(request.param, 10, 2)
    else:
        instance = with_real_fleet(moevrp.generate("hetero", 10, 0, window_share=0, capacity=80))
        price = float(request.param == "fleet fuel")
        instance = moevrp.vary(instance, "vehicles.fuels.price", price)
    moves = {"removed": 4, "swap_tails": 0.5, "split_route": 0.3, "width": 2, "final_width": 2}
    state, problem = new_state(instance, measure, **moves)
    genome = random_genomes(problem, 1, np.random.default_rng(0))[0]
    with interpreted():
        improve.start(state, genome, visiting_orders(problem.tables, problem.layout, genome))
        check_invariants(state, instance)
        yield state, problem


def test_ruin_sets_customers_aside_and_recreate_puts_them_back(started):
    state, problem = started
    for _ in range(20):
        before = routes_of(state)
        estimate = state.solution.routes["estimate"].sum()
        ruin.ruin(state)
        check_invariants(state, problem.instance)
        assert absent_of(state)
        touched = state.solution.touched["slot"][: state.solution.tally.touched]
        assert all(routes_of(state)[slot] == before[slot] for slot in before.keys() - {*touched})
        removed = len(absent_of(state))
        assert recreate.recreate(state, False, np.inf, 1.0)
        check_invariants(state, problem.instance)
        assert len(absent_of(state)) < removed
        change = state.solution.routes["estimate"].sum() - estimate
        tally = state.solution.tally
        assert tally.change == pytest.approx(change + tally.penalty, abs=1e-6)
        bookkeeping.undo_step(state)


@pytest.mark.parametrize("limit", [np.inf, 0.0, None], ids=["finished", "given up", "ruined"])
def test_undo_restores_the_routes_and_their_estimates(started, limit):
    state, problem = started
    before = routes_of(state), absent_of(state), state.solution.routes["estimate"].tolist()
    for _ in range(15):
        ruin.ruin(state)
        if limit is not None:
            recreate.recreate(state, False, limit, 1.0)
        bookkeeping.undo_step(state)
        check_invariants(state, problem.instance)
        assert (routes_of(state), absent_of(state)) == before[:2]
        assert state.solution.routes["estimate"].tolist() == before[2]
        assert not state.solution.routes["touched"].any()


def test_steps_keep_the_true_cost_and_the_best_plan(started):
    state, problem = started
    first = state.status.cost
    for _ in range(25):
        cost, short = state.status.cost, step.shortfall(state)
        step.step(state, 0.0)
        check_invariants(state, problem.instance)
        assert short or state.status.cost <= cost
        left_out = np.setdiff1d(state.tables.customers, served_by(state) + absent_of(state))
        penalties = state.surrogate.penalties[left_out].sum()
        assert state.status.cost == pytest.approx(state.solution.routes["cost"].sum() + penalties)
        assert state.status.cost == pytest.approx(state.totals[problem.columns[0]])
    assert state.status.best < first
    genome = problem.layout.lower.copy()
    archive.write_plan(state, archive.BEST, genome)
    written = visiting_orders(state.tables, state.layout, genome).tolist()
    assert written[: len(served_by(state))] == served_by(state)


def test_no_step_takes_a_measure_over_its_cap(started):
    state, _ = started
    cap, highest = 1.05 * state.totals[0], 0
    for capped in (state._replace(moves=state.moves._replace(capped=0, cap=cap)), state):
        assert highest <= cap
        for _ in range(25):
            step.step(capped, np.inf)
            highest = max(highest, state.totals[0])
    assert highest > cap


def test_steps_pass_through_overloads_but_remember_no_such_plan(new_state, interpreted):
    instance = moevrp.generate("vrptw", 12, 1)
    nodes = [
        node.replace(window=(0, 1e4), demand=10 * bool(node.demand)) for node in instance.nodes
    ]
    instance = instance.replace(nodes=nodes, vehicles=[instance.vehicles[0].replace(capacity=30)])
    state, problem = new_state(instance, "distance", removed=4, allowance=10)
    genome, overloaded = random_genomes(problem, 1, np.random.default_rng(0))[0], 0
    with interpreted():
        improve.start(state, genome, visiting_orders(problem.tables, problem.layout, genome))
        for _ in range(40):
            overloads.adjust_fine(state, 0.5)
            step.step(state, 0.0)
            check_invariants(state, instance)
            assert state.solution.routes["load"].max() <= 40
            overloaded += state.solution.tally.overloaded > 0
        archive.write_plan(state, archive.BEST, genome)
    assert overloaded
    assert state.status.cost < state.status.best
    assert problem.decode(genome).measures["distance"] == pytest.approx(state.status.best)


def test_the_plan_that_compiled_steps_hand_back_is_the_one_that_interpreted_ones_do(
    wild, new_state, interpreted
):
    def run(seed):
        state, problem = new_state(wild(seed, 4), seed=seed, cold=0.01, width=2, final_width=2)
        state = state._replace(moves=state.moves._replace(steps=4))
        genome = random_genomes(problem, 1, np.random.default_rng(seed))
        improve.improve(
            state, genome[0].copy(), visiting_orders(state.tables, state.layout, genome[0]), genome
        )
        return genome

    for seed in (0, 1, 2, 4, 6):
        compiled = run(seed)
        with interpreted():
            assert run(seed) == pytest.approx(compiled), seed
