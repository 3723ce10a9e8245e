"""The earliest arrival and the latest departure on a leg, for a vehicle that may wait."""

import math

from moevrp.engine.evaluation.legs import in_period, period_of, travel_km, travel_minutes
from moevrp.engine.evaluation.tables import SLACK, Tables
from moevrp.engine.jit import inline, kernel
from moevrp.model.limits import NO_LENGTH

JUST_BEFORE = 10 * SLACK  # minutes before a boundary, at which a leg still starts in the old period


@inline
def arrival_at(tables: Tables, i: int, j: int, road: int, speed: float, depart: float) -> float:
    """The earliest arrival for a vehicle that is ready at `depart`."""
    left, period = tables.km[road, i, j], period_of(tables, depart)
    if left <= NO_LENGTH:
        return _arrival_on_the_spot(tables, i, j, road, depart)
    time, best = depart, math.inf
    while time < best:
        driven = min(speed, in_period(tables.limit, road, i, j, period))
        arrival, end = time + travel_minutes(left, driven), tables.periods[period + 1]
        if arrival <= end:
            return min(best, arrival)
        if tables.flow:
            left -= travel_km(end - time, driven)
        else:
            best = min(best, arrival)
        time = end
        period += 1
    return best


@inline
def departure_for(tables: Tables, i: int, j: int, road: int, speed: float, arrival: float) -> float:
    """The latest departure that arrives by `arrival`."""
    left, period, time = tables.km[road, i, j], period_of(tables, arrival), arrival
    if left <= NO_LENGTH:
        return _departure_on_the_spot(tables, i, j, road, arrival)
    while True:
        driven = min(speed, in_period(tables.limit, road, i, j, period))
        depart, start = time - travel_minutes(left, driven), tables.periods[period]
        if not tables.flow:
            depart = min(depart, tables.periods[period + 1] - JUST_BEFORE)
        if period == 0 or depart >= start - SLACK:
            return depart
        if tables.flow:
            left -= travel_km(time - start, driven)
            time = start
        period -= 1


@kernel
def _arrival_on_the_spot(tables: Tables, i: int, j: int, road: int, ready: float) -> float:
    """An arc of no length takes the minutes of the period in which it starts, in any traffic."""
    first = period_of(tables, ready)
    best = ready + in_period(tables.standing, road, i, j, first)
    for period in range(first + 1, len(tables.periods) - 1):
        best = min(best, tables.periods[period] + in_period(tables.standing, road, i, j, period))
    return best


@kernel
def _departure_on_the_spot(tables: Tables, i: int, j: int, road: int, arrival: float) -> float:
    period = period_of(tables, arrival)
    while True:
        depart = arrival - in_period(tables.standing, road, i, j, period)
        depart = min(depart, tables.periods[period + 1] - JUST_BEFORE)
        if period == 0 or depart >= tables.periods[period] - SLACK:
            return depart
        period -= 1


@kernel
def earliest_arrival(tables: Tables, i: int, j: int, ready: float) -> float:
    """The earliest arrival by any road at top speed."""
    best = math.inf
    for road in range(len(tables.km)):
        if tables.km[road, i, j] < math.inf:
            best = min(best, arrival_at(tables, i, j, road, tables.levels[-1], ready))
    return best


@kernel
def latest_departure(tables: Tables, i: int, j: int, arrival: float) -> float:
    """The latest departure by any road at top speed that arrives in time."""
    best = -math.inf
    for road in range(len(tables.km)):
        if tables.km[road, i, j] < math.inf:
            best = max(best, departure_for(tables, i, j, road, tables.levels[-1], arrival))
    return best
