"""Keeping a solution's gaps, totals and estimates true as its routes change, and undoing a step."""

from moevrp.engine.arrays import Ints, Record, unsigned, whole
from moevrp.engine.encoding.decoder import NO_VEHICLE
from moevrp.engine.evaluation.loads import holds
from moevrp.engine.evaluation.stops import handling_time, is_depot, trip_release
from moevrp.engine.evaluation.tables import PICKUPS, RELEASES, SLACK
from moevrp.engine.evaluation.timing import earliest_arrival, latest_departure
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.batteries import leaves_time_to_charge
from moevrp.engine.lns.neighbourhood import NO_ARC
from moevrp.engine.lns.resources import MAIN_UNIT, keeps_limits, open_span
from moevrp.engine.lns.segments import Segment, join, store, stored
from moevrp.engine.lns.solution import NO_ROUTE, gap_number, set_aside, yard_gap
from moevrp.engine.lns.state import State
from moevrp.engine.lns.surrogate import depot_visits, layer_of, timing_cost, untimed_cost


@kernel
def open_yard(state: State) -> None:
    """Describe the one gap of each vehicle type's empty route."""
    tables, solution = state.tables, state.solution
    for vehicle in range(len(tables.vehicles)):
        number, truck = yard_gap(tables, vehicle), tables.vehicles[vehicle]
        gap = solution.gaps[number]
        gap.route, gap.before, gap.after = len(solution.stops) + vehicle, truck.depot, truck.end
        gap.depart, gap.latest = truck.opens + truck.load_time, truck.closes
        if solution.spanned:
            open_span(state, vehicle)
        head, tail = depot_visits(tables, state.surrogate, vehicle, 0.0)
        store(solution.heads[number], head)
        store(solution.tails[number], tail)


@kernel
def refresh(state: State, slot: int, same_head: int, same_tail: int) -> None:
    """Bring a route's gaps, totals and estimate up to date with its stops and vehicle.

    That many gaps at its head and at its tail are as they were at its last refresh. What flows
    forward then starts after the former, and what flows backward before the latter.
    """
    solution = state.solution
    route, first, end = solution.routes[slot], same_head, solution.routes[slot].legs - same_tail
    entangled = solution.multi_trip or state.tables.features & RELEASES > 0
    if route.counted != route.vehicle or not route.feasible or entangled:
        first, end = whole(0), route.legs
    _count(state, route, -1)
    route.counted, route.estimate, route.overload, route.feasible = NO_VEHICLE, 0.0, 0.0, 1
    if route.legs:
        route.counted = route.vehicle
        _measure_gaps(state, slot, first, end)
        _bound_backward(state, slot, end)
        _bound_forward(state, slot, max(0, first - 1))
        _judge(state, slot)
        if not state.surrogate.exact:
            _detail_route(state, slot, max(0, first - 1), end)
            if state.tables.features & PICKUPS:
                _haul_pickups(state, slot)
        route.estimate = untimed_cost(state.surrogate.rates[route.vehicle], route) + route.timing
        _count(state, route, 1)


@inline
def _count(state: State, route: Record, times: int) -> None:
    """Add a route to the tallies, or take it out."""
    tally = state.solution.tally
    if route.counted != NO_VEHICLE:
        state.solution.used[route.counted] += times
        tally.tours += times
        tally.overloaded += times * (route.overload > 0)
        tally.overload += times * route.overload
        tally.change += times * (route.estimate + state.status.fine * route.overload)


@inline
def _gap_at(state: State, stops: Ints, k: int) -> int:
    return unsigned(gap_number(state.tables, stops[unsigned(k)], stops[unsigned(k + 1)]))


@inline
def _measure_gaps(state: State, slot: int, first: int, end: int) -> None:
    """Give new gaps what does not depend on the rest of their route."""
    neighbourhood, stops = state.neighbourhood, state.solution.stops[slot]
    truck = state.tables.vehicles[state.solution.routes[slot].vehicle]
    for k in range(first, end):
        gap, i, j = state.solution.gaps[_gap_at(state, stops, k)], stops[k], stops[k + 1]
        gap.before, gap.after, gap.route, gap.capacity = i, j, slot, truck.capacity
        gap.length = gap.km = neighbourhood.km[unsigned(i), unsigned(j)]
        gap.minutes = neighbourhood.quick_minutes * neighbourhood.quick[unsigned(i), unsigned(j)]
        gap.busy = handling_time(truck, state.tables.nodes[unsigned(i)])


