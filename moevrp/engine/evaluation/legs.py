"""The physics of one leg: how long it takes, what it burns and what it emits."""

import math
from typing import Any, NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Record, whole
from moevrp.engine.evaluation.loads import gross_tonnes
from moevrp.engine.evaluation.tables import SLACK, Tables
from moevrp.engine.jit import inline, rule
from moevrp.model.limits import NO_LENGTH

SHORTEST_PART = 1e-5  # km; less than this in a period does not count as driving in it
NO_PERIOD = whole(-1)  # the last period paid for, by a tour that has not driven yet


class Way(NamedTuple):
    """How a vehicle gets from one node to the next. `speed` is the driver's choice."""

    vehicle: int
    origin: int
    to: int
    road: int
    fuel: int
    speed: float


class Departure(NamedTuple):
    """When a leg starts. It stands still from `pause`, unless that is infinite, until `resume`."""

    time: float
    pause: float
    resume: float


class Drive(NamedTuple):
    """What a leg comes to."""

    arrival: float
    km: float
    minutes: float  # in motion
    litres: float  # or kWh
    electric: bool
    co2: float
    money: float  # for fuel, the km, the toll and period charges
    paid: int  # the last period that the tour has driven in


@inline
def on_arc(table: Floats, road: int, i: int, j: int) -> float:
    """Look up a toll or a climb."""
    return table[road, i, j] if table.shape[1] > 1 else table[road, 0, 0]


@inline
def in_period(table: Floats, road: int, i: int, j: int, period: int) -> float:
    """Look up a speed limit, the minutes of an arc of 0 km, or a tabulated emission."""
    return table[road, i, j, period] if table.shape[1] > 1 else table[road, 0, 0, period]


@inline
def period_of(tables: Tables, time: float) -> int:
    """The period that holds a time. A boundary belongs to the later period."""
    period = 0
    while tables.periods[period + 1] <= time + SLACK:
        period += 1
    return period


@rule
def travel_minutes(km: Any, speed: Any) -> Any:
    """How long a distance takes at a speed."""
    return 60 * km / speed


@rule
def travel_km(minutes: Any, speed: Any) -> Any:
    """How far a vehicle gets in a time at a speed."""
    return minutes * speed / 60


@rule
def grade(fuel: Record, climb: Any) -> Any:
    """Resistance on a slope with this sine, relative to the flat. A descent yields no fuel."""
    return np.fmax(0.0, np.sqrt(1 - climb * climb) + climb / fuel.rolling_resistance)


@rule
def litres_per_km(fuel: Record, speed: Any, graded_tonnes: Any) -> Any:
    """The fuel model, for a speed in km/h and the gross weight times the `grade`."""
    return (
        fuel.per_km
        + fuel.per_hour / speed
        + fuel.per_tonne_km * graded_tonnes
        + fuel.drag * speed * speed
    )


@rule
def litres_per_load_km(tables: Tables, fuel: Record, speed: Any, climb: Any) -> Any:
    """What each unit of load adds to that."""
    loaded = litres_per_km(fuel, speed, tables.tonnes_per_unit * grade(fuel, climb))
    return loaded - litres_per_km(fuel, speed, 0.0)


@rule
def least_litres_per_km(fuel: Record) -> Any:
    """What is burnt at the kindest of all speeds, with no weight to move."""
    return fuel.per_km + 3 * (fuel.per_hour**2 * fuel.drag / 4) ** (1 / 3)


@inline
def drive_leg(tables: Tables, way: Way, departure: Departure, load: float, paid: int) -> Drive:
    """Drive one leg with a load on board. `paid` is the last period that the tour has driven in."""
    vehicle, i, j, road = way.vehicle, way.origin, way.to, way.road
    truck, fuel = tables.vehicles[vehicle], tables.fuels[vehicle, way.fuel]
    weight, climb = gross_tonnes(tables, truck, load), on_arc(tables.climb, road, i, j)
    if climb:
        weight *= grade(fuel, climb)
    km = left = tables.km[road, i, j]
    time, pause, money = departure.time, departure.pause, on_arc(tables.toll, road, i, j)
    driving = litres = co2 = 0.0
    if km <= NO_LENGTH:
        driving = in_period(tables.standing, road, i, j, period_of(tables, time))
        time += driving
    while left > NO_LENGTH:
        if pause <= time + 1e-9:
            time, pause = max(time, departure.resume), math.inf
        period = period_of(tables, time)
        speed = min(way.speed, in_period(tables.limit, road, i, j, period))
        part = left
        if tables.flow:
            part = min(left, travel_km(min(tables.periods[period + 1], pause) - time, speed))
        minutes = travel_minutes(part, speed)
        time += minutes
        driving += minutes
        left -= part
        litres += part * litres_per_km(fuel, speed, weight)
        co2 += part * in_period(tables.emission, road, i, j, period) * truck.co2_factor
        if period > paid and part > SHORTEST_PART:
            money += tables.period_cost[vehicle, period]
            paid = period
    co2, money = co2 + litres * fuel.co2, money + litres * fuel.price + km * truck.km_cost
    return Drive(time, km, driving, litres, fuel.electric > 0, co2, money, paid)
