"""The rules of refuelling by amount: its time on a curve, its surcharge, and filling in part."""

import math

from moevrp.engine.arrays import Floats, Record, whole
from moevrp.engine.evaluation.tables import PARTIAL, Tables
from moevrp.engine.jit import inline, kernel, rule

NO_FUEL = whole(-1)


@inline
def minutes_from_empty(tables: Tables, curve: int, level: float) -> float:
    """Read a refuelling curve."""
    points, k = tables.supply.curves, 0
    while points[curve, k + 1].level < level:
        k += 1
    return points[curve, k].minutes + (level - points[curve, k].level) * points[curve, k].rate


@inline
def charging_minutes(tables: Tables, curve: int, level: float, amount: float) -> float:
    """How long it takes to add an amount to a tank at some level."""
    full = minutes_from_empty(tables, curve, level + amount)
    return full - minutes_from_empty(tables, curve, level)


@inline
def charged_in(tables: Tables, curve: int, level: float, minutes: float) -> float:
    """The amount that so many minutes add to a tank at some level, were it without end."""
    points, k, until = tables.supply.curves, 0, minutes_from_empty(tables, curve, level) + minutes
    while points[curve, k + 1].minutes <= until:
        k += 1
    point = points[curve, k]
    return point.level + (until - point.minutes) / point.rate - level if point.rate else math.inf


@inline
def metering(
    tables: Tables, vehicle: int, fuel: int, node: int, burnt: float, amount: float
) -> tuple[float, float]:
    """The minutes and the money that an amount takes, beyond the fixed ones of `filling`."""
    supply, level = tables.supply, tables.fuels[vehicle, fuel].tank - burnt
    minutes = charging_minutes(tables, supply.curve[vehicle, fuel, node], level, amount)
    return minutes, amount * supply.surcharge[vehicle, fuel, node]


@rule
def partial_fuel(tables: Tables, vehicle: int, node: int, refuel: int) -> int:
    """Which of the tanks in `refuel` may be filled in part: the first for which that can pay."""
    supply = tables.supply
    for fuel in range(tables.vehicles[vehicle].fuels if tables.features & PARTIAL else 0):
        metered = supply.curve[vehicle, fuel, node] or supply.surcharge[vehicle, fuel, node] > 0
        if metered and refuel >> fuel & 1:
            return fuel
    return NO_FUEL


@kernel
def take_fuel(tables: Tables, vehicle: int, leg: Record, burnt: Floats) -> tuple[float, float]:
    """Refuel at the end of a leg, and return the `metering` of all its fuels together."""
    partial, minutes, money = partial_fuel(tables, vehicle, leg.to, leg.refuel), 0.0, 0.0
    if partial == NO_FUEL or leg.amount >= burnt[partial] - 1e-9:
        leg.amount = math.inf
    for fuel in range(tables.vehicles[vehicle].fuels):
        if leg.refuel >> fuel & 1:
            amount = min(burnt[fuel], leg.amount if fuel == partial else math.inf)
            time, surcharge = metering(tables, vehicle, fuel, leg.to, burnt[fuel], amount)
            minutes, money, burnt[fuel] = minutes + time, money + surcharge, burnt[fuel] - amount
    return minutes, money
