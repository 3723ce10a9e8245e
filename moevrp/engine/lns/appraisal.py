"""Judging one insertion in constant time: whether it can be driven, and what it likely costs.

With no `caution`, nothing here refuses an insertion that the scheduler would accept.
"""

import math
from typing import NamedTuple

from moevrp.engine.encoding.decoder import NO_VEHICLE
from moevrp.engine.evaluation.loads import holds
from moevrp.engine.evaluation.stops import handling_time, is_depot
from moevrp.engine.evaluation.tables import PICKUPS, SLACK, TOUR_LIMITS
from moevrp.engine.evaluation.timing import earliest_arrival
from moevrp.engine.evaluation.tours import TOLERATED
from moevrp.engine.jit import copy_record, inline, kernel
from moevrp.engine.lns.batteries import can_still_charge
from moevrp.engine.lns.fleet import cheapest_type
from moevrp.engine.lns.neighbourhood import NO_ARC, arc_km, least_minutes
from moevrp.engine.lns.resources import (
    MAIN_UNIT,
    RELOAD_AFTER,
    RELOAD_BEFORE,
    admits,
    lasts_well,
    peak_with,
)
from moevrp.engine.lns.segments import join, stored
from moevrp.engine.lns.state import State
from moevrp.engine.lns.surrogate import layer_of, refuelling_cost, timing_cost, visit
from moevrp.engine.rng import uniform


class Insertion(NamedTuple):
    """A customer put into a gap, perhaps with a depot call, on a vehicle type."""

    customer: int
    gap: int
    vehicle: int
    legs: int  # that replace the gap
    path: tuple[int, int, int, int]  # their stops; the last is spare if there are two


@kernel
def appraise(state: State, customer: int, number: int, reload: int, bound: float) -> float:
    """Estimate an insertion, and add it to the picks if it is possible and beats `bound`.

    Returns the price that a further place must beat.
    """
    tables, gap = state.tables, state.solution.gaps[number]
    route = state.solution.routes[gap.route]
    vehicle, price, demand = route.vehicle, 0.0, tables.nodes[customer].demand
    load = demand + (0.0 if reload == RELOAD_BEFORE else gap.delivered)
    load += 0.0 if reload == RELOAD_AFTER else gap.onboard
    if tables.features & PICKUPS:
        load = peak_with(state, customer, number, reload, MAIN_UNIT)
    admitted = not state.solution.limited or admits(state, vehicle, customer, number, reload)
    if not (admitted and holds(tables.vehicles[vehicle], load)):
        if reload or not route.legs:
            return bound
        vehicle, price = cheapest_type(state, gap.route, load, customer, number)
        fine = state.status.fine * max(0.0, load - gap.capacity - route.overload)
        bearable = admitted and load - gap.capacity <= state.status.allowance
        if bearable and (vehicle == NO_VEHICLE or fine < price):
            vehicle, price = route.vehicle, fine
        if vehicle == NO_VEHICLE or price >= bound:
            return bound
    if not route.legs:
        price += state.surrogate.rates[vehicle].fixed
    if reload:
        depot = tables.vehicles[vehicle].depot
        first, second = (depot, customer) if reload == RELOAD_BEFORE else (customer, depot)
        path = (gap.before, first, second, gap.after)
        price = _total(state, Insertion(customer, number, vehicle, 3, path), price, bound)
    else:  # a call of its own, which is compiled for exactly two legs
        path = (gap.before, customer, gap.after, gap.after)
        price = _total(state, Insertion(customer, number, vehicle, 2, path), price, bound)
        alike = len(state.solution.slacks) and route.legs and vehicle == route.vehicle
        if alike and price < math.inf and not can_still_charge(state, number, customer):
            return bound
    if price == math.inf or (route.legs and uniform(state.rng) < state.moves.blink):
        return bound

    status, picks = state.status, state.scratch.picks
    rank = status.picks
    while rank and picks[rank - 1].price > price:
        copy_record(picks[rank - 1], picks[rank])
        rank -= 1
    pick = picks[rank]
    pick.price, pick.route, pick.position = price, gap.route, gap.position
    pick.vehicle, pick.reload = vehicle, reload
    status.picks = min(status.picks + 1, status.wanted)
    return picks[status.picks - 1].price if status.picks == status.wanted else bound


