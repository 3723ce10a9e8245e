"""What can be known about each stop of a fixed route before any schedule is tried."""

import math

from moevrp.engine.criteria import Scheduler
from moevrp.engine.jit import inline, kernel
from moevrp.engine.legs import (
    SLACK,
    arrival_at,
    departure_for,
    in_period,
    litres_per_km,
    on_arc,
)
from moevrp.engine.tables import NEVER, Ints, Tables
from moevrp.engine.tours import fuels_sold, handling_time, refuelling


@kernel
def earliest_arrival(t: Tables, i: int, j: int, ready: float) -> float:
    """The earliest arrival by any road at top speed."""
    best = math.inf
    for road in range(len(t.km)):
        if t.km[road, i, j] < math.inf:
            best = min(best, arrival_at(t, i, j, road, t.levels[-1], ready))
    return best


@kernel
def latest_departure(t: Tables, i: int, j: int, arrival: float) -> float:
    """The latest departure by any road at top speed that arrives in time."""
    best = -math.inf
    for road in range(len(t.km)):
        if t.km[road, i, j] < math.inf:
            best = max(best, departure_for(t, i, j, road, t.levels[-1], arrival))
    return best


@inline
def _slowest_level(t: Tables, s: Scheduler, vehicle: int) -> int:
    level = s.frugal[vehicle, 0]
    for fuel in range(1, t.vehicles[vehicle].fuels):
        level = min(level, s.frugal[vehicle, fuel])
    return level


@kernel
def bound_stops(t: Tables, s: Scheduler, vehicle: int, stops: Ints) -> bool:
    """Fill in `s.stops` for a route from depot to depot. False if it surely cannot be driven."""
    last, time = len(stops) - 1, t.nodes[0].ready
    for k in range(last + 1):
        stop, node = s.stops[k], t.nodes[stops[k]]
        stop.earliest = max(time, node.ready)
        stop.busy = handling_time(t, vehicle, stops[k])
        if stop.earliest > node.due + SLACK:
            return False
        if k < last:
            time = earliest_arrival(t, stops[k], stops[k + 1], stop.earliest + stop.busy)

    truck, end = t.vehicles[vehicle], s.stops[last]
    end.load, end.anchors, end.latest = 0.0, 0, t.nodes[0].due
    end.safe = end.latest
    for criterion in range(len(s.criteria)):
        if s.criteria[criterion].minute > 0:
            end.safe = -NEVER
    end.most_work = end.safe_work = truck.max_work
    trips = 0
    for k in range(last - 1, -1, -1):
        stop, after, node = s.stops[k], s.stops[k + 1], t.nodes[stops[k]]
        i, j = stops[k], stops[k + 1]
        stop.load = after.load + t.nodes[j].demand if j else 0.0
        trips += j == 0
        leave_by = latest_departure(t, i, j, after.latest)
        stop.latest = min(node.due, leave_by - stop.busy)
        _bound_usage(t, s, vehicle, k, i, j)
        stop.anchors = 0
        if s.waits or s.looks_ahead:
            _find_anchors(t, s, vehicle, k, i, j, leave_by)
        if stop.load > truck.capacity + SLACK:
            return False
    return trips <= truck.max_trips and s.stops[0].most_work >= -SLACK


@inline
def _bound_usage(t: Tables, s: Scheduler, vehicle: int, k: int, i: int, j: int) -> None:
    """Find how much time, work and fuel at stop k leave the rest of the route unconstrained."""
    stop, after, node, truck = s.stops[k], s.stops[k + 1], t.nodes[i], t.vehicles[vehicle]
    slowest, least, most = t.levels[_slowest_level(t, s, vehicle)], math.inf, 0.0
    for fuel in range(truck.fuels):
        s.safe_burnt[k, fuel] = math.inf
    for road in range(len(t.km)):
        km = t.km[road, i, j]
        if km == math.inf:
            continue
        low, high = math.inf, 0.0
        for period in range(len(t.periods) - 1):
            limit = in_period(t.limit, road, i, j, period)
            low, high = min(low, limit, slowest), max(high, min(limit, t.levels[-1]))
        least, most = min(least, 60 * km / high), max(most, 60 * km / low)
        weight, climb = truck.tonnes + stop.load * t.tonnes_per_unit, on_arc(t.climb, road, i, j)
        for fuel in range(truck.fuels if s.limited else 0):
            tank = t.fuels[vehicle, fuel]
            litres = km * max(
                litres_per_km(tank, low, weight, climb), litres_per_km(tank, high, weight, climb)
            )
            room = s.safe_burnt[k + 1, fuel] if j else tank.tank
            s.safe_burnt[k, fuel] = min(s.safe_burnt[k, fuel], room - litres)
    most += stop.busy
    if s.limited:
        most += refuelling(t, vehicle, i, fuels_sold(t, vehicle, i))[0]
    stop.most_work, stop.safe_work = after.most_work - least - stop.busy, after.safe_work - most
    stop.safe = node.ready
    if len(t.periods) == 2:
        stop.safe = max(node.ready, min(node.due, node.soft_due, after.safe - most))


@inline
def _add_anchor(s: Scheduler, k: int, time: float, leave_by: float) -> None:
    stop = s.stops[k]
    useful = stop.earliest + stop.busy < time <= leave_by + SLACK and time < NEVER / 2
    if useful and stop.anchors < s.anchors.shape[1]:
        s.anchors[k, stop.anchors] = time
        stop.anchors += 1


@inline
def _target(t: Tables, s: Scheduler, k: int, node: int, number: int) -> float:
    """The times at which reaching stop k changes what follows, counted from 0."""
    stop = s.stops[k]
    if number < 3:
        return (stop.latest, t.nodes[node].soft_due, t.nodes[node].ready)[number]
    if number < 3 + stop.anchors:
        return s.anchors[k, number - 3] - stop.busy
    return t.periods[number - 2 - stop.anchors]


@kernel
def _find_anchors(
    t: Tables, s: Scheduler, vehicle: int, k: int, i: int, j: int, leave_by: float
) -> None:
    """List the times until which waiting at stop k can pay.

    A schedule's cost is piecewise linear in each departure, so some best schedule leaves either
    at once or just in time to meet a period boundary or a window, here or further on.
    """
    after, boundaries = s.stops[k + 1], len(t.periods) - 2
    _add_anchor(s, k, t.nodes[i].soft_ready + s.stops[k].busy, leave_by)
    for period in range(1, boundaries + 1):
        _add_anchor(s, k, t.periods[period], leave_by)
        if s.looks_ahead and not t.flow:
            _add_anchor(s, k, t.periods[period] - 10 * SLACK, leave_by)
    if not s.looks_ahead:
        return
    for level in range(len(t.levels) - 1, _slowest_level(t, s, vehicle) - 1, -1):
        for road in range(len(t.km)):
            if t.km[road, i, j] == math.inf:
                continue
            for number in range(3 + after.anchors + (boundaries if t.flow else 0)):
                arrival = _target(t, s, k + 1, j, number)
                if after.earliest - SLACK <= arrival <= min(after.latest + SLACK, NEVER / 2):
                    depart = departure_for(t, i, j, road, t.levels[level], arrival)
                    _add_anchor(s, k, depart, leave_by)
