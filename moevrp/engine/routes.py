"""The routes under search, with what makes an insertion cheap to judge, and a way to undo."""

from typing import NamedTuple

import numpy as np

from moevrp.engine.bounds import earliest_arrival, latest_departure
from moevrp.engine.estimates import Estimates, Segment, join
from moevrp.engine.geometry import NO_ARC, Geometry
from moevrp.engine.jit import inline, kernel
from moevrp.engine.legs import SLACK, period_of
from moevrp.engine.tables import (
    MEASURE_COUNT,
    Floats,
    Ints,
    Record,
    Records,
    Tables,
    record,
)
from moevrp.engine.tours import handling_time

# A route: the `load` of its heaviest trip; sums of the estimate's `length` and `haul`; its `km`,
# and minutes `driving` and `handling`; the `timing` part of its `estimate`; and its true `cost`
# when last kept. `counted` is the type that it holds a vehicle of, or -1.
ROUTE = record(
    "load length haul km driving hurried handling timing estimate cost",
    "vehicle legs trips feasible counted touched",
)

# The place between two stops. `depart` is the earliest leaving of the stop `before`, and `latest`
# the latest start at the stop `after`. `load` is the whole trip's, `onboard` what is left here.
# `busy` is the time spent at the stop before, and `minutes` the least that the drive takes.
GAP = record(
    "length depart latest load capacity onboard busy minutes",
    "before after route position previous layer",
)

# Columns of a gap's details: its own haul and minutes, the trip's haul up to it, and the segments
# on either side.
HAUL, MINUTES, HAULED, HEAD, TAIL, DETAILS = 0, 1, 2, 3, 7, 11

# `slots` routes have ever been used, and `tours` are now. `touched` were changed in this step,
# which moved the estimate by `change`. `absent` customers wait to be inserted.
TALLY = record("change", "slots tours max_tours touched saved absent")


class Routes(NamedTuple):
    """Routes in slots. After the last slot comes an empty route of each vehicle type."""

    stops: Ints  # [route, position] from depot to depot
    routes: Records  # [route] of ROUTE
    measures: Floats  # [route, measure] when last kept
    gaps: Records  # [gap_number] of GAP; a customer is absent if its own gap has no route
    details: Floats  # [gap_number, column]
    used: Ints  # [vehicle]
    multi_trip: bool  # some vehicle may reload
    absent: Ints
    tally: Records  # one TALLY
    touched: Ints  # routes changed since the step began
    saved: Ints  # their vehicles, leg counts and stops at that time


def make_routes(t: Tables, longest: int) -> Routes:
    """Allocate empty routes of up to `longest` stops."""
    size, types = len(t.nodes), len(t.vehicles)
    slots = int(min(size, t.vehicles["count"].sum() + 1))
    routes, gaps = np.zeros(slots + types, ROUTE), np.zeros(2 * size + types, GAP)
    routes["counted"] = gaps["route"] = -1
    routes["vehicle"][slots:] = range(types)
    return Routes(
        stops=np.zeros((slots, longest), np.int64),
        routes=routes,
        measures=np.zeros((slots, MEASURE_COUNT)),
        gaps=gaps,
        details=np.zeros((len(gaps), DETAILS)),
        used=np.zeros(types, np.int64),
        multi_trip=bool(t.vehicles["max_trips"].max() > 1),
        absent=np.zeros(size, np.int64),
        tally=np.zeros(1, TALLY),
        touched=np.zeros(slots, np.int64),
        saved=np.zeros(2 * size + 3 * slots, np.int64),
    )


@inline
def gap_number(t: Tables, before: int, after: int) -> int:
    """A gap is filed under the customer before it or, next to the depot, the one after it."""
    return before if before else len(t.nodes) + after


@inline
def arc(table: Floats, g: Geometry, i: int, j: int) -> float:
    """Look up an arc in the row of `j` if the map allows: scans keep `j` fixed."""
    return table[j, i] if g.symmetric else table[i, j]


@inline
def visit(t: Tables, e: Estimates, vehicle: int, node: int) -> Segment:
    """The segment of one stop."""
    return handling_time(t, vehicle, node), e.windows[node, 0], e.windows[node, 1], 0.0


@inline
def segment(p: Routes, gap: int, side: int) -> Segment:
    """The stops before (`side` HEAD) or after (TAIL) a gap."""
    row = p.details[gap]
    return row[side], row[side + 1], row[side + 2], row[side + 3]


@inline
def _store(p: Routes, gap: int, side: int, run: Segment) -> None:
    row = p.details[gap]
    row[side], row[side + 1], row[side + 2], row[side + 3] = run