@inline
def _bound_backward(state: State, slot: int, end: int) -> None:
    """Give each gap before `end` its load on board and its latest time at top speed."""
    tables, gaps, varying = state.tables, state.solution.gaps, state.neighbourhood.varying
    legs, stops = state.solution.routes[slot].legs, state.solution.stops[slot]
    latest, onboard = tables.vehicles[state.solution.routes[slot].vehicle].closes, 0.0
    if end < legs:
        latest = gaps[_gap_at(state, stops, end)].latest
    for k in range(min(end, legs - 1), -1, -1):
        gap, i, j = gaps[_gap_at(state, stops, k)], stops[unsigned(k)], stops[unsigned(k + 1)]
        node = tables.nodes[unsigned(j)]
        onboard = gap.onboard if k == end else 0.0 if node.depot else onboard + node.demand
        gap.latest, gap.onboard, minutes = latest, onboard, gap.minutes
        if varying and gap.km < NO_ARC:
            minutes = latest - latest_departure(tables, i, j, latest)
        latest = min(tables.nodes[unsigned(i)].due, latest - (minutes + gap.busy))


@inline
def _bound_forward(state: State, slot: int, first: int) -> None:
    """Give each gap from `first` its place, earliest time and deliveries, and total the route."""
    tables, gaps, varying = state.tables, state.solution.gaps, state.neighbourhood.varying
    route, stops = state.solution.routes[slot], state.solution.stops[slot]
    gap, late, truck = gaps[_gap_at(state, stops, 0)], False, tables.vehicles[route.vehicle]
    depart = max(truck.opens, trip_release(tables, stops, whole(1))) + gap.busy
    heaviest, trips = gap.onboard, 1
    time, km, delivered, previous = depart, 0.0, 0.0, whole(0)
    if first:
        gap = gaps[_gap_at(state, stops, first)]
        depart, km, delivered, previous = gap.depart, gap.km_before, gap.delivered, gap.previous
    for k in range(first, route.legs):
        number, i, j = _gap_at(state, stops, k), stops[unsigned(k)], stops[unsigned(k + 1)]
        gap, node = gaps[number], tables.nodes[unsigned(j)]
        if k > first:
            depart = time + gap.busy
            if is_depot(tables, unsigned(i)):
                depart = max(time, trip_release(tables, stops, k + 1)) + gap.busy
                delivered, trips, heaviest = 0.0, trips + 1, max(heaviest, gap.onboard)
        gap.position, gap.previous, gap.km_before = k, previous, km
        gap.depart, gap.delivered, time = depart, delivered, depart + gap.minutes
        if varying and gap.km < NO_ARC:
            time = earliest_arrival(tables, i, j, depart)
        time, km, previous = max(time, node.ready), km + gap.km, whole(number)
        delivered += node.demand
        late |= time > node.due + SLACK
    route.load, route.trips, route.km, route.length, route.finish = heaviest, trips, km, km, time
    route.feasible = not late and time <= truck.closes + SLACK and trips <= truck.max_trips


@inline
def _judge(state: State, slot: int) -> None:
    """Hold a route to its limits other than windows and trips."""
    route = state.solution.routes[slot]
    truck = state.tables.vehicles[route.vehicle]
    if state.solution.limited:
        route.feasible &= keeps_limits(state, slot)
    if len(state.solution.slacks):
        route.feasible &= leaves_time_to_charge(state, slot)
    route.overload = 0.0 if holds(truck, route.load) else route.load - truck.capacity
    route.feasible &= holds(truck, route.load - state.status.allowance)


@inline
def _visit_at(state: State, stops: Ints, k: int, releases: bool) -> Segment:
    """The segment of a stop that is not a route's last, and whose gap is measured."""
    node, busy = unsigned(stops[unsigned(k)]), state.solution.gaps[_gap_at(state, stops, k)].busy
    opens, closes = state.surrogate.opens[node], state.surrogate.closes[node]
    if releases and is_depot(state.tables, node):
        opens = max(opens, trip_release(state.tables, stops, k + 1))
        closes = max(opens, closes)
    return Segment(busy, opens, closes, 0.0)


