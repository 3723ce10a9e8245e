"""What can be known about each stop of a fixed route before any schedule is tried."""

import math

from moevrp.engine.arrays import Ints
from moevrp.engine.evaluation.legs import grade, in_period, litres_per_km, on_arc, travel_minutes
from moevrp.engine.evaluation.loads import gross_tonnes, load_after, trip_excess, trip_load
from moevrp.engine.evaluation.stops import (
    fuels_sold,
    handling_time,
    is_depot,
    refuelling,
    sells,
    trip_release,
)
from moevrp.engine.evaluation.tables import NEVER, SLACK, Tables
from moevrp.engine.evaluation.timing import (
    JUST_BEFORE,
    departure_for,
    earliest_arrival,
    latest_departure,
)
from moevrp.engine.evaluation.tours import TOLERATED
from moevrp.engine.jit import inline, kernel
from moevrp.engine.scheduling.stations import shortest_km
from moevrp.engine.scheduling.workspace import Workspace
from moevrp.model.limits import NO_LENGTH


@inline
def _slowest_level(tables: Tables, workspace: Workspace, vehicle: int) -> int:
    level = workspace.frugal[vehicle, 0]
    for fuel in range(1, tables.vehicles[vehicle].fuels):
        level = min(level, workspace.frugal[vehicle, fuel])
    return level


@kernel
def bound_stops(
    tables: Tables, workspace: Workspace, vehicle: int, stops: Ints, tracked: bool
) -> bool:
    """Fill in `workspace.stops` for a route. False if it surely cannot be driven.

    Labels that are `tracked` gain by being early even where no window asks for it.
    """
    truck, last, time = tables.vehicles[vehicle], len(stops) - 1, tables.vehicles[vehicle].opens
    load, trips = 0.0, 0
    for k in range(last + 1):
        stop, node = workspace.stops[k], tables.nodes[stops[k]]
        due = truck.closes if k == last else node.due if k else NEVER
        if max(time, node.ready) > due + SLACK or not tables.allowed[vehicle, stops[k]]:
            return False
        stop.opens, stop.latest, load = node.ready, due, load_after(node, load)
        if node.depot and k < last:
            stop.opens = max(node.ready, trip_release(tables, stops, k + 1))
            load, trips = trip_load(tables, stops, k + 1), trips + 1
            if trip_excess(tables, vehicle, stops, k + 1, load) > SLACK:
                return False
        stop.earliest, stop.busy = max(time, stop.opens), handling_time(truck, node)
        stop.load = load
        if k < last:
            time = earliest_arrival(tables, stops[k], stops[k + 1], stop.earliest + stop.busy)

    first, end = workspace.stops[0], workspace.stops[last]
    end.anchors, end.rest, end.rest_km, end.finish = 0, 0.0, 0.0, end.opens
    end.safe, end.safe_work = -NEVER if tracked else end.latest, truck.max_work
    end.reserve, end.filled_by = 0.0, end.latest + tables.supply.batteries[vehicle].full_charge
    for criterion in range(len(workspace.criteria)):
        if workspace.criteria[criterion].duration > 0:
            end.safe = -NEVER
    for k in range(last - 1, -1, -1):
        stop, after, i, j = workspace.stops[k], workspace.stops[k + 1], stops[k], stops[k + 1]
        leave_by = latest_departure(tables, i, j, after.latest)
        stop.latest = min(stop.latest, leave_by - stop.busy)
        _bound_usage(tables, workspace, vehicle, k, i, j)
        if workspace.roams:
            _bound_charge(tables, workspace, vehicle, k, i, j)
        stop.anchors = 0
        if workspace.waits or workspace.looks_ahead:
            _find_anchors(tables, workspace, vehicle, (k, k + 1), (i, j), leave_by)
    latest_start = first.latest if tables.depot_wait else first.earliest
    excess = max(first.rest, end.earliest - latest_start) - truck.max_duration
    excess = max(excess, first.rest - truck.max_work, first.rest_km - truck.max_distance)
    excess = max(excess, first.earliest - first.latest if workspace.roams else 0.0)
    return trips <= truck.max_trips and excess <= TOLERATED


