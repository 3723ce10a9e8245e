"""The limits of real fleets on a route: mixed loads, releases, duration, work, km and access.

Each gap gets a summary of the route on either side of it, so that an insertion is still judged in
constant time. An instance without these features never comes here.
"""

from moevrp.engine.arrays import Ints, Record, whole
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.evaluation.tables import (
    MIXED_LOADS,
    NEVER,
    RESTRICTED,
    SLACK,
)
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.solution import gap_number, yard_gap
from moevrp.engine.lns.state import State

NO_RELOAD, RELOAD_BEFORE, RELOAD_AFTER = map(whole, range(3))  # the customer that is inserted
MAIN_UNIT = whole(0)


@inline
def open_span(state: State, vehicle: int) -> None:
    """Describe the gap of a vehicle type's empty route."""
    tables, truck = state.tables, state.tables.vehicles[vehicle]
    span = state.solution.spans[yard_gap(tables, vehicle)]
    span.spent = span.trip_spent = truck.load_time
    span.start, span.trip_start = NEVER if tables.depot_wait else truck.opens, NEVER
    span.finish = tables.nodes[truck.end].ready


@kernel
def keeps_limits(state: State, slot: int) -> bool:
    """Summarise a route whose gaps are up to date, and say if it keeps all but its main capacity.

    Its `load` then counts the pickups.
    """
    tables, route = state.tables, state.solution.routes[slot]
    stops, truck = state.solution.stops[slot, : route.legs + 1], tables.vehicles[route.vehicle]
    keeps = route.km <= truck.max_distance + SLACK and takes(state, route.vehicle, stops)
    for unit in range(len(tables.capacities) if tables.features & MIXED_LOADS else 0):
        peak = state.solution.peaks[slot, unit] = _weigh(state, stops, unit)
        if unit == MAIN_UNIT:
            route.load = peak
        elif peak > tables.capacities[unit, route.vehicle] + SLACK:
            keeps = False
    if state.solution.spanned:
        work, start = _span(state, route, stops)
        keeps &= lasts_well(truck, work, route.finish - start)
    return keeps


@kernel
def takes(state: State, vehicle: int, stops: Ints) -> bool:
    """Whether a vehicle type may call at all these stops."""
    allowed = True
    for k in range(len(stops) if state.tables.features & RESTRICTED else 0):
        allowed &= state.tables.allowed[vehicle, stops[k]]
    return allowed


@inline
def _weigh(state: State, stops: Ints, unit: int) -> float:
    """Fill in the gaps' loads in one unit, and return the most that is ever on board."""
    tables, loads = state.tables, state.solution.loads
    demands, pickups = tables.demands[unit], tables.pickups[unit]
    onboard = rise = heaviest = picked = peak = 0.0
    for k in range(len(stops) - 2, -1, -1):
        load, j = loads[gap_number(tables, stops[k], stops[k + 1]), unit], stops[k + 1]
        onboard = 0.0 if is_depot(tables, j) else onboard + demands[j]
        rise = 0.0 if is_depot(tables, j) else max(0.0, rise + pickups[j] - demands[j])
        load.onboard, load.peak_after = onboard, onboard + rise
    for k in range(len(stops) - 1):
        load, i = loads[gap_number(tables, stops[k], stops[k + 1]), unit], stops[k]
        picked = 0.0 if is_depot(tables, i) else picked + pickups[i]
        peak = max(0.0 if is_depot(tables, i) else peak, load.onboard + picked)
        load.picked, load.peak_before, load.peak_after = picked, peak, load.peak_after + picked
        heaviest = max(heaviest, peak)
    return heaviest


@kernel
def peak_with(state: State, customer: int, number: int, reload: int, unit: int) -> float:
    """The most on board, in one unit, on the trip that a customer joins if put into a gap."""
    load = state.solution.loads[number, unit]
    before, after = load.peak_before, load.peak_after
    if reload == RELOAD_BEFORE:
        before, after = load.onboard, after - load.picked
    elif reload == RELOAD_AFTER:
        before, after = before - load.onboard, load.picked
    tables = state.tables
    return max(before + tables.demands[unit, customer], after + tables.pickups[unit, customer])


@kernel
def admits(state: State, vehicle: int, customer: int, number: int, reload: int) -> bool:
    """Whether a vehicle type may call at a customer in a gap, and has room in the other units."""
    tables = state.tables
    able = bool(tables.allowed[vehicle, customer])
    for unit in range(MAIN_UNIT + 1, len(tables.capacities)):
        room = tables.capacities[unit, vehicle] + SLACK
        able &= peak_with(state, customer, number, reload, unit) <= room
    return able


@inline
def lasts_well(truck: Record, work: float, elapsed: float) -> bool:
    """Whether a tour is short enough, given its work and its finish less its latest start."""
    most = truck.max_duration
    return work <= min(most, truck.max_work) + SLACK and (most == NEVER or elapsed <= most + SLACK)


@inline
def _span(state: State, route: Record, stops: Ints) -> tuple[float, float]:
    """Fill in the gaps' spans, and return the whole tour's work and its latest start."""
    tables, gaps, spans = state.tables, state.solution.gaps, state.solution.spans
    rest, finish, release = 0.0, tables.nodes[stops[-1]].ready, 0.0
    for k in range(route.legs - 1, -1, -1):
        number, node = gap_number(tables, stops[k], stops[k + 1]), tables.nodes[stops[k]]
        span = spans[number]
        span.rest, span.finish, span.release = rest, finish, release
        rest += gaps[number].minutes + gaps[number].busy
        finish = max(finish, max(node.ready, release if node.depot else 0.0) + rest)
        release = 0.0 if node.depot else max(release, node.release)

    first = gaps[gap_number(tables, stops[0], stops[1])]
    start = NEVER if tables.depot_wait else first.depart - first.busy
    spent = trip_spent = trip_start = 0.0
    for k in range(route.legs):
        number, node = gap_number(tables, stops[k], stops[k + 1]), tables.nodes[stops[k]]
        gap, span = gaps[number], spans[number]
        if node.depot:
            trip_spent, trip_start = 0.0, NEVER
        span.spent, span.trip_spent = spent + gap.busy, trip_spent + gap.busy
        span.start, span.trip_start = start, trip_start
        spent, trip_spent = span.spent + gap.minutes, span.trip_spent + gap.minutes
        due = tables.nodes[stops[k + 1]].due if k + 1 < route.legs else gap.latest
        start, trip_start = min(start, due - spent), min(trip_start, due - trip_spent)
    return spent, start