@inline
def _total(state: State, insertion: Insertion, price: float, bound: float) -> float:
    """Add an insertion's estimate to a price. Infinite unless it is possible and beats `bound`."""
    price += _detour(state, insertion) if state.surrogate.exact else _estimate(state, insertion)
    if not price < bound or not _on_time(state, insertion):
        return math.inf
    return math.inf if state.tables.features & TOUR_LIMITS and _too_far(state, insertion) else price


@inline
def _detour(state: State, insertion: Insertion) -> float:
    """The cost of an insertion where only distance counts."""
    path, km = insertion.path, state.neighbourhood.km
    detour = arc_km(state.neighbourhood, path[0], path[1]) + km[path[1], path[2]]
    if insertion.legs == 3:
        detour += km[path[2], path[3]]
    detour -= state.solution.gaps[insertion.gap].length
    return state.surrogate.rates[insertion.vehicle].length * detour


@inline
def _estimate(state: State, insertion: Insertion) -> float:
    """The estimated cost of an insertion: infinite if it likely exceeds the work or the range."""
    tables, surrogate, solution = state.tables, state.surrogate, state.solution
    customer, number, vehicle, legs, path = insertion
    gap, detail, truck = solution.gaps[number], solution.details[number], tables.vehicles[vehicle]
    route, rate = solution.routes[gap.route], surrogate.rates[vehicle]
    limited, node = state.workspace.limited, tables.nodes[customer]
    if limited and route.handling + handling_time(truck, node) > truck.max_work + SLACK:
        return math.inf
    head = stored(solution.heads[number])
    length = -gap.length
    driving = -detail.minutes
    handling = 0.0
    hauled, haul = detail.hauled, -gap.onboard * (detail.hauled + detail.haul)
    for k in range(legs):
        i, j = path[k], path[k + 1]
        layer = layer_of(tables, surrogate, head, i, j)
        minutes = rate.cruise * surrogate.cruise[layer, i, j]
        length, driving = length + surrogate.length[layer, i, j], driving + minutes
        hauled = 0.0 if is_depot(tables, j) else hauled + surrogate.haul[layer, i, j]
        if j == customer:
            haul += node.demand * hauled
        if surrogate.timed:
            stop = stored(solution.tails[number])
            if k + 1 < legs:
                stop = visit(tables, surrogate, vehicle, j)
                handling += stop.duration
            head = join(head, minutes, stop)
    if limited and _too_long(state, insertion, handling, driving):
        return math.inf
    if tables.features & PICKUPS:
        haul += _pickup_haul(state, insertion)
    cost = rate.length * length + rate.haul * (haul + gap.onboard * hauled)
    if rate.refuelling:
        km, trips = route.km, max(1, route.trips)
        cost += refuelling_cost(rate, km + _added_km(state, insertion), trips + legs - 2)
        cost -= refuelling_cost(rate, km, trips)
    if not surrogate.timed:
        return cost
    work = route.handling + handling + route.driving + driving
    return cost + timing_cost(tables, rate, vehicle, head, work) - route.timing


@kernel
def _pickup_haul(state: State, insertion: Insertion) -> float:
    """What an insertion adds to the haul of goods that are picked up."""
    tables, surrogate, (customer, number, _, legs, path) = state.tables, state.surrogate, insertion
    detail, picked = state.solution.details[number], state.solution.loads[number, MAIN_UNIT].picked
    layer = layer_of(tables, surrogate, stored(state.solution.heads[number]), path[0], path[1])
    haul = -picked * (detail.haul + detail.to_haul)
    for k in range(legs):
        haul += picked * surrogate.haul[layer, path[k], path[k + 1]]
        if path[k + 1] == customer:
            picked += tables.nodes[customer].pickup
        elif is_depot(tables, path[k + 1]):
            picked = 0.0
    return haul + picked * detail.to_haul


