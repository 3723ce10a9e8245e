"""Finding the places where one customer is estimated to be cheapest to insert.

Each scan adds to the state's picks, and returns the price that a further place must beat.
"""

import math

from moevrp.engine.arrays import Ints, unsigned, whole
from moevrp.engine.evaluation.stops import handling_time, is_depot
from moevrp.engine.evaluation.tables import SLACK
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.appraisal import appraise
from moevrp.engine.lns.fleet import is_free
from moevrp.engine.lns.resources import NO_RELOAD, RELOAD_AFTER, RELOAD_BEFORE
from moevrp.engine.lns.solution import NO_ROUTE, yard_gap
from moevrp.engine.lns.state import State

ANY_TYPE = whole(-1)


@kernel
def scan(state: State, customer: int, others: Ints, radius: float, bound: float) -> float:
    """Consider the gaps on either side of other customers, who are all those within `radius`."""
    gaps, km = state.solution.gaps, state.neighbourhood.km[customer]
    numbers, count = state.scratch.gaps, whole(0)
    for other in others:
        gap = gaps[unsigned(other)]
        placed, previous = gap.route != NO_ROUTE, gap.previous
        numbers[unsigned(count)] = other
        count += placed
        numbers[unsigned(count)] = previous  # it counts unless it is that of another of `others`
        count += placed & ((previous >= len(km)) | (km[min(previous, len(km) - 1)] > radius))
    for k in range(count if state.solution.multi_trip else 0):
        bound = _consider_reloading(state, customer, numbers[k], bound)

    count, cheapest = _shortlist(state, customer, count, bound)
    if count:
        bound = appraise(state, customer, numbers[cheapest], NO_RELOAD, bound)
    for k in range(count):
        if state.scratch.detours[k] < bound and k != cheapest:
            bound = appraise(state, customer, numbers[k], NO_RELOAD, bound)
    return bound


@inline
def _shortlist(state: State, customer: int, count: int, bound: float) -> tuple[int, int]:
    """Keep the listed gaps that detour, load and timing at top speed do not rule out.

    Returns their count, and the place of the cheapest. Most of a search's time is spent here, so
    it has no branches.
    """
    neighbourhood, length, gaps = state.neighbourhood, state.surrogate.length, state.solution.gaps
    numbers, detours, node = state.scratch.gaps, state.scratch.detours, state.tables.nodes[customer]
    length_out, quick_out = length[0, customer], neighbourhood.quick[customer]
    length_in = length_out if neighbourhood.symmetric else length[0, :, customer]
    quick_in = quick_out if neighbourhood.symmetric else neighbourhood.quick[:, customer]
    ready, due, service, demand = node.ready, node.due + SLACK, node.service, node.demand - SLACK
    pace, room, rate = neighbourhood.quick_minutes, 0.0, 0.0 if len(length) > 1 else math.inf
    for vehicle in range(len(state.tables.vehicles)):
        rate = min(rate, state.surrogate.rates[vehicle].length)
        room = max(
            room, state.tables.vehicles[vehicle].capacity if is_free(state, vehicle) else 0.0
        )
    kept, cheapest, lowest = 0, 0, math.inf
    fine, allowance = state.status.fine, state.status.allowance
    for number in numbers[:count]:
        gap = gaps[unsigned(number)]
        i, j = unsigned(gap.before), unsigned(gap.after)
        excess = gap.delivered + gap.onboard + demand - max(room, gap.capacity)
        detour = rate * (length_in[i] + length_out[j] - gap.length)
        detour += fine * min(demand, max(0.0, excess))
        start = max(ready, gap.depart + pace * quick_in[i])
        timely = (start <= due) & (start + service + pace * quick_out[j] <= gap.latest + SLACK)
        passes = timely & (excess <= allowance) & (detour < bound)
        numbers[unsigned(kept)], detours[unsigned(kept)] = number, detour
        best = passes & (detour < lowest)
        cheapest, lowest = kept if best else cheapest, detour if best else lowest
        kept += passes
    return kept, cheapest


@kernel
def scan_yard(state: State, customer: int, only: int, bound: float) -> float:
    """Consider a new route on one vehicle type, or on ANY_TYPE, if it is free."""
    if state.solution.tally.tours < state.solution.tally.max_tours:
        for vehicle in range(len(state.tables.vehicles)):
            wanted = is_free(state, vehicle) and (only < 0 or only == vehicle)
            if wanted and _least_for_new_route(state, customer, vehicle) < bound:
                bound = appraise(state, customer, yard_gap(state.tables, vehicle), NO_RELOAD, bound)
    return bound


@inline
def _least_for_new_route(state: State, customer: int, vehicle: int) -> float:
    truck = state.tables.vehicles[vehicle]
    rate = state.surrogate.rates[vehicle]
    length = state.surrogate.length
    there_and_back = length[0, truck.depot, customer] + length[0, customer, truck.end]
    return rate.fixed + (rate.length * there_and_back if len(length) == 1 else 0.0)


@kernel
def _consider_reloading(state: State, customer: int, number: int, bound: float) -> float:
    tables, gap = state.tables, state.solution.gaps[number]
    route, node = state.solution.routes[gap.route], tables.nodes[customer]
    truck = tables.vehicles[route.vehicle]
    leaves = max(gap.depart + truck.load_time, node.ready) + handling_time(truck, node)
    timely = gap.depart <= node.due + SLACK and leaves <= gap.latest + SLACK
    if timely and route.trips < truck.max_trips:
        if not is_depot(tables, gap.before):
            bound = appraise(state, customer, number, RELOAD_BEFORE, bound)
        if not is_depot(tables, gap.after):
            bound = appraise(state, customer, number, RELOAD_AFTER, bound)
    return bound
