"""Labels for any objectives where the only useful waits end as a period starts.

What a leg burns depends on the load for customers who are not yet chosen. It is linear in that
load, so a label holds each objective, and the litres taken from each tank, twice: if no more is
delivered on this trip, and if the most is. To be no worse at both ends is to be no worse between.
"""

import math

from moevrp.algorithms.exact.routes.pool import Pool, new_pool, offer
from moevrp.algorithms.exact.routes.rules import FINISHED, NODES, Rules
from moevrp.engine.jit import inline, kernel
from moevrp.engine.legs import SLACK, drive_leg, in_period, period_of
from moevrp.engine.tables import (
    CO2,
    COST,
    DISTANCE,
    DURATION,
    FUEL,
    LATENESS,
    NEVER,
    VEHICLES,
    Tables,
)

# A label's columns. Those from TIME on are compared, so the load that the trip can still take and
# the last period paid for are negated. TIME stops at `Rules.settled`, and the objectives hold the
# duration beyond that. From SUMS on come the pairs for objectives, then for tanks.
DEPART, READY, LOAD, TIME, MINUS_ROOM, WORK, MINUS_PAID, SUMS = range(8)


def first_label(t: Tables, rules: Rules, memory: float) -> Pool:
    """A pool that holds a vehicle at the depot as it opens."""
    pool = new_pool(SUMS + 2 * (len(rules.rates) + rules.tanks), TIME, memory)
    pool.values[0, [READY, MINUS_ROOM, MINUS_PAID]] = t.nodes["ready"][0], -rules.most_load, 1
    return pool


@kernel
def extend_step(t: Tables, rules: Rules, pool: Pool, label: int, j: int) -> None:
    """Try each road, fuel and speed, leaving now or when a later period starts."""
    truck, i = t.vehicles[rules.vehicle], pool.labels[label].state % NODES
    if t.nodes[j].demand > SLACK - pool.values[label, MINUS_ROOM]:
        return
    depart = pool.values[label, READY] + (truck.load_time if i == 0 else 0.0)
    while depart <= rules.latest[j] + SLACK:
        period = period_of(t, depart)
        for road in range(len(t.km)):
            if t.km[road, i, j] == math.inf:
                continue
            limit = in_period(t.limit, road, i, j, period)
            for level in range(len(t.levels)):
                speed = t.levels[level]
                if depart + 60 * t.km[road, i, j] / min(speed, limit) <= rules.latest[j] + SLACK:
                    for fuel in range(truck.fuels):
                        way = (road * len(t.levels) + level) * truck.fuels + fuel
                        _try_stops(t, rules, pool, label, j, road, fuel, speed, depart, way)
                if speed >= limit:
                    break
        if label == 0 and not t.depot_wait:
            return
        depart = t.periods[period + 1]


@kernel
def _try_stops(
    t: Tables,
    rules: Rules,
    pool: Pool,
    label: int,
    j: int,
    road: int,
    fuel: int,
    speed: float,
    depart: float,
    way: int,
) -> None:
    """Drive one leg, with each choice of tanks to fill at its end (a bit each)."""
    origin, sold = pool.labels[label], 0
    for tank in range(rules.tanks):
        if t.refuel_fee[rules.vehicle, tank, j] >= 0 and t.fuels[rules.vehicle, tank].tank < NEVER:
            sold |= 1 << tank
    trips = origin.state // NODES
    for filled in range(sold + 1):
        if filled & ~sold:
            continue
        if not _drive(t, rules, pool, label, j, road, fuel, speed, depart):
            return
        if not _serve(t, rules, pool, label, j, filled):
            continue
        choice = way << rules.tanks | filled
        if j > 0:
            offer(pool, origin.served | 1 << j, j + NODES * trips, label, choice)
            continue
        if trips + 1 < t.vehicles[rules.vehicle].max_trips:
            offer(pool, origin.served, NODES * (trips + 1), label, choice)
        _finish(t, rules, pool)
        offer(pool, origin.served, FINISHED, label, choice)


@inline
def _most_to_come(t: Tables, rules: Rules, load: float) -> float:
    """The further load that the second of each pair allows for. It is the same for all rivals."""
    return rules.most_load - (load if t.vehicles[rules.vehicle].max_trips == 1 else 0.0)


