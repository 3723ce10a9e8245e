"""The true cost of routes during a search. Each distinct route is scheduled once."""

import math
from typing import Any

import numpy as np

from moevrp.engine.chance import scramble
from moevrp.engine.jit import inline, kernel
from moevrp.engine.scheduler import schedule_tour
from moevrp.engine.search import Search
from moevrp.engine.tables import DISTANCE, VEHICLES, Ints


@inline
def route_hash(vehicle: int, stops: Ints) -> np.uint64:
    """A hash of a route and its vehicle type that is never 0."""
    key = np.uint64(vehicle + 1)
    for stop in stops:
        key = scramble(key + np.uint64(stop))
    return key | np.uint64(1)


@kernel
def price(w: Search, vehicle: int, stops: Ints) -> int:
    """The row of `w.prices` with a route's measures and cost: infinite if it cannot be driven."""
    key = route_hash(vehicle, stops)
    slot: Any = np.int64(key >> np.uint64(32)) & (len(w.known) - 1)
    row = w.prices[slot]
    if w.known[slot] != key:
        w.known[slot] = key
        row[-1] = schedule_tour(w.t, w.s, vehicle, stops, w.moves.width)
        for measure in range(len(w.s.measures)):
            row[measure] = w.s.measures[measure]
    return slot


@kernel
def price_route(w: Search, r: int) -> float:
    """Write the measures and cost of the route in slot r to `w.fresh`, and return the cost."""
    route, fresh = w.p.routes[r], w.fresh[r]
    if not route.feasible:
        return math.inf
    if route.legs and not w.e.exact:
        row = w.prices[price(w, route.vehicle, w.p.stops[r, : route.legs + 1])]
        for column in range(len(fresh)):
            fresh[column] = row[column]
        return fresh[-1]
    for column in range(len(fresh)):
        fresh[column] = 0.0
    if route.legs:
        fresh[DISTANCE], fresh[VEHICLES] = route.km, 1.0
    fresh[-1] = route.estimate
    return route.estimate


@kernel
def price_step(w: Search) -> float:
    """How much this step changes the cost. The measures that it leads to go to `w.totals[1]`."""
    p, change = w.p, 0.0
    touched = p.touched[: p.tally[0].touched]
    for r in touched:
        change += price_route(w, r) - p.routes[r].cost
        if change == math.inf:
            return change
    for measure in range(w.totals.shape[1]):
        total = w.totals[0, measure]
        for r in touched:
            total += w.fresh[r, measure] - p.measures[r, measure]
        w.totals[1, measure] = total
    return change


@kernel
def keep_prices(w: Search, change: float) -> None:
    """Make the prices found by `price_step` those of the current plan."""
    p = w.p
    for r in p.touched[: p.tally[0].touched]:
        p.routes[r].cost = w.fresh[r, -1]
        for measure in range(w.totals.shape[1]):
            p.measures[r, measure] = w.fresh[r, measure]
    for measure in range(w.totals.shape[1]):
        w.totals[0, measure] = w.totals[1, measure]
    w.status[0].cost += change