@kernel
def _bound_charge(
    tables: Tables, workspace: Workspace, vehicle: int, k: int, i: int, j: int
) -> None:
    """Bound stop k by the charging that is still to come, as if it could be had anywhere."""
    stop, after, supply = workspace.stops[k], workspace.stops[k + 1], tables.supply
    battery = supply.batteries[vehicle]
    needed = battery.least_use * (stop.rest_km - after.rest_km)
    filled_by = after.filled_by - (stop.rest - after.rest) - battery.rate * needed
    stop.latest = min(stop.latest, filled_by)
    stop.filled_by = min(stop.latest + battery.full_charge, filled_by)
    stop.reserve, stop.safe_work = after.reserve + needed, -NEVER
    if len(supply.stations):
        to_station = shortest_km(tables, i, supply.nearest[i, 0])
        stop.reserve = min(stop.reserve, battery.least_use * min(to_station, NEVER))
    if is_depot(tables, i) or sells(tables, vehicle, 0, i):
        stop.reserve = 0.0
    if is_depot(tables, i):
        stop.filled_by = stop.latest + battery.full_charge
        for fuel in range(tables.vehicles[vehicle].fuels):
            stop.safe = stop.opens if workspace.safe_litres[k, fuel] < 0 else stop.safe


@kernel
def bound_call(
    tables: Tables, workspace: Workspace, vehicle: int, k: int, place: int, station: int, j: int
) -> bool:
    """Fill in the stop at a `place` for a station between stop k and node j. False if too late."""
    stop, call, after = workspace.stops[k], workspace.stops[place], workspace.stops[k + 1]
    node, battery = tables.nodes[station], tables.supply.batteries[vehicle]
    km, leave_by, minutes = shortest_km(tables, station, j), after.latest, 0.0
    if km < math.inf:
        leave_by = latest_departure(tables, station, j, after.latest)
        minutes = after.latest - leave_by if len(tables.periods) == 2 else 0.0
    else:
        km = 0.0
    call.load, call.busy, call.opens = stop.load, node.service, node.ready
    call.earliest = max(node.ready, stop.earliest + stop.busy)
    call.filled_by = after.filled_by - minutes - call.busy - battery.rate * battery.least_use * km
    call.latest = min(node.due, leave_by - call.busy, call.filled_by)
    call.rest, call.rest_km, call.finish = after.rest + call.busy, after.rest_km, after.finish
    call.safe, call.safe_work, call.reserve, call.anchors = -NEVER, -NEVER, 0.0, 0
    for fuel in range(workspace.tanks):
        workspace.safe_litres[place, fuel] = 0.0
    if workspace.waits:
        _find_anchors(tables, workspace, vehicle, (place, k + 1), (station, j), leave_by)
    return call.earliest <= call.latest + SLACK


