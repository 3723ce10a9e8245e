"""The one scheduler: the best speeds, roads, fuels, refuelling and waits on a fixed route.

Labels are extended stop by stop. At most `width` are kept at each; past that, near-equal labels
are merged, which trades accuracy for time and never loses a route that only windows constrain.
"""

import math

from moevrp.engine.arrays import Ints, whole
from moevrp.engine.evaluation.legs import NO_PERIOD
from moevrp.engine.evaluation.measures import weighted_sum
from moevrp.engine.evaluation.prices import litre_cost
from moevrp.engine.evaluation.tables import NEVER, Tables
from moevrp.engine.evaluation.tours import drive_tour
from moevrp.engine.jit import inline, kernel
from moevrp.engine.scheduling.bounds import bound_stops
from moevrp.engine.scheduling.extension import Hop, extend_label
from moevrp.engine.scheduling.labels import refine
from moevrp.engine.scheduling.speed_optimisation import cheapest_speed, optimise_speeds
from moevrp.engine.scheduling.workspace import MINUS_START, Workspace


@kernel
def schedule_tour(
    tables: Tables, workspace: Workspace, vehicle: int, stops: Ints, width: int
) -> float:
    """Find the best schedule of a route from depot to depot under the workspace's one criterion.

    Returns its weighted cost, or infinity. The workspace's `legs` and `measures` then describe it.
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
        unwind(workspace, stops, whole(0))
        cost = cost_of_legs(tables, workspace, vehicle, len(stops) - 1)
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
    origin.time, origin.work, origin.paid = stop.earliest, 0.0, NO_PERIOD
    for criterion in range(workspace.costs.shape[1]):
        workspace.costs[0, criterion] = 0.0
    for resource in range(workspace.usage.shape[1]):
        workspace.usage[0, resource] = 0.0
    if tracked:
        workspace.usage[0, MINUS_START] = -(stop.latest if tables.depot_wait else stop.earliest)
    for k in range(legs):
        hop = Hop(vehicle, k, stops[k], stops[k + 1], k + 1 == legs, width, tracked)
        after = workspace.stops[k + 1]
        after.first = after.end = stop.end
        refine(workspace)
        for label in range(stop.first, stop.end):
            extend_label(tables, workspace, hop, label)
        stop = after
    return stop.end - stop.first


@kernel
def unwind(workspace: Workspace, stops: Ints, schedule: int) -> None:
    """Write the choices of one of the schedules that `label_tour` found to the workspace's legs."""
    label, refuel = workspace.labels[workspace.stops[len(stops) - 1].first + schedule], 0
    began = label.began
    for k in range(len(stops) - 2, -1, -1):
        leg = workspace.legs[k]
        leg.to, leg.speed, leg.road, leg.fuel = stops[k + 1], label.speed, label.road, label.fuel
        leg.wait, leg.pause, leg.resume, leg.refuel = label.wait, label.pause, label.resume, refuel
        refuel, label = label.refuel, workspace.labels[label.parent]
    if workspace.slides:
        workspace.legs[0].wait = began + workspace.stops[0].busy
