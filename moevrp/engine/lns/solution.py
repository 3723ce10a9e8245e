"""The routes under search, with what makes an insertion cheap to judge and a step easy to undo."""

from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Ints, Record, Records, blank, record, whole
from moevrp.engine.encoding.decoder import NO_VEHICLE
from moevrp.engine.evaluation.measures import MEASURE_COUNT
from moevrp.engine.evaluation.stops import is_depot
from moevrp.engine.evaluation.tables import (
    MIXED_LOADS,
    RESTRICTED,
    TIME_LIMITS,
    TOUR_LIMITS,
    Tables,
)
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.segments import SEGMENT
from moevrp.model.features import Feature

NO_ROUTE = whole(-1)

# A route: the `load` of its heaviest trip, and the `overload` in that; sums of the surrogate's
# `length` and `haul`; its `km`; minutes `driving` at cruising speed, `hurried` at top speed, and
# `handling`; its earliest `finish`; the `timing` part of its `estimate`; and its true `cost` when
# last kept. `counted` is the type that it holds a vehicle of, or NO_VEHICLE. A slot is free if its
# route has no `legs`.
ROUTE = record(
    "load overload length haul km driving hurried handling finish timing estimate cost",
    "vehicle legs trips feasible counted touched",
)

# The place between two stops. `depart` is the earliest leaving of the stop `before`, and `latest`
# the latest start at the stop `after`. Of the trip's load, some is `delivered` and the rest still
# `onboard`. `busy` is the time spent at the stop before, and `minutes` the least that the drive
# takes. It is `km` long, and the gaps before it add up to `km_before`.
GAP = record(
    "length depart latest delivered onboard capacity busy minutes km km_before",
    "before after route position previous",
)

# What an inexact surrogate adds: a gap's own `haul` and cruising `minutes`, the haul that its trip
# has `hauled` up to it and has `to_haul` after it, and the sums of ROUTE up to it.
DETAIL = record(
    "haul minutes hauled to_haul"
    " length_before haul_before driving_before hurried_before handling_before"
)

# What pickups and further units add, in each unit. On the gap, some deliveries are still `onboard`
# and some goods are already `picked`. The trip's load is at most `peak_before` up to the gap, and
# `peak_after` from it on.
LOAD = record("onboard picked peak_before peak_after")

# What release times and limits on duration or work add, at top speed. On leaving the stop before
# the gap, the tour has `spent` minutes without waiting, and can `start` that late at most; likewise
# its trip. From the stop after it, the tour takes `rest` more and cannot end before `finish`, and
# the rest of the trip has this `release`.
SPAN = record("spent start trip_spent trip_start rest finish release")

# What charging time adds. The vehicle can `depart` from the stop before the gap, or do so `filled`,
# no earlier than this. It must start at the stop after it by `latest`, and that start plus the time
# to fill up must not be after `filled_by`.
CHARGING_SLACK = record("depart filled latest filled_by")

# `slots` routes have ever been used, and `tours` are now. `touched` were changed in this step,
# which moved the estimate by `change` and `saved` that many stops. `absent` customers wait to be
# inserted, and `left_out` did so when the step began. `overloaded` routes carry too much, and the
# step has added `overload` to their excess. It has `recalled` optional customers who were skipped,
# and left `unserved` more in all, for `skip_cost` more money and a `penalty` under its weights.
TALLY = record(
    "change overload penalty skip_cost unserved",
    "slots tours max_tours touched saved absent left_out overloaded recalled",
)

# A touched route's `slot`, and what it was when the step began.
UNDO = record(ints="slot vehicle legs first_saved")


