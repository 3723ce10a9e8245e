"""Extending one label to the next stop, in each way that can pay."""

import math

from moevrp.engine.arrays import Record
from moevrp.engine.evaluation.charging import NO_FUEL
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
    lateness,
    refuelling,
    service_start,
)
from moevrp.engine.evaluation.tables import NEVER, SLACK, Tables
from moevrp.engine.evaluation.timing import JUST_BEFORE
from moevrp.engine.jit import inline
from moevrp.engine.scheduling.charges import NOISE, carry_charge, lacking, list_fills
from moevrp.engine.scheduling.labels import admit, worth_waiting_until
from moevrp.engine.scheduling.workspace import KM, MINUS_START, SPENT, Hop, Workspace

CALL = 1e-10  # the share by which a call at a station raises a cost, so that it never wins a tie


@inline
def wanted_fuels(tables: Tables, workspace: Workspace, vehicle: int, k: int, label: int) -> int:
    """A bit for each tank that a label at stop k may have to fill before its next depot."""
    wanted = 0
    for fuel in range(min(tables.vehicles[vehicle].fuels, workspace.tanks)):
        if workspace.usage[label, fuel] > workspace.safe_litres[k, fuel]:
            wanted |= 1 << fuel
    return wanted


@inline
def extend_label(tables: Tables, workspace: Workspace, hop: Hop, label: int) -> None:
    """Try each refuelling at a label's stop, and each time to leave it."""
    stop, vehicle, old = workspace.stops[hop.here], hop.vehicle, workspace.labels[label]
    wanted = wanted_fuels(tables, workspace, vehicle, hop.here, label)
    if hop.to_call and not (wanted and old.calls < tables.supply.in_a_row):
        return
    wanted &= fuels_sold(tables, vehicle, hop.origin) if wanted else 0
    may_wait = workspace.waits if hop.here else tables.depot_wait or tables.flow
    anchors = stop.anchors if may_wait else 0
    until = worth_waiting_until(tables, workspace, vehicle, stop, label) if anchors else 0.0
    for refuel in range(int(hop.from_call), wanted + 1):
        if refuel & ~wanted:
            continue
        metered = refuel > 0 and workspace.roams
        for number in range(list_fills(tables, workspace, hop, label, refuel) if metered else 1):
            fill = workspace.fills[number]
            if not metered:
                fill.minutes, fill.money = refuelling(tables, vehicle, hop.origin, refuel)
                fill.refuel, fill.fuel, fill.closes, fill.amount = refuel, NO_FUEL, 0, math.inf
                fill.extra = fill.effort = fill.delay = 0.0
            busy = stop.busy + fill.minutes
            ready = old.time + fill.delay + busy
            for anchor in range(-1, anchors):
                depart = ready if anchor < 0 else workspace.anchors[hop.here, anchor]
                if anchor < 0 or ready < depart < until + busy or (metered and ready < depart):
                    _try_ways(tables, workspace, hop, label, fill, depart)


@inline
def _try_ways(
    tables: Tables, workspace: Workspace, hop: Hop, label: int, fill: Record, depart: float
) -> None:
    """Try each road, fuel and speed, and each pause over whole periods, for one departure."""
    vehicle, i, j, after = hop.vehicle, hop.origin, hop.to, workspace.stops[hop.there]
    period, starts = period_of(tables, depart), tables.periods
    for road in range(len(tables.km)):
        if tables.km[road, i, j] == math.inf:
            continue
        for fuel in range(tables.vehicles[vehicle].fuels):
            for level in range(workspace.frugal[vehicle, fuel], len(tables.levels)):
                speed, pause, resume, arrival = tables.levels[level], math.inf, period + 1, 0.0
                while True:
                    new = workspace.labels[after.end]
                    new.parent, new.refuel, new.road, new.fuel = label, fill.refuel, road, fuel
                    new.speed, new.pause, new.resume = speed, pause, starts[resume]
                    arrival, fits = _complete(tables, workspace, hop, fill, depart)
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
def _complete(
    tables: Tables, workspace: Workspace, hop: Hop, fill: Record, depart: float
) -> tuple[float, bool]:
    """Complete the label whose choices are written at the next stop's end.

    Returns its arrival, and whether it keeps within every limit.
    """
    stop, after = workspace.stops[hop.here], workspace.stops[hop.there]
    origin = tables.nodes[hop.origin]
    target = tables.nodes[hop.to]
    new = workspace.labels[after.end]
    old = workspace.labels[new.parent]
    way = Way(hop.vehicle, hop.origin, hop.to, new.road, new.fuel, new.speed)
    drive = drive_leg(tables, way, Departure(depart, new.pause, new.resume), stop.load, old.paid)
    if drive.arrival > after.latest + SLACK:
        return drive.arrival, False
    busy, first, fees, effort = stop.busy + fill.minutes, hop.here == 0, fill.money, fill.effort
    new.wait = depart if depart > old.time + fill.delay + busy else -math.inf
    new.node, new.calls = hop.to, old.calls + 1 if hop.to_call else 0
    new.time = max(drive.arrival, after.opens)
    if workspace.meters:
        new.time = max(new.time, carry_charge(tables, workspace, hop, fill, drive, depart))
        if new.time == math.inf:
            return drive.arrival, False
        charge = workspace.charges[after.end]
        fees, effort = fees + charge.added * charge.price, effort + charge.minutes
    if workspace.limited and not _use_up(tables, workspace, hop, fill, drive, busy + effort):
        return drive.arrival, False
    still_paid = not hop.last and new.time < tables.periods[drive.paid + 1] - SLACK
    new.paid = drive.paid if still_paid else NO_PERIOD
    head_start = depart - busy if first and tables.from_departure and tables.depot_wait else 0.0
    if first and new.wait > -math.inf and not tables.depot_wait:
        if new.pause < math.inf:
            return drive.arrival, False
        new.pause, new.resume = old.time + busy, depart  # leave on time, and stop at the gate

    early = earliness(origin, service_start(origin, old.time, depart - busy))
    late, clock = lateness(target, new.time), max(new.time, after.safe)
    if workspace.roams:
        clock = _roaming_clock(tables, workspace, hop)
        if clock == math.inf:
            return drive.arrival, False
    new.key, new.clock = 0.0, 0.0 if hop.last else clock
    if not workspace.limited:
        new.work = 0.0
    if workspace.tracks:
        duration = _track(tables, workspace, hop, fill, drive, depart)
        if duration == math.inf:
            return drive.arrival, False
        if workspace.slides:
            clock, head_start = duration, 0.0
    for number in range(len(workspace.criteria)):
        weight = workspace.criteria[number]
        cost = workspace.costs[new.parent, number] + drive_cost(weight, drive)
        at_stop = weight.money * fees + weight.earliness * early + weight.lateness * late
        cost += at_stop - weight.duration * head_start
        if hop.to_call:
            cost += CALL * (CALL + abs(cost))
        new.key += cost + weight.duration * clock
        workspace.costs[after.end, number] = cost + weight.duration * clock if hop.last else cost
    return drive.arrival, True