@inline
def _drive(
    t: Tables,
    rules: Rules,
    pool: Pool,
    label: int,
    j: int,
    road: int,
    fuel: int,
    speed: float,
    depart: float,
) -> bool:
    """Draft the label on arrival at j. False if the tank runs dry."""
    old, new, vehicle = pool.values[label], pool.draft, rules.vehicle
    i, demand, objectives = pool.labels[label].state % NODES, t.nodes[j].demand, len(rules.rates)
    before = max(_most_to_come(t, rules, old[LOAD]), 1e-12)
    after = _most_to_come(t, rules, old[LOAD] + demand) if j > 0 else 0.0
    for end in range(2):
        load = demand + end * after
        arrival, driving, litres, co2, money, paid = drive_leg(
            t, vehicle, i, j, road, fuel, speed, load, depart, math.inf, 0.0, -int(old[MINUS_PAID])
        )
        for k in range(objectives + rules.tanks):
            least, most = old[SUMS + 2 * k], old[SUMS + 2 * k + 1]
            total = least + (most - least) * load / before
            if k < objectives:
                rate = rules.rates[k]
                total += rate[DISTANCE] * t.km[road, i, j] + rate[FUEL] * litres
                total += rate[CO2] * co2 + rate[COST] * money
            elif k - objectives == fuel and t.fuels[vehicle, fuel].tank < NEVER:
                total += litres
            new[SUMS + 2 * k + end] = total
    new[DEPART], new[READY], new[LOAD] = depart, arrival, old[LOAD] + demand
    new[WORK] = old[WORK] + driving + (t.vehicles[vehicle].load_time if i == 0 else 0.0)
    new[MINUS_ROOM] = old[MINUS_ROOM] + demand
    new[MINUS_PAID] = -paid if rules.charged and paid >= period_of(t, arrival) else 1
    if rules.tanks:
        column, tank = SUMS + 2 * (objectives + fuel), t.fuels[vehicle, fuel].tank + SLACK
        if new[column] > tank:
            return False
        if new[column + 1] > tank:  # the tank, and not the body, now limits the load
            room = after * (tank - new[column]) / (new[column + 1] - new[column])
            new[MINUS_ROOM] = max(new[MINUS_ROOM], -room)
    return True


@inline
def _serve(t: Tables, rules: Rules, pool: Pool, label: int, j: int, filled: int) -> bool:
    """Advance the draft to the end of its stop at j. False if that is too much work."""
    new, node, truck = pool.draft, t.nodes[j], t.vehicles[rules.vehicle]
    start, busy, fees = max(new[READY], node.ready), node.service, 0.0
    busy += truck.unload_time * node.demand
    for tank in range(rules.tanks):
        if filled >> tank & 1:
            busy += node.refuel_time
            fees += t.refuel_fee[rules.vehicle, tank, j]
        if filled >> tank & 1 or j == 0:
            column = SUMS + 2 * (len(rules.rates) + tank)
            new[column] = new[column + 1] = 0.0
    new[READY], new[TIME] = start + busy, min(start + busy, rules.settled)
    beyond = max(new[READY], rules.settled) - max(pool.values[label, READY], rules.settled)
    for k in range(len(rules.rates)):
        more = rules.rates[k, LATENESS] * max(0.0, start - node.soft_due)
        more += rules.rates[k, COST] * fees + rules.rates[k, DURATION] * beyond
        new[SUMS + 2 * k] += more
        new[SUMS + 2 * k + 1] += more
    if j == 0:
        new[LOAD], new[MINUS_ROOM] = 0.0, -rules.most_load
    new[WORK] = new[WORK] + busy if truck.max_work < NEVER else 0.0
    return new[WORK] <= truck.max_work + SLACK


@inline
def _finish(t: Tables, rules: Rules, pool: Pool) -> None:
    """Turn a draft at the depot into a whole tour, which competes on its objectives alone."""
    new, uncounted = pool.draft, pool.draft[TIME] - t.nodes[0].ready
    new[TIME] = new[WORK] = new[MINUS_PAID] = 0.0
    for k in range(len(rules.rates)):
        rate = rules.rates[k]
        new[SUMS + 2 * k] += rate[DURATION] * uncounted + rate[VEHICLES]
        new[SUMS + 2 * k] += rate[COST] * t.vehicles[rules.vehicle].fixed_cost
        new[SUMS + 2 * k + 1] = 0.0
