"""The ways to drive each arc under one criterion. No real leg is better than all of them.

A speed level in a period is exact. A span of a speed range gets its top speed and its least cost,
and a leg through flowing traffic the best of the ways to share it between two periods.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Record, Records, record
from moevrp.engine.evaluation.legs import (
    NO_PERIOD,
    SHORTEST_PART,
    grade,
    litres_per_km,
    litres_per_load_km,
    travel_minutes,
)
from moevrp.engine.evaluation.prices import litre_cost
from moevrp.engine.evaluation.tables import NEVER, Tables
from moevrp.model.limits import NO_LENGTH

# A leg leaves between `opens` and `closes`, takes `minutes`, and ends no sooner than `arrives`.
# Wages run for `lag` minutes, which is more where its `cost` needs a lower speed. `haul` is the
# cost of a unit of load. It drives from period `first` to `last`, and `cost` has the charge for
# the first if they differ. Either is NO_PERIOD where no charge is sure.
OPTION = record("cost haul minutes lag opens closes arrives", "origin to first last")
SPANS = 6  # into which the useful part of a speed range is cut
SHARES = 4  # into which the ways to cross one period boundary are cut
REACH = 4  # a leg that ends this many periods later stands for all that end later still
TOLERANCE = 1e-5  # minutes by which a time may be missed; more than a replay allows


class _Drive(NamedTuple):
    """[arc, period], or [arc]: one choice of road, fuel and speed."""

    cost: Floats
    minutes: Floats
    lag: Floats


class _Timing(NamedTuple):
    """One choice of periods to drive in."""

    drive: _Drive
    first: int
    last: int
    closes: Any
    arrives: Any = -NEVER


def arc_options(
    tables: Tables, vehicle: int, criterion: Record, leaves: Floats, due: Floats, arcs: Any
) -> Iterator[Records]:
    """Yield the options for `arcs` [i, j] that leave i from `leaves` and reach j by `due`."""
    charges = criterion.money * tables.period_cost[vehicle]
    starts = np.r_[-NEVER, tables.periods[1:-1]]
    for road, number in np.ndindex(len(tables.km), tables.vehicles[vehicle].fuels):
        origin, to = np.nonzero(arcs & np.isfinite(tables.km[road]))
        fuel, km = tables.fuels[vehicle, number], tables.km[road, origin, to]
        climb = _on(tables.climb, road, origin, to)
        haul = litre_cost(criterion, fuel) * litres_per_load_km(tables, fuel, 1.0, climb) * km
        charged = (km > SHORTEST_PART) & charges.any()
        quicker: dict[int, Floats] = {}  # the least cost at any higher speed, for each timing
        for drive in _drives(tables, vehicle, fuel, criterion, road, origin, to):
            for k, timing in enumerate(_timings(tables, drive, km)):
                (cost, minutes, lag), first, last, closes, arrives = timing
                leave = np.maximum(leaves[origin], starts[first])
                keep = cost < quicker.get(k, math.inf)
                quicker[k] = np.minimum(cost, quicker.get(k, math.inf))
                keep &= leave <= closes + TOLERANCE
                keep &= np.maximum(leave + minutes, arrives) <= due[to] + TOLERANCE
                columns = (
                    cost + charged * charges[first] * (first != last),
                    *(haul, minutes, lag, leave, closes, arrives, origin, to),
                    *(np.where(charged, period, NO_PERIOD) for period in (first, last)),
                )
                yield np.rec.fromarrays([c[keep] for c in np.broadcast_arrays(*columns)], OPTION)


def _on(table: Floats, road: int, origin: Any, to: Any) -> Floats:
    """A road table on these arcs, even if it is the same for all."""
    varies = table.shape[1] > 1
    return table[road, origin * varies, to * varies]


def _drives(
    tables: Tables, vehicle: int, fuel: Record, criterion: Record, road: int, origin: Any, to: Any
) -> Iterator[_Drive]:
    """One for each speed, from the highest down."""
    truck, km = tables.vehicles[vehicle], tables.km[road, origin, to][:, None]
    km = np.where(km > NO_LENGTH, km, 0.0)
    limit, standing, emission = (
        _on(table, road, origin, to) for table in (tables.limit, tables.standing, tables.emission)
    )
    weight = truck.tonnes * grade(fuel, _on(tables.climb, road, origin, to))[:, None]
    per_km = criterion.distance + criterion.money * truck.km_cost
    fixed = km * (per_km + criterion.co2 * truck.co2_factor * emission)
    fixed += criterion.money * _on(tables.toll, road, origin, to)[:, None]
    litre, wage = litre_cost(criterion, fuel), criterion.duration
    thrifty = _best_speed(litre * fuel.per_hour, litre * fuel.drag)
    paid = _best_speed(litre * fuel.per_hour + 60 * wage, litre * fuel.drag)
    for low, high in _spans(tables, thrifty):
        slowest, fastest = np.minimum(low, limit), np.minimum(high, limit)
        speeds = np.clip(thrifty, slowest, fastest), np.clip(paid, slowest, fastest)
        cost, waged = (fixed + km * litre * litres_per_km(fuel, v, weight) for v in speeds)
        minutes = lag = travel_minutes(km, fastest) + standing
        if wage and low < high and not (criterion.earliness or criterion.lateness):
            lag = travel_minutes(km, speeds[1]) + standing + (waged - cost) / wage
        yield _Drive(cost, minutes, lag)


def _best_speed(per_hour: float, drag: float) -> float:
    """Where per_hour / v + drag * v ** 2 is least."""
    return (per_hour / (2 * drag)) ** (1 / 3) if drag else math.inf


def _spans(tables: Tables, thrifty: float) -> list[tuple[float, float]]:
    """The least and the most speed of each choice, from the highest down."""
    if not tables.continuous:
        return [(speed, speed) for speed in tables.levels[::-1]]
    low, high = tables.levels[[0, -1]]
    edges = 1 / np.linspace(1 / high, 1 / np.clip(thrifty, low, high), SPANS + 1)
    return list(zip([*edges[1:-1], low], [high, *edges[1:-1]], strict=True))


def _timings(tables: Tables, drive: _Drive, km: Floats) -> Iterator[_Timing]:
    cost, minutes, _ = drive
    periods, ends = len(tables.periods) - 1, np.minimum(tables.periods[1:], NEVER)
    for first in range(periods):
        within = _Drive(*(table[:, first] for table in drive))
        if not tables.flow:
            yield _Timing(within, first, first, ends[first])
            continue
        # A sliver of a leg may lie in the next period without counting as driven there.
        length = np.maximum(km, SHORTEST_PART)
        counted = within.minutes * (1 - SHORTEST_PART / length)
        yield _Timing(within, first, first, ends[first] - counted)
        for last in range(first + 1, min(periods, first + REACH + 1)):
            if last == first + 1:
                yield from _crossings(drive, first, ends[first], km)
                continue
            open_ended = last == first + REACH and last < periods - 1
            through = slice(first, None if open_ended else last + 1)
            least = minutes[:, through].min(axis=1)
            best = _Drive(_if_moving(cost[:, through].min(axis=1), km), least, least)
            yield _Timing(
                best, first, NO_PERIOD if open_ended else last, ends[first], ends[last - 1]
            )


def _crossings(drive: _Drive, first: int, boundary: float, km: Floats) -> Iterator[_Timing]:
    """Legs that are shared between a period and the next."""
    for least, most in itertools.pairwise(np.linspace(0, 1, SHARES + 1)):
        shares = np.array([[least, most], [1 - least, 1 - most]])
        cost, minutes = ((table[:, first : first + 2] @ shares).min(axis=1) for table in drive[:2])
        closes = boundary - least * drive.minutes[:, first]
        arrives = boundary + (1 - most) * drive.minutes[:, first + 1]
        best = _Drive(_if_moving(cost, km), minutes, minutes)
        yield _Timing(best, first, first + 1, closes, arrives)


def _if_moving(cost: Floats, km: Floats) -> Floats:
    return np.where(km > NO_LENGTH, cost, math.inf)