@inline
def _roaming_clock(tables: Tables, workspace: Workspace, hop: Hop) -> float:
    """The new label's time, as far as it matters. Infinite if it is too late to charge enough."""
    after, battery = workspace.stops[hop.there], tables.supply.batteries[hop.vehicle]
    time = workspace.labels[after.end].time
    if not wanted_fuels(tables, workspace, hop.vehicle, hop.there, after.end):
        return after.earliest if time <= after.safe else time
    lacks = workspace.usage[after.end, 0] - workspace.charges[after.end].gratis
    return time if time + battery.rate * lacks <= after.filled_by + SLACK else math.inf


@inline
def _use_up(
    tables: Tables, workspace: Workspace, hop: Hop, fill: Record, drive: Drive, busy: float
) -> bool:
    """Give the new label its work and litres. False if it exceeds a limit on them."""
    after, litres = workspace.stops[hop.there], workspace.usage
    new = workspace.labels[after.end]
    work = workspace.labels[new.parent].work + busy + drive.minutes
    new.work = max(work, after.safe_work) if workspace.works else 0.0
    fits = work + after.rest <= tables.vehicles[hop.vehicle].max_work + 5 * SLACK
    for fuel in range(workspace.tanks):
        burnt = lacking(tables, workspace, hop, new.parent, fill, fuel)
        if workspace.meters and fuel == workspace.charges[after.end].fuel:
            burnt -= workspace.charges[after.end].added
        if fuel == new.fuel:
            burnt += drive.litres
            fits &= burnt + after.reserve <= tables.fuels[hop.vehicle, fuel].tank + 5 * SLACK
        matters = not is_depot(tables, hop.to) and fuel < tables.vehicles[hop.vehicle].fuels
        safe = workspace.safe_litres[hop.there, fuel]
        litres[after.end, fuel] = (burnt if burnt > safe + NOISE else safe) if matters else 0.0
    return fits


@inline
def _track(
    tables: Tables, workspace: Workspace, hop: Hop, fill: Record, drive: Drive, depart: float
) -> float:
    """Give the new label its use of the tour's limits, and return the least that the tour can last.

    That is infinite if it cannot finish within them. A later start shortens the waits on the way.
    It may be as late as keeps every window, and every leg in its period.
    """
    after, truck = workspace.stops[hop.there], tables.vehicles[hop.vehicle]
    new = workspace.labels[after.end]
    before, usage = workspace.usage[new.parent], workspace.usage[after.end]
    usage[KM] = usage[SPENT] = usage[MINUS_START] = 0.0
    if not hop.tracked:
        return 0.0
    km, start, latest = before[KM] + drive.km, -before[MINUS_START], math.inf
    spent = before[SPENT] + workspace.stops[hop.here].busy + fill.minutes + fill.effort
    spent += workspace.charges[after.end].minutes if workspace.meters else 0.0
    if not tables.flow:
        leave_by = tables.periods[period_of(tables, depart) + 1] - JUST_BEFORE
        latest = max(depart, leave_by) - spent
    spent += drive.minutes
    latest = min(latest, after.latest - spent)
    if workspace.meters:  # what was taken in hindsight delays all stops since the open one
        charge, opened = workspace.charges[after.end], fill.fuel != NO_FUEL
        since = charge.start - fill.effort - (0.0 if opened else charge.minutes)
        start, charge.start = min(start, since), latest if opened else min(since, latest)
    start = min(start, latest)
    if not hop.last and truck.max_distance < math.inf:
        usage[KM] = km
    if not hop.last and (workspace.slides or truck.max_duration < NEVER):
        usage[SPENT], usage[MINUS_START] = spent, -start
    elapsed = max(spent + after.rest, max(new.time + after.rest, after.finish) - start)
    in_time = truck.max_duration == NEVER or elapsed <= truck.max_duration + 5 * SLACK
    new.began = min(start, new.time - spent)
    return elapsed if in_time and km + after.rest_km <= truck.max_distance + 5 * SLACK else math.inf
