"""Improving one plan under one weighting: ruin and recreate, accepted as in simulated annealing."""

import math

from moevrp.engine.chance import uniform
from moevrp.engine.decoder import free_vehicle, read_tour, tour_end
from moevrp.engine.estimates import fit_estimates
from moevrp.engine.fleet import economise, retype
from moevrp.engine.genome import VEHICLE, whole_gene
from moevrp.engine.jit import by_reference, entry, inline, kernel
from moevrp.engine.keeping import offer_plan, pool_routes, store_plan, write_plan
from moevrp.engine.pricing import keep_prices, price_route, price_step
from moevrp.engine.recreate import recreate
from moevrp.engine.routes import end_step, free_slot, open_depot, refresh, touch
from moevrp.engine.ruin import remove_stops, ruin
from moevrp.engine.search import Search
from moevrp.engine.tables import Floats, Ints

UNSCREENED = 0.02  # share of steps that are scheduled whatever their estimate, to learn its error
CAREFUL_WHEN_SHORT = 0.5  # share of careful steps while customers are left out
SURE_ONLY = 0.2  # share of steps that refuse an insertion for its work only if that is certain
FLEET_SHARE = 0.6  # of its steps, after which a run that cannot do with fewer tours gives up


@entry
def improve(search: Search, genome: Floats, order: Ints, genomes: Floats) -> tuple[int, int]:
    """Improve a genome. Returns the steps made, and the number of rows written to `genomes`.

    The first row is the best plan met. The next are new to `search.front`, and one that
    wanders ends with the plan that it was at.
    """
    w = by_reference(search)
    fit_estimates(w.t, w.g, w.s, w.e)
    open_depot(w.t, w.e, w.p)
    _load(w, genome, order)
    steps = _anneal(w)
    if w.moves.wanders:
        store_plan(w, w.status[0].found)
        w.status[0].found += 1
    for slot in range(w.status[0].found):
        write_plan(w, slot, genomes[slot])
    return steps, w.status[0].found


@inline
def _load(w: Search, genome: Floats, order: Ints) -> None:
    """Take over the genome's tours. Customers of those that cannot be driven are inserted anew."""
    p, tally, status = w.p, w.p.tally[0], w.status[0]
    tally.max_tours, status.optimism = len(p.stops), 0.0
    status.found, status.best, status.shortfall = 1, math.inf, len(w.plans[0])
    end = 0
    while end < len(order):
        begin, end = end, tour_end(w.layout, genome, order, end)
        wanted = whole_gene(w.layout, genome, VEHICLE, order[begin])
        vehicle = free_vehicle(w.t, p.used, wanted, 0.0)
        if vehicle < 0 or end - begin + w.t.vehicles[vehicle].max_trips + 2 >= p.stops.shape[1]:
            for customer in order[begin:end]:
                p.absent[tally.absent] = customer
                tally.absent += 1
            continue
        r = free_slot(p)
        touch(p, r)
        route = p.routes[r]
        route.vehicle = vehicle
        route.legs = read_tour(w.t, w.layout, genome, order[begin:end], vehicle, w.s.legs)
        for k in range(route.legs):
            p.stops[r, k + 1] = w.s.legs[k].to
        refresh(w.t, w.g, w.e, p, r)
        if price_route(w, r) == math.inf:
            remove_stops(w, r, 1, route.legs, 0, 0)
    _rebuild(w)

    tally.max_tours = tally.tours - w.moves.drop_tours if w.moves.drop_tours else len(p.stops)
    while tally.tours > max(1, tally.max_tours):
        shortest, fewest = 0, math.inf
        for r in range(tally.slots):
            size = p.routes[r].legs * (0.5 + uniform(w.chance))
            if 0 < size < fewest:
                shortest, fewest = r, size
        remove_stops(w, shortest, 1, p.routes[shortest].legs, 0, 0)
    tally.max_tours = max(1, tally.max_tours)
    _rebuild(w)


@kernel
def _rebuild(w: Search) -> None:
    """Insert the absent with care, and keep the outcome whatever it costs."""
    p = w.p
    recreate(w, not w.e.exact, math.inf)
    for r in p.touched[: p.tally[0].touched]:
        if price_route(w, r) == math.inf:
            remove_stops(w, r, 1, p.routes[r].legs, 0, 0)
    _accept(w, price_step(w))


