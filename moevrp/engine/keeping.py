"""The plans that a search sets aside: its best, any that nothing known dominates, and good routes.

A stored plan lists each route as -1 - its vehicle type, then its stops. END follows the last.
"""

import math

import numpy as np

from moevrp.engine.chance import scramble
from moevrp.engine.criteria import WIDEST
from moevrp.engine.genome import write_tour
from moevrp.engine.jit import inline, kernel
from moevrp.engine.scheduler import schedule_tour
from moevrp.engine.search import Search
from moevrp.engine.tables import Floats
from moevrp.engine.tours import reset_leg

END = -(2**30)
THOROUGH = 3  # times the search's width, when a plan is scheduled for the last time


@kernel
def store_plan(w: Search, slot: int) -> None:
    """Copy the routes into a slot. An absent customer gets a route of its own."""
    p, row, at = w.p, w.plans[slot], 0
    for r in range(p.tally[0].slots):
        legs, stops = p.routes[r].legs, p.stops[r]
        if legs:
            row[at] = -1 - p.routes[r].vehicle
            for k in range(1, legs + 1):
                row[at + k] = stops[k]
            at += legs + 1
    for customer in p.absent[: p.tally[0].absent]:
        row[at], row[at + 1], row[at + 2] = -1, customer, 0
        at += 3
    row[at] = END


@inline
def _no_worse(a: Floats, b: Floats, objectives: int) -> bool:
    worse = False
    for objective in range(objectives):
        worse |= a[objective] > b[objective] + 1e-9 * abs(b[objective]) + 1e-11
    return not worse


@kernel
def offer_plan(w: Search, cost: float) -> None:
    """Store the plan on trial if it is new to the front. When full, the costliest one makes way."""
    values, status, objectives = w.plan_values[0], w.status[0], len(w.objectives)
    for objective in range(objectives):
        values[objective] = w.totals[1, w.objectives[objective]]
    for slot in range(1, status.found):
        if _no_worse(w.plan_values[slot], values, objectives):
            return
    for point in range(len(w.front)):
        if _no_worse(w.front[point], values, objectives):
            return
    target, highest = status.found, cost
    for slot in range(1, status.found):
        if _no_worse(values, w.plan_values[slot], objectives):
            target = slot
            break
        if status.found == len(w.plan_values) and w.plan_values[slot, -1] > highest:
            target, highest = slot, w.plan_values[slot, -1]
    if target < len(w.plan_values):
        status.found = max(status.found, target + 1)
        store_plan(w, target)
        for objective in range(objectives):
            w.plan_values[target, objective] = values[objective]
        w.plan_values[target, -1] = cost


@kernel
def pool_routes(w: Search) -> None:
    """Put the current routes in the pool, each unless it holds its customers in a better order."""
    p, cost = w.p, w.status[0].cost
    for r in range(p.tally[0].slots):
        route = p.routes[r]
        key = np.uint64(route.vehicle + 1)
        for k in range(1, route.legs):
            key += scramble(np.uint64(p.stops[r, k]))
        slot = np.int64(scramble(key) >> np.uint64(32)) & (len(w.pool) - 1)
        row, prices, same = w.pool[slot], w.pool_prices[slot], w.pool_keys[slot] == key
        if route.legs and (route.cost < prices[-2] if same else cost < prices[-1]):
            w.pool_keys[slot], row[0], prices[-2] = key, route.vehicle, route.cost
            for k in range(1, len(row)):
                row[k] = p.stops[r, k] if k < route.legs else 0
            for measure in range(p.measures.shape[1]):
                prices[measure] = p.measures[r, measure]
        if route.legs and w.pool_keys[slot] == key:
            prices[-1] = min(prices[-1], cost)


@kernel
def write_plan(w: Search, slot: int, genome: Floats) -> None:
    """Schedule a stored plan thoroughly, and write it as a genome."""
    row, at, position = w.plans[slot], 0, 0
    narrow, wide = w.moves.width, min(WIDEST, THOROUGH * w.moves.width)
    while row[at] != END:
        vehicle, legs = -1 - row[at], 0
        while row[at + legs + 1] >= 0:
            legs += 1
            w.trial[legs] = row[at + legs]
        stops, lowest, end = w.trial[: legs + 1], math.inf, -1
        for width in (narrow, wide):
            cost = schedule_tour(w.t, w.s, vehicle, stops, width)
            if cost < lowest:
                lowest = cost
                end = write_tour(w.t, w.layout, genome, position, vehicle, w.s.legs, legs)
        if end < 0:
            for k in range(legs):
                reset_leg(w.s.legs[k], stops[k + 1], w.t.levels[-1])
            end = write_tour(w.t, w.layout, genome, position, vehicle, w.s.legs, legs)
        at, position = at + legs + 1, end
