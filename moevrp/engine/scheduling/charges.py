"""Refuelling by amount in a label.

How much a stop should give is only known further on. So a label takes the least, and keeps that
stop *open*: it takes more there, in hindsight, whenever it would run dry. Waiting on the way makes
some of that free of delay, and windows cap it. The next refuelling closes the stop. This follows
Desaulniers, Errico, Irnich and Schneider, "Exact algorithms for electric vehicle-routing problems
with time windows", on piecewise-linear curves.
"""

import math

from moevrp.engine.arrays import Record
from moevrp.engine.evaluation.charging import (
    NO_FUEL,
    charged_in,
    charging_minutes,
    metering,
    partial_fuel,
)
from moevrp.engine.evaluation.legs import Drive, period_of
from moevrp.engine.evaluation.stops import is_depot, is_filled, refuelling
from moevrp.engine.evaluation.tables import SLACK, Tables
from moevrp.engine.evaluation.timing import JUST_BEFORE
from moevrp.engine.jit import copy_record, inline, kernel
from moevrp.engine.scheduling.workspace import SPENT, Hop, Workspace

NOISE = 1e-9


@inline
def _minutes(tables: Tables, charge: Record, units: float) -> float:
    """How long so much more takes at the open stop."""
    return charging_minutes(tables, charge.curve, charge.level, units) if units > 0 else 0.0


@inline
def _delay(tables: Tables, charge: Record, units: float) -> float:
    """How much later that makes the label."""
    if units <= charge.gratis:
        return 0.0
    level = charge.level + charge.gratis
    return charging_minutes(tables, charge.curve, level, units - charge.gratis)


@inline
def _within(tables: Tables, charge: Record, minutes: float) -> float:
    """The most that delays the label by no more than this."""
    if charge.gratis >= charge.room:
        return charge.room
    more = charged_in(tables, charge.curve, charge.level + charge.gratis, max(0.0, minutes))
    return min(charge.room, charge.gratis + max(0.0, more))


@inline
def _next_bend(tables: Tables, charge: Record, units: float) -> float:
    """The next amount after this one at which the delay changes its slope, or the room ends."""
    if units < charge.gratis:
        return min(charge.gratis, charge.room)
    points, k = tables.supply.curves, 1
    while points[charge.curve, k].level <= charge.level + units + NOISE:
        k += 1
    return min(charge.room, points[charge.curve, k].level - charge.level)


@inline
def _take(tables: Tables, charge: Record, units: float) -> float:
    """Take more at the open stop, and return the delay."""
    delay = _delay(tables, charge, units)
    charge.minutes += _minutes(tables, charge, units)
    charge.added, charge.level = charge.added + units, charge.level + units
    charge.room, charge.gratis = max(0.0, charge.room - units), max(0.0, charge.gratis - units)
    return delay


@kernel
def list_fills(tables: Tables, workspace: Workspace, hop: Hop, label: int, refuel: int) -> int:
    """Write the ways worth trying to refuel these tanks at a label's stop, and count them.

    More at the open stop pays where it is free of delay, or quicker or cheaper than here.
    """
    vehicle, node, burnt = hop.vehicle, hop.origin, workspace.usage[label]
    old, opened = workspace.charges[label], partial_fuel(tables, vehicle, node, refuel)
    is_open = workspace.meters and old.room > 0
    again = is_open and refuel >> old.fuel & 1 != 0
    closes = again or (is_open and opened != NO_FUEL)
    extra, count, quickest, cheapest = 0.0, 0, math.inf, math.inf
    if closes and not workspace.counts_charging and not old.price:
        extra = min(old.gratis, old.room)
    last = False
    while not last:
        delay, effort = _delay(tables, old, extra), _minutes(tables, old, extra)
        time, money = delay, extra * old.price if extra else 0.0
        if again:
            lacks = burnt[old.fuel] - extra
            minutes, surcharge = metering(tables, vehicle, old.fuel, node, lacks, lacks)
            time, money = time + minutes, money + surcharge
        if not again or time < quickest - NOISE or money < cheapest - NOISE:
            quickest, cheapest = min(quickest, time), min(cheapest, money)
            for share in range(workspace.shares + 1 if opened != NO_FUEL else 1):
                fill, count = workspace.fills[count], count + 1
                fill.refuel, fill.fuel, fill.closes = refuel, opened, closes
                fill.extra, fill.delay, fill.effort = extra, delay, effort
                _fill_up(tables, workspace, hop, label, fill, share / max(1, workspace.shares))
        last = not closes or extra >= old.room
        extra = extra if last else _next_bend(tables, old, extra)
    return count


@inline
def _fill_up(
    tables: Tables, workspace: Workspace, hop: Hop, label: int, fill: Record, share: float
) -> None:
    """Complete a fill, in which the fuel that stays open gets this share of what fits."""
    old, fill.amount = workspace.charges[label], math.inf
    fill.minutes, fill.money = refuelling(tables, hop.vehicle, hop.origin, fill.refuel)
    fill.money += fill.extra * old.price if fill.extra else 0.0
    for fuel in range(tables.vehicles[hop.vehicle].fuels):
        if fill.refuel >> fuel & 1:
            lacks = amount = workspace.usage[label, fuel] - fill.extra * (fuel == old.fuel)
            if fuel == fill.fuel:
                fill.amount = amount = share * lacks
                fill.lacks = lacks - amount
            if amount:
                minutes, money = metering(tables, hop.vehicle, fuel, hop.origin, lacks, amount)
                fill.minutes, fill.money = fill.minutes + minutes, fill.money + money


