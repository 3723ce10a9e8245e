"""Labels for any objectives where the only useful waits end as a period starts.

What a leg burns depends on the load for customers who are not yet chosen. It is linear in that
load, so a label holds each objective, and the litres taken from each tank, twice: if no more is
delivered on this trip, and if the most is. To be no worse at both ends is to be no worse between.
Charging time is not linear in it. Where that matters, a trip sets out with each possible load in
turn, and both ends are the same.
"""

import math
from typing import NamedTuple

from moevrp.algorithms.exact.formulation import Timing
from moevrp.algorithms.exact.routes.labels import (
    LOADED,
    Hop,
    limit_columns,
    offer_stop,
    offer_tour,
    pack_choice,
    start_at_depot,
    use_up,
)
from moevrp.algorithms.exact.routes.pool import ROOT, Pool, has_served, new_pool
from moevrp.algorithms.exact.routes.rules import SAME_LOAD, Rules
from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.charging import metering
from moevrp.engine.evaluation.legs import (
    NO_PERIOD,
    Departure,
    Way,
    drive_leg,
    in_period,
    period_of,
    travel_minutes,
)
from moevrp.engine.evaluation.prices import drive_cost, tour_cost
from moevrp.engine.evaluation.stops import is_depot, is_filled, lateness, refuelling
from moevrp.engine.evaluation.tables import NEVER, SLACK, Tables
from moevrp.engine.evaluation.timing import JUST_BEFORE
from moevrp.engine.jit import inline, kernel, rule

# A label's columns. Those from TIME on are compared, so the load that the trip can still take and
# the last period paid for are negated. TIME stops at `Rules.settled`, and the objectives hold the
# duration beyond that. From PAIRS on come the pairs for objectives, then for tanks, then the
# columns of `use_up`. Under a limit on duration, the last two are the minutes SPENT without
# waiting, and the latest start that keeps each window and leaves each leg in its period, negated.
DEPART, READY, LOAD, TIME, MINUS_ROOM, WORK, MINUS_PAID, PAIRS = range(8)
SPENT, MINUS_START = -2, -1


class Pair(NamedTuple):
    """The columns of a sum: if no more is delivered on this trip, and if the most is."""

    light: int
    heavy: int


class Step(NamedTuple):
    """One way to extend a label."""

    hop: Hop
    way: Way
    level: int  # of the way's speed
    depart: float
    load: int  # the place in `Rules.loads` of what is on board after its stop; 0 if there are none


@rule
def objective_pair(objective: int) -> Pair:
    """Where a label holds an objective."""
    light = PAIRS + 2 * objective
    return Pair(light, light + 1)


@rule
def _after_pairs(rules: Rules) -> int:
    return PAIRS + 2 * (len(rules.criteria) + rules.tanks)


@inline
def _tank_pair(rules: Rules, tank: int) -> Pair:
    return objective_pair(len(rules.criteria) + tank)


def first_label(tables: Tables, rules: Rules, memory: float) -> Pool:
    """A pool that holds a vehicle at the depot as it opens."""
    timed = rules.most_minutes < NEVER
    pool = new_pool(
        _after_pairs(rules) + limit_columns(rules) + 2 * timed, TIME, memory, len(tables.nodes)
    )
    pool.values[ROOT, MINUS_START] = -NEVER * timed
    opening = start_at_depot(tables, rules, pool)
    pool.values[ROOT, [READY, MINUS_ROOM, MINUS_PAID]] = opening, -rules.most_load, -NO_PERIOD
    return pool


def timing(rules: Rules, parent: Floats, label: Floats, origin: int, finish: float) -> Timing:
    """When a label's last leg is driven, on a tour that is put off just enough for its limit."""
    if rules.most_minutes == NEVER:
        return Timing(label[DEPART])
    start = finish - rules.most_minutes
    return Timing(max(label[DEPART], start + parent[SPENT] + rules.loading[origin]))


@kernel
def extend_step(tables: Tables, rules: Rules, pool: Pool, hop: Hop) -> None:
    """Extend a label, with each load that may be left after the next stop."""
    if tables.nodes[hop.to].demand <= SLACK - pool.values[hop.label, MINUS_ROOM]:
        first, end = _loads_left(tables, rules, pool, hop) if len(rules.loads) else (0, 1)
        for load in range(first, end):
            _try_ways(tables, rules, pool, hop, load)


