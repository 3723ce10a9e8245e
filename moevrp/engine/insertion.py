"""Finding the places where one customer is estimated to be cheapest to insert."""

import math

from moevrp.engine.bounds import earliest_arrival
from moevrp.engine.chance import uniform
from moevrp.engine.estimates import join
from moevrp.engine.fleet import cheapest_type, is_free
from moevrp.engine.geometry import NO_ARC
from moevrp.engine.jit import copy_record, inline, kernel
from moevrp.engine.legs import SLACK
from moevrp.engine.routes import (
    HAUL,
    HAULED,
    HEAD,
    MINUTES,
    TAIL,
    arc,
    gap_number,
    layer_of,
    segment,
    timing_cost,
    visit,
)
from moevrp.engine.search import Search
from moevrp.engine.tours import handling_time

NO_RELOAD, RELOAD_BEFORE, RELOAD_AFTER = range(3)


@kernel
def scan_routes(w: Search, customer: int, bound: float) -> float:
    """Consider every gap. Like all scans, it returns the price that a place must now beat."""
    p, node = w.p, w.t.nodes[customer]
    room = _largest_free(w)
    for r in range(p.tally[0].slots):
        route, stops = p.routes[r], p.stops[r]
        truck = w.t.vehicles[route.vehicle]
        if route.lightest + node.demand <= max(room, truck.capacity) + SLACK:
            for k in range(route.legs):
                number = gap_number(w.t, stops[k], stops[k + 1])
                if p.gaps[number].depart > node.due + SLACK:
                    break
                bound = _consider(w, customer, number, w.e.rates[route.vehicle].length, bound)
        if route.trips < truck.max_trips:
            for k in range(route.legs):
                bound = _consider_reloading(
                    w, customer, gap_number(w.t, stops[k], stops[k + 1]), bound
                )
    return bound


@kernel
def scan_neighbours(w: Search, customer: int, bound: float) -> float:
    """Consider the gaps on either side of the nearest customers."""
    p, near = w.p, w.g.near[customer, 1 : w.moves.neighbours + 1]
    room, demand, km = _largest_free(w), w.t.nodes[customer].demand, w.g.km[customer]
    radius = km[near[-1]]
    for neighbour in near:
        gap = p.gaps[neighbour]
        if gap.route < 0:
            continue
        route = p.routes[gap.route]
        truck, rate = w.t.vehicles[route.vehicle], w.e.rates[route.vehicle].length
        if gap.load + demand <= max(room, truck.capacity) + SLACK:
            bound = _consider(w, customer, neighbour, rate, bound)
            if gap.previous >= len(km) or km[gap.previous] > radius:
                bound = _consider(w, customer, gap.previous, rate, bound)
        if route.trips < truck.max_trips:
            bound = _consider_reloading(w, customer, neighbour, bound)
            bound = _consider_reloading(w, customer, gap.previous, bound)
    return bound


@kernel
def scan_yard(w: Search, customer: int, only: int, bound: float) -> float:
    """Consider a new route on each free type, or on type `only` if that is not negative."""
    if w.p.tally[0].tours < w.p.tally[0].max_tours:
        for vehicle in range(len(w.t.vehicles)):
            if is_free(w, vehicle) and (only < 0 or only == vehicle):
                bound = _appraise(w, customer, 2 * len(w.t.nodes) + vehicle, NO_RELOAD, bound)
    return bound


@inline
def _largest_free(w: Search) -> float:
    room = 0.0
    for vehicle in range(len(w.t.vehicles)):
        if is_free(w, vehicle):
            room = max(room, w.t.vehicles[vehicle].capacity)
    return room


@inline
def _consider(w: Search, customer: int, number: int, rate: float, bound: float) -> float:
    """Appraise a gap, unless its detour or its timing at top speed rules it out."""
    g, gap, node = w.g, w.p.gaps[number], w.t.nodes[customer]
    length = w.e.length[gap.layer]
    detour = arc(length, g, gap.before, customer) + length[customer, gap.after] - gap.length
    start = max(node.ready, gap.depart + g.quick_minutes * arc(g.quick, g, gap.before, customer))
    arrival = start + node.service + g.quick_minutes * g.quick[customer, gap.after]
    cheap = (rate * detour < bound) | (len(w.e.length) > 1)
    if cheap & (start <= node.due + SLACK) & (arrival <= gap.latest + SLACK):
        return _appraise(w, customer, number, NO_RELOAD, bound)
    return bound


@kernel
def _consider_reloading(w: Search, customer: int, number: int, bound: float) -> float:
    gap, node = w.p.gaps[number], w.t.nodes[customer]
    if gap.depart <= node.due + SLACK and node.ready <= gap.latest + SLACK:
        if gap.before:
            bound = _appraise(w, customer, number, RELOAD_BEFORE, bound)
        if gap.after:
            bound = _appraise(w, customer, number, RELOAD_AFTER, bound)
    return bound


