"""Finding the places where one customer is estimated to be cheapest to insert."""

import math

import numpy as np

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
    layer_of,
    segment,
    timing_cost,
    visit,
)
from moevrp.engine.search import Search
from moevrp.engine.tables import Ints
from moevrp.engine.tours import handling_time

NO_RELOAD, RELOAD_BEFORE, RELOAD_AFTER = range(3)


@kernel
def scan(w: Search, customer: int, others: Ints, radius: float, bound: float) -> float:
    """Consider the gaps on either side of other customers, who are all those within `radius`.

    Like all scans, it returns the price that a place must now beat.
    """
    gaps, km, numbers, count = w.p.gaps, w.g.km[customer], w.numbers, 0
    for other in others:
        gap = gaps[np.uint64(other)]
        placed, previous = gap.route >= 0, gap.previous
        numbers[np.uint64(count)] = other
        count += placed
        numbers[np.uint64(count)] = previous
        count += placed & ((previous >= len(km)) | (km[min(previous, len(km) - 1)] > radius))
    if w.p.multi_trip:
        for number in numbers[:count]:
            bound = _consider_reloading(w, customer, number, bound)

    count, cheapest = _shortlist(w, customer, count, bound)
    if count:
        bound = _appraise(w, customer, numbers[cheapest], NO_RELOAD, bound)
    for k in range(count):
        if w.detours[k] < bound and k != cheapest:
            bound = _appraise(w, customer, numbers[k], NO_RELOAD, bound)
    return bound


@inline
def _shortlist(w: Search, customer: int, count: int, bound: float) -> tuple[int, int]:
    """Keep the listed gaps that detour, load and timing at top speed do not rule out.

    Returns their count, and the place of the cheapest. Most of a search's time is spent here, so
    it has no branches, and its indices are unsigned to save the check for negative ones.
    """
    g, gaps, numbers, detours, node = w.g, w.p.gaps, w.numbers, w.detours, w.t.nodes[customer]
    length_out, quick_out, pace = w.e.length[0, customer], g.quick[customer], g.quick_minutes
    length_in = length_out if g.symmetric else w.e.length[0, :, customer]
    quick_in = quick_out if g.symmetric else g.quick[:, customer]
    ready, due, service, demand = node.ready, node.due + SLACK, node.service, node.demand - SLACK
    room, rate = 0.0, 0.0 if len(w.e.length) > 1 else math.inf
    for vehicle in range(len(w.t.vehicles)):
        rate = min(rate, w.e.rates[vehicle].length)
        room = max(room, w.t.vehicles[vehicle].capacity if is_free(w, vehicle) else 0.0)
    kept, cheapest, lowest = 0, 0, math.inf
    for number in numbers[:count]:
        gap = gaps[np.uint64(number)]
        i, j = np.uint64(gap.before), np.uint64(gap.after)
        detour = rate * (length_in[i] + length_out[j] - gap.length)
        start = max(ready, gap.depart + pace * quick_in[i])
        timely = (start <= due) & (start + service + pace * quick_out[j] <= gap.latest + SLACK)
        passes = timely & (gap.load + demand <= max(room, gap.capacity)) & (detour < bound)
        numbers[np.uint64(kept)], detours[np.uint64(kept)] = number, detour
        best = passes & (detour < lowest)
        cheapest, lowest = kept if best else cheapest, detour if best else lowest
        kept += passes
    return kept, cheapest


@kernel
def scan_yard(w: Search, customer: int, only: int, bound: float) -> float:
    """Consider a new route on each free type, or on type `only` if that is not negative."""
    if w.p.tally[0].tours < w.p.tally[0].max_tours:
        for vehicle in range(len(w.t.vehicles)):
            if is_free(w, vehicle) and (only < 0 or only == vehicle):
                bound = _appraise(w, customer, 2 * len(w.t.nodes) + vehicle, NO_RELOAD, bound)
    return bound


@kernel
def _consider_reloading(w: Search, customer: int, number: int, bound: float) -> float:
    gap, node = w.p.gaps[number], w.t.nodes[customer]
    route = w.p.routes[gap.route]
    spare_trip = route.trips < w.t.vehicles[route.vehicle].max_trips
    leaves = max(gap.depart + w.t.vehicles[route.vehicle].load_time, node.ready)
    leaves += handling_time(w.t, route.vehicle, customer)
    if spare_trip and gap.depart <= node.due + SLACK and leaves <= gap.latest + SLACK:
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
        if reload:
            i, j = (gap.before, customer) if reload == RELOAD_BEFORE else (customer, gap.after)
            detour += w.g.km[i, 0] + w.g.km[0, j] - w.g.km[i, j]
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
    if route.handling + handling_time(t, vehicle, customer) > t.vehicles[vehicle].max_work + SLACK:
        return math.inf
    length, km, driving, handling = (
        -gap.length,
        -w.g.km[gap.before, gap.after],
        -detail[MINUTES],
        0.0,
    )
    hurried = -gap.minutes
    hauled, haul = detail[HAULED], -gap.onboard * (detail[HAULED] + detail[HAUL])
    for k in range(legs):
        i, j = path[k], path[k + 1]
        layer = layer_of(t, e, head, i, j)
        minutes = rate.cruise * e.cruise[layer, i, j]
        length, km, driving = length + e.length[layer, i, j], km + w.g.km[i, j], driving + minutes
        if w.s.limited:
            hurried += w.g.quick_minutes * arc(w.g.quick, w.g, i, j)
        hauled = hauled + e.haul[layer, i, j] if j else 0.0
        if j == customer:
            haul += t.nodes[customer].demand * hauled
        if e.timed:
            stop = visit(t, e, vehicle, j) if k + 1 < legs else segment(w.p, number, TAIL)
            handling += stop[0] if k + 1 < legs else 0.0
            head = join(head, minutes, stop)
    if w.s.limited:
        likely = w.status[0].optimism * rate.rush * (route.driving + driving)
        work = route.handling + handling + max(likely, route.hurried + hurried)
        if work > t.vehicles[vehicle].max_work + 10 * SLACK or route.km + km > rate.range_km:
            return math.inf
    cost = rate.length * length + rate.haul * (haul + gap.onboard * hauled)
    work = route.handling + handling + route.driving + driving
    return cost + timing_cost(t, e, vehicle, head, work) - route.timing if e.timed else cost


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
