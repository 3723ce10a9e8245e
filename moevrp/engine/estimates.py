"""A constant-time stand-in for the scheduler, used to rank insertions under one weighting.

A route is estimated at so much per unit of `length`, so much per unit of load and `haul`, and so
much for its time when driven at cruising speed. Time that would have to be made up to meet a
window is charged at the price of speeding, or of lateness.
"""

import math
from typing import NamedTuple

import numpy as np

from moevrp.engine.criteria import Scheduler
from moevrp.engine.geometry import NO_ARC, Geometry
from moevrp.engine.jit import inline, kernel
from moevrp.engine.legs import SLACK, in_period, litres_per_km, on_arc
from moevrp.engine.tables import DISTANCE, NEVER, VEHICLES, Floats, Ints, Records, Tables, record

# By vehicle: cost per unit of length, of load times haul, of a tour, of a minute and of a minute
# made up, for a window and for the working time; the weight of period charges; minutes per unit of
# cruise, and their share at top speed; and the km that full tanks last if no one sells fuel.
RATE = record("length haul fixed minute warp hurry charge cruise rush range_km")
SPEEDING_SHARE = 0.6  # of the cost per minute saved at top speed: the first minutes come cheaper
SMOOTHED = 0.4  # share of period charges spread over the day, so that saving minutes counts
SAMPLE = 50  # customers whose arcs set the rates

# A run of stops as (duration, earliest start, latest start, time made up), after Vidal, Crainic,
# Gendreau and Prins, "A hybrid genetic algorithm with adaptive diversity management for a large
# class of vehicle routing problems with time-windows".
Segment = tuple[float, float, float, float]


class Estimates(NamedTuple):
    """Rates and arc tables [layer, i, j]. There is a layer per period if arcs differ by period."""

    rates: Records  # [vehicle] of RATE
    length: Floats
    haul: Floats
    cruise: Floats
    windows: Floats  # [node, 2] hard windows, narrowed to soft ones that carry a price
    exact: bool  # the estimate is the true cost and check, so nothing needs scheduling
    timed: bool  # the cost depends on the timetable
    free_start: bool  # leaving the depot late costs nothing


def make_estimates(t: Tables, g: Geometry, s: Scheduler, objectives: Ints) -> Estimates:
    """Allocate the estimates under a scheduler's criterion. `fit_estimates` fills them in."""
    w, nodes = s.criteria[0], t.nodes
    windows = np.column_stack([nodes["ready"], nodes["due"]])
    if w["early"]:
        windows[:, 0] = np.clip(nodes["soft_ready"], nodes["ready"], nodes["due"])
    if w["late"]:
        windows[:, 1] = np.clip(nodes["soft_due"], windows[:, 0], nodes["due"])
    by_period = t.limit.shape[1] > 1 or t.emission.shape[1] > 1
    shape = (len(t.periods) - 1 if by_period else 1, *g.km.shape)
    length, haul, cruise = (g.km[None] if g.uniform else np.empty(shape) for _ in range(3))
    by_distance = {*objectives, *np.flatnonzero(s.weights)} <= {DISTANCE, VEHICLES}
    can_hurry = (len(t.levels) > 1 or len(t.km) > 1) and (windows[:, 1] < NEVER).any()
    return Estimates(
        rates=np.zeros(len(t.vehicles), RATE),
        length=length,
        haul=haul,
        cruise=cruise,
        windows=windows,
        exact=bool(by_distance and g.uniform and not (g.varying or s.limited))
        and g.km.max() < NO_ARC,
        timed=bool(
            w["minute"]
            or w["early"]
            or w["late"]
            or t.period_cost.any()
            or s.limited
            or shape[0] > 1
        )
        or bool(can_hurry and not by_distance),
        free_start=bool(t.depot_wait and (t.from_departure or not w["minute"])),
    )


@kernel
def _arc(
    t: Tables, s: Scheduler, vehicle: int, i: int, j: int, period: int, hurry: float
) -> tuple[float, float, float]:
    """The best way along an arc if a minute costs `hurry`: cost empty, cost per load, minutes."""
    w, truck = s.criteria[0], t.vehicles[vehicle]
    best, found = math.inf, (NO_ARC, 0.0, 0.0)
    for road in range(len(t.km)):
        km, climb = t.km[road, i, j], on_arc(t.climb, road, i, j)
        tabulated = w.co2 * in_period(t.emission, road, i, j, period) * truck.co2_factor
        fixed = km * (w.km + tabulated) + w.money * on_arc(t.toll, road, i, j)
        for fuel in range(truck.fuels if km < math.inf else 0):
            tank = t.fuels[vehicle, fuel]
            litre = km * (w.litre + w.co2 * tank.co2 + w.money * tank.price)
            for level in range(s.frugal[vehicle, fuel], len(t.levels)):
                speed = min(t.levels[level], in_period(t.limit, road, i, j, period))
                cost = fixed + litre * litres_per_km(tank, speed, truck.tonnes, climb)
                minutes = 60 * km / speed
                if cost + hurry * minutes <= best:
                    best = cost + hurry * minutes
                    loaded = litres_per_km(tank, speed, t.tonnes_per_unit, climb)
                    found = cost, litre * (loaded - litres_per_km(tank, speed, 0.0, climb)), minutes
    return found


