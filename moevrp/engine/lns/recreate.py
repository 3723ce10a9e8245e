"""Recreate: inserting the absent customers one by one, each where it costs least."""

import math

from moevrp.engine.arrays import Ints, Record
from moevrp.engine.evaluation.tables import OPTIONAL
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.bookkeeping import refresh
from moevrp.engine.lns.fleet import is_free
from moevrp.engine.lns.insertion import ANY_TYPE, scan, scan_yard
from moevrp.engine.lns.resources import RELOAD_BEFORE
from moevrp.engine.lns.route_cache import look_up
from moevrp.engine.lns.skipping import is_optional, skip
from moevrp.engine.lns.solution import free_slot, touch
from moevrp.engine.lns.state import State
from moevrp.engine.rng import below, uniform

NO_PICK = -1

# The orders in which the absent are inserted, after Christiaens and Vanden Berghe, and their odds.
SHUFFLED, HEAVIEST, FARTHEST, NEAREST, NARROWEST, EARLIEST, LATEST = range(7)
_ORDERS = (
    *[SHUFFLED] * 4,
    *[HEAVIEST] * 4,
    FARTHEST,
    FARTHEST,
    NEAREST,
    NARROWEST,
    EARLIEST,
    LATEST,
)


@kernel
def recreate(state: State, careful: bool, limit: float, eagerness: float) -> bool:
    """Insert the absent customers; those that fit nowhere stay absent.

    An optional one is skipped instead, and also if it costs over `eagerness` times its penalty.
    With a finite `limit`, give up and return False once a customer fits nowhere or the estimate
    has risen by more than that. A `careful` step schedules several places before it picks one.
    """
    absent, tally, status = state.solution.absent, state.solution.tally, state.status
    moves, everyone, left = state.moves, state.tables.customers, 0
    _sort_absent(state)
    nearby = len(everyone) > moves.neighbours + 1 and uniform(state.rng) >= moves.full_scan
    fresh = uniform(state.rng) < moves.new_route or status.ventures > 0
    status.wanted = moves.probes if careful else 1
    for k in range(tally.absent):
        customer, status.picks = absent[k], 0
        optional = state.tables.features & OPTIONAL > 0 and is_optional(state, customer)
        bound, penalty = limit - tally.change, state.surrogate.penalties[customer]
        if optional and eagerness < math.inf:
            bound = min(bound, eagerness * penalty)
        if fresh or (state.tables.use_all and _someone_idle(state)):
            vehicle = below(state.rng, len(state.solution.used)) if fresh else ANY_TYPE
            scan_yard(state, customer, vehicle, math.inf)
            fresh = False
        if not status.picks:
            bound = scan_yard(state, customer, ANY_TYPE, bound)
            if nearby:
                near = state.neighbourhood.near[customer, 1 : _neighbours(state, customer) + 1]
                bound = scan(
                    state, customer, near, state.neighbourhood.km[customer, near[-1]], bound
                )
            if not nearby or (not status.picks and bound == math.inf):
                scan(state, customer, everyone, math.inf, bound)
        best = _probe(state, customer) if careful else 0 if status.picks else NO_PICK
        if best != NO_PICK:
            insert(state, customer, state.scratch.picks[best])
        elif optional and tally.change + penalty <= limit:
            skip(state, customer)
        elif limit < math.inf:
            return False
        else:
            absent[left] = customer
            left += 1
    tally.absent = left
    return True


@inline
def _neighbours(state: State, customer: int) -> int:
    """How many neighbours to look beside. Few of them suit a customer with a narrow window."""
    node, moves = state.tables.nodes[customer], state.moves
    narrow = node.due - node.ready < moves.narrow_window * state.neighbourhood.day
    return moves.neighbours * (moves.narrow_reach if narrow else 1)


@inline
def _someone_idle(state: State) -> bool:
    idle = False
    for vehicle in range(len(state.solution.used)):
        idle |= is_free(state, vehicle)
    return idle


@inline
def _sort_absent(state: State) -> None:
    """Put the absent in one of the orders, at random."""
    absent, keys = state.solution.absent[: state.solution.tally.absent], state.scratch.sort_keys
    order = _ORDERS[below(state.rng, len(_ORDERS))]
    for k in range(len(absent) - 1, 0, -1):
        other = below(state.rng, k + 1)
        absent[k], absent[other] = absent[other], absent[k]
    if order == SHUFFLED or len(absent) > state.moves.most_sorted:
        return
    for k in range(len(absent)):
        customer, at = absent[k], k
        node, far = state.tables.nodes[customer], state.neighbourhood.remoteness[customer]
        load = max(node.demand, node.pickup)
        by_order = (0.0, -load, -far, far, node.due - node.ready, node.ready, -node.due)
        keys[customer] = by_order[order]
        while at and keys[absent[at - 1]] > keys[customer]:
            absent[at] = absent[at - 1]
            at -= 1
        absent[at] = customer


@inline
def splice(state: State, customer: int, pick: Record, target: Ints) -> int:
    """Write a pick's route with the customer added to `target`, which may be that route itself.

    Returns its legs.
    """
    legs, truck = state.solution.routes[pick.route].legs, state.tables.vehicles[pick.vehicle]
    added, position = 2 if pick.reload else 1, pick.position
    if legs:
        source = state.solution.stops[pick.route]
        for k in range(legs - 1, position, -1):
            target[k + added] = source[k]
        for k in range(1, position + 1):
            target[k] = source[k]
    legs = max(legs, 1) + added
    target[0] = target[position + 1] = target[position + added] = truck.depot
    target[legs] = truck.end
    target[position + (2 if pick.reload == RELOAD_BEFORE else 1)] = customer
    return legs


@inline
def _probe(state: State, customer: int) -> int:
    """Schedule each pick, and return the rank of the one that truly adds least, or NO_PICK.

    A new route is the last resort, even if its estimate did not make the list.
    """
    solution, status, costs = state.solution, state.status, state.route_cache.costs
    trial, best, lowest = state.scratch.stops, NO_PICK, math.inf
    for last_resort in range(2):
        if last_resort and best == NO_PICK and not is_optional(state, customer):
            status.picks = 0
            scan_yard(state, customer, ANY_TYPE, math.inf)
        for rank in range(status.picks if best == NO_PICK else 0):
            pick = state.scratch.picks[rank]
            if state.workspace.roams and lowest <= pick.price:
                break  # refuelling seldom makes a place cheaper than it looks
            route, legs = solution.routes[pick.route], splice(state, customer, pick, trial)
            added = costs[look_up(state, pick.vehicle, trial[: legs + 1])]
            if route.legs and added < math.inf:
                stops = solution.stops[pick.route, : route.legs + 1]
                before = costs[look_up(state, route.vehicle, stops)]
                added -= before if before < math.inf else route.estimate
            if added < lowest:
                best, lowest = rank, added
    return best


@inline
def insert(state: State, customer: int, pick: Record) -> None:
    """Put an absent customer where a pick says."""
    solution = state.solution
    slot = pick.route if pick.route < len(solution.stops) else free_slot(solution)
    touch(solution, slot)
    route = solution.routes[slot]
    same_tail = max(0, route.legs - pick.position - 1)
    route.vehicle, route.legs = pick.vehicle, splice(state, customer, pick, solution.stops[slot])
    refresh(state, slot, pick.position, same_tail)
