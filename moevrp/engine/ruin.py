"""Ruin: removing strings of customers from routes that pass near one another.

After Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
problems". The ends of two ruined routes may also be exchanged, which no string removal can do.
"""

from moevrp.engine.chance import below, uniform
from moevrp.engine.jit import inline, kernel
from moevrp.engine.legs import SLACK
from moevrp.engine.routes import gap_number, refresh, touch
from moevrp.engine.search import Search


@kernel
def ruin(w: Search) -> None:
    """Remove strings round a random customer, adding them to the absent."""
    p, moves, tally = w.p, w.moves, w.p.tally[0]
    customers = len(w.t.nodes) - 1
    longest = min(moves.string, max(1.0, customers / max(1, tally.tours)))
    strings = 1 + int(uniform(w.chance) * max(1.0, 4 * moves.removed / (1 + longest) - 1))
    seed = 1 + below(w.chance, customers)
    if tally.absent and uniform(w.chance) < 0.5:
        seed = p.absent[below(w.chance, tally.absent)]
    swap, last_route, last_cut = uniform(w.chance) < moves.swap_tails, -1, 0
    for customer in w.g.near[seed]:
        r = p.gaps[customer].route
        if r < 0 or p.routes[r].touched:
            continue
        cut = _remove_string(w, r, p.gaps[customer].position, longest)
        if swap and last_route >= 0 and _swap_tails(w, last_route, last_cut, r, cut):
            swap = False
        last_route, last_cut, strings = r, cut, strings - 1
        if not strings:
            return


@inline
def _remove_string(w: Search, r: int, position: int, longest: float) -> int:
    """Remove a string that covers a position, and return the position of the gap left."""
    stops = w.p.routes[r].legs - 1
    removed = min(stops, 1 + int(uniform(w.chance) * min(stops, longest)))
    kept = 0
    if 1 < removed < stops and uniform(w.chance) < w.moves.split:
        kept = 1
        while removed + kept < stops and uniform(w.chance) > w.moves.short_run:
            kept += 1
    span = removed + kept
    lowest, highest = max(1, position - span + 1), min(position, stops - span + 1)
    first = lowest + below(w.chance, highest - lowest + 1)
    keep_from = first + 1 + below(w.chance, removed - 1) if kept else first
    remove_stops(w, r, first, first + span, keep_from, keep_from + kept)
    return first - 1


@kernel
def remove_stops(w: Search, r: int, first: int, end: int, keep_from: int, keep_to: int) -> None:
    """Remove the customers from `first` up to `end`, but for those from `keep_from` to `keep_to`.

    A depot call among them goes if its trip is left empty, or by chance if its trips fit in one.
    """
    p, tally = w.p, w.p.tally[0]
    touch(p, r)
    route, stops = p.routes[r], p.stops[r]
    legs, load, may_merge = first - 1, 0.0, route.trips > 1
    if may_merge:
        gap = p.gaps[gap_number(w.t, stops[first - 1], stops[first])]
        load = gap.load - gap.onboard
    for k in range(first, route.legs + 1):
        stop, inside = stops[k], k < end and not keep_from <= k < keep_to
        if stop and inside:
            p.gaps[stop].route = -1
            p.absent[tally.absent] = stop
            tally.absent += 1
            continue
        if not stop:
            if not stops[legs]:
                continue
            if may_merge and k <= end and k < route.legs and uniform(w.chance) < 0.5:
                following = p.gaps[gap_number(w.t, 0, stops[k + 1])].load
                if load + following <= w.t.vehicles[route.vehicle].capacity:
                    continue
        load = load + w.t.nodes[stop].demand if stop else 0.0
        legs += 1
        stops[legs] = stop
    route.legs = legs
    refresh(w.t, w.g, w.e, p, r)


@inline
def _can_follow(w: Search, r: int, head: int, tail: int) -> bool:
    """Whether what follows gap `tail` can be driven after gap `head` of route r."""
    a, b = w.p.gaps[head], w.p.gaps[tail]
    room = w.t.vehicles[w.p.routes[r].vehicle].capacity - (a.load - a.onboard)
    arrival = a.depart + w.g.quick_minutes * w.g.quick[a.before, b.after]
    return b.onboard <= room + SLACK and arrival <= b.latest + SLACK


@kernel
def _swap_tails(w: Search, r: int, cut: int, other: int, other_cut: int) -> bool:
    """Exchange what follows the cut in each of two single-trip routes, if both can be driven."""
    p = w.p
    a, b = p.routes[r], p.routes[other]
    if cut >= a.legs or other_cut >= b.legs or a.trips > 1 or b.trips > 1:
        return False
    here = gap_number(w.t, p.stops[r, cut], p.stops[r, cut + 1])
    there = gap_number(w.t, p.stops[other, other_cut], p.stops[other, other_cut + 1])
    if not (_can_follow(w, r, here, there) and _can_follow(w, other, there, here)):
        return False
    ours, theirs = a.legs - cut, b.legs - other_cut
    for k in range(1, ours + 1):
        w.trial[k] = p.stops[r, cut + k]
    for k in range(1, theirs + 1):
        p.stops[r, cut + k] = p.stops[other, other_cut + k]
    for k in range(1, ours + 1):
        p.stops[other, other_cut + k] = w.trial[k]
    a.legs = cut + theirs if cut + theirs > 1 else 0
    b.legs = other_cut + ours if other_cut + ours > 1 else 0
    refresh(w.t, w.g, w.e, p, r)
    refresh(w.t, w.g, w.e, p, other)
    return True
