"""The true cost of routes during a search. Each distinct route is scheduled once."""

import math

import numpy as np

from moevrp.engine.arrays import Ints
from moevrp.engine.evaluation.measures import (
    COST,
    DISTANCE,
    LONGEST,
    MEASURE_COUNT,
    TOTAL_COST,
    VEHICLES,
    add_skipped,
    clear_measures,
    copy_measures,
)
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.state import State
from moevrp.engine.rng import scramble
from moevrp.engine.scheduling.scheduler import schedule_tour


@inline
def slot_of(key: np.uint64, slots: int) -> int:
    """The place of a hash in a table whose size is a power of 2."""
    return int(np.int64(key >> np.uint64(32)) & (slots - 1))


@kernel
def look_up(state: State, vehicle: int, stops: Ints) -> int:
    """The slot of the cache that holds a route, which is scheduled if none does."""
    cache, key = state.route_cache, np.uint64(vehicle + 1)
    for stop in stops:
        key = scramble(key + np.uint64(stop))
    key |= np.uint64(1)
    slot, workspace = slot_of(key, len(cache.keys)), state.workspace
    if cache.keys[slot] != key:
        cache.keys[slot] = key
        cache.costs[slot] = schedule_tour(
            state.tables, workspace, vehicle, stops, state.moves.width
        )
        copy_measures(workspace.measures, cache.measures[slot])
    return slot


@kernel
def cost_route(state: State, slot: int) -> float:
    """Write the true measures and cost of a solution's route to the trial, and return the cost."""
    route, measures = state.solution.routes[slot], state.trial.measures[slot]
    if not route.feasible:
        return math.inf
    cost = route.estimate
    if route.legs and not state.surrogate.exact:
        cached = look_up(state, route.vehicle, state.solution.stops[slot, : route.legs + 1])
        copy_measures(state.route_cache.measures[cached], measures)
        cost = state.route_cache.costs[cached]
    else:
        clear_measures(measures)
        if route.legs:
            measures[DISTANCE], measures[VEHICLES] = route.km, 1.0
            truck = state.tables.vehicles[route.vehicle]
            measures[COST] = measures[TOTAL_COST] = truck.fixed_cost + truck.km_cost * route.km
    state.trial.costs[slot] = cost
    return cost


@kernel
def cost_step(state: State) -> float:
    """How much this step changes the cost. The measures that it leads to go to the trial."""
    solution, trial, change = state.solution, state.trial, state.solution.tally.penalty
    for k in range(solution.tally.touched):
        slot = solution.touched[k].slot
        change += cost_route(state, slot) - solution.routes[slot].cost
        if change == math.inf:
            return change
    copy_measures(state.totals, trial.totals)
    for k in range(solution.tally.touched):
        slot = solution.touched[k].slot
        for measure in range(MEASURE_COUNT):
            trial.totals[measure] += (
                trial.measures[slot, measure] - solution.measures[slot, measure]
            )
    add_skipped(trial.totals, solution.tally.skip_cost, solution.tally.unserved)
    if state.archive.by_longest:
        trial.totals[LONGEST] = 0.0
        for slot in range(solution.tally.slots):
            measures = trial.measures if solution.routes[slot].touched else solution.measures
            trial.totals[LONGEST] = max(trial.totals[LONGEST], measures[slot, LONGEST])
    return change


@kernel
def keep_costs(state: State, change: float) -> None:
    """Make the values found by `cost_step` those of the current plan."""
    solution, trial = state.solution, state.trial
    for k in range(solution.tally.touched):
        slot = solution.touched[k].slot
        solution.routes[slot].cost = trial.costs[slot]
        copy_measures(trial.measures[slot], solution.measures[slot])
    copy_measures(trial.totals, state.totals)
    state.status.cost += change
