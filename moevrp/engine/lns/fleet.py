"""Choosing the vehicle type of a route during a search."""

from moevrp.engine.arrays import Record, whole
from moevrp.engine.encoding.decoder import NO_VEHICLE
from moevrp.engine.evaluation.loads import holds
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.bookkeeping import refresh
from moevrp.engine.lns.solution import touch
from moevrp.engine.lns.state import State
from moevrp.engine.lns.surrogate import untimed_cost
from moevrp.engine.rng import below


@inline
def is_free(state: State, vehicle: int) -> bool:
    """Whether a vehicle of this type is still in the yard."""
    return state.solution.used[vehicle] < state.tables.vehicles[vehicle].count


@inline
def _fits(state: State, vehicle: int, route: Record, load: float) -> bool:
    truck = state.tables.vehicles[vehicle]
    return holds(truck, max(load, route.load)) and route.trips <= truck.max_trips


@kernel
def cheapest_type(state: State, route: Record, load: float) -> tuple[int, float]:
    """The type at hand that runs a route cheapest with a trip of this load, and the extra cost.

    The type is NO_VEHICLE if none holds the load.
    """
    rates, best, lowest = state.surrogate.rates, NO_VEHICLE, 0.0
    for vehicle in range(len(rates)):
        own = vehicle == route.vehicle
        if (own or is_free(state, vehicle)) and _fits(state, vehicle, route, load):
            cost = untimed_cost(rates[vehicle], route)
            if best == NO_VEHICLE or cost < lowest or (cost == lowest and own):
                best, lowest = vehicle, cost
    return best, lowest - untimed_cost(rates[route.vehicle], route)


@kernel
def _set_type(state: State, slot: int, vehicle: int) -> None:
    touch(state.solution, slot)
    state.solution.routes[slot].vehicle = vehicle
    refresh(state, slot, whole(0), whole(0))


@kernel
def economise(state: State) -> None:
    """Move each touched route to the cheapest type at hand, if it can keep its windows on it."""
    solution = state.solution
    for k in range(solution.tally.touched):
        slot = solution.touched[k].slot
        route = solution.routes[slot]
        vehicle, old = cheapest_type(state, route, 0.0)[0], route.vehicle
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
    if not route.legs or vehicle == route.vehicle or not _fits(state, vehicle, route, 0.0):
        return
    if is_free(state, vehicle):
        _set_type(state, slot, vehicle)
        return
    first = below(state.rng, slots)
    for step in range(slots):
        other = (first + step) % slots
        theirs = solution.routes[other]
        if theirs.counted == vehicle and _fits(state, route.vehicle, theirs, 0.0):
            _set_type(state, other, route.vehicle)
            _set_type(state, slot, vehicle)
            return
