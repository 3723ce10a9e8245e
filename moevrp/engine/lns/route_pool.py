"""Collecting the routes of good plans, for set partitioning."""

import numpy as np

from moevrp.engine.evaluation.measures import copy_measures
from moevrp.engine.jit import kernel
from moevrp.engine.lns.route_cache import slot_of
from moevrp.engine.lns.state import State
from moevrp.engine.rng import scramble


@kernel
def pool_routes(state: State) -> None:
    """Put the current routes in the pool, each unless it holds its customers in a better order."""
    solution, pool, cost = state.solution, state.pool, state.status.cost
    for r in range(solution.tally.slots):
        route, stops = solution.routes[r], solution.stops[r]
        if not route.legs:
            continue
        key = np.uint64(route.vehicle + 1)
        for k in range(1, route.legs):
            key += scramble(np.uint64(stops[k]))
        slot = slot_of(scramble(key), len(pool.keys))
        pooled = pool.routes[slot]
        if route.cost < pooled.cost if pool.keys[slot] == key else cost < pooled.plan_cost:
            pool.keys[slot], pooled.cost = key, route.cost
            pooled.vehicle, pooled.legs = route.vehicle, route.legs
            for k in range(route.legs + 1):
                pool.stops[slot, k] = stops[k]
            copy_measures(solution.measures[r], pool.measures[slot])
        if pool.keys[slot] == key:
            pooled.plan_cost = min(pooled.plan_cost, cost)