@inline
def _bound_usage(
    tables: Tables, workspace: Workspace, vehicle: int, k: int, i: int, j: int
) -> None:
    """Find how much time, work and fuel at stop k leave the rest of the route unconstrained."""
    stop, after, safe_litres = workspace.stops[k], workspace.stops[k + 1], workspace.safe_litres
    node, truck = tables.nodes[i], tables.vehicles[vehicle]
    slowest, least, most = tables.levels[_slowest_level(tables, workspace, vehicle)], math.inf, 0.0
    stop.rest_km = math.inf
    for fuel in range(truck.fuels):
        safe_litres[k, fuel] = math.inf
    for road in range(len(tables.km)):
        km = tables.km[road, i, j]
        if km == math.inf:
            continue
        low, high = math.inf, 0.0
        for period in range(len(tables.periods) - 1):
            limit = in_period(tables.limit, road, i, j, period)
            low, high = min(low, limit, slowest), max(high, min(limit, tables.levels[-1]))
        quickest, dullest = travel_minutes(km, high), travel_minutes(km, low)
        if km <= NO_LENGTH:
            quickest = math.inf
            for period in range(len(tables.periods) - 1):
                minutes = in_period(tables.standing, road, i, j, period)
                quickest, dullest = min(quickest, minutes), max(dullest, minutes)
        least, most = min(least, quickest), max(most, dullest)
        stop.rest_km = min(stop.rest_km, km + after.rest_km)
        for fuel in range(truck.fuels if workspace.limited else 0):
            tank, climb = tables.fuels[vehicle, fuel], on_arc(tables.climb, road, i, j)
            weight = gross_tonnes(tables, truck, stop.load) * grade(tank, climb)
            litres = km * max(litres_per_km(tank, low, weight), litres_per_km(tank, high, weight))
            room = tank.tank if is_depot(tables, j) else safe_litres[k + 1, fuel]
            safe_litres[k, fuel] = min(safe_litres[k, fuel], room - litres)
    most += stop.busy
    if workspace.limited:
        most += refuelling(tables, vehicle, i, fuels_sold(tables, vehicle, i))[0]
    stop.rest, stop.safe_work = after.rest + least + stop.busy, after.safe_work - most
    stop.finish, stop.safe = max(after.finish, stop.opens + stop.rest), stop.opens
    if len(tables.periods) == 2:
        stop.safe = max(stop.opens, min(node.due, node.soft_due, after.safe - most))


@inline
def _add_anchor(workspace: Workspace, k: int, time: float, leave_by: float) -> None:
    stop = workspace.stops[k]
    useful = stop.earliest + stop.busy < time <= leave_by + SLACK and time < NEVER / 2
    if useful and stop.anchors < workspace.anchors.shape[1]:
        workspace.anchors[k, stop.anchors] = time
        stop.anchors += 1


_WINDOW_TARGETS = 3


@inline
def _target(tables: Tables, workspace: Workspace, k: int, node: int, number: int) -> float:
    """The times at which reaching stop k changes what follows: windows, anchors, boundaries."""
    stop, anchor = workspace.stops[k], number - _WINDOW_TARGETS
    if anchor < 0:
        return (stop.latest, tables.nodes[node].soft_due, stop.opens)[number]
    if anchor < stop.anchors:
        return workspace.anchors[k, anchor] - stop.busy
    return tables.periods[1 + anchor - stop.anchors]


@kernel
def _find_anchors(
    tables: Tables,
    workspace: Workspace,
    vehicle: int,
    places: tuple[int, int],
    nodes: tuple[int, int],
    leave_by: float,
) -> None:
    """List the times until which waiting at the first of two stops can pay.

    A schedule's cost is piecewise linear in each departure, so some best schedule leaves either
    at once or just in time to meet a period boundary or a window, here or further on.
    """
    (k, following), (i, j) = places, nodes
    after, boundaries = workspace.stops[following], len(tables.periods) - 2
    _add_anchor(workspace, k, tables.nodes[i].soft_ready + workspace.stops[k].busy, leave_by)
    for period in range(1, boundaries + 1):
        _add_anchor(workspace, k, tables.periods[period], leave_by)
        if workspace.looks_ahead and not tables.flow:
            _add_anchor(workspace, k, tables.periods[period] - JUST_BEFORE, leave_by)
    if not workspace.looks_ahead:
        return
    targets = _WINDOW_TARGETS + after.anchors + (boundaries if tables.flow else 0)
    for level in range(len(tables.levels) - 1, _slowest_level(tables, workspace, vehicle) - 1, -1):
        for road in range(len(tables.km)):
            if tables.km[road, i, j] == math.inf:
                continue
            for number in range(targets):
                arrival = _target(tables, workspace, following, j, number)
                if after.earliest - SLACK <= arrival <= min(after.latest + SLACK, NEVER / 2):
                    depart = departure_for(tables, i, j, road, tables.levels[level], arrival)
                    _add_anchor(workspace, k, depart, leave_by)
