"""The schedules worth having for one fixed route: its best, or its own front."""

import math

from moevrp.engine.arrays import Floats, Ints, Records
from moevrp.engine.evaluation.measures import copy_measures
from moevrp.engine.evaluation.tables import NO_NODE, Tables
from moevrp.engine.evaluation.tours import drive_tour, rush
from moevrp.engine.jit import by_reference, copy_record, entry, inline
from moevrp.engine.scheduling.scheduler import (
    cost_of_legs,
    label_tour,
    must_track,
    schedule_tour,
    unwind,
)
from moevrp.engine.scheduling.speed_optimisation import cheapest_speed, optimise_speeds
from moevrp.engine.scheduling.workspace import Workspace


@entry
def list_schedules(
    tables_: Tables,
    workspace_: Workspace,
    vehicle: int,
    stops: Ints,
    legs: Records,
    measures: Floats,
) -> int:
    """Write drivable schedules into `legs[schedule, leg]` and `measures`, and count them.

    A row has `most_legs`, of which those not needed lead to NO_NODE. If there are no schedules,
    the first row is the route driven at top speed with no waits.
    """
    tables, workspace = by_reference(tables_), by_reference(workspace_)
    width, count, found = len(legs), len(stops) - 1, 0
    single, slowest = len(workspace.criteria) == 1, cheapest_speed(tables, vehicle, 0.0)
    tries = 1 if single else width
    if not (single or workspace.solves_speeds):
        tries = label_tour(
            tables, workspace, vehicle, stops, width, must_track(tables, workspace, vehicle)
        )
    for number in range(tries):
        if single:
            cost = schedule_tour(tables, workspace, vehicle, stops, width)
        else:
            if workspace.solves_speeds:
                cruise = slowest + (tables.levels[-1] - slowest) * number / (width - 1)
                optimise_speeds(tables, vehicle, stops, cruise, workspace.legs)
            else:
                count = unwind(workspace, stops, number)
            cost = cost_of_legs(tables, workspace, vehicle, count)
        if cost < math.inf:
            for k in range(workspace.found.legs):
                copy_record(workspace.legs[k], legs[found, k])
            _pad(legs[found], workspace.found.legs)
            copy_measures(workspace.measures, measures[found])
            found += 1
    if not found:
        rush(tables, stops, legs[0])
        _pad(legs[0], len(stops) - 1)
        drive_tour(tables, vehicle, legs[0, : len(stops) - 1], workspace.burnt, workspace.measures)
    return found


@inline
def _pad(legs: Records, count: int) -> None:
    for k in range(count, len(legs)):
        legs[k].to = NO_NODE