@inline
def layer_of(t: Tables, e: Estimates, head: Segment, i: int, j: int) -> int:
    """The layer of the arc tables in which the leg from i to j would be driven after `head`."""
    if len(e.length) == 1:
        return 0
    leaves = head[1] + head[0] - head[3]
    if t.flow:
        minutes = e.cruise[period_of(t, leaves), i, j]
        leaves = max(leaves + minutes / 2, e.windows[j, 0] - minutes / 2)
    return period_of(t, leaves)


@inline
def timing_cost(t: Tables, e: Estimates, vehicle: int, run: Segment, work: float) -> float:
    """What the timetable of a whole route is estimated to cost."""
    rate, minutes = e.rates[vehicle], run[0] - run[3]
    cost = rate.minute * minutes + rate.warp * run[3]
    cost += rate.hurry * max(0.0, work - t.vehicles[vehicle].max_work - run[3])
    if rate.charge:
        loading = t.vehicles[vehicle].load_time
        cost += rate.charge * _charges(
            t, vehicle, run[1] + loading, run[2] + loading, minutes - loading
        )
    return cost


@kernel
def _charges(t: Tables, vehicle: int, earliest: float, latest: float, minutes: float) -> float:
    """The least period charges for being out this long, leaving from `earliest` to `latest`."""
    lowest, first = np.inf, period_of(t, earliest)
    while True:
        returns, last, cost = max(earliest, t.periods[first]) + minutes, first, 0.0
        while last == first or t.periods[last] < returns:
            cost += t.period_cost[vehicle, last]
            last += 1
        lowest, first = min(lowest, cost), first + 1
        if t.periods[first] > latest:
            return lowest


@inline
def untimed_cost(rate: Record, route: Record) -> float:
    """What the rest of a route is estimated to cost on a vehicle with these rates."""
    return rate.fixed + rate.length * route.length + rate.haul * route.haul


@inline
def _depot_segments(t: Tables, e: Estimates, vehicle: int) -> tuple[Segment, Segment]:
    loading, opens, closes, _ = visit(t, e, vehicle, 0)
    return (loading, opens, closes if e.free_start else opens, 0.0), (0.0, opens, closes, 0.0)


@kernel
def open_depot(t: Tables, e: Estimates, p: Routes) -> None:
    """Describe the one gap of each vehicle type's empty route."""
    for vehicle in range(len(t.vehicles)):
        number = 2 * len(t.nodes) + vehicle
        gap = p.gaps[number]
        gap.route = len(p.stops) + vehicle
        gap.depart, gap.latest = t.nodes[0].ready + t.vehicles[vehicle].load_time, t.nodes[0].due
        head, tail = _depot_segments(t, e, vehicle)
        _store(p, number, HEAD, head)
        _store(p, number, TAIL, tail)


@kernel
def refresh(t: Tables, g: Geometry, e: Estimates, p: Routes, r: int) -> None:
    """Bring a route's gaps, totals and estimate up to date with its stops and vehicle."""
    route, tally = p.routes[r], p.tally[0]
    if route.counted >= 0:
        p.used[route.counted] -= 1
        tally.tours -= 1
    tally.change -= route.estimate
    route.counted, route.estimate, route.feasible = -1, 0.0, 1
    if route.legs:
        route.counted = route.vehicle
        p.used[route.vehicle] += 1
        tally.tours += 1
        _bound_route(t, g, p, r)
        if not e.exact:
            _detail_route(t, g, e, p, r)
        route.estimate = untimed_cost(e.rates[route.vehicle], route) + route.timing
        tally.change += route.estimate


