"""Improving one plan under one weighting: ruin and recreate, accepted as in simulated annealing."""

import math

from moevrp.engine.arrays import Floats, Ints, whole
from moevrp.engine.encoding.decoder import NO_VEHICLE, free_vehicle, read_tour, route_of, tour_end
from moevrp.engine.encoding.genome import VEHICLE, count_served, whole_gene
from moevrp.engine.jit import by_reference, entry, inline, kernel
from moevrp.engine.lns.archive import store_plan, write_plan
from moevrp.engine.lns.bookkeeping import open_yard, refresh
from moevrp.engine.lns.fitting import fit_surrogate
from moevrp.engine.lns.overloads import adjust_fine, first_fine
from moevrp.engine.lns.recreate import recreate
from moevrp.engine.lns.route_cache import cost_route, cost_step
from moevrp.engine.lns.ruin import dissolve
from moevrp.engine.lns.skipping import is_optional, skip
from moevrp.engine.lns.solution import free_slot, set_aside, touch
from moevrp.engine.lns.state import State
from moevrp.engine.lns.step import accept, shortfall, step
from moevrp.engine.rng import uniform


@entry
def improve(state_: State, genome: Floats, order: Ints, genomes: Floats) -> tuple[int, int]:
    """Improve a genome. Returns the steps made, and the number of rows written to `genomes`.

    The first row is the best plan met. The next are new to the known front, and a run that
    wanders ends with the plan that it was at, unless that is incomplete.
    """
    state = by_reference(state_)
    start(state, genome, order)
    steps, status = _anneal(state), state.status
    if state.moves.wanders and not shortfall(state):
        store_plan(state, status.found)
        status.found += 1
    for slot in range(status.found):
        write_plan(state, slot, genomes[slot])
    return steps, status.found


@inline
def start(state: State, genome: Floats, order: Ints) -> None:
    """Make a new state's solution a genome's plan, with its undrivable tours built anew."""
    tally, status = state.solution.tally, state.status
    fit_surrogate(state)
    open_yard(state)
    tally.max_tours = len(state.solution.stops)
    status.found, status.best, status.shortfall = 1, math.inf, state.archive.plans.shape[1]
    end, served = whole(0), count_served(state.tables, state.layout, genome, order)
    for customer in order[served:]:
        skip(state, customer)
    order = order[:served]
    while end < len(order):
        begin, end = end, tour_end(state.layout, genome, order, end)
        _adopt_tour(state, genome, order[begin:end])
    _rebuild(state)
    if state.moves.drop_tours:
        tally.max_tours = max(1, tally.tours - state.moves.drop_tours)
    while tally.tours > tally.max_tours:
        dissolve(state, _a_short_route(state))
    _rebuild(state)


@inline
def _adopt_tour(state: State, genome: Floats, customers: Ints) -> None:
    tables, solution, legs = state.tables, state.solution, state.workspace.legs
    wanted = whole_gene(state.layout, genome, VEHICLE, customers[0])
    vehicle = free_vehicle(tables, solution.used, wanted, customers[0])
    room = solution.stops.shape[1] - len(customers) - 2
    if vehicle == NO_VEHICLE or tables.vehicles[vehicle].max_trips >= room:
        for customer in customers:
            set_aside(solution, customer)
        return
    slot = free_slot(solution)
    touch(solution, slot)
    route, stops = solution.routes[slot], solution.stops[slot]
    count = read_tour(tables, state.layout, genome, customers, vehicle, legs)
    route.vehicle, route.legs = vehicle, route_of(tables, vehicle, legs[:count], stops)
    refresh(state, slot, whole(0), whole(0))
    if cost_route(state, slot) == math.inf:
        dissolve(state, slot)


@inline
def _a_short_route(state: State) -> int:
    shortest, fewest = 0, math.inf
    for slot in range(state.solution.tally.slots):
        size = state.solution.routes[slot].legs * (0.5 + uniform(state.rng))
        if 0 < size < fewest:
            shortest, fewest = slot, size
    return shortest


@kernel
def _rebuild(state: State) -> None:
    """Insert the absent with care, and keep the outcome whatever it costs."""
    recreate(state, not state.surrogate.exact, math.inf, math.inf)
    for k in range(state.solution.tally.touched):
        slot = state.solution.touched[k].slot
        if cost_route(state, slot) == math.inf:
            dissolve(state, slot)
    tally, absent, left = state.solution.tally, state.solution.absent, 0
    for customer in absent[: tally.absent]:
        if is_optional(state, customer):
            skip(state, customer)
        else:
            absent[left], left = customer, left + 1
    tally.absent = left
    accept(state, cost_step(state))


@inline
def _anneal(state: State) -> int:
    moves, tally = state.moves, state.solution.tally
    leg_cost = state.status.leg = _cost_per_leg(state)
    temperature, fine = moves.hot * leg_cost, first_fine(state, leg_cost)
    cooling = (moves.cold / moves.hot) ** (1 / max(1, moves.steps))
    for done in range(moves.steps):
        hopeless = moves.drop_tours and tally.left_out and done > moves.fleet_share * moves.steps
        if state.halt[0] or hopeless:
            return done
        step(state, -temperature * math.log(1 - uniform(state.rng)))
        temperature *= cooling
        if fine and not state.status.shortfall:
            adjust_fine(state, fine)
    return moves.steps


@inline
def _cost_per_leg(state: State) -> float:
    """The plan's cost per leg, less what no change of order alters."""
    cost, legs = 0.0, 1
    for slot in range(state.solution.tally.slots):
        route = state.solution.routes[slot]
        if route.legs:
            rate = state.surrogate.rates[route.vehicle]
            hauling = rate.length * route.length + rate.haul * route.haul
            cost, legs = cost + (hauling + rate.minute * route.driving), legs + route.legs
    return cost / legs
