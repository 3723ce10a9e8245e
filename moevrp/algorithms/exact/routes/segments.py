"""Labels for one objective where a wait or pause of any length may be best.

A label is a line segment: being ready at any time from FROM to UNTIL, at a falling cost, and at no
further cost after that. Once the periods in which a leg is driven are chosen, timing it is a linear
program, and at a vertex of that program the vehicle has time to spare in at most one of them. Each
such case maps a segment to a segment.

Work is counted at the best speed of a leg's periods, which may understate it. So the cheapest plan
is a lower bound, and the optimum if it keeps `max_work`.
"""

import math

import numpy as np

from moevrp.algorithms.exact.formulation import MARGIN, horizon, pauses_between
from moevrp.algorithms.exact.routes.pool import Pool, new_pool, offer
from moevrp.algorithms.exact.routes.rules import FINISHED, NODES, Rules
from moevrp.engine.jit import inline, kernel
from moevrp.engine.legs import SHORTEST_PART, SLACK, in_period, litres_per_km, on_arc, period_of
from moevrp.engine.tables import (
    CO2,
    COST,
    DISTANCE,
    DURATION,
    EARLINESS,
    FUEL,
    LATENESS,
    NEVER,
    VEHICLES,
    Floats,
    Tables,
)

# How the label's last leg is driven: in which periods (a bit each), and which has time to spare.
# For an arrival up to LAST_ARRIVAL it leaves at DEPART + DEPART_SLOPE * arrival.
USED, SPARE, DEPART, DEPART_SLOPE, LAST_ARRIVAL, FIRST_START, LAST_START = range(7)
# The compared columns. HAUL is what one more unit of load on this trip would have cost so far.
MINUS_ROOM, WORK, MINUS_PAID, HAUL, FROM, UNTIL, VALUE, SLOPE = range(7, 15)
TINY = 1e-9


def first_label(t: Tables, rules: Rules, memory: float) -> Pool:
    """A pool that holds a vehicle at the depot."""
    pool = new_pool(SLOPE + 1, MINUS_ROOM, memory)._replace(sloped=True)
    opening, wage = t.nodes["ready"][0], rules.rates[0, DURATION]
    pool.values[0, [MINUS_ROOM, MINUS_PAID, FROM, UNTIL]] = -rules.most_load, 1, opening, opening
    if t.from_departure and t.depot_wait and wage:
        pool.values[0, [UNTIL, SLOPE]] = horizon(t), -wage
    return pool


def timing(
    t: Tables, label: Floats, ready_by: float, km: float, speeds: Floats
) -> tuple[float, float, list[tuple[float, float]]]:
    """The departure, start of service and pauses of a label's last leg, to be ready in time."""
    start = float(min(label[LAST_START], label[FIRST_START] + max(0.0, ready_by - label[FROM])))
    arrival = min(start, label[LAST_ARRIVAL])
    depart = float(label[DEPART] + label[DEPART_SLOPE] * arrival)
    if not t.flow:
        return depart, start, []
    edges = np.clip(np.r_[-math.inf, t.periods[1:]], depart, arrival)
    minutes = np.diff(edges) * (int(label[USED]) >> np.arange(len(speeds)) & 1)
    spare = int(label[SPARE])
    minutes[spare] += (60 * km - minutes @ speeds) / speeds[spare]
    return depart, start, pauses_between(edges, np.where(minutes > 1e-7, minutes, 0), depart)