@inline
def _bound_route(t: Tables, g: Geometry, p: Routes, r: int) -> None:
    """Times at top speed, loads and lengths. Unsigned indices save the check for negative ones."""
    route, stops, nodes, gaps, km, quick = p.routes[r], p.stops[r], t.nodes, p.gaps, g.km, g.quick
    truck, varying, pace, size = t.vehicles[route.vehicle], g.varying, g.quick_minutes, len(nodes)
    loading, unloading, capacity = truck.load_time, truck.unload_time, truck.capacity
    latest, onboard, j = nodes[0].due, 0.0, np.uint64(0)
    for k in range(route.legs - 1, -1, -1):
        i = np.uint64(stops[np.uint64(k)])
        gap, node = gaps[i if i else np.uint64(size) + j], nodes[i]
        onboard = onboard + nodes[j].demand if j else 0.0
        gap.before, gap.after, gap.route, gap.position = i, j, r, k
        gap.latest, gap.onboard, gap.capacity, gap.length = latest, onboard, capacity, km[i, j]
        gap.busy = busy = node.service + unloading * node.demand if i else loading
        gap.minutes = minutes = pace * quick[i, j]
        if varying and gap.length < NO_ARC:
            minutes = latest - latest_departure(t, gap.before, gap.after, latest)
        latest, j = min(node.due, latest - (minutes + busy)), i

    time, late, length, previous = nodes[0].ready, False, 0.0, 0
    load, heaviest, trips, number = 0.0, 0.0, 0, size + stops[1]
    for k in range(route.legs):
        gap = gaps[np.uint64(number)]
        if gap.before == 0:
            load, trips, heaviest = gap.onboard, trips + 1, max(heaviest, gap.onboard)
        gap.depart, gap.load, gap.previous = time + gap.busy, load, previous
        if varying and gap.length < NO_ARC:
            time = earliest_arrival(t, gap.before, gap.after, gap.depart)
        else:
            time += gap.busy + gap.minutes
        node = nodes[np.uint64(gap.after)]
        time, length, previous = max(time, node.ready), length + gap.length, number
        late |= time > node.due + SLACK
        number = stops[np.uint64(k + 1)]
        number = number if number else size + stops[k + 2]
    route.load, route.trips, route.km, route.length = heaviest, trips, length, length
    route.feasible = not late and heaviest <= capacity + SLACK and trips <= truck.max_trips


@inline
def _detail_route(t: Tables, g: Geometry, e: Estimates, p: Routes, r: int) -> None:
    """The parts of the estimate that go beyond distance."""
    route, stops, vehicle = p.routes[r], p.stops[r], p.routes[r].vehicle
    rate = e.rates[vehicle]
    head, tail = _depot_segments(t, e, vehicle)
    hauled = route.length = route.haul = route.driving = route.handling = route.timing = 0.0
    route.hurried = 0.0
    for k in range(route.legs):
        i, j = stops[k], stops[k + 1]
        number = gap_number(t, i, j)
        gap, detail = p.gaps[number], p.details[number]
        gap.layer = layer = layer_of(t, e, head, i, j)
        gap.length = e.length[layer, i, j]
        detail[HAUL], detail[HAULED] = e.haul[layer, i, j], hauled
        detail[MINUTES] = rate.cruise * e.cruise[layer, i, j]
        hauled = hauled + detail[HAUL] if j else 0.0
        route.length += gap.length
        route.haul += gap.onboard * detail[HAUL]
        route.driving += detail[MINUTES]
        route.handling += gap.busy
        route.hurried += gap.minutes
        if e.timed:
            _store(p, number, HEAD, head)
            stop = visit(t, e, vehicle, j) if k + 1 < route.legs else tail
            head = join(head, detail[MINUTES], stop)
    if e.timed:
        route.timing = timing_cost(t, e, vehicle, head, route.handling + route.driving)
        for k in range(route.legs - 1, -1, -1):
            number = gap_number(t, stops[k], stops[k + 1])
            _store(p, number, TAIL, tail)
            tail = join(visit(t, e, vehicle, stops[k]), p.details[number, MINUTES], tail)


@inline
def free_slot(p: Routes) -> int:
    """The first slot without a route."""
    r = 0
    while p.routes[r].legs:
        r += 1
    p.tally[0].slots = max(p.tally[0].slots, r + 1)
    return r


@kernel
def touch(p: Routes, r: int) -> None:
    """Remember a route as it is, before its first change in this step."""
    route, tally = p.routes[r], p.tally[0]
    if not route.touched:
        route.touched = 1
        p.touched[tally.touched] = r
        tally.touched += 1
        p.saved[tally.saved], p.saved[tally.saved + 1] = route.vehicle, route.legs
        for k in range(route.legs):
            p.saved[tally.saved + 2 + k] = p.stops[r, k + 1]
        tally.saved += 2 + route.legs


@kernel
def end_step(t: Tables, g: Geometry, e: Estimates, p: Routes, keep: bool) -> None:
    """Keep the changes of this step, or put the touched routes back."""
    tally, at = p.tally[0], 0
    for r in p.touched[: tally.touched]:
        route = p.routes[r]
        route.touched = 0
        if not keep:
            route.vehicle, route.legs = p.saved[at], p.saved[at + 1]
            for k in range(route.legs):
                p.stops[r, k + 1] = p.saved[at + 2 + k]
            at += 2 + route.legs
            refresh(t, g, e, p, r)
    tally.touched, tally.saved, tally.change = 0, 0, 0.0
