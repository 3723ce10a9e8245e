"""Choosing the vehicle type of a route during a search."""

from moevrp.engine.arrays import whole
from moevrp.engine.encoding.decoder import NO_VEHICLE
from moevrp.engine.evaluation.loads import holds
from moevrp.engine.evaluation.stops import rehome
from moevrp.engine.evaluation.tables import SLACK
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.bookkeeping import refresh
from moevrp.engine.lns.resources import MAIN_UNIT, NO_RELOAD, admits, takes
from moevrp.engine.lns.solution import touch
from moevrp.engine.lns.state import State
from moevrp.engine.lns.surrogate import untimed_cost
from moevrp.engine.rng import below

NOBODY = whole(-1)


@inline
def is_free(state: State, vehicle: int) -> bool:
    """Whether a vehicle of this type is still in the yard."""
    return state.solution.used[vehicle] < state.tables.vehicles[vehicle].count


@inline
def _fits(state: State, vehicle: int, slot: int, load: float) -> bool:
    """Whether a type could run a route with a trip of this load, its timing aside."""
    tables, route = state.tables, state.solution.routes[slot]
    truck = tables.vehicles[vehicle]
    fits = holds(truck, max(load, route.load)) and route.trips <= truck.max_trips
    if fits and state.solution.limited:
        for unit in range(MAIN_UNIT + 1, len(tables.capacities)):
            fits &= state.solution.peaks[slot, unit] <= tables.capacities[unit, vehicle] + SLACK
        fits &= route.km <= truck.max_distance + SLACK
        fits &= takes(state, vehicle, state.solution.stops[slot, : route.legs])
    return fits


@kernel
def cheapest_type(
    state: State, slot: int, load: float, customer: int, gap: int
) -> tuple[int, float]:
    """The type at hand that runs a route cheapest between the same depots, and the extra cost.

    It must take a customer, or NOBODY, in a gap, whose trip then has this load. The type is
    NO_VEHICLE if none does.
    """
    rates, best, lowest = state.surrogate.rates, NO_VEHICLE, 0.0
    trucks, route = state.tables.vehicles, state.solution.routes[slot]
    present = trucks[route.vehicle]
    choosy = customer != NOBODY and state.solution.limited
    for vehicle in range(len(rates)):
        own, truck = vehicle == route.vehicle, trucks[vehicle]
        at_hand = own or is_free(state, vehicle)
        if not at_hand or truck.depot != present.depot or truck.end != present.end:
            continue
        if choosy and not admits(state, vehicle, customer, gap, NO_RELOAD):
            continue
        if _fits(state, vehicle, slot, load):
            cost = untimed_cost(rates[vehicle], route)
            if best == NO_VEHICLE or cost < lowest or (cost == lowest and own):
                best, lowest = vehicle, cost
    return best, lowest - untimed_cost(rates[route.vehicle], route)


@kernel
def _set_type(state: State, slot: int, vehicle: int) -> None:
    touch(state.solution, slot)
    route = state.solution.routes[slot]
    route.vehicle = vehicle
    rehome(state.tables, vehicle, state.solution.stops[slot, : route.legs + 1])
    refresh(state, slot, whole(0), whole(0))


@kernel
def economise(state: State) -> None:
    """Move each touched route to the cheapest type at hand, if it can keep its windows on it."""
    solution = state.solution
    for k in range(solution.tally.touched):
        slot = solution.touched[k].slot
        route = solution.routes[slot]
        vehicle, old = cheapest_type(state, slot, 0.0, NOBODY, NOBODY)[0], route.vehicle
        if route.legs and vehicle != NO_VEHICLE and vehicle != old:
            _set_type(state, slot, vehicle)
            if not route.feasible:
                _set_type(state, slot, old)


@kernel
def retype(state: State) -> None:
    """Give a touched route a random type, by exchange with another route if none is free."""
    solution, slots = state.solution, state.solution.tally.slots
    slot = solution.touched[below(state.rng, solution.tally.touched)].slot
    route, vehicle = solution.routes[slot], below(state.rng, len(solution.used))
    if not route.legs or vehicle == route.vehicle or not _fits(state, vehicle, slot, 0.0):
        return
    if is_free(state, vehicle):
        old = route.vehicle
        _set_type(state, slot, vehicle)
        if not route.feasible:
            _set_type(state, slot, old)
        return
    first = below(state.rng, slots)
    for step in range(slots):
        other = (first + step) % slots
        theirs = solution.routes[other]
        if theirs.counted == vehicle and _fits(state, route.vehicle, other, 0.0):
            _set_type(state, other, route.vehicle)
            _set_type(state, slot, vehicle)
            return