class Solution(NamedTuple):
    """Routes in slots. After the last slot comes an empty route of each vehicle type."""

    stops: Ints  # [route, position] from depot to depot
    routes: Records  # [route] of ROUTE
    measures: Floats  # [route, measure] when last kept
    gaps: Records  # [gap_number] of GAP; a customer is absent if its own gap has NO_ROUTE
    details: Records  # [gap_number] of DETAIL
    loads: Records  # [gap_number, unit] of LOAD, if the instance needs them
    peaks: Floats  # [route, unit] likewise: the most on board
    spans: Records  # [gap_number] of SPAN, likewise
    slacks: Records  # [gap_number] of CHARGING_SLACK, likewise
    heads: Records  # [gap_number] of SEGMENT: the stops before the gap
    tails: Records  # [gap_number] of SEGMENT: the stops after it
    used: Ints  # [vehicle]
    limited: bool  # some limit of `resources` applies
    spanned: bool  # one of them needs the spans
    multi_trip: bool  # some vehicle may reload
    absent: Ints
    left_out: Ints
    recalled: Ints
    tally: Record  # a TALLY
    touched: Records  # of UNDO
    saved: Ints  # the stops that the touched routes had


def make_solution(tables: Tables, longest: int, exact: bool) -> Solution:
    """Allocate empty routes of up to `longest` stops, for a surrogate that is `exact` or not."""
    size, types, units = len(tables.nodes), len(tables.vehicles), len(tables.capacities)
    slots = int(min(size, tables.vehicles["count"].sum() + 1))
    routes, gaps = np.zeros(slots + types, ROUTE), np.zeros(2 * size + types, GAP)
    spanned = bool(tables.features & (TIME_LIMITS | Feature.WORKING_TIME * exact))
    routes["counted"], gaps["route"] = NO_VEHICLE, NO_ROUTE
    routes["vehicle"][slots:] = range(types)
    return Solution(
        stops=np.zeros((slots, longest), np.int64),
        routes=routes,
        measures=np.zeros((slots, MEASURE_COUNT)),
        gaps=gaps,
        details=np.zeros(len(gaps), DETAIL),
        loads=np.zeros((len(gaps) * bool(tables.features & MIXED_LOADS), units), LOAD),
        peaks=np.zeros((len(routes), units)),
        spans=np.zeros(len(gaps) * spanned, SPAN),
        slacks=np.zeros(len(gaps) * bool(tables.supply.batteries["rate"].any()), CHARGING_SLACK),
        heads=np.zeros(len(gaps), SEGMENT),
        tails=np.zeros(len(gaps), SEGMENT),
        used=np.zeros(types, np.int64),
        limited=spanned or bool(tables.features & (MIXED_LOADS | RESTRICTED | TOUR_LIMITS)),
        spanned=spanned,
        multi_trip=bool(tables.vehicles["max_trips"].max() > 1),
        absent=np.zeros(size, np.int64),
        left_out=np.zeros(size, np.int64),
        recalled=np.zeros(size, np.int64),
        tally=blank(TALLY),
        touched=np.zeros(slots, UNDO),
        saved=np.zeros(2 * (size + slots), np.int64),
    )


@inline
def gap_number(tables: Tables, before: int, after: int) -> int:
    """A gap is filed under the customer before it or, next to the depot, the one after it."""
    return len(tables.nodes) + after if is_depot(tables, before) else before


@inline
def yard_gap(tables: Tables, vehicle: int) -> int:
    """The number of the one gap in a vehicle type's empty route."""
    return 2 * len(tables.nodes) + vehicle


@inline
def free_slot(solution: Solution) -> int:
    """The first slot without a route."""
    slot = 0
    while solution.routes[slot].legs:
        slot += 1
    solution.tally.slots = max(solution.tally.slots, slot + 1)
    return slot


@inline
def set_aside(solution: Solution, customer: int) -> None:
    """Add a customer that is in no route's stops to the absent."""
    solution.gaps[customer].route = NO_ROUTE
    solution.absent[solution.tally.absent] = customer
    solution.tally.absent += 1


@kernel
def touch(solution: Solution, slot: int) -> None:
    """Remember a route as it is, before its first change in this step."""
    route, tally = solution.routes[slot], solution.tally
    if not route.touched:
        undo, first = solution.touched[tally.touched], tally.saved
        undo.slot = slot
        undo.vehicle = route.vehicle
        undo.legs = route.legs
        undo.first_saved = first
        stops, saved = solution.stops[slot], solution.saved
        for k in range(route.legs + 1):
            saved[first + k] = stops[k]
        route.touched, tally.touched, tally.saved = 1, tally.touched + 1, first + route.legs + 1
