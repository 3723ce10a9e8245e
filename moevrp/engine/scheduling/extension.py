"""Extending one label to the next stop, in each way that can pay."""

import math
from typing import NamedTuple

from moevrp.engine.evaluation.legs import (
    NO_PERIOD,
    Departure,
    Drive,
    Way,
    drive_leg,
    in_period,
    period_of,
)
from moevrp.engine.evaluation.prices import drive_cost
from moevrp.engine.evaluation.stops import (
    earliness,
    fuels_sold,
    is_depot,
    is_filled,
    lateness,
    refuelling,
    service_start,
)
from moevrp.engine.evaluation.tables import NEVER, SLACK, Tables
from moevrp.engine.evaluation.timing import JUST_BEFORE
from moevrp.engine.jit import inline
from moevrp.engine.scheduling.labels import admit, worth_waiting_until
from moevrp.engine.scheduling.workspace import KM, MINUS_START, SPENT, Workspace


class Hop(NamedTuple):
    """The leg from stop `k` of a route, which is node `origin`, to its next stop."""

    vehicle: int
    k: int
    origin: int
    to: int
    last: bool  # it ends the tour
    width: int  # the most labels kept at its end
    tracked: bool  # labels are told apart by their km, and their time without waiting


@inline
def extend_label(tables: Tables, workspace: Workspace, hop: Hop, label: int) -> None:
    """Try each refuelling at a label's stop, and each time to leave it."""
    stop, vehicle, wanted = workspace.stops[hop.k], hop.vehicle, 0
    for fuel in range(min(tables.vehicles[vehicle].fuels, workspace.tanks)):
        if workspace.usage[label, fuel] > workspace.safe_litres[hop.k, fuel]:
            wanted |= fuels_sold(tables, vehicle, hop.origin) & 1 << fuel
    may_wait = workspace.waits if hop.k else tables.depot_wait or tables.flow
    anchors = stop.anchors if may_wait else 0
    until = worth_waiting_until(tables, workspace, vehicle, stop, label) if anchors else 0.0
    for refuel in range(wanted + 1):
        if refuel & ~wanted:
            continue
        busy = stop.busy + refuelling(tables, vehicle, hop.origin, refuel)[0]
        ready = workspace.labels[label].time + busy
        for anchor in range(-1, anchors):
            depart = ready if anchor < 0 else workspace.anchors[hop.k, anchor]
            if anchor < 0 or ready < depart < until + busy:
                _try_ways(tables, workspace, hop, label, refuel, depart)


@inline
def _try_ways(
    tables: Tables, workspace: Workspace, hop: Hop, label: int, refuel: int, depart: float
) -> None:
    """Try each road, fuel and speed, and each pause over whole periods, for one departure."""
    vehicle, i, j, after = hop.vehicle, hop.origin, hop.to, workspace.stops[hop.k + 1]
    period, starts = period_of(tables, depart), tables.periods
    for road in range(len(tables.km)):
        if tables.km[road, i, j] == math.inf:
            continue
        for fuel in range(tables.vehicles[vehicle].fuels):
            for level in range(workspace.frugal[vehicle, fuel], len(tables.levels)):
                speed, pause, resume, arrival = tables.levels[level], math.inf, period + 1, 0.0
                while True:
                    new = workspace.labels[after.end]
                    new.parent, new.refuel, new.road, new.fuel = label, refuel, road, fuel
                    new.speed, new.pause, new.resume = speed, pause, starts[resume]
                    arrival, fits = _complete(tables, workspace, hop, depart)
                    if fits:
                        admit(tables, workspace, vehicle, after, hop.width)
                    pause, resume = starts[period + 1], resume + 1
                    crosses = tables.flow and workspace.waits and arrival > pause + SLACK
                    if not crosses or starts[resume] >= after.latest:
                        break
                capped = not tables.flow and speed >= in_period(tables.limit, road, i, j, period)
                if capped or not (workspace.hurries or hop.tracked or arrival > after.safe):
                    break