@inline
def _too_long(state: State, insertion: Insertion, handling: float, driving: float) -> bool:
    """Whether a route with these minutes added would likely exceed its work or its range."""
    gap, neighbourhood = state.solution.gaps[insertion.gap], state.neighbourhood
    route, rate = state.solution.routes[gap.route], state.surrogate.rates[insertion.vehicle]
    km, hurried = -gap.km, -gap.minutes
    for k in range(insertion.legs):
        i, j = insertion.path[k], insertion.path[k + 1]
        km, hurried = km + neighbourhood.km[i, j], hurried + least_minutes(neighbourhood, i, j)
    likely = state.status.caution * rate.rush * (route.driving + driving)
    work = route.handling + handling + max(likely, route.hurried + hurried)
    most_work = state.tables.vehicles[insertion.vehicle].max_work + TOLERATED
    return work > most_work or route.km + km > rate.range_km


@kernel
def _too_far(state: State, insertion: Insertion) -> bool:
    """Whether an insertion exceeds the limit on km even by the shortest roads."""
    km = state.solution.routes[state.solution.gaps[insertion.gap].route].km
    most = state.tables.vehicles[insertion.vehicle].max_distance
    return km + _added_km(state, insertion) > most + SLACK


@inline
def _added_km(state: State, insertion: Insertion) -> float:
    km = -state.solution.gaps[insertion.gap].km
    for k in range(insertion.legs):
        km += state.neighbourhood.km[insertion.path[k], insertion.path[k + 1]]
    return km


@inline
def _arrival(state: State, i: int, j: int, time: float) -> float:
    if state.neighbourhood.varying and state.neighbourhood.km[i, j] < NO_ARC:
        return earliest_arrival(state.tables, i, j, time)
    return time + least_minutes(state.neighbourhood, i, j)


@inline
def _on_time(state: State, insertion: Insertion) -> bool:
    """Whether an insertion keeps every window at top speed."""
    tables, gap, path = state.tables, state.solution.gaps[insertion.gap], insertion.path
    if state.solution.spanned:
        return _within_time_limits(state, insertion)
    time = gap.depart
    for k in range(insertion.legs):
        j = path[k + 1]
        time = _arrival(state, path[k], j, time)
        if k + 1 < insertion.legs:
            node = tables.nodes[j]
            time = max(time, node.ready)
            if time > node.due + SLACK:
                return False
            time += handling_time(tables.vehicles[insertion.vehicle], node)
    return time <= gap.latest + SLACK


@kernel
def _within_time_limits(state: State, insertion: Insertion) -> bool:
    """The same with release times, and within the limits on duration and work."""
    tables, (customer, number, vehicle, legs, path) = state.tables, insertion
    gap = state.solution.gaps[number]
    span = state.solution.spans[number]
    truck = tables.vehicles[vehicle]
    release, reloads_first = tables.nodes[customer].release, path[1] != customer
    time, spent, start = gap.depart, span.spent, span.start
    if release and not reloads_first:
        if release > span.trip_start + SLACK:
            return False
        time = max(time, release + span.trip_spent)
        start = start if tables.depot_wait else max(start, release)
    for k in range(legs):
        i, j = path[k], path[k + 1]
        time, spent = _arrival(state, i, j, time), spent + least_minutes(state.neighbourhood, i, j)
        due = tables.nodes[j].due if k + 1 < legs else gap.latest
        if time > due + SLACK:
            return False
        start = min(start, due - spent)
        if k + 1 < legs:
            time, busy = max(time, tables.nodes[j].ready), handling_time(truck, tables.nodes[j])
            if j != customer:
                time = max(time, span.release, release * reloads_first)
            time, spent = time + busy, spent + busy
    return lasts_well(truck, spent + span.rest, max(time + span.rest, span.finish) - start)