@kernel
def extend_segment(t: Tables, rules: Rules, pool: Pool, label: int, j: int) -> None:
    """Drive on to j by each road, speed and fuel."""
    old, new, rate = pool.values[label], pool.draft, rules.rates[0]
    truck, i = t.vehicles[rules.vehicle], pool.labels[label].state % NODES
    demand = t.nodes[j].demand
    if demand > SLACK - old[MINUS_ROOM]:
        return
    new[MINUS_ROOM] = old[MINUS_ROOM] + demand if j else -rules.most_load
    for way in range(len(t.km) * len(t.levels) * truck.fuels):
        road, level = divmod(way // truck.fuels, len(t.levels))
        km, tank = t.km[road, i, j], t.fuels[rules.vehicle, way % truck.fuels]
        if km == math.inf:
            continue
        per_litre = rate[FUEL] + rate[CO2] * tank.co2 + rate[COST] * tank.price
        climb = on_arc(t.climb, road, i, j)
        for period in range(len(t.periods) - 1):
            speed = min(t.levels[level], in_period(t.limit, road, i, j, period))
            tabulated = in_period(t.emission, road, i, j, period) * truck.co2_factor
            litres = litres_per_km(tank, speed, truck.tonnes, climb)
            rules.pace[period] = speed / 60
            rules.price[period] = rate[DISTANCE] + per_litre * litres + rate[CO2] * tabulated
        loaded = litres_per_km(tank, 1.0, t.tonnes_per_unit, climb)
        loaded -= litres_per_km(tank, 1.0, 0.0, climb)
        haul = old[HAUL] + per_litre * km * loaded
        new[HAUL] = haul if j else 0.0
        extra = haul * demand + rate[COST] * on_arc(t.toll, road, i, j)
        _try_periods(t, rules, pool, label, j, way, km, extra)


@kernel
def _try_periods(
    t: Tables, rules: Rules, pool: Pool, label: int, j: int, way: int, km: float, extra: float
) -> None:
    """Try each set of periods to drive in, leaving within the label's segment or after it."""
    old, new, truck = pool.values[label], pool.draft, t.vehicles[rules.vehicle]
    loading = truck.load_time if pool.labels[label].state % NODES == 0 else 0.0
    ready, until, final = old[FROM] + loading, old[UNTIL] + loading, period_of(t, rules.latest[j])
    work = old[WORK] + loading + t.nodes[j].service + truck.unload_time * t.nodes[j].demand
    may_wait = label > 0 or t.depot_wait or t.flow  # in flowing traffic, by pausing at the gate
    for first in range(period_of(t, ready), final + 1):
        opens = max(ready, t.periods[first]) if first else ready
        closes = t.periods[first + 1] - (0.0 if t.flow else MARGIN)
        for later in range(1 << (final - first) if t.flow and km > SHORTEST_PART else 1):
            last, pace, charges = first, 0.0, 0.0
            for period in range(first, final + 1 if later else first + 1):
                if (2 * later + 1) >> (period - first) & 1:
                    last, pace = period, max(pace, rules.pace[period])
                    if period > -old[MINUS_PAID] and km > SHORTEST_PART:
                        charges += rules.rates[0, COST] * t.period_cost[rules.vehicle, period]
            if work + km / pace > truck.max_work + SLACK:
                continue
            new[USED] = (2 * later + 1) << first if t.flow else 0
            value, paid = old[VALUE] + extra + charges, last if km > SHORTEST_PART else -1
            leg = (label, j, way, work + km / pace, max(paid, -old[MINUS_PAID]))
            for waits in range(0 if until > ready or not may_wait else 1, 1 + may_wait):
                low, high = (max(opens, until), closes) if waits else (opens, min(until, closes))
                if low <= high + TINY:
                    cost = value + old[SLOPE] * (min(low, until) - ready)
                    line = (low, max(low, high), cost, 0.0 if waits else old[SLOPE])
                    _drive(t, rules, pool, leg, km, first, last, line)


Choice = tuple[int, int, int, float, float]  # label, node driven to, way, work, last period paid
Line = tuple[float, float, float, float]  # first time, last time, cost at the first, slope


@kernel
def _drive(
    t: Tables, rules: Rules, pool: Pool, leg: Choice, km: float, first: int, last: int, line: Line
) -> None:
    """Map a line of departures to the lines of arrivals, one for each period with time to spare."""
    new, pace, price, (low, high, cost, slope) = pool.draft, rules.pace, rules.price, line
    end, begin, used = t.periods[first + 1], t.periods[last], int(new[USED])
    new[SPARE] = last
    if first == last:
        minutes = km / pace[last]
        high = min(high, end - minutes) if t.flow else high
        new[DEPART], new[DEPART_SLOPE] = -minutes, 1.0
        _serve(t, rules, pool, leg, (low + minutes, high + minutes, cost + km * price[last], slope))
        return
    for period in range(first + 1, last):
        whole = (used >> period & 1) * (t.periods[period + 1] - t.periods[period]) * pace[period]
        km, cost = km - whole, cost + whole * price[period]
    room = (t.periods[last + 1] - begin) * pace[last]

    # Drive to the end of the first period, and finish in the last as soon as possible.
    early, late = max(low, end - km / pace[first]), min(high, end - (km - room) / pace[first])
    before, ratio = (end - early) * pace[first], pace[last] / pace[first]
    arrival = begin + (km - before) / pace[last]
    value = cost + slope * (early - low) + before * price[first] + (km - before) * price[last]
    new[DEPART], new[DEPART_SLOPE] = early - ratio * arrival, ratio
    gradient = slope * ratio + pace[last] * (price[last] - price[first])
    _serve(t, rules, pool, leg, (arrival, arrival + (late - early) / ratio, value, gradient))

    # Or leave at an end of the line, and put off some of a dearer period's driving to the last.
    for spare in range(first, last):
        if not used >> spare & 1 or price[spare] <= price[last]:
            continue
        for depart in (low, high):
            before = (end - depart) * pace[first]
            opens = depart if spare == first else t.periods[spare]
            left, saved = km - before, price[last] - price[spare]
            least = max(0.0, left)
            most = min(room, left + (t.periods[spare + 1] - opens) * pace[spare])
            value = cost + slope * (depart - low) + before * price[first] + left * price[spare]
            new[SPARE], new[DEPART], new[DEPART_SLOPE] = spare, depart, 0.0
            times = (begin + least / pace[last], begin + most / pace[last])
            _serve(t, rules, pool, leg, (*times, value + least * saved, pace[last] * saved))


@kernel
def _serve(t: Tables, rules: Rules, pool: Pool, leg: Choice, arrivals: Line) -> None:
    """The cost of starting service is convex in its time: offer each piece on which it falls."""
    (low, high, cost, slope), node, latest = arrivals, t.nodes[leg[1]], rules.latest[leg[1]]
    start, early, late = max(low, node.ready), rules.rates[0, EARLINESS], rules.rates[0, LATENESS]
    if low > high + TINY or start > latest + SLACK:
        return
    high = pool.draft[LAST_ARRIVAL] = max(low, high) if slope < -1e-12 else low
    cost += slope * (min(start, high) - low)
    cost += early * max(0.0, node.soft_ready - start) + late * max(0.0, start - node.soft_due)
    offered = False
    while True:
        gradient, stop = 0.0, latest
        for corner, change in ((high, slope), (node.soft_ready, -early), (node.soft_due, -late)):
            if start < corner - TINY:
                gradient, stop = gradient + change, min(stop, corner)
        gradient += late
        if gradient > -1e-12 or stop <= start:
            break
        _offer(t, rules, pool, leg, (start, stop, cost, gradient))
        start, cost, offered = stop, cost + gradient * (stop - start), True
    if not offered:
        _offer(t, rules, pool, leg, (start, start, cost, 0.0))


@inline
def _offer(t: Tables, rules: Rules, pool: Pool, leg: Choice, starts: Line) -> None:
    (label, j, way, work, paid), (low, high, cost, slope) = leg, starts
    new, origin, truck = pool.draft, pool.labels[label], t.vehicles[rules.vehicle]
    busy, trips = t.nodes[j].service + truck.unload_time * t.nodes[j].demand, origin.state // NODES
    new[FIRST_START], new[LAST_START], new[FROM], new[UNTIL] = low, high, low + busy, high + busy
    new[VALUE], new[SLOPE], new[WORK] = cost, slope, work if truck.max_work < NEVER else 0.0
    new[MINUS_PAID] = -paid if rules.charged and paid >= period_of(t, low + busy) else 1.0
    if j > 0:
        offer(pool, origin.served | 1 << j, j + NODES * trips, label, way)
        return
    if trips + 1 < truck.max_trips:
        offer(pool, origin.served, NODES * (trips + 1), label, way)
    rate = rules.rates[0]
    end = high if slope + rate[DURATION] < -1e-12 else low
    cost += slope * (end - low) + rate[DURATION] * (end - t.nodes[0].ready)
    new[VALUE] = cost + rate[VEHICLES] + rate[COST] * truck.fixed_cost
    new[FIRST_START] = new[LAST_START] = end
    new[WORK] = new[MINUS_PAID] = new[FROM] = new[UNTIL] = new[SLOPE] = 0.0
    offer(pool, origin.served, FINISHED, label, way)