@inline
def _complete(tables: Tables, workspace: Workspace, hop: Hop, depart: float) -> tuple[float, bool]:
    """Complete the label whose choices are written at the next stop's end.

    Returns its arrival, and whether it keeps within every limit.
    """
    stop, after = workspace.stops[hop.k], workspace.stops[hop.k + 1]
    origin = tables.nodes[hop.origin]
    target = tables.nodes[hop.to]
    new = workspace.labels[after.end]
    old = workspace.labels[new.parent]
    way = Way(hop.vehicle, hop.origin, hop.to, new.road, new.fuel, new.speed)
    drive = drive_leg(tables, way, Departure(depart, new.pause, new.resume), stop.load, old.paid)
    if drive.arrival > after.latest + SLACK:
        return drive.arrival, False
    minutes, fees = refuelling(tables, hop.vehicle, hop.origin, new.refuel)
    busy, first = stop.busy + minutes, hop.k == 0
    new.time = max(drive.arrival, after.opens)
    still_paid = not hop.last and new.time < tables.periods[drive.paid + 1] - SLACK
    new.paid = drive.paid if still_paid else NO_PERIOD
    new.wait = depart if depart > old.time + busy else -math.inf
    head_start = depart - busy if first and tables.from_departure and tables.depot_wait else 0.0
    if first and new.wait > -math.inf and not tables.depot_wait:
        if new.pause < math.inf:
            return drive.arrival, False
        new.pause, new.resume = old.time + busy, depart  # leave on time, and stop at the gate

    early = earliness(origin, service_start(origin, old.time, depart - busy))
    late, clock = lateness(target, new.time), max(new.time, after.safe)
    new.key, new.clock, new.work = 0.0, 0.0 if hop.last else clock, 0.0
    if workspace.tracks:
        duration = _track(tables, workspace, hop, drive, depart, busy)
        if duration == math.inf:
            return drive.arrival, False
        if workspace.slides:
            clock, head_start = duration, 0.0
    for number in range(len(workspace.criteria)):
        weight = workspace.criteria[number]
        cost = workspace.costs[new.parent, number] + drive_cost(weight, drive)
        at_stop = weight.money * fees + weight.earliness * early + weight.lateness * late
        cost += at_stop - weight.duration * head_start
        new.key += cost + weight.duration * clock
        workspace.costs[after.end, number] = cost + weight.duration * clock if hop.last else cost
    return drive.arrival, not workspace.limited or _use_up(tables, workspace, hop, drive, busy)


@inline
def _use_up(tables: Tables, workspace: Workspace, hop: Hop, drive: Drive, busy: float) -> bool:
    """Give the new label its work and litres. False if it exceeds a limit on them."""
    after, litres = workspace.stops[hop.k + 1], workspace.usage
    new = workspace.labels[after.end]
    work = workspace.labels[new.parent].work + busy + drive.minutes
    new.work = max(work, after.safe_work)
    fits = work + after.rest <= tables.vehicles[hop.vehicle].max_work + 5 * SLACK
    for fuel in range(workspace.tanks):
        burnt = 0.0 if is_filled(tables, hop.origin, new.refuel, fuel) else litres[new.parent, fuel]
        if fuel == new.fuel:
            burnt += drive.litres
            fits &= burnt <= tables.fuels[hop.vehicle, fuel].tank + 5 * SLACK
        matters = not is_depot(tables, hop.to) and fuel < tables.vehicles[hop.vehicle].fuels
        burnt = max(burnt, workspace.safe_litres[hop.k + 1, fuel])
        litres[after.end, fuel] = burnt if matters else 0.0
    return fits


@inline
def _track(
    tables: Tables, workspace: Workspace, hop: Hop, drive: Drive, depart: float, busy: float
) -> float:
    """Give the new label its use of the tour's limits, and return the least that the tour can last.

    That is infinite if it cannot finish within them. A later start shortens the waits on the way.
    It may be as late as keeps every window, and every leg in its period.
    """
    after, truck = workspace.stops[hop.k + 1], tables.vehicles[hop.vehicle]
    new = workspace.labels[after.end]
    before, usage = workspace.usage[new.parent], workspace.usage[after.end]
    usage[KM] = usage[SPENT] = usage[MINUS_START] = 0.0
    if not hop.tracked:
        return 0.0
    km, spent, start = before[KM] + drive.km, before[SPENT] + busy, -before[MINUS_START]
    if not tables.flow:
        leave_by = tables.periods[period_of(tables, depart) + 1] - JUST_BEFORE
        start = min(start, max(depart, leave_by) - spent)
    spent += drive.minutes
    start = min(start, after.latest - spent)
    if not hop.last and truck.max_distance < math.inf:
        usage[KM] = km
    if not hop.last and (workspace.slides or truck.max_duration < NEVER):
        usage[SPENT], usage[MINUS_START] = spent, -start
    elapsed = max(spent + after.rest, max(new.time + after.rest, after.finish) - start)
    in_time = truck.max_duration == NEVER or elapsed <= truck.max_duration + 5 * SLACK
    new.began = min(start, new.time - spent)
    return elapsed if in_time and km + after.rest_km <= truck.max_distance + 5 * SLACK else math.inf
