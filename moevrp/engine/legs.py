"""The physics of one leg: how long it takes, what it burns and what it emits."""

import math

import numpy as np

from moevrp.engine.jit import inline, kernel
from moevrp.engine.tables import Floats, Record, Tables

SLACK = 1e-7  # what a limit may be exceeded by, to absorb rounding
SHORTEST_PART = 1e-5  # km; less than this in a period does not count as driving in it


@inline
def on_arc(table: Floats, road: int, i: int, j: int) -> float:
    """Look up a toll or a climb."""
    return table[road, i, j] if table.shape[1] > 1 else table[road, 0, 0]


@inline
def in_period(table: Floats, road: int, i: int, j: int, period: int) -> float:
    """Look up a speed limit or a tabulated emission."""
    return table[road, i, j, period] if table.shape[1] > 1 else table[road, 0, 0, period]


@inline
def period_of(t: Tables, time: float) -> int:
    """The period that holds a time. A boundary belongs to the later period."""
    period = 0
    while t.periods[period + 1] <= time + SLACK:
        period += 1
    return period


@inline
def litres_per_km(fuel: Record, speed: float, tonnes: float, climb: float) -> float:
    """The fuel model, for a speed in km/h, the total weight and the sine of the slope."""
    grade = np.maximum(0.0, np.sqrt(1 - climb * climb) + climb / fuel.rolling_resistance)
    return (
        fuel.per_km
        + fuel.per_hour / speed
        + fuel.per_tonne_km * (tonnes * grade)
        + fuel.drag * speed * speed
    )


@inline
def drive_leg(
    t: Tables,
    vehicle: int,
    i: int,
    j: int,
    road: int,
    fuel: int,
    speed: float,
    load: float,
    depart: float,
    pause: float,
    resume: float,
    paid: int,
) -> tuple[float, float, float, float, float, int]:
    """Drive from i to j at a chosen speed, standing still from `pause` until `resume`.

    `pause` is infinite for no pause. `paid` is the last period that the tour has driven in, or -1.
    Returns the arrival, minutes in motion, litres, kg CO2, money spent (fuel, toll and period
    charges) and the new `paid`.
    """
    truck, tank = t.vehicles[vehicle], t.fuels[vehicle, fuel]
    weight, climb = truck.tonnes + load * t.tonnes_per_unit, on_arc(t.climb, road, i, j)
    left, money = t.km[road, i, j], on_arc(t.toll, road, i, j)
    time, driving, litres, co2 = depart, 0.0, 0.0, 0.0
    while left > 1e-9:
        if pause <= time + 1e-9:
            time, pause = max(time, resume), math.inf
        period = period_of(t, time)
        driven = min(speed, in_period(t.limit, road, i, j, period))
        part = left
        if t.flow:
            part = min(left, (min(t.periods[period + 1], pause) - time) * driven / 60)
        minutes = 60 * part / driven
        time += minutes
        driving += minutes
        left -= part
        litres += part * litres_per_km(tank, driven, weight, climb)
        co2 += part * in_period(t.emission, road, i, j, period) * truck.co2_factor
        if period > paid and part > SHORTEST_PART:
            money += t.period_cost[vehicle, period]
            paid = period
    return time, driving, litres, co2 + litres * tank.co2, money + litres * tank.price, paid


@kernel
def arrival_at(t: Tables, i: int, j: int, road: int, speed: float, depart: float) -> float:
    """The earliest arrival for a vehicle that is ready at `depart` and may wait."""
    left, period = t.km[road, i, j], period_of(t, depart)
    time, best = depart, math.inf
    while time < best:
        driven = min(speed, in_period(t.limit, road, i, j, period))
        arrival, end = time + 60 * left / driven, t.periods[period + 1]
        if arrival <= end:
            return min(best, arrival)
        if t.flow:
            left -= (end - time) * driven / 60
        else:
            best = min(best, arrival)
        time = end
        period += 1
    return best


@kernel
def departure_for(t: Tables, i: int, j: int, road: int, speed: float, arrival: float) -> float:
    """The latest departure that arrives by `arrival`."""
    left, period, time = t.km[road, i, j], period_of(t, arrival), arrival
    while True:
        driven = min(speed, in_period(t.limit, road, i, j, period))
        depart, start = time - 60 * left / driven, t.periods[period]
        if not t.flow:
            depart = min(depart, t.periods[period + 1] - 10 * SLACK)
        if period == 0 or depart >= start - SLACK:
            return depart
        if t.flow:
            left -= (time - start) * driven / 60
            time = start
        period -= 1
