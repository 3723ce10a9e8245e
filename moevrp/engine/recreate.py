"""Recreate: inserting the absent customers one by one, each where it costs least."""

import math

from moevrp.engine.chance import below, uniform
from moevrp.engine.fleet import is_free
from moevrp.engine.insertion import RELOAD_BEFORE, scan, scan_yard
from moevrp.engine.jit import inline, kernel
from moevrp.engine.pricing import price
from moevrp.engine.routes import free_slot, refresh, touch
from moevrp.engine.search import MOST_PICKS, Search
from moevrp.engine.tables import NEVER, Ints, Record

NARROW = 0.25  # of the day
MOST_SORTED = 100  # more absent customers than this are taken in random order


@kernel
def recreate(w: Search, careful: bool, limit: float) -> bool:
    """Insert the absent customers; those that fit nowhere stay absent.

    With a finite `limit`, give up and return False once a customer fits nowhere or the estimate
    has risen by more than that. A `careful` step schedules several places before it picks one.
    """
    p, tally, status = w.p, w.p.tally[0], w.status[0]
    _sort_absent(w)
    nearby = len(w.everyone) > w.moves.neighbours + 1 and uniform(w.chance) >= w.moves.full_scan
    fresh = uniform(w.chance) < w.moves.new_route
    status.wanted = min(w.moves.probes, MOST_PICKS // 2) if careful else 1
    count, left = tally.absent, 0
    for k in range(count):
        customer, status.picks = p.absent[k], 0
        bound = limit - tally.change
        if fresh or (w.t.use_all and _someone_idle(w)):
            scan_yard(w, customer, below(w.chance, len(p.used)) if fresh else -1, math.inf)
            fresh = False
        if not status.picks:
            bound = scan_yard(w, customer, -1, bound)
            if nearby:
                near = w.g.near[customer, 1 : _neighbours(w, customer) + 1]
                bound = scan(w, customer, near, w.g.km[customer, near[-1]], bound)
            if not nearby or (not status.picks and limit == math.inf):
                scan(w, customer, w.everyone, math.inf, bound)
        best = _probe(w, customer) if careful else 0 if status.picks else -1
        if best >= 0:
            _insert(w, customer, w.picks[best])
        elif limit < math.inf:
            return False
        else:
            p.absent[left] = customer
            left += 1
    tally.absent = left
    return True


@inline
def _neighbours(w: Search, customer: int) -> int:
    """How many neighbours to look beside. Few of them suit a customer with a narrow window."""
    node, depot = w.t.nodes[customer], w.t.nodes[0]
    narrow = node.due - node.ready < NARROW * (depot.due - depot.ready) < NARROW * NEVER / 2
    return w.moves.neighbours * (w.moves.narrow_reach if narrow else 1)


@inline
def _someone_idle(w: Search) -> bool:
    idle = False
    for vehicle in range(len(w.p.used)):
        idle |= is_free(w, vehicle)
    return idle


@inline
def _sort_absent(w: Search) -> None:
    """Order the absent at random, heaviest, farthest or nearest first, or by window."""
    absent, rule = w.p.absent[: w.p.tally[0].absent], below(w.chance, 14)
    for k in range(len(absent) - 1, 0, -1):
        other = below(w.chance, k + 1)
        absent[k], absent[other] = absent[other], absent[k]
    if rule < 4 or len(absent) > MOST_SORTED:
        return
    for k in range(len(absent)):
        customer, at = absent[k], k
        node, far = w.t.nodes[customer], w.g.km[0, customer]
        keys = (-far, -far, far, node.due - node.ready, node.ready, -node.due)
        w.keys[customer] = -node.demand if rule < 8 else keys[rule - 8]
        while at and w.keys[absent[at - 1]] > w.keys[customer]:
            absent[at] = absent[at - 1]
            at -= 1
        absent[at] = customer


@inline
def _splice(source: Ints, legs: int, customer: int, pick: Record, target: Ints) -> int:
    """Write a route with a customer added to `target`, which may be `source`. Count its legs."""
    added, legs = 2 if pick.reload else 1, max(legs, 1)
    target[legs + added] = 0
    for k in range(legs - 1, pick.position, -1):
        target[k + added] = source[k]
    for k in range(pick.position + 1):
        target[k] = source[k]
    target[pick.position + 1] = target[pick.position + added] = 0
    target[pick.position + (2 if pick.reload == RELOAD_BEFORE else 1)] = customer
    return legs + added


@inline
def _probe(w: Search, customer: int) -> int:
    """Schedule each pick, and return the one that truly adds least, or -1 if none can be driven.

    A new route is the last resort, even if its estimate did not make the list.
    """
    p, status = w.p, w.status[0]
    best, lowest = -1, math.inf
    for last_resort in range(2):
        if last_resort and best < 0:
            status.picks = 0
            scan_yard(w, customer, -1, math.inf)
        for rank in range(status.picks if best < 0 else 0):
            pick = w.picks[rank]
            route = p.routes[pick.route]
            stops = p.stops[pick.route if route.legs else 0]
            legs = _splice(stops, route.legs, customer, pick, w.trial)
            added = w.prices[price(w, pick.vehicle, w.trial[: legs + 1]), -1]
            if route.legs and added < math.inf:
                before = w.prices[price(w, route.vehicle, stops[: route.legs + 1]), -1]
                added -= before if before < math.inf else route.estimate
            if added < lowest:
                best, lowest = rank, added
    return best


@inline
def _insert(w: Search, customer: int, pick: Record) -> None:
    p = w.p
    r = pick.route if pick.route < len(p.stops) else free_slot(p)
    touch(p, r)
    route = p.routes[r]
    route.vehicle = pick.vehicle
    route.legs = _splice(p.stops[r], route.legs, customer, pick, p.stops[r])
    refresh(w.t, w.g, w.e, p, r)
