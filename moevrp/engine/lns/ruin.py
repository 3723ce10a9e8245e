"""Ruin: removing strings of customers from routes that pass near one another.

After Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
problems". The routes may also have to pass at about the same time, or they could not trade
customers. The ends of two may be exchanged, or one be cut in two, which no string removal can do.
"""

import math
from typing import NamedTuple

from moevrp.engine.arrays import Ints, Record, whole
from moevrp.engine.evaluation.loads import holds
from moevrp.engine.evaluation.measures import UNSERVED
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.evaluation.tables import OPTIONAL, RELEASES, SLACK
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.bookkeeping import refresh
from moevrp.engine.lns.fleet import is_free
from moevrp.engine.lns.neighbourhood import least_minutes
from moevrp.engine.lns.skipping import recall
from moevrp.engine.lns.solution import NO_ROUTE, free_slot, gap_number, set_aside, touch
from moevrp.engine.lns.state import State
from moevrp.engine.rng import below, uniform


class String(NamedTuple):
    """The positions from `first` up to `end`, but for those from `keep_from` up to `keep_to`."""

    first: int
    end: int
    keep_from: int
    keep_to: int


@kernel
def ruin(state: State) -> None:
    """Remove strings round a random customer, adding them to the absent."""
    solution, moves, rng, tally = state.solution, state.moves, state.rng, state.solution.tally
    served = len(state.tables.customers) - state.totals[UNSERVED]
    longest = min(moves.string, max(1.0, served / max(1, tally.tours)))
    strings = 1 + int(uniform(rng) * max(1.0, 4 * moves.removed / (1 + longest) - 1))
    seed = state.focus[below(rng, len(state.focus))]
    if tally.absent and uniform(rng) < moves.ruin_absent:
        seed = solution.absent[below(rng, tally.absent)]
    if state.tables.features & OPTIONAL:
        ventures = state.status.ventures = uniform(rng) < moves.venture
        recall(state, seed, max(moves.recalled, served / max(1, tally.tours) * ventures))
    swap, last_slot, last_cut = uniform(rng) < moves.swap_tails, NO_ROUTE, whole(0)
    at_once, earliest, latest = uniform(rng) < moves.at_once, -math.inf, math.inf
    for customer in state.neighbourhood.near[seed]:
        gap = solution.gaps[customer]
        slot = gap.route
        if slot == NO_ROUTE or solution.routes[slot].touched:
            continue
        if gap.depart > latest or gap.latest < earliest:
            continue
        if at_once and last_slot == NO_ROUTE:
            reach = moves.time_reach * (gap.busy + gap.minutes)
            earliest, latest = gap.depart - reach, gap.latest + reach
        string = _draw_string(state, slot, gap.position, longest)
        remove_stops(state, slot, string)
        cut = string.first - 1
        if last_slot == NO_ROUTE and not state.surrogate.exact and uniform(rng) < moves.split_route:
            _split_route(state, slot, cut)
        if swap and last_slot != NO_ROUTE and _swap_tails(state, last_slot, last_cut, slot, cut):
            swap = False
        last_slot, last_cut, strings = slot, cut, strings - 1
        if not strings:
            return


@inline
def _draw_string(state: State, slot: int, position: int, longest: float) -> String:
    """A string of a route that covers a position."""
    stops, rng, kept = state.solution.routes[slot].legs - 1, state.rng, 0
    removed = min(stops, 1 + int(uniform(rng) * min(stops, longest)))
    if 1 < removed < stops and uniform(rng) < state.moves.split:
        kept = 1
        while removed + kept < stops and uniform(rng) > state.moves.short_run:
            kept += 1
    span = removed + kept
    lowest, highest = max(1, position - span + 1), min(position, stops - span + 1)
    first = lowest + below(rng, highest - lowest + 1)
    keep_from = first + 1 + below(rng, removed - 1) if kept else first
    return String(first, first + span, keep_from, keep_from + kept)


@inline
def dissolve(state: State, slot: int) -> None:
    """Remove all the customers of a route."""
    remove_stops(state, slot, String(1, state.solution.routes[slot].legs, 0, 0))


