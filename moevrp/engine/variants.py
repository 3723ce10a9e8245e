"""The schedules worth having for one fixed route: its best, or its own front."""

import math

from moevrp.engine.criteria import Scheduler
from moevrp.engine.jit import by_reference, copy_record, entry
from moevrp.engine.pacing import cheapest_speed, pace_tour
from moevrp.engine.scheduler import cost_of_legs, label_tour, schedule_tour, unwind
from moevrp.engine.tables import Floats, Ints, Records, Tables
from moevrp.engine.tours import drive_tour, reset_leg


@entry
def list_schedules(
    tables: Tables,
    scheduler: Scheduler,
    vehicle: int,
    stops: Ints,
    legs: Records,
    measures: Floats,
) -> int:
    """Write drivable schedules into `legs[schedule, leg]` and `measures`, and count them.

    If there are none, the first row is the route driven at top speed with no waits.
    """
    t, s = by_reference(tables), by_reference(scheduler)
    width, count, found = len(legs), len(stops) - 1, 0
    single, slowest = len(s.criteria) == 1, cheapest_speed(t, vehicle, 0.0)
    tries = 1 if single else width if s.paced else label_tour(t, s, vehicle, stops, width)
    for number in range(tries):
        if single:
            cost = schedule_tour(t, s, vehicle, stops, width)
        else:
            if s.paced:
                cruise = slowest + (t.levels[-1] - slowest) * number / (width - 1)
                pace_tour(t, s, vehicle, stops, cruise)
            else:
                unwind(s, stops, number)
            cost = cost_of_legs(t, s, vehicle, count)
        if cost < math.inf:
            for k in range(count):
                copy_record(s.legs[k], legs[found, k])
            for measure in range(len(s.measures)):
                measures[found, measure] = s.measures[measure]
            found += 1
    if not found:
        for k in range(count):
            reset_leg(legs[0, k], stops[k + 1], t.levels[-1])
        drive_tour(t, vehicle, legs[0], count, s.burnt, s.measures)
    return found
