"""The true cost of routes during a search. Each distinct route is scheduled once."""

import math

import numpy as np

from moevrp.engine.chance import scramble
from moevrp.engine.jit import inline, kernel
from moevrp.engine.scheduler import schedule_tour
from moevrp.engine.search import Search
from moevrp.engine.tables import DISTANCE, Ints


@inline
def route_hash(vehicle: int, stops: Ints) -> np.uint64:
    """A hash of a route and its vehicle type that is never 0."""
    key = np.uint64(vehicle + 1)
    for stop in stops:
        key = scramble(key + np.uint64(stop))
    return key | np.uint64(1)


@kernel
def price(w: Search, vehicle: int, stops: Ints) -> int:
    """The row of `w.prices` with a route's values and cost: infinite if it cannot be driven."""
    key = route_hash(vehicle, stops)
    slot = np.int64(key >> np.uint64(32)) & (len(w.known) - 1)
    row = w.prices[slot]
    if w.known[slot] != key:
        w.known[slot] = key
        row[-1] = schedule_tour(w.t, w.s, vehicle, stops, w.moves.width)
        for objective in range(len(w.objectives)):
            row[objective] = w.s.measures[w.objectives[objective]]
    return slot


@kernel
def price_route(w: Search, r: int) -> float:
    """Write the values and cost of the route in slot r to `w.fresh`, and return the cost."""
    route, fresh = w.p.routes[r], w.fresh[r]
    if not route.feasible:
        return math.inf
    if route.legs and not w.e.exact:
        row = w.prices[price(w, route.vehicle, w.p.stops[r, : route.legs + 1])]
        for column in range(len(fresh)):
            fresh[column] = row[column]
        return fresh[-1]
    for objective in range(len(w.objectives)):
        value = route.km if w.objectives[objective] == DISTANCE else 1.0
        fresh[objective] = value if route.legs else 0.0
    fresh[-1] = route.estimate
    return route.estimate


@kernel
def price_step(w: Search) -> float:
    """How much this step changes the cost. The values that it leads to go to `w.totals[1]`."""
    p, change = w.p, 0.0
    touched = p.touched[: p.tally[0].touched]
    for r in touched:
        change += price_route(w, r) - p.routes[r].cost
        if change == math.inf:
            return change
    for objective in range(len(w.objectives)):
        total = w.totals[0, objective]
        for r in touched:
            total += w.fresh[r, objective] - p.values[r, objective]
        w.totals[1, objective] = total
    return change


@kernel
def keep_prices(w: Search, change: float) -> None:
    """Make the prices found by `price_step` those of the current plan."""
    p = w.p
    for r in p.touched[: p.tally[0].touched]:
        p.routes[r].cost = w.fresh[r, -1]
        for objective in range(len(w.objectives)):
            p.values[r, objective] = w.fresh[r, objective]
    for objective in range(len(w.objectives)):
        w.totals[0, objective] = w.totals[1, objective]
    w.status[0].cost += change
