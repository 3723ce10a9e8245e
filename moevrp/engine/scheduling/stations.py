"""The few stations worth calling at between two stops, in the order in which they would come."""

import math

from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.stops import fuels_sold
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.jit import inline, kernel
from moevrp.engine.scheduling.workspace import MOST_CALLS, Workspace

THOROUGH = 16  # from this width on, a station must be beaten by more others to be passed over


@inline
def shortest_km(tables: Tables, i: int, j: int) -> float:
    """The length of an arc by the shortest road."""
    km = tables.km[0, i, j]
    for road in range(1, len(tables.km)):
        km = min(km, tables.km[road, i, j])
    return km


@kernel
def list_calls(
    tables: Tables, workspace: Workspace, vehicle: int, i: int, j: int, width: int
) -> int:
    """Write the stations to try on the way from i to j to `workspace.calls`, and count them.

    A station is passed over if others are nearer to both stops, and no slower, dearer or less open.
    """
    supply, kept, onward = tables.supply, workspace.kept, workspace.kept_km
    rivals = 1 + workspace.rugged + 2 * (width > THOROUGH)
    direct, count, horizon = shortest_km(tables, i, j), 0, math.inf
    for rank in range(len(supply.stations)):
        station = supply.nearest[i, rank]
        there, back = shortest_km(tables, i, station), shortest_km(tables, station, j)
        if there > horizon:
            break
        beaten, place = 0, supply.place[station]
        for k in range(count):
            beaten += onward[k, 1] <= back and supply.outranks[supply.place[kept[k]], place]
        if beaten < rivals and fuels_sold(tables, vehicle, station):
            kept[count], onward[count, 0], onward[count, 1] = station, there, back
            count = count + 1 if count < MOST_CALLS else _drop_widest(kept, onward)
            if rivals == 1 and supply.supreme[place]:
                horizon = min(horizon, direct + back)
    return _bridge(tables, workspace, vehicle, count)


@inline
def _drop_widest(kept: Ints, km: Floats) -> int:
    """Take the station with the longest detour out of a list that is one too long."""
    widest = 1
    for k in range(2, MOST_CALLS + 1):
        if km[k, 0] + km[k, 1] > km[widest, 0] + km[widest, 1]:
            widest = k
    for k in range(widest, MOST_CALLS):
        kept[k], km[k, 0], km[k, 1] = kept[k + 1], km[k + 1, 0], km[k + 1, 1]
    return MOST_CALLS


@inline
def _bridge(tables: Tables, workspace: Workspace, vehicle: int, kept: int) -> int:
    """Copy the kept stations, with those between any two that are out of each other's range."""
    supply, calls, count = tables.supply, workspace.calls, 0
    layer = supply.batteries[vehicle].layer
    for k in range(kept):
        goal = at = supply.place[workspace.kept[k]]
        if k:
            at = supply.bridges[layer, supply.place[workspace.kept[k - 1]], goal]
        while at != goal and count + kept - k < len(calls):
            calls[count], count = supply.stations[at], count + 1
            at = supply.bridges[layer, at, goal]
        calls[count], count = supply.stations[goal], count + 1
    return count