@inline
def _anneal(w: Search) -> int:
    moves, status = w.moves, w.status[0]
    temperature = moves.hot * _cost_per_leg(w)
    cooling = (moves.cold / moves.hot) ** (1 / max(1, moves.steps))
    status.error = 0.0
    for step in range(moves.steps):
        hopeless = moves.drop_tours and w.left_out[0] and step > FLEET_SHARE * moves.steps
        if w.halt[0] or hopeless:
            return step
        _step(w, -temperature * math.log(1 - uniform(w.chance)))
        temperature *= cooling
    return moves.steps


@inline
def _cost_per_leg(w: Search) -> float:
    """The plan's cost per leg, less what no change of order alters."""
    cost, legs = 0.0, 1
    for r in range(w.p.tally[0].slots):
        route = w.p.routes[r]
        if route.legs:
            rate = w.e.rates[route.vehicle]
            cost += (
                rate.length * route.length + rate.haul * route.haul + rate.minute * route.driving
            )
            legs += route.legs
    return cost / legs


@kernel
def _step(w: Search, threshold: float) -> None:
    """Ruin, recreate, and keep the outcome if it costs less than `threshold` more."""
    p, moves, status, tally = w.p, w.moves, w.status[0], w.p.tally[0]
    short = _shortfall(w)
    careful = not w.e.exact and uniform(w.chance) < (CAREFUL_WHEN_SHORT if short else moves.careful)
    screened = not short and (w.e.exact or uniform(w.chance) > UNSCREENED)
    limit = threshold + moves.margin * status.error + 1e-12 if screened else math.inf
    status.optimism = uniform(w.chance)
    if not short:
        status.optimism = 0.75 + 0.3 * status.optimism if status.optimism > SURE_ONLY else 0.0
    absences, mixed_fleet = _absences(w), len(p.used) > 1

    ruin(w)
    if mixed_fleet and tally.touched:
        if uniform(w.chance) < 0.5:
            economise(w)
        if uniform(w.chance) < moves.retype:
            retype(w)
    change = math.inf
    if recreate(w, careful, limit):
        if mixed_fleet and uniform(w.chance) > moves.retype:
            economise(w)
        progress = _shortfall(w) < short or _absences(w) < absences
        if progress or (_shortfall(w) == short and _absences(w) == absences):
            threshold = math.inf if progress else threshold
            change = price_step(w) if tally.change <= limit else math.inf

    if change < math.inf and not _shortfall(w):
        if not short and not w.e.exact:
            status.error += 0.01 * (abs(change - tally.change) - status.error)
        if len(w.plan_values) > 1:
            offer_plan(w, status.cost + change)
    if change < threshold:
        _accept(w, change)
    else:
        end_step(w.t, w.g, w.e, p, False)
        tally.absent = w.left_out[0]
        for k in range(tally.absent):
            p.absent[k] = w.left_out[k + 1]
            p.gaps[p.absent[k]].route = -1
    for customer in p.absent[: tally.absent]:
        w.absences[customer] += 1


@kernel
def _accept(w: Search, change: float) -> None:
    p, status = w.p, w.status[0]
    keep_prices(w, change)
    end_step(w.t, w.g, w.e, p, True)
    w.left_out[0] = p.tally[0].absent
    for k in range(p.tally[0].absent):
        w.left_out[k + 1] = p.absent[k]
    short = _shortfall(w)
    cheaper = status.cost < status.best - 1e-12 * abs(status.cost)
    if short < status.shortfall or (short == status.shortfall and cheaper):
        status.best, status.shortfall = status.cost, short
        store_plan(w, 0)
    if w.moves.pools and not short and abs(change) > 1e-12 * abs(status.cost):
        pool_routes(w)


@inline
def _shortfall(w: Search) -> int:
    """Customers left out, plus vehicles that must be used and are not."""
    short = w.p.tally[0].absent
    for vehicle in range(len(w.p.used) if w.t.use_all else 0):
        short += w.t.vehicles[vehicle].count - w.p.used[vehicle]
    return short


@inline
def _absences(w: Search) -> int:
    """How hard to place the absent customers have proved."""
    total = 0
    for customer in w.p.absent[: w.p.tally[0].absent]:
        total += 1 + w.absences[customer]
    return total
