"""The one scheduler: the best speeds, roads, fuels, stations, amounts and waits on a fixed route.

Labels are extended stop by stop. At most `width` are kept at each; past that, near-equal labels
are merged, which trades accuracy for time and never loses a route that only windows constrain.
Between two stops, labels may pass through a few stations, unless the route names its own.
"""

import math

from moevrp.engine.arrays import Ints, whole
from moevrp.engine.evaluation.legs import NO_PERIOD
from moevrp.engine.evaluation.measures import weighted_sum
from moevrp.engine.evaluation.prices import litre_cost
from moevrp.engine.evaluation.stops import is_station
from moevrp.engine.evaluation.tables import NEVER, Tables
from moevrp.engine.evaluation.tours import drive_tour
from moevrp.engine.jit import inline, kernel
from moevrp.engine.scheduling.bounds import bound_call, bound_stops
from moevrp.engine.scheduling.charges import NOISE
from moevrp.engine.scheduling.extension import extend_label, wanted_fuels
from moevrp.engine.scheduling.labels import refine
from moevrp.engine.scheduling.speed_optimisation import cheapest_speed, optimise_speeds
from moevrp.engine.scheduling.stations import list_calls
from moevrp.engine.scheduling.workspace import MINUS_START, Hop, Workspace


@kernel
def schedule_tour(
    tables: Tables, workspace: Workspace, vehicle: int, stops: Ints, width: int
) -> float:
    """Find the best schedule of a route from depot to depot under the workspace's one criterion.

    Returns its weighted cost, or infinity. The workspace then has its `legs` and `measures`.
    """
    bounded = must_track(tables, workspace, vehicle)
    if workspace.solves_speeds:
        criterion = workspace.criteria[0]
        litre = max(litre_cost(criterion, tables.fuels[vehicle, 0]), 1e-300)
        cruise = cheapest_speed(tables, vehicle, 60 * criterion.duration / litre)
        optimise_speeds(tables, vehicle, stops, cruise, workspace.legs)
        cost = cost_of_legs(tables, workspace, vehicle, len(stops) - 1)
        if cost < math.inf or not (workspace.limited or bounded):
            return cost
    # Limits on the whole tour rarely bind and are slow to track, so the first pass goes without.
    for tracked in range(int(workspace.slides), 1 + bounded):
        if not label_tour(tables, workspace, vehicle, stops, width, tracked > 0):
            break
        cost = cost_of_legs(tables, workspace, vehicle, unwind(workspace, stops, whole(0)))
        if cost < math.inf:
            return cost
    return math.inf


@inline
def must_track(tables: Tables, workspace: Workspace, vehicle: int) -> bool:
    """Whether a vehicle's start slides, or it has a limit on its whole duration or distance."""
    truck = tables.vehicles[vehicle]
    return workspace.slides or truck.max_duration < NEVER or truck.max_distance < math.inf


@kernel
def cost_of_legs(tables: Tables, workspace: Workspace, vehicle: int, count: int) -> float:
    """Drive the workspace's legs, and return their cost under the first criterion, or infinity."""
    workspace.found.legs = count
    if drive_tour(tables, vehicle, workspace.legs[:count], workspace.burnt, workspace.measures):
        return math.inf
    return weighted_sum(workspace.weights[0], workspace.measures)


@kernel
def label_tour(
    tables: Tables, workspace: Workspace, vehicle: int, stops: Ints, width: int, tracked: bool
) -> int:
    """Label a route, and return how many non-dominated schedules `unwind` can now read.

    Unless they are `tracked`, these may exceed the limits on the whole tour.
    """
    if not bound_stops(tables, workspace, vehicle, stops, tracked):
        return 0
    stop, origin, legs = workspace.stops[0], workspace.labels[0], len(stops) - 1
    stop.first, stop.end = 0, 1
    origin.time, origin.work, origin.paid, origin.calls = stop.earliest, 0.0, NO_PERIOD, 0
    for criterion in range(workspace.costs.shape[1]):
        workspace.costs[0, criterion] = 0.0
    for resource in range(workspace.usage.shape[1]):
        workspace.usage[0, resource] = 0.0
    if tracked:
        workspace.usage[0, MINUS_START] = -(stop.latest if tables.depot_wait else stop.earliest)
    inserts = len(workspace.calls) > 0
    if workspace.meters:
        workspace.charges[0].room, workspace.charges[0].start = 0.0, math.inf
    for k in range(legs if inserts else 0):
        inserts &= not is_station(tables, stops[k])
    end, spare = stop.end, len(workspace.stops) - len(workspace.calls)
    for k in range(legs):
        calls = _open_calls(tables, workspace, vehicle, stops, k, width) if inserts else 0
        for target in range(calls + 1):
            to_call = target < calls
            there, to = (
                (spare + target, workspace.calls[target]) if to_call else (k + 1, stops[k + 1])
            )
            after, last = workspace.stops[there], there == legs
            after.first = after.end = end
            refine(workspace)
            for source in range(-1, target):
                here, node = (
                    (k, stops[k]) if source < 0 else (spare + source, workspace.calls[source])
                )
                hop = Hop(
                    vehicle, here, there, node, to, last, width, tracked, source >= 0, to_call
                )
                stop = workspace.stops[here]
                for label in range(stop.first, stop.end if node != to or source < 0 else 0):
                    extend_label(tables, workspace, hop, label)
            end = after.end
        if end == workspace.stops[k + 1].first:
            return 0
    return end - workspace.stops[legs].first


@kernel
def _open_calls(
    tables: Tables, workspace: Workspace, vehicle: int, stops: Ints, k: int, width: int
) -> int:
    """Make stops of the stations worth trying after stop k, and count them."""
    stop, calls, wanted, count = workspace.stops[k], workspace.calls, 0, 0
    for label in range(stop.first, stop.end):
        wanted |= wanted_fuels(tables, workspace, vehicle, k, label)
    if not wanted or stops[k + 1] == tables.open_end:
        return 0
    spare = len(workspace.stops) - len(calls)
    room = (len(workspace.labels) - stop.end) // (width + 2) - (len(stops) - k)
    for number in range(
        min(room, list_calls(tables, workspace, vehicle, stops[k], stops[k + 1], width))
    ):
        calls[count] = calls[number]
        count += bound_call(
            tables, workspace, vehicle, k, spare + count, calls[count], stops[k + 1]
        )
    return count


@kernel
def unwind(workspace: Workspace, stops: Ints, schedule: int) -> int:
    """Write one of the schedules that `label_tour` found to the workspace's legs. Count them."""
    at = last = workspace.stops[len(stops) - 1].first + schedule
    count = 0
    while at:
        at, count = workspace.labels[at].parent, count + 1
    at, refuel, amount, more = last, 0, math.inf, 0.0
    for k in range(count - 1, -1, -1):
        leg, label = workspace.legs[k], workspace.labels[at]
        leg.to, leg.speed, leg.road, leg.fuel = label.node, label.speed, label.road, label.fuel
        leg.wait, leg.pause, leg.resume = label.wait, label.pause, label.resume
        leg.refuel, leg.amount = refuel, amount
        at_origin = label.refuel
        if workspace.meters:
            charge = workspace.charges[at]
            amount, more = charge.amount + charge.added + more, charge.added + more
            more = charge.closed + (0.0 if amount < math.inf else more)
            if amount <= NOISE:  # the stop was kept open for nothing
                at_origin, amount = at_origin & ~(1 << charge.fuel), math.inf
        at, refuel = label.parent, at_origin
    if workspace.slides:
        workspace.legs[0].wait = workspace.labels[last].began + workspace.stops[0].busy
    return count
