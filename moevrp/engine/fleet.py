"""Choosing the vehicle type of a route during a search."""

from moevrp.engine.chance import below
from moevrp.engine.jit import inline, kernel
from moevrp.engine.legs import SLACK
from moevrp.engine.routes import refresh, touch, untimed_cost
from moevrp.engine.search import Search
from moevrp.engine.tables import Record


@inline
def is_free(w: Search, vehicle: int) -> bool:
    """Whether a vehicle of this type is still in the yard."""
    return w.p.used[vehicle] < w.t.vehicles[vehicle].count


@inline
def _fits(w: Search, vehicle: int, route: Record, load: float) -> bool:
    truck = w.t.vehicles[vehicle]
    return max(load, route.load) <= truck.capacity + SLACK and route.trips <= truck.max_trips


@kernel
def cheapest_type(w: Search, route: Record, load: float) -> tuple[int, float]:
    """The type at hand that runs a route cheapest with a trip of this load, and the extra cost.

    The type is -1 if none holds the load.
    """
    best, lowest = -1, 0.0
    for vehicle in range(len(w.t.vehicles)):
        if (vehicle == route.vehicle or is_free(w, vehicle)) and _fits(w, vehicle, route, load):
            cost = untimed_cost(w.e.rates[vehicle], route)
            if best < 0 or cost < lowest or (cost == lowest and vehicle == route.vehicle):
                best, lowest = vehicle, cost
    return best, lowest - untimed_cost(w.e.rates[route.vehicle], route)


@kernel
def _set_type(w: Search, r: int, vehicle: int) -> None:
    touch(w.p, r)
    w.p.routes[r].vehicle = vehicle
    refresh(w.t, w.g, w.e, w.p, r)


@kernel
def economise(w: Search) -> None:
    """Move each touched route to the cheapest type at hand, if it can keep its windows on it."""
    p = w.p
    for r in p.touched[: p.tally[0].touched]:
        route = p.routes[r]
        vehicle, old = cheapest_type(w, route, 0.0)[0], route.vehicle
        if route.legs and vehicle >= 0 and vehicle != old:
            _set_type(w, r, vehicle)
            if not route.feasible:
                _set_type(w, r, old)


@kernel
def retype(w: Search) -> None:
    """Give a touched route a random type, by exchange with another route if none is free."""
    p = w.p
    r, vehicle = p.touched[below(w.chance, p.tally[0].touched)], below(w.chance, len(p.used))
    route = p.routes[r]
    if not route.legs or vehicle == route.vehicle or not _fits(w, vehicle, route, 0.0):
        return
    if is_free(w, vehicle):
        _set_type(w, r, vehicle)
        return
    slots = p.tally[0].slots
    first = below(w.chance, slots)
    for step in range(slots):
        other = (first + step) % slots
        if p.routes[other].counted == vehicle and _fits(w, route.vehicle, p.routes[other], 0.0):
            _set_type(w, other, route.vehicle)
            _set_type(w, r, vehicle)
            return