@inline
def lacking(
    tables: Tables, workspace: Workspace, hop: Hop, label: int, fill: Record, fuel: int
) -> float:
    """What a tank lacks on leaving a label's stop after a fill."""
    if fuel == fill.fuel:
        return fill.lacks
    if is_filled(tables, hop.origin, fill.refuel, fuel):
        return 0.0
    closed = fill.extra if fill.extra and fuel == workspace.charges[label].fuel else 0.0
    return workspace.usage[label, fuel] - closed


@inline
def carry_charge(
    tables: Tables, workspace: Workspace, hop: Hop, fill: Record, drive: Drive, depart: float
) -> float:
    """Give the new label its open stop, and take there what this leg needs.

    Returns its arrival then, which is infinite if that stop cannot give enough in time.
    """
    after = workspace.stops[hop.there]
    new, charge = workspace.labels[after.end], workspace.charges[after.end]
    old = workspace.charges[new.parent]
    copy_record(old, charge)
    charge.amount, charge.closed, charge.added, charge.minutes = fill.amount, fill.extra, 0.0, 0.0
    if fill.fuel != NO_FUEL:
        charge.fuel, charge.room, charge.gratis = fill.fuel, fill.lacks, 0.0
        charge.level = tables.fuels[hop.vehicle, fill.fuel].tank - fill.lacks
        charge.curve = tables.supply.curve[hop.vehicle, fill.fuel, hop.origin]
        charge.price = tables.supply.surcharge[hop.vehicle, fill.fuel, hop.origin]
    elif fill.closes or not old.room:
        charge.room = charge.gratis = 0.0
        return drive.arrival
    if len(tables.periods) > 2 or new.wait > -math.inf:
        ready = workspace.labels[new.parent].time + fill.delay + fill.minutes
        charge.gratis = _within(tables, charge, depart - ready - workspace.stops[hop.here].busy)
        boundary = tables.periods[period_of(tables, depart) + 1]
        if boundary < math.inf:  # a later leg must be driven just as this one was
            spare = boundary - JUST_BEFORE - (drive.arrival if tables.flow else depart)
            charge.room = _within(tables, charge, spare)

    burnt = lacking(tables, workspace, hop, new.parent, fill, charge.fuel)
    burnt += drive.litres if new.fuel == charge.fuel else 0.0
    short = burnt + after.reserve - tables.fuels[hop.vehicle, charge.fuel].tank
    if short > charge.room + SLACK:
        return math.inf
    arrival = drive.arrival + (_take(tables, charge, min(short, charge.room)) if short > 0 else 0.0)
    if arrival > after.latest + SLACK:
        return math.inf
    if arrival < after.opens:
        charge.gratis, arrival = _within(tables, charge, after.opens - arrival), after.opens
    useful = burnt - charge.added - workspace.safe_litres[hop.there, charge.fuel]
    charge.room = 0.0 if is_depot(tables, hop.to) else max(0.0, min(charge.room, useful))
    due = min(after.latest, tables.nodes[hop.to].soft_due if workspace.shares else math.inf)
    charge.room = _within(tables, charge, due - arrival)
    charge.gratis = min(charge.gratis, charge.room)
    harmless = 0 < useful <= charge.room and not (workspace.counts_charging or charge.price)
    if harmless and arrival + _delay(tables, charge, useful) <= max(arrival, after.safe):
        arrival += _take(tables, charge, useful)  # then no later station needs trying
    return arrival


@inline
def flexible_fuel(workspace: Workspace, a: int, b: int) -> int:
    """The fuel of which either of two labels could still take more, or NO_FUEL."""
    ours, theirs = workspace.charges[a], workspace.charges[b]
    return theirs.fuel if theirs.room else ours.fuel if ours.room else NO_FUEL


@kernel
def keeps_up(tables: Tables, workspace: Workspace, a: int, b: int, fuel: int) -> bool:
    """Whether label a can match each level of a fuel that b can reach, as early and as cheaply."""
    ours, theirs, grain = workspace.charges[a], workspace.charges[b], workspace.grain
    usage, labels, costs = workspace.usage, workspace.labels, workspace.costs
    behind = usage[a, fuel] - usage[b, fuel] - grain.usage[fuel] - NOISE
    if behind + theirs.room > (ours.room if ours.fuel == fuel else 0.0):
        return False
    ahead = labels[b].clock - labels[a].clock + grain.of.clock + NOISE
    rested = labels[b].work - labels[a].work + grain.of.work if workspace.works else math.inf
    if workspace.tracks:
        rested = min(rested, usage[b, SPENT] - usage[a, SPENT] + grain.usage[SPENT])
    units, last = 0.0, False
    while not last:
        needed, last = behind + units, units >= theirs.room
        if needed > 0:
            if _delay(tables, ours, needed) > ahead + _delay(tables, theirs, units):
                return False
            counts = workspace.counts_charging
            if counts and _minutes(tables, ours, needed) > rested + _minutes(tables, theirs, units):
                return False
            dearer = needed * ours.price - units * theirs.price
            for k in range(costs.shape[1] if dearer > 0 else 0):
                cost = costs[a, k] + workspace.criteria[k].money * dearer
                if cost > costs[b, k] + grain.costs[k]:
                    return False
        units = units if last else _next_bend(tables, theirs, units)
    return True
