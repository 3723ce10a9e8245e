"""A short cut may never refuse what the scheduler accepts."""

from collections import Counter

import numpy as np

import moevrp
from moevrp.engine.lns import bookkeeping, fitting, insertion, resources
from moevrp.engine.scheduling import workspace


def drivable_tour(instance, rng):
    """A random route that the scheduler accepts, at its quickest or on least fuel, with trace."""
    problem = moevrp.RoutingProblem(instance)
    for length in (4, 4, 4, 3, 3, 3, 2, 2, 2, 1):
        truck, route = rng.choice(instance.vehicles), rng.permutation(7)[:length] + 1
        if truck.max_trips > 1 and length > 1 and rng.random() < 0.7:
            route = np.insert(route, rng.integers(1, length), 0)
        plan = problem.schedule([route], [truck.name], {rng.choice(["duration", "fuel"]): 1})
        trace = moevrp.replay(instance, plan)
        if all(violation.tour is None for violation in trace.violations):
            return truck, [0, *route.tolist(), 0], trace.tours[0]
    return None


def just_enough(instance, truck, tour, rng):
    """The instance with only this truck, and limits that the tour reaches exactly."""
    nodes, legs = list(instance.nodes), tour.legs
    work = sum(leg.driving + leg.finish - leg.start for leg in legs)
    limits = (
        {"max_work": work + truck.load_time * (legs[-1].trip + 1)} if rng.random() < 0.7 else {}
    )
    if rng.random() < 0.5 and not any(node.refuel for node in nodes):
        burnt = {f.name: sum(leg.litres for leg in legs if leg.fuel == f.name) for f in truck.fuels}
        limits["fuels"] = [fuel.replace(tank=burnt[fuel.name]) for fuel in truck.fuels]
    for leg in legs[:-1]:
        if leg.to and rng.random() < 0.5:
            nodes[leg.to] = nodes[leg.to].replace(window=(nodes[leg.to].window[0], leg.start))
    truck = truck.replace(count=2, capacity=max(leg.load for leg in legs), **limits)
    return instance.replace(nodes=nodes, vehicles=[truck], use_all_vehicles=False)


def simpler(instance, rng):
    """As users write them: often one speed for all of a road, no pumps, or a single level."""
    if rng.random() < 0.5:
        speeds = rng.choice([20, 45, 70], len(instance.periods)).tolist()
        instance = instance.replace(roads=[moevrp.Road(km=instance.roads[0].km, speed=speeds)])
    if rng.random() < 0.6:
        instance = instance.replace(nodes=[node.replace(refuel={}) for node in instance.nodes])
    return instance


def place(state, stops):
    route = state.solution.routes[0]
    state.solution.gaps["route"][: 2 * len(state.tables.nodes)] = -1
    state.solution.stops[0, : len(stops)] = stops
    route.legs = len(stops) - 1 if len(stops) > 2 else 0
    bookkeeping.refresh(state, 0, 0, 0)
    return route


def ways_to_build(stops):
    """Each customer, the route without it, and the position and reload that put it back."""
    for k, customer in enumerate(stops):
        if not customer:
            continue
        first, last = k == 1, k == len(stops) - 2
        if stops[k - 1] or stops[k + 1] or (first and last):
            yield customer, stops[:k] + stops[k + 1 :], (k - 1, resources.NO_RELOAD)
        if not stops[k - 1] and not first:
            yield customer, stops[: k - 1] + stops[k + 1 :], (k - 2, resources.RELOAD_BEFORE)
        if not stops[k + 1] and not last:
            yield customer, stops[:k] + stops[k + 2 :], (k - 1, resources.RELOAD_AFTER)


def test_every_insertion_that_gives_a_drivable_route_is_offered(wild, new_state, interpreted):
    offered = np.zeros(3, int)
    for seed in range(150):
        rng = np.random.default_rng(seed)
        instance = simpler(wild(seed), rng)
        if not (found := drivable_tour(instance, rng)):
            continue
        truck, stops, tour = found
        instance = just_enough(instance, truck, tour, rng)
        measure = rng.choice(["total_cost", "distance", "fuel", "duration"])
        state, _ = new_state(instance, measure, blink=0, probes=50)
        assert len(stops) <= workspace.longest_tour(state.tables)
        state.status.wanted, state.solution.tally.max_tours = 50, 2
        with interpreted():
            fitting.fit_surrogate(state)
            bookkeeping.open_yard(state)
            assert place(state, stops).feasible, seed
            for customer, rest, way in ways_to_build(stops):
                state.status.picks = 0
                if place(state, rest).legs:
                    insertion.scan(state, customer, state.tables.customers, np.inf, np.inf)
                else:
                    insertion.scan_yard(state, customer, insertion.ANY_TYPE, np.inf)
                picks = state.scratch.picks[: state.status.picks]
                assert way in picks[["position", "reload"]].tolist(), (seed, stops, customer)
                offered[way[1]] += 1
    assert offered[resources.NO_RELOAD] >= 200
    assert offered.min() >= 20


def test_with_a_real_fleet_an_insertion_is_offered_just_if_the_scheduler_takes_it(
    real_fleet, new_state, interpreted
):
    """Where only distance counts, on one road in one period, the search has the last word."""
    verdicts = Counter()
    for seed in range(120):
        instance, rng = real_fleet(seed), np.random.default_rng(seed)
        truck = rng.choice(instance.vehicles).replace(fuels=[], period_cost=0, count=2)
        nodes = [n.replace(refuel={}, vehicles=None) for n in instance.nodes]
        road = moevrp.Road(km=np.nan_to_num(instance.roads[0].km, nan=9) / 2, speed=50)
        instance = instance.replace(
            nodes=nodes, vehicles=[truck], roads=[road], periods=[0], use_all_vehicles=False
        )
        state, problem = new_state(instance, "distance", blink=0, probes=50)
        assert state.surrogate.exact
        state.status.wanted, state.solution.tally.max_tours = 50, 2
        home, end = state.tables.vehicles[0].depot, state.tables.vehicles[0].end
        *route, customer = rng.permutation(state.tables.customers)[: rng.integers(2, 5)].tolist()

        def drivable(stops, problem=problem, instance=instance):
            trace = moevrp.replay(instance, problem.schedule([stops]))
            return all(violation.tour is None for violation in trace.violations)

        with interpreted():
            fitting.fit_surrogate(state)
            bookkeeping.open_yard(state)
            feasible = place(state, [home, *route, end]).feasible
            insertion.scan(state, customer, state.tables.customers, np.inf, np.inf)
        assert feasible == drivable(route), seed
        picks = state.scratch.picks[: state.status.picks][["position", "reload"]].tolist()
        for k in range(len(route) + 1 if feasible else 0):
            offered = (k, resources.NO_RELOAD) in picks
            assert offered == drivable([*route[:k], customer, *route[k:]]), (seed, k)
            verdicts[offered] += 1
    assert min(verdicts[True], verdicts[False]) >= 40