@inline
def _path(before: int, customer: int, after: int, reload: int) -> tuple[int, int, int, int]:
    """The stops from one side of a gap to the other. The last is spare if there is no reload."""
    if reload == RELOAD_BEFORE:
        return before, 0, customer, after
    return before, customer, 0 if reload else after, after


@kernel
def _appraise(w: Search, customer: int, number: int, reload: int, bound: float) -> float:
    """Estimate an insertion, and add it to the picks if it is possible and beats `bound`."""
    gap = w.p.gaps[number]
    route = w.p.routes[gap.route]
    vehicle, price = route.vehicle, 0.0
    load = w.t.nodes[customer].demand + gap.load
    if reload:
        load -= gap.onboard if reload == RELOAD_AFTER else gap.load - gap.onboard
    if load > w.t.vehicles[vehicle].capacity + SLACK:
        if reload or not route.legs:
            return bound
        vehicle, price = cheapest_type(w, route, load)
        if vehicle < 0 or price >= bound:
            return bound
    if not route.legs:
        price += w.e.rates[vehicle].fixed
    if w.e.exact:
        detour = arc(w.g.km, w.g, gap.before, customer) + w.g.km[customer, gap.after] - gap.length
        price += w.e.rates[vehicle].length * detour
    else:
        price += _estimate(w, customer, number, reload, vehicle)
    if not price < bound or not _on_time(w, customer, number, reload, vehicle):
        return bound
    if route.legs and uniform(w.chance) < w.moves.blink:
        return bound

    status, picks = w.status[0], w.picks
    rank = status.picks
    while rank and picks[rank - 1].price > price:
        copy_record(picks[rank - 1], picks[rank])
        rank -= 1
    pick = picks[rank]
    pick.price, pick.route, pick.position = price, gap.route, gap.position
    pick.vehicle, pick.reload = vehicle, reload
    status.picks = min(status.picks + 1, status.wanted)
    return picks[status.picks - 1].price if status.picks == status.wanted else bound


@inline
def _estimate(w: Search, customer: int, number: int, reload: int, vehicle: int) -> float:
    """The estimated cost of an insertion: infinite if it likely exceeds the work or the range."""
    t, e, gap, detail = w.t, w.e, w.p.gaps[number], w.p.details[number]
    route, rate = w.p.routes[gap.route], e.rates[vehicle]
    path = _path(gap.before, customer, gap.after, reload)
    head, legs = segment(w.p, number, HEAD), 3 if reload else 2
    length, km, driving, handling = (
        -gap.length,
        -w.g.km[gap.before, gap.after],
        -detail[MINUTES],
        0.0,
    )
    hauled, haul = detail[HAULED], -gap.onboard * (detail[HAULED] + detail[HAUL])
    for k in range(legs):
        i, j = path[k], path[k + 1]
        layer = layer_of(t, e, head, i, j)
        minutes = rate.cruise * e.cruise[layer, i, j]
        length, km, driving = length + e.length[layer, i, j], km + w.g.km[i, j], driving + minutes
        hauled = hauled + e.haul[layer, i, j] if j else 0.0
        if j == customer:
            haul += t.nodes[customer].demand * hauled
        if e.timed:
            stop = visit(t, e, vehicle, j) if k + 1 < legs else segment(w.p, number, TAIL)
            handling += stop[0] if k + 1 < legs else 0.0
            head = join(head, minutes, stop)
    if w.s.limited:
        work = route.handling + handling + w.status[0].optimism * (route.driving + driving)
        if work > t.vehicles[vehicle].max_work + SLACK or route.km + km > rate.range_km:
            return math.inf
    cost = rate.length * length + rate.haul * (haul + gap.onboard * hauled)
    return cost + timing_cost(rate, head) - route.timing if e.timed else cost


@inline
def _on_time(w: Search, customer: int, number: int, reload: int, vehicle: int) -> bool:
    """Whether an insertion keeps every window at top speed."""
    t, g, gap = w.t, w.g, w.p.gaps[number]
    path = _path(gap.before, customer, gap.after, reload)
    time, legs = gap.depart, 3 if reload else 2
    for k in range(legs):
        i, j = path[k], path[k + 1]
        if g.varying and g.km[i, j] < NO_ARC:
            time = earliest_arrival(t, i, j, time)
        else:
            time += g.quick_minutes * arc(g.quick, g, i, j)
        if k + 1 < legs:
            time = max(time, t.nodes[j].ready)
            if time > t.nodes[j].due + SLACK:
                return False
            time += handling_time(t, vehicle, j)
    return time <= gap.latest + SLACK
