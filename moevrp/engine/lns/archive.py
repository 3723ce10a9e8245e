"""The plans that a search sets aside: its best, and any that nothing known dominates.

A stored plan lists each route as -1 - its vehicle type, then its stops after the first. END
follows the last.
"""

import math

from moevrp.engine.arrays import Floats, whole
from moevrp.engine.encoding.genome import skip_everyone, write_skipped, write_tour
from moevrp.engine.evaluation.tours import rush
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.state import State
from moevrp.engine.scheduling.scheduler import schedule_tour

BEST = whole(0)  # the slot of the best plan
END = -(2**30)


@kernel
def store_plan(state: State, slot: int) -> None:
    """Copy the routes into a slot. An absent customer gets a route of the first type."""
    solution, row, at = state.solution, state.archive.plans[slot], 0
    for r in range(solution.tally.slots):
        legs, stops = solution.routes[r].legs, solution.stops[r]
        if legs:
            row[at] = -1 - solution.routes[r].vehicle
            for k in range(1, legs + 1):
                row[at + k] = stops[k]
            at += legs + 1
    for k in range(solution.tally.absent):
        row[at], row[at + 1], row[at + 2] = -1, solution.absent[k], state.tables.vehicles[0].end
        at += 3
    row[at] = END


@inline
def _no_worse(a: Floats, b: Floats) -> bool:
    worse = False
    for objective in range(len(a)):
        worse |= a[objective] > b[objective] + 1e-9 * abs(b[objective]) + 1e-11
    return not worse


@kernel
def offer_plan(state: State, cost: float) -> None:
    """Store the plan on trial if it is new to the front. When full, the costliest one makes way."""
    archive, found, values = state.archive, state.status.found, state.archive.values[BEST]
    for objective in range(len(values)):
        values[objective] = state.trial.totals[archive.objectives[objective]]
    for slot in range(BEST + 1, found):
        if _no_worse(archive.values[slot], values):
            return
    for point in range(len(archive.known)):
        if _no_worse(archive.known[point], values):
            return
    target, highest = found, cost
    for slot in range(BEST + 1, found):
        if _no_worse(values, archive.values[slot]):
            target = slot
            break
        if found == len(archive.costs) and archive.costs[slot] > highest:
            target, highest = slot, archive.costs[slot]
    if target < len(archive.costs):
        state.status.found, archive.costs[target] = max(found, target + 1), cost
        store_plan(state, target)
        for objective in range(len(values)):
            archive.values[target, objective] = values[objective]


@kernel
def write_plan(state: State, slot: int, genome: Floats) -> None:
    """Schedule a stored plan thoroughly, and write it as a genome."""
    tables, workspace, stops = state.tables, state.workspace, state.scratch.stops
    row, at, position = state.archive.plans[slot], 0, whole(0)
    skip_everyone(tables, state.layout, genome)
    while row[at] != END:
        vehicle, count = -1 - int(row[at]), 0
        stops[0] = tables.vehicles[vehicle].depot
        while row[at + count + 1] >= 0:
            count += 1
            stops[count] = row[at + count]
        lowest, end = math.inf, -1
        for width in (state.moves.width, state.moves.final_width):
            cost = schedule_tour(tables, workspace, vehicle, stops[: count + 1], width)
            if cost < lowest:
                lowest, legs = cost, workspace.legs[: workspace.found.legs]
                end = write_tour(tables, state.layout, genome, position, vehicle, legs)
        if end < 0:
            legs = workspace.legs[:count]
            rush(tables, stops[: count + 1], legs)
            end = write_tour(tables, state.layout, genome, position, vehicle, legs)
        at, position = at + count + 1, end
    write_skipped(tables, state.layout, genome, position)
