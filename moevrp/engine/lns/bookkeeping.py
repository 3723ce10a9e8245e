"""Keeping a solution's gaps, totals and estimates true as its routes change, and undoing a step."""

from moevrp.engine.arrays import unsigned
from moevrp.engine.encoding.decoder import NO_VEHICLE
from moevrp.engine.evaluation.loads import holds, load_before
from moevrp.engine.evaluation.stops import handling_time, is_depot
from moevrp.engine.evaluation.tables import SLACK
from moevrp.engine.evaluation.timing import earliest_arrival, latest_departure
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.neighbourhood import NO_ARC
from moevrp.engine.lns.segments import join, store
from moevrp.engine.lns.solution import gap_number, set_aside, yard_gap
from moevrp.engine.lns.state import State
from moevrp.engine.lns.surrogate import depot_visits, layer_of, timing_cost, untimed_cost, visit


@kernel
def open_yard(state: State) -> None:
    """Describe the one gap of each vehicle type's empty route."""
    tables, solution = state.tables, state.solution
    for vehicle in range(len(tables.vehicles)):
        number, truck = yard_gap(tables, vehicle), tables.vehicles[vehicle]
        gap, depot = solution.gaps[number], tables.nodes[truck.depot]
        gap.route, gap.before, gap.after = len(solution.stops) + vehicle, truck.depot, truck.depot
        gap.depart, gap.latest = depot.ready + handling_time(truck, depot), depot.due
        head, tail = depot_visits(tables, state.surrogate, vehicle)
        store(solution.heads[number], head)
        store(solution.tails[number], tail)


@kernel
def refresh(state: State, slot: int) -> None:
    """Bring a route's gaps, totals and estimate up to date with its stops and vehicle."""
    solution, tally = state.solution, state.solution.tally
    route = solution.routes[slot]
    if route.counted != NO_VEHICLE:
        solution.used[route.counted] -= 1
        tally.tours -= 1
    tally.change -= route.estimate
    route.counted, route.estimate, route.feasible = NO_VEHICLE, 0.0, 1
    if route.legs:
        route.counted = route.vehicle
        solution.used[route.vehicle] += 1
        tally.tours += 1
        _bound_backward(state, slot)
        _bound_forward(state, slot)
        if not state.surrogate.exact:
            _detail_route(state, slot)
        route.estimate = untimed_cost(state.surrogate.rates[route.vehicle], route) + route.timing
        tally.change += route.estimate


@inline
def _bound_backward(state: State, slot: int) -> None:
    """Give each gap its place, its load on board and its latest time at top speed."""
    tables, neighbourhood, gaps = state.tables, state.neighbourhood, state.solution.gaps
    route, stops = state.solution.routes[slot], state.solution.stops[slot]
    truck, j = tables.vehicles[route.vehicle], stops[route.legs]
    km, quick, pace = neighbourhood.km, neighbourhood.quick, neighbourhood.quick_minutes
    latest, onboard, capacity = tables.nodes[j].due, 0.0, truck.capacity
    for k in range(route.legs - 1, -1, -1):
        i = stops[unsigned(k)]
        row, column = unsigned(i), unsigned(j)
        gap, node = gaps[unsigned(gap_number(tables, i, j))], tables.nodes[row]
        onboard = load_before(tables, column, onboard)
        gap.before, gap.after, gap.route, gap.position = i, j, slot, k
        gap.latest, gap.onboard, gap.capacity = latest, onboard, capacity
        gap.length = length = km[row, column]
        gap.busy = busy = handling_time(truck, node)
        gap.minutes = minutes = pace * quick[row, column]
        if neighbourhood.varying and length < NO_ARC:
            minutes = latest - latest_departure(tables, i, j, latest)
        latest, j = min(node.due, latest - (minutes + busy)), i