@inline
def _detail_route(state: State, slot: int, first: int, end: int) -> None:
    """The parts of the estimate that go beyond distance, with new gaps from `first` to `end`."""
    tables, surrogate, solution = state.tables, state.surrogate, state.solution
    route, stops = solution.routes[slot], solution.stops[slot]
    vehicle, rate = route.vehicle, surrogate.rates[route.vehicle]
    head, home = depot_visits(tables, surrogate, vehicle, trip_release(tables, stops, whole(1)))
    releases, timed = tables.features & RELEASES > 0, surrogate.timed
    hauled = length = haul = driving = hurried = handling = 0.0
    if first:
        number = _gap_at(state, stops, first)
        head, detail = stored(solution.heads[number]), solution.details[number]
        hauled, length, haul = detail.hauled, detail.length_before, detail.haul_before
        driving, hurried = detail.driving_before, detail.hurried_before
        handling = detail.handling_before
    if len(surrogate.length) > 1:
        end = route.legs  # later legs may have moved to other periods
    for k in range(first, route.legs):
        number, i, j = _gap_at(state, stops, k), stops[unsigned(k)], stops[unsigned(k + 1)]
        gap, detail = solution.gaps[number], solution.details[number]
        if k < end:
            layer = layer_of(tables, surrogate, head, i, j)
            gap.length, detail.haul = surrogate.length[layer, i, j], surrogate.haul[layer, i, j]
            detail.minutes = rate.cruise * surrogate.cruise[layer, i, j]
        detail.hauled, detail.length_before, detail.haul_before = hauled, length, haul
        detail.driving_before, detail.hurried_before = driving, hurried
        detail.handling_before = handling
        hauled = 0.0 if is_depot(tables, unsigned(j)) else hauled + detail.haul
        length, haul = length + gap.length, haul + tables.nodes[unsigned(j)].demand * hauled
        driving, hurried = driving + detail.minutes, hurried + gap.minutes
        handling += gap.busy
        if timed:
            store(solution.heads[number], head)
            stop = _visit_at(state, stops, k + 1, releases) if k + 1 < route.legs else home
            head = join(head, detail.minutes, stop)
    route.length, route.haul, route.timing = length, haul, 0.0
    route.driving, route.hurried, route.handling = driving, hurried, handling
    if timed:
        route.timing = timing_cost(tables, rate, vehicle, head, handling + driving)
        tail = stored(solution.tails[_gap_at(state, stops, end)]) if end < route.legs else home
        for k in range(min(end, route.legs - 1), -1, -1):
            number = _gap_at(state, stops, k)
            store(solution.tails[number], tail)
            tail = join(
                _visit_at(state, stops, k, releases), solution.details[number].minutes, tail
            )


@kernel
def _haul_pickups(state: State, slot: int) -> None:
    """Add to a route's haul that of the goods picked up."""
    solution, to_haul = state.solution, 0.0
    route, stops = solution.routes[slot], solution.stops[slot]
    for k in range(route.legs - 1, -1, -1):
        number = _gap_at(state, stops, k)
        detail = solution.details[number]
        detail.to_haul = 0.0 if is_depot(state.tables, stops[k + 1]) else to_haul
        route.haul += solution.loads[number, MAIN_UNIT].picked * detail.haul
        to_haul = detail.to_haul + detail.haul


@kernel
def keep_step(state: State) -> None:
    """Make the routes and the absent as they are now the state that `undo_step` returns to."""
    solution, tally = state.solution, state.solution.tally
    for k in range(tally.touched):
        solution.routes[solution.touched[k].slot].touched = 0
    for k in range(tally.absent):
        solution.left_out[k] = solution.absent[k]
    tally.left_out = tally.absent
    _begin_step(tally)


@inline
def _begin_step(tally: Record) -> None:
    tally.touched = tally.saved = tally.recalled = 0
    tally.change = tally.overload = tally.penalty = tally.skip_cost = tally.unserved = 0.0


@kernel
def undo_step(state: State) -> None:
    """Put the touched routes and the absent back."""
    solution, tally = state.solution, state.solution.tally
    for k in range(tally.touched):
        undo = solution.touched[k]
        route, stops = solution.routes[undo.slot], solution.stops[undo.slot]
        saved, common = solution.saved[undo.first_saved :], min(undo.legs, route.legs) - 1
        head = tail = whole(0)
        while head < common and stops[head + 1] == saved[head + 1]:
            head += 1
        while head + tail < common and stops[route.legs - tail - 1] == saved[undo.legs - tail - 1]:
            tail += 1
        route.touched, route.vehicle, route.legs, stops[0] = 0, undo.vehicle, undo.legs, saved[0]
        for position in range(head, undo.legs + 1):
            stops[position] = saved[position]
        refresh(state, undo.slot, head, tail)
    for k in range(tally.recalled):
        solution.gaps[solution.recalled[k]].route = NO_ROUTE
    tally.absent = 0
    _begin_step(tally)
    for k in range(tally.left_out):
        set_aside(solution, solution.left_out[k])