@kernel
def fit_estimates(t: Tables, g: Geometry, s: Scheduler, e: Estimates) -> None:
    """Fill in the arc tables for the first vehicle type, and each type's rates against them."""
    w, size, periods = s.criteria[0], len(t.nodes), len(t.periods) - 1
    for layer in range(0 if g.uniform else len(e.length)):
        for i in range(size):
            for j in range(size):
                arc = _arc(t, s, 0, i, j, layer, w.minute) if i != j else (0.0, 0.0, 0.0)
                e.length[layer, i, j], e.haul[layer, i, j], e.cruise[layer, i, j] = arc

    day = min(t.nodes[0].due, 2 * t.periods[periods - 1] - t.periods[0]) - t.nodes[0].ready
    for vehicle in range(len(t.vehicles)):
        cost = load_cost = minutes = length = haul = cruise = rush_cost = rush_minutes = 1e-300
        for i in range(1, size, 1 + size // SAMPLE):
            for j in (0, g.near[i, min(3, g.near.shape[1] - 1)]):
                for period in range(periods if i != j and g.km[i, j] < NO_ARC else 0):
                    layer = min(period, len(e.length) - 1)
                    easy = _arc(t, s, vehicle, i, j, period, w.minute)
                    rush = _arc(t, s, vehicle, i, j, period, 1e6 * (1 + easy[0]))
                    cost, load_cost, minutes = (
                        cost + easy[0],
                        load_cost + easy[1],
                        minutes + easy[2],
                    )
                    rush_cost, rush_minutes = rush_cost + rush[0], rush_minutes + rush[2]
                    length += e.length[layer, i, j]
                    haul += e.haul[layer, i, j]
                    cruise += e.cruise[layer, i, j]
        rate, charge = e.rates[vehicle], 0.0
        for period in range(periods):
            charge += SMOOTHED * w.money * t.period_cost[vehicle, period] / periods
        rate.length, rate.haul, rate.cruise = cost / length, load_cost / haul, minutes / cruise
        rate.fixed = w.tour + w.money * t.vehicles[vehicle].fixed_cost + charge / 2
        rate.charge = w.money * (1 - SMOOTHED) if charge else 0.0
        rate.minute = w.minute + (charge * periods / day if periods > 1 and day > 0 else 0.0)
        rate.warp = (w.early + w.late) / 2
        rate.rush, rate.hurry = rush_minutes / minutes, 0.0
        if rate.rush < 0.999:
            rate.hurry = SPEEDING_SHARE * (rush_cost - cost) / (minutes - rush_minutes)
            rate.warp += rate.hurry
        else:
            rate.warp += rate.minute
        rate.range_km = _range(t, vehicle)


@inline
def _range(t: Tables, vehicle: int) -> float:
    """The km that no tour can exceed."""
    truck, km = t.vehicles[vehicle], 0.0
    for fuel in range(truck.fuels):
        tank = t.fuels[vehicle, fuel]
        if tank.tank >= NEVER:
            return math.inf
        # Traffic can hold a vehicle to any speed, so take the least that it burns at any.
        least = tank.per_km + 3 * (tank.per_hour**2 * tank.drag / 4) ** (1 / 3)
        km += (tank.tank + 10 * SLACK) / least
        for node in range(len(t.nodes)):
            if t.refuel_fee[vehicle, fuel, node] >= 0:
                return math.inf
    return km * truck.max_trips


@inline
def join(first: Segment, travel: float, second: Segment) -> Segment:
    """The segment of two runs of stops, driven one after the other."""
    shift = first[0] - first[3] + travel
    wait = max(second[1] - shift - first[2], 0.0)
    warp = max(first[1] + shift - second[2], 0.0)
    return (
        first[0] + second[0] + travel + wait,
        max(second[1] - shift, first[1]) - wait,
        min(second[2] - shift, first[2]) + warp,
        first[3] + second[3] + warp,
    )