@inline
def _bound_forward(state: State, slot: int) -> None:
    """Give each gap its earliest time and its trip's load, and the route its totals."""
    tables, gaps, varying = state.tables, state.solution.gaps, state.neighbourhood.varying
    route, stops = state.solution.routes[slot], state.solution.stops[slot]
    time, late, length, previous = tables.nodes[stops[0]].ready, False, 0.0, 0
    load, heaviest, trips = 0.0, 0.0, 0
    for k in range(route.legs):
        i, j = stops[unsigned(k)], stops[unsigned(k + 1)]
        number = gap_number(tables, i, j)
        gap, node = gaps[unsigned(number)], tables.nodes[unsigned(j)]
        if is_depot(tables, unsigned(i)):
            load, trips, heaviest = gap.onboard, trips + 1, max(heaviest, gap.onboard)
        gap.depart, gap.load, gap.previous = time + gap.busy, load, previous
        if varying and gap.length < NO_ARC:
            time = earliest_arrival(tables, i, j, gap.depart)
        else:
            time += gap.busy + gap.minutes
        time, length, previous = max(time, node.ready), length + gap.length, number
        late |= time > node.due + SLACK
    truck = tables.vehicles[route.vehicle]
    route.load, route.trips, route.km, route.length = heaviest, trips, length, length
    route.feasible = not late and holds(truck, heaviest) and trips <= truck.max_trips


@inline
def _detail_route(state: State, slot: int) -> None:
    """The parts of the estimate that go beyond distance."""
    tables, surrogate, solution = state.tables, state.surrogate, state.solution
    route, stops = solution.routes[slot], solution.stops[slot]
    vehicle, rate = route.vehicle, surrogate.rates[route.vehicle]
    head, tail = depot_visits(tables, surrogate, vehicle)
    hauled = length = haul = driving = hurried = handling = 0.0
    for k in range(route.legs):
        i, j = stops[k], stops[k + 1]
        number = gap_number(tables, i, j)
        gap, detail = solution.gaps[number], solution.details[number]
        layer = layer_of(tables, surrogate, head, i, j)
        gap.length = surrogate.length[layer, i, j]
        detail.haul, detail.hauled = surrogate.haul[layer, i, j], hauled
        detail.minutes = rate.cruise * surrogate.cruise[layer, i, j]
        hauled = 0.0 if is_depot(tables, j) else hauled + detail.haul
        length, haul = length + gap.length, haul + gap.onboard * detail.haul
        driving, hurried = driving + detail.minutes, hurried + gap.minutes
        handling += gap.busy
        if surrogate.timed:
            store(solution.heads[number], head)
            stop = visit(tables, surrogate, vehicle, j) if k + 1 < route.legs else tail
            head = join(head, detail.minutes, stop)
    route.length, route.haul, route.timing = length, haul, 0.0
    route.driving, route.hurried, route.handling = driving, hurried, handling
    if surrogate.timed:
        route.timing = timing_cost(tables, rate, vehicle, head, handling + driving)
        for k in range(route.legs - 1, -1, -1):
            number = gap_number(tables, stops[k], stops[k + 1])
            store(solution.tails[number], tail)
            stop = visit(tables, surrogate, vehicle, stops[k])
            tail = join(stop, solution.details[number].minutes, tail)


@kernel
def keep_step(state: State) -> None:
    """Make the routes and the absent as they are now the state that `undo_step` returns to."""
    solution, tally = state.solution, state.solution.tally
    for k in range(tally.touched):
        solution.routes[solution.touched[k].slot].touched = 0
    for k in range(tally.absent):
        solution.left_out[k] = solution.absent[k]
    tally.touched, tally.saved, tally.change, tally.left_out = 0, 0, 0.0, tally.absent


@kernel
def undo_step(state: State) -> None:
    """Put the touched routes and the absent back."""
    solution, tally = state.solution, state.solution.tally
    for k in range(tally.touched):
        undo = solution.touched[k]
        route, stops, first = (
            solution.routes[undo.slot],
            solution.stops[undo.slot],
            undo.first_saved,
        )
        route.touched, route.vehicle, route.legs = 0, undo.vehicle, undo.legs
        for position in range(undo.legs + 1):
            stops[position] = solution.saved[first + position]
        refresh(state, undo.slot)
    tally.touched, tally.saved, tally.change, tally.absent = 0, 0, 0.0, 0
    for k in range(tally.left_out):
        set_aside(solution, solution.left_out[k])
