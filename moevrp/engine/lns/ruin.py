"""Ruin: removing strings of customers from routes that pass near one another.

After Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
problems". The ends of two ruined routes may also be exchanged, which no string removal can do.
"""

from typing import NamedTuple

from moevrp.engine.arrays import whole
from moevrp.engine.evaluation.loads import holds
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.evaluation.tables import SLACK
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.bookkeeping import refresh
from moevrp.engine.lns.neighbourhood import least_minutes
from moevrp.engine.lns.solution import NO_ROUTE, gap_number, set_aside, touch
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
    customers = state.tables.customers
    longest = min(moves.string, max(1.0, len(customers) / max(1, tally.tours)))
    strings = 1 + int(uniform(rng) * max(1.0, 4 * moves.removed / (1 + longest) - 1))
    seed = customers[below(rng, len(customers))]
    if tally.absent and uniform(rng) < moves.ruin_absent:
        seed = solution.absent[below(rng, tally.absent)]
    swap, last_slot, last_cut = uniform(rng) < moves.swap_tails, NO_ROUTE, whole(0)
    for customer in state.neighbourhood.near[seed]:
        slot = solution.gaps[customer].route
        if slot == NO_ROUTE or solution.routes[slot].touched:
            continue
        string = _draw_string(state, slot, solution.gaps[customer].position, longest)
        remove_stops(state, slot, string)
        cut = string.first - 1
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
    legs, load, may_merge = string.first - 1, 0.0, route.trips > 1
    if may_merge:
        gap = solution.gaps[gap_number(tables, stops[legs], stops[string.first])]
        load = gap.load - gap.onboard
    for k in range(string.first, route.legs + 1):
        stop = stops[k]
        if is_depot(tables, stop):
            if is_depot(tables, stops[legs]):
                continue
            inner = may_merge and k <= string.end and k < route.legs
            if inner and uniform(state.rng) < state.moves.merge_trips:
                following = solution.gaps[gap_number(tables, stop, stops[k + 1])].load
                if holds(tables.vehicles[route.vehicle], load + following):
                    continue
            load = 0.0
        elif k < string.end and not string.keep_from <= k < string.keep_to:
            set_aside(solution, stop)
            continue
        load += tables.nodes[stop].demand
        legs += 1
        stops[legs] = stop
    route.legs = legs
    refresh(state, slot)


@inline
def _can_follow(state: State, head: int, tail: int) -> bool:
    """Whether what follows gap `tail` can be driven after gap `head`, on the latter's vehicle."""
    a, b = state.solution.gaps[head], state.solution.gaps[tail]
    truck = state.tables.vehicles[state.solution.routes[a.route].vehicle]
    arrival = a.depart + least_minutes(state.neighbourhood, a.before, b.after)
    return holds(truck, a.load - a.onboard + b.onboard) and arrival <= b.latest + SLACK


@kernel
def _swap_tails(state: State, slot: int, cut: int, other: int, other_cut: int) -> bool:
    """Exchange what follows the cut in each of two single-trip routes, if both can be driven."""
    solution, spare = state.solution, state.scratch.stops
    a, b = solution.routes[slot], solution.routes[other]
    if cut >= a.legs or other_cut >= b.legs or a.trips > 1 or b.trips > 1:
        return False
    ours, theirs = solution.stops[slot, cut:], solution.stops[other, other_cut:]
    here = gap_number(state.tables, ours[0], ours[1])
    there = gap_number(state.tables, theirs[0], theirs[1])
    if not (_can_follow(state, here, there) and _can_follow(state, there, here)):
        return False
    given, taken = a.legs - cut, b.legs - other_cut
    for k in range(1, given + 1):
        spare[k] = ours[k]
    for k in range(1, taken + 1):
        ours[k] = theirs[k]
    for k in range(1, given + 1):
        theirs[k] = spare[k]
    a.legs = cut + taken if cut + taken > 1 else 0
    b.legs = other_cut + given if other_cut + given > 1 else 0
    refresh(state, slot)
    refresh(state, other)
    return True
