"""Pricing by local search: routes that cost less than the duals of their customers add up to.

Only the scheduler judges a route here, so this finds what the surrogate is blind to.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Ints, whole
from moevrp.engine.encoding.genome import Route
from moevrp.engine.evaluation.stops import is_depot, rehome
from moevrp.engine.jit import by_reference, entry, inline, kernel
from moevrp.engine.lns.route_cache import look_up
from moevrp.engine.lns.state import State
from moevrp.engine.rng import below, uniform

# The changes to a route, and their odds. A replacement keeps the place, and an exchange does not.
REPLACE, EXCHANGE, MOVE, ADD, ADD_TRIP, DROP, RELOAD = range(7)
_CHANGES = (*[REPLACE] * 8, *[EXCHANGE] * 5, *[MOVE] * 3, ADD, ADD, ADD_TRIP, DROP, RELOAD)


class Market(NamedTuple):
    """What the linear program would pay for a route, and how hard to look for a bargain."""

    node_duals: Floats  # [node]; 0 for a depot
    vehicle_duals: Floats  # [vehicle]
    customers: Ints  # that a route may take on
    tries: int  # changes to each route
    heat: float


class Columns(NamedTuple):
    """Routes, as columns of the linear program."""

    vehicles: Ints  # [route]
    legs: Ints  # [route]
    stops: Ints  # [route, position] from depot to depot
    costs: Floats  # [route]; infinite if it cannot be driven


def as_columns(state: State, routes: Sequence[Route]) -> Columns:
    """Routes with room to grow, and no costs yet."""
    stops = np.zeros((len(routes), state.solution.stops.shape[1]), np.int64)
    for row, (_, route) in zip(stops, routes, strict=True):
        row[: len(route)] = route
    vehicles = np.array([vehicle for vehicle, _ in routes], np.int64)
    legs = np.array([len(route) - 1 for _, route in routes], np.int64)
    return Columns(vehicles, legs, stops, np.zeros(len(routes)))


def true_costs(state: State, routes: Sequence[Route]) -> Floats:
    """What the scheduler makes of these routes."""
    tables, columns = state.tables, as_columns(state, routes)
    unpaid = np.zeros(len(tables.nodes)), np.zeros(len(tables.vehicles))
    price(state, Market(*unpaid, tables.customers, 0, 0.0), columns)
    return columns.costs


@entry
def price(state_: State, market_: Market, columns_: Columns) -> None:
    """Replace each route by the other of least reduced cost that annealing meets from it.

    A route stays if there is no other, and gets its cost.
    """
    state, market, columns = by_reference(state_), by_reference(market_), by_reference(columns_)
    for column in range(len(columns.costs)):
        _anneal_route(state, market, columns, column)


@inline
def _anneal_route(state: State, market: Market, columns: Columns, column: int) -> None:
    ours, trial, best = state.solution.stops[0], state.scratch.stops, columns.stops[column]
    vehicle, legs, lowest = columns.vehicles[column], columns.legs[column], math.inf
    _copy(best, ours, legs)
    columns.costs[column], first = _costs(state, market, vehicle, ours[: legs + 1])
    current = first
    for _ in range(0 if state.halt[0] else market.tries):
        _copy(ours, trial, legs)
        new_legs, new_vehicle = _change(state, market, trial, legs), vehicle
        if uniform(state.rng) < state.moves.retype:
            new_vehicle = below(state.rng, len(market.vehicle_duals))
        if not 1 < new_legs < len(ours) - 2:
            continue
        rehome(state.tables, new_vehicle, trial[: new_legs + 1])
        cost, reduced = _costs(state, market, new_vehicle, trial[: new_legs + 1])
        if reduced < lowest and reduced != first:
            lowest, columns.costs[column] = reduced, cost
            columns.vehicles[column], columns.legs[column] = new_vehicle, new_legs
            _copy(trial, best, new_legs)
        if reduced < current - market.heat * math.log(1 - uniform(state.rng)):
            current, vehicle, legs = reduced, new_vehicle, new_legs
            _copy(trial, ours, legs)


@kernel
def _costs(state: State, market: Market, vehicle: int, stops: Ints) -> tuple[float, float]:
    """A route's cost, and its reduced cost."""
    cost = state.route_cache.costs[look_up(state, vehicle, stops)]
    reduced = cost - market.vehicle_duals[vehicle]
    for stop in stops:
        reduced -= market.node_duals[stop]
    return cost, reduced


@inline
def _copy(source: Ints, target: Ints, legs: int) -> None:
    for k in range(legs + 1):
        target[k] = source[k]


@inline
def _change(state: State, market: Market, stops: Ints, legs: int) -> int:
    """Change a route at random. Returns its legs, or 0 if a customer is now in it twice."""
    rng, change = state.rng, _CHANGES[below(state.rng, len(_CHANGES))]
    at, new = 1 + below(rng, legs - 1), stops[0]
    if change in (REPLACE, EXCHANGE, MOVE, DROP):
        new, legs = stops[at], legs - 1
        for k in range(at, legs + 1):
            stops[k] = stops[k + 1]
    if change != REPLACE:
        at = 1 + below(rng, legs)
    if change in (REPLACE, EXCHANGE, ADD, ADD_TRIP):
        new = market.customers[below(rng, len(market.customers))]
    if change != DROP:
        legs = _put(stops, legs, at, new)
    if change == ADD_TRIP and state.solution.multi_trip:
        legs = _put(stops, legs, at + below(rng, 2), stops[0])
    kept, calls = whole(0), 0
    for k in range(1, legs + 1):
        at_depot = is_depot(state.tables, stops[k])
        if not (at_depot and is_depot(state.tables, stops[kept])):  # which drops an empty trip
            kept += 1
            stops[kept] = stops[k]
            calls += stops[k] == new and not at_depot
    return kept if calls < 2 else 0


@inline
def _put(stops: Ints, legs: int, at: int, node: int) -> int:
    for k in range(legs, at - 1, -1):
        stops[k + 1] = stops[k]
    stops[at] = node
    return legs + 1
