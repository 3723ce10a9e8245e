"""Optimal continuous speeds on a fixed route.

Fuel is convex in speed, so the best timetable is a string pulled taut through the windows, as in
Norstad, Fagerholt and Laporte, "Tramp ship routing and scheduling with speed optimization".
"""

import math

from moevrp.engine.arrays import Ints, Record, Records
from moevrp.engine.evaluation.legs import travel_minutes
from moevrp.engine.evaluation.stops import handling_time, trip_release
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.evaluation.tours import reset_leg
from moevrp.engine.jit import inline, kernel


@inline
def cheapest_speed(tables: Tables, vehicle: int, litres_per_hour: float) -> float:
    """The speed in range that costs least per km, if an hour is worth that many litres."""
    fuel = tables.fuels[vehicle, 0]
    speed = math.inf
    if fuel.drag > 0:
        speed = ((fuel.per_hour + litres_per_hour) / (2 * fuel.drag)) ** (1 / 3)
    return min(tables.levels[-1], max(tables.levels[0], speed))


@inline
def _window(tables: Tables, truck: Record, stops: Ints, k: int) -> tuple[float, float]:
    """When work at a stop can start."""
    node = tables.nodes[stops[k]]
    if k + 1 == len(stops):
        return node.ready, truck.closes
    ready = max(node.ready, trip_release(tables, stops, k + 1) if node.depot else 0.0)
    return ready, max(ready, node.due)


@kernel
def optimise_speeds(
    tables: Tables, vehicle: int, stops: Ints, cruise: float, legs: Records
) -> None:
    """Write the legs that keep the windows on least fuel, and go at `cruise` when none binds."""
    last, frugal = len(stops) - 1, cheapest_speed(tables, vehicle, 0.0)
    truck, pinned = tables.vehicles[vehicle], 0
    time = max(truck.opens, _window(tables, truck, stops, pinned)[0])
    while pinned < last:
        # Paces are minutes per km. Those from `quickest` to `slowest` meet all windows so far.
        quickest, slowest, waits_at, hurries_to = -math.inf, math.inf, last, last
        km, clock, pace, pin = 0.0, time, travel_minutes(1.0, cruise), -1
        for k in range(pinned + 1, last + 1):
            ready, due = _window(tables, truck, stops, k)
            km += tables.km[0, stops[k - 1], stops[k]]
            clock += handling_time(truck, tables.nodes[stops[k - 1]])
            if km == 0:
                clock = max(clock, ready)
                continue
            low, high = (ready - clock) / km, (due - clock) / km
            if high < quickest or low > slowest:
                pace = -math.inf if high < quickest else math.inf
                break
            if low > quickest:
                quickest, waits_at = low, k
            if high < slowest:
                slowest, hurries_to = high, k
        if pace < quickest:
            pace, pin, time = quickest, waits_at, _window(tables, truck, stops, waits_at)[0]
        elif pace > slowest:
            pace, pin, time = slowest, hurries_to, _window(tables, truck, stops, hurries_to)[1]
        else:
            pin = last
        speed = min(tables.levels[-1], max(frugal, 60 / max(pace, 1e-9)))
        for k in range(pinned, pin):
            reset_leg(legs[k], stops[k + 1], speed)
        pinned = pin