@inline
def _loads_left(tables: Tables, rules: Rules, pool: Pool, hop: Hop) -> tuple[int, int]:
    """The range of `Rules.loads` that may be on board after the next stop."""
    demand, label = tables.nodes[hop.to].demand, pool.labels[hop.label]
    least, most = 0.0, 0.0
    for customer in tables.customers:
        if not (
            is_depot(tables, hop.to) or customer == hop.to or has_served(pool, hop.label, customer)
        ):
            most += tables.nodes[customer].demand
    if not is_depot(tables, hop.origin):
        least = rules.loads[label.state // LOADED] - demand
        most = min(most, least)
    most = min(most, rules.most_load - demand + SLACK)
    noise = 100 * SAME_LOAD * (rules.most_load or 1.0)
    return _place(rules.loads, least - noise), _place(rules.loads, most + noise)


@inline
def _place(loads: Floats, load: float) -> int:
    """How many of the loads are no more than this."""
    low, high = 0, len(loads)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if loads[middle] <= load else (low, middle)
    return low


@inline
def _try_ways(tables: Tables, rules: Rules, pool: Pool, hop: Hop, load: int) -> None:
    """Try each road, fuel and speed, leaving now or when a later period starts."""
    old, i, j = pool.values[hop.label], hop.origin, hop.to
    depart, latest = old[READY] + rules.loading[i], rules.latest[j] + SLACK
    while depart <= latest:
        period = period_of(tables, depart)
        for road in range(len(tables.km)):
            km = tables.km[road, i, j]
            if km == math.inf:
                continue
            limit = in_period(tables.limit, road, i, j, period)
            for level in range(len(tables.levels)):
                speed = tables.levels[level]
                if depart + travel_minutes(km, min(speed, limit)) <= latest:
                    for fuel in range(tables.vehicles[rules.vehicle].fuels):
                        way = Way(rules.vehicle, i, j, road, fuel, speed)
                        _try_stops(tables, rules, pool, Step(hop, way, level, depart, load))
                if speed >= limit:
                    break
        if hop.label == ROOT and not tables.depot_wait:
            return
        depart = tables.periods[period + 1]


@kernel
def _try_stops(tables: Tables, rules: Rules, pool: Pool, step: Step) -> None:
    """Drive one leg, with each choice of tanks to fill at its end (a bit each)."""
    hop = step.hop
    sold = rules.refills[hop.to]
    for refuel in range(sold + 1):
        if refuel & ~sold:
            continue
        if not _drive(tables, rules, pool, step):
            return
        if not _serve(tables, rules, pool, hop, refuel):
            continue
        choice = pack_choice(tables, rules, step.way, step.level, refuel)
        _describe(tables, rules, pool, hop.to, False)
        offer_stop(tables, rules, pool, hop, choice, step.load)
        if hop.to == tables.vehicles[rules.vehicle].end:
            _finish(tables, rules, pool)
            _describe(tables, rules, pool, hop.to, True)
            offer_tour(rules, pool, hop, choice)


@inline
def _describe(tables: Tables, rules: Rules, pool: Pool, node: int, finished: bool) -> None:
    """Tell the sieve of the draft."""
    new, sieve = pool.draft, rules.sieve
    if not len(sieve.sums):
        return
    draft, single = sieve.draft, tables.vehicles[rules.vehicle].max_trips == 1
    draft.ready = draft.until = new[READY] + rules.loading[node]
    draft.room, draft.work, draft.paid = 2 * SLACK - new[MINUS_ROOM], new[WORK], -new[MINUS_PAID]
    further = rules.most_load - new[LOAD] * single
    waged = 0.0 if finished else max(0.0, new[READY] - rules.settled)  # a suffix counts all time
    for k in range(len(sieve.sums)):
        light = heavy = 0.0
        for objective in range(len(rules.criteria)):
            pair, weight = objective_pair(objective), sieve.weights[k, objective]
            light, heavy = light + weight * new[pair.light], heavy + weight * new[pair.heavy]
        sieve.sums[k].cost = light - sieve.wages[k] * waged
        sieve.sums[k].haul = (heavy - light) / further if further > SLACK else 0.0


@inline
def _drive(tables: Tables, rules: Rules, pool: Pool, step: Step) -> bool:
    """Draft the label on arrival. False if it is late, or exceeds a limit."""
    old, new, way = pool.values[step.hop.label], pool.draft, step.way
    demand, tank = tables.nodes[way.to].demand, tables.fuels[way.vehicle, way.fuel].tank
    # The further load that the heavy end of each pair allows for is the same for all rivals.
    before = after = rules.most_load
    if tables.vehicles[way.vehicle].max_trips == 1:
        before, after = before - old[LOAD], after - (old[LOAD] + demand)
    before, after = max(before, 1e-12), 0.0 if is_depot(tables, way.to) else after
    departure, objectives = Departure(step.depart, math.inf, 0.0), len(rules.criteria)
    for heavy in range(2):
        load = demand + (rules.loads[step.load] if len(rules.loads) else heavy * after)
        drive = drive_leg(tables, way, departure, load, -int(old[MINUS_PAID]))
        for number in range(objectives + rules.tanks):
            if number < objectives:
                pair, more = objective_pair(number), drive_cost(rules.criteria[number], drive)
            else:
                fuel = number - objectives
                pair = _tank_pair(rules, fuel)
                more = drive.litres if fuel == way.fuel and tank < NEVER else 0.0
            so_far = old[pair.light] + (old[pair.heavy] - old[pair.light]) * load / before
            new[pair.heavy if heavy else pair.light] = so_far + more
    new[DEPART], new[READY], new[LOAD] = step.depart, drive.arrival, old[LOAD] + demand
    new[WORK] = old[WORK] + drive.minutes + rules.loading[way.origin]
    new[MINUS_ROOM] = old[MINUS_ROOM] + demand
    still_paid = rules.charged and drive.paid >= period_of(tables, drive.arrival)
    new[MINUS_PAID] = -(drive.paid if still_paid else NO_PERIOD)
    if drive.arrival > rules.latest[way.to] + SLACK:
        return False
    if not use_up(tables, rules, pool, step.hop, drive.km, _after_pairs(rules)):
        return False
    if rules.most_minutes < NEVER:
        spent = old[SPENT] + rules.loading[way.origin]
        leave_by = max(
            step.depart, tables.periods[period_of(tables, step.depart) + 1] - JUST_BEFORE
        )
        new[SPENT] = spent + drive.minutes
        start = min(leave_by - spent, rules.latest[way.to] - new[SPENT])
        new[MINUS_START] = max(old[MINUS_START], -start)
    if rules.tanks:
        pair, full = _tank_pair(rules, way.fuel), tank + SLACK
        least, most = new[pair.light], new[pair.heavy]
        if least > full:
            return False
        if most > full:  # the tank, and not the body, now limits the load
            new[MINUS_ROOM] = max(new[MINUS_ROOM], -after * (full - least) / (most - least))
    return True


@inline
def _serve(tables: Tables, rules: Rules, pool: Pool, hop: Hop, refuel: int) -> bool:
    """Advance the draft to the end of its stop. False if that is too much work or time."""
    new, node, truck = pool.draft, tables.nodes[hop.to], tables.vehicles[rules.vehicle]
    minutes, fees = refuelling(tables, rules.vehicle, hop.to, refuel)
    start, busy = max(new[READY], node.ready), rules.serving[hop.to] + minutes
    for tank in range(rules.tanks):
        pair = _tank_pair(rules, tank)
        if refuel >> tank & 1:
            burnt = new[pair.light]
            charging, surcharge = metering(tables, rules.vehicle, tank, hop.to, burnt, burnt)
            busy, fees = busy + charging, fees + surcharge
        if is_filled(tables, hop.to, refuel, tank):
            new[pair.light] = new[pair.heavy] = 0.0
    new[READY], new[TIME] = start + busy, min(start + busy, rules.settled)
    beyond = max(new[READY], rules.settled) - max(pool.values[hop.label, READY], rules.settled)
    for objective in range(len(rules.criteria)):
        criterion, pair = rules.criteria[objective], objective_pair(objective)
        more = criterion.lateness * lateness(node, start)
        more += criterion.money * fees + criterion.duration * beyond
        new[pair.light] += more
        new[pair.heavy] += more
    if is_depot(tables, hop.to):
        new[LOAD], new[MINUS_ROOM] = 0.0, -rules.most_load
    if rules.most_minutes < NEVER:
        new[SPENT] += busy
        if max(new[SPENT], new[READY] + new[MINUS_START]) > rules.most_minutes + SLACK:
            return False
    new[WORK] = new[WORK] + busy if truck.max_work < NEVER else 0.0
    return new[WORK] <= truck.max_work + SLACK


@inline
def _finish(tables: Tables, rules: Rules, pool: Pool) -> None:
    """Turn a draft at the depot into a whole tour, which competes on its objectives alone."""
    new, truck = pool.draft, tables.vehicles[rules.vehicle]
    uncounted = new[TIME] - truck.opens
    new[TIME] = new[WORK] = new[MINUS_PAID] = 0.0
    for column in range(_after_pairs(rules), len(new)):
        new[column] = 0.0
    for objective in range(len(rules.criteria)):
        criterion, pair = rules.criteria[objective], objective_pair(objective)
        new[pair.light] += criterion.duration * uncounted + tour_cost(criterion, truck)
        new[pair.heavy] = 0.0