@kernel
def remove_stops(state: State, slot: int, string: String) -> None:
    """Remove the customers in a string of a route.

    A depot call among them goes if its trip is left empty, or by chance if its trips fit in one.
    """
    tables, solution = state.tables, state.solution
    touch(solution, slot)
    route, stops = solution.routes[slot], solution.stops[slot]
    legs, load, may_merge, trip_start = string.first - 1, 0.0, route.trips > 1, math.inf
    same_tail = route.legs - string.end
    if may_merge:
        number = gap_number(tables, stops[legs], stops[string.first])
        load = solution.gaps[number].delivered
        trip_start = solution.spans[number].trip_start if tables.features & RELEASES else math.inf
    for k in range(string.first, route.legs + 1):
        stop = stops[k]
        if is_depot(tables, stop):
            if is_depot(tables, stops[legs]):
                continue
            inner = may_merge and k <= string.end and k < route.legs
            if inner and uniform(state.rng) < state.moves.merge_trips:
                number = gap_number(tables, stop, stops[k + 1])
                release = solution.spans[number].release if tables.features & RELEASES else 0.0
                fits = holds(tables.vehicles[route.vehicle], load + solution.gaps[number].onboard)
                if fits and release <= trip_start:
                    continue
            load = 0.0
        elif k < string.end and not string.keep_from <= k < string.keep_to:
            set_aside(solution, stop)
            continue
        load += tables.nodes[stop].demand
        legs += 1
        stops[legs] = stop
    route.legs, stops[max(1, legs)] = legs, tables.vehicles[route.vehicle].end
    refresh(state, slot, string.first - 1, same_tail)


@inline
def _can_follow(state: State, head: int, tail: int) -> bool:
    """Whether what follows gap `tail` can be driven after gap `head`, on the latter's vehicle."""
    a, b = state.solution.gaps[head], state.solution.gaps[tail]
    truck = state.tables.vehicles[state.solution.routes[a.route].vehicle]
    arrival = a.depart + least_minutes(state.neighbourhood, a.before, b.after)
    load = a.delivered + b.onboard - state.status.allowance
    return holds(truck, load) and arrival <= b.latest + SLACK


@kernel
def _swap_tails(state: State, slot: int, cut: int, other: int, other_cut: int) -> bool:
    """Exchange what follows the cut in each of two single-trip routes, if both can be driven."""
    solution = state.solution
    a, b = solution.routes[slot], solution.routes[other]
    if cut >= a.legs or other_cut >= b.legs or a.trips > 1 or b.trips > 1:
        return False
    ours, theirs = solution.stops[slot, cut:], solution.stops[other, other_cut:]
    here = gap_number(state.tables, ours[0], ours[1])
    there = gap_number(state.tables, theirs[0], theirs[1])
    if not (_can_follow(state, here, there) and _can_follow(state, there, here)):
        return False
    given, taken, spare = a.legs - cut, b.legs - other_cut, state.scratch.stops
    for attempt in range(2):  # the second swaps them back
        for k in range(1, given):
            spare[k] = ours[k]
        _set_tail(state, a, solution.stops[slot], cut, theirs[1:taken])
        _set_tail(state, b, solution.stops[other], other_cut, spare[1:given])
        refresh(state, slot, cut, whole(0))
        refresh(state, other, other_cut, whole(0))
        if a.feasible and b.feasible:
            return attempt == 0
        given, taken = taken, given
    return False


@inline
def _set_tail(state: State, route: Record, stops: Ints, cut: int, customers: Ints) -> None:
    truck, legs = state.tables.vehicles[route.vehicle], cut + len(customers) + 1
    for k in range(len(customers)):
        stops[cut + 1 + k] = customers[k]
    route.legs, stops[legs] = legs if legs > 1 else 0, truck.end


@kernel
def _split_route(state: State, slot: int, cut: int) -> None:
    """Give what follows the cut in a single-trip route to another vehicle of its type, if any."""
    solution, route = state.solution, state.solution.routes[slot]
    spare = is_free(state, route.vehicle) and solution.tally.tours < solution.tally.max_tours
    if spare and 0 < cut < route.legs - 1 and route.trips == 1:
        other = free_slot(solution)
        touch(solution, other)
        new, ours, theirs = solution.routes[other], solution.stops[slot], solution.stops[other]
        new.vehicle, new.legs, theirs[0] = route.vehicle, route.legs - cut, ours[0]
        for k in range(1, new.legs + 1):
            theirs[k] = ours[cut + k]
        ours[cut + 1], route.legs = ours[route.legs], cut + 1
        refresh(state, slot, cut, whole(0))
        refresh(state, other, whole(0), whole(0))
