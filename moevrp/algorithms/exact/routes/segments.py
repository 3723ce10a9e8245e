"""Labels for one objective where a wait or pause of any length may be best.

A label is a line segment: being ready at any time from FROM to UNTIL, at a falling cost, and at no
further cost after that. Once the periods in which a leg is driven are chosen, timing it is a linear
program, and at a vertex of that program the vehicle has time to spare in at most one of them. Each
such case maps a segment to a segment.

Work is counted at the best speed of a leg's periods, which may understate it, and a limit on the
duration from a free departure is left out. So the cheapest plan is a lower bound, and the optimum
if it keeps `max_work` and `max_duration`.
"""

import math
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.exact.formulation import Timing, horizon, pauses_between
from moevrp.algorithms.exact.routes.labels import (
    Hop,
    limit_columns,
    offer_stop,
    offer_tour,
    pack_choice,
    start_at_depot,
    use_up,
)
from moevrp.algorithms.exact.routes.pool import (
    FROM,
    ROOT,
    SEGMENT,
    SLOPE,
    UNTIL,
    VALUE,
    Pool,
    new_pool,
)
from moevrp.algorithms.exact.routes.rules import Rules
from moevrp.engine.arrays import Floats, whole
from moevrp.engine.evaluation.legs import (
    NO_PERIOD,
    SHORTEST_PART,
    Drive,
    Way,
    grade,
    in_period,
    litres_per_km,
    litres_per_load_km,
    on_arc,
    period_of,
    travel_km,
    travel_minutes,
)
from moevrp.engine.evaluation.loads import gross_tonnes
from moevrp.engine.evaluation.prices import drive_cost, litre_cost, tour_cost
from moevrp.engine.evaluation.stops import earliness, is_depot, lateness
from moevrp.engine.evaluation.tables import NEVER, SLACK, Tables
from moevrp.engine.evaluation.timing import JUST_BEFORE
from moevrp.engine.jit import inline, kernel

# How the label's last leg is driven: in which periods (a bit each), and which has time to spare.
# For an arrival up to LAST_ARRIVAL it leaves at DEPART + DEPART_SLOPE * arrival.
USED, SPARE, DEPART, DEPART_SLOPE, LAST_ARRIVAL, FIRST_START, LAST_START = range(7)
# The compared columns, which those of `use_up` and then the segment follow. HAUL is what one more
# unit of load on this trip would have cost so far.
MINUS_ROOM, WORK, MINUS_PAID, HAUL, LIMITS = range(7, 12)
TINY = 1e-9


class Crossing(NamedTuple):
    """A leg with all chosen but its times."""

    hop: Hop
    choice: int  # from `pack_choice`
    km: float
    first: int  # the first period in which it is driven
    last: int
    work: float  # of the tour, to the end of the next stop
    paid: int  # the last period that the tour has driven in


class Line(NamedTuple):
    """The cost at each time from `low` to `high`."""

    low: float
    high: float
    cost: float  # at `low`
    slope: float


def first_label(tables: Tables, rules: Rules, memory: float) -> Pool:
    """A pool that holds a vehicle at the depot."""
    pool = new_pool(
        LIMITS + limit_columns(rules) + len(SEGMENT), MINUS_ROOM, memory, len(tables.nodes)
    )
    pool = pool._replace(sloped=True)
    root, opening = pool.values[ROOT], start_at_depot(tables, rules, pool)
    root[[MINUS_ROOM, MINUS_PAID, FROM, UNTIL]] = -rules.most_load, -NO_PERIOD, opening, opening
    if tables.from_departure and tables.depot_wait and (wage := rules.criteria[0].duration):
        root[[UNTIL, SLOPE]] = horizon(tables), -wage
    return pool


def timing(tables: Tables, label: Floats, way: Way, ready_by: float) -> Timing:
    """The times of a label's last leg, to be ready for the next one in time."""
    start = float(min(label[LAST_START], label[FIRST_START] + max(0.0, ready_by - label[FROM])))
    arrival = min(start, label[LAST_ARRIVAL])
    depart = float(label[DEPART] + label[DEPART_SLOPE] * arrival)
    if not tables.flow:
        return Timing(depart, start)
    arc = way.road, way.origin, way.to
    limits = np.broadcast_to(tables.limit, (*tables.km.shape, len(tables.periods) - 1))[arc]
    speeds, spare = np.minimum(way.speed, limits), int(label[SPARE])
    edges = np.clip(np.r_[-math.inf, tables.periods[1:]], depart, arrival)
    minutes = np.diff(edges) * (int(label[USED]) >> np.arange(len(speeds)) & 1)
    left = tables.km[arc] - travel_km(minutes, speeds).sum()
    minutes[spare] += travel_minutes(left, speeds[spare])
    pauses = pauses_between(edges, np.where(minutes > 1e-7, minutes, 0), depart)
    return Timing(depart, start, pauses)


@kernel
def extend_segment(tables: Tables, rules: Rules, pool: Pool, hop: Hop) -> None:
    """Drive on by each road, speed and fuel."""
    old, demand = pool.values[hop.label], tables.nodes[hop.to].demand
    if demand > SLACK - old[MINUS_ROOM]:
        return
    home = is_depot(tables, hop.to)
    pool.draft[MINUS_ROOM] = -rules.most_load if home else old[MINUS_ROOM] + demand
    for road in range(len(tables.km)):
        km = tables.km[road, hop.origin, hop.to]
        if km == math.inf:
            continue
        toll = rules.criteria[0].money * on_arc(tables.toll, road, hop.origin, hop.to)
        for level in range(len(tables.levels)):
            for fuel in range(tables.vehicles[rules.vehicle].fuels):
                way = Way(rules.vehicle, hop.origin, hop.to, road, fuel, tables.levels[level])
                haul = old[HAUL] + km * _price_periods(tables, rules, way)
                pool.draft[HAUL] = 0.0 if home else haul
                choice = pack_choice(tables, rules, way, level, 0)
                _try_periods(tables, rules, pool, hop, choice, km, haul * demand + toll)


@inline
def _price_periods(tables: Tables, rules: Rules, way: Way) -> float:
    """Set the pace and price of each period when empty. Returns the price of a unit of load."""
    criterion, road, i, j = rules.criteria[0], way.road, way.origin, way.to
    truck, fuel = tables.vehicles[way.vehicle], tables.fuels[way.vehicle, way.fuel]
    per_litre, climb = litre_cost(criterion, fuel), on_arc(tables.climb, road, i, j)
    weight = gross_tonnes(tables, truck, 0.0) * grade(fuel, climb)
    for period in range(len(tables.periods) - 1):
        speed = min(way.speed, in_period(tables.limit, road, i, j, period))
        tabulated = in_period(tables.emission, road, i, j, period) * truck.co2_factor
        minutes = travel_minutes(1.0, speed)
        unfuelled_km = Drive(minutes, 1.0, minutes, 0.0, False, tabulated, truck.km_cost, period)
        burning = per_litre * litres_per_km(fuel, speed, weight)
        rules.pace[period] = travel_km(1.0, speed)
        rules.price[period] = drive_cost(criterion, unfuelled_km) + burning
    return per_litre * litres_per_load_km(tables, fuel, 1.0, climb)  # the same at any speed


@kernel
def _try_periods(
    tables: Tables, rules: Rules, pool: Pool, hop: Hop, choice: int, km: float, extra: float
) -> None:
    """Try each set of periods to drive in, leaving within the label's segment or after it."""
    old, truck = pool.values[hop.label], tables.vehicles[rules.vehicle]
    loading, final = rules.loading[hop.origin], period_of(tables, rules.latest[hop.to])
    ready, until = old[FROM] + loading, old[UNTIL] + loading
    standing, paid_before = old[WORK] + loading + rules.serving[hop.to], -int(old[MINUS_PAID])
    # In flowing traffic a vehicle that must leave on time can still wait, by pausing at the gate.
    may_wait = hop.label != ROOT or tables.depot_wait or tables.flow
    for first in range(period_of(tables, ready), final + 1):
        opens = max(ready, tables.periods[first]) if first else ready
        closes = tables.periods[first + 1] - (0.0 if tables.flow else JUST_BEFORE)
        for later in range(1 << (final - first) if tables.flow and km > SHORTEST_PART else 1):
            last, pace, charges = first, 0.0, 0.0
            for period in range(first, final + 1 if later else first + 1):
                if (2 * later + 1) >> (period - first) & 1:
                    last, pace = period, max(pace, rules.pace[period])
                    if period > paid_before and km > SHORTEST_PART:
                        charge = tables.period_cost[rules.vehicle, period]
                        charges += rules.criteria[0].money * charge
            work = standing + km / pace
            if work > truck.max_work + SLACK:
                continue
            pool.draft[USED] = (2 * later + 1) << first if tables.flow else 0
            paid = max(last, paid_before) if km > SHORTEST_PART else paid_before
            leg = Crossing(hop, choice, km, first, last, work, paid)
            for waits in range(0 if until > ready or not may_wait else 1, 1 + may_wait):
                low, high = (max(opens, until), closes) if waits else (opens, min(until, closes))
                if low <= high + TINY:
                    cost = old[VALUE] + extra + charges + old[SLOPE] * (min(low, until) - ready)
                    departures = Line(low, max(low, high), cost, 0.0 if waits else old[SLOPE])
                    _drive(tables, rules, pool, leg, departures)


@kernel
def _drive(tables: Tables, rules: Rules, pool: Pool, leg: Crossing, departures: Line) -> None:
    """Map a line of departures to the lines of arrivals, one for each period with time to spare."""
    new, pace, price, periods = pool.draft, rules.pace, rules.price, tables.periods
    (low, high, cost, slope), km, first, last = departures, leg.km, leg.first, leg.last
    end, begin, used = periods[first + 1], periods[last], int(new[USED])
    new[SPARE] = last
    if first == last:
        minutes = km / pace[last]
        high = min(high, end - minutes) if tables.flow else high
        new[DEPART], new[DEPART_SLOPE] = -minutes, 1.0
        arrivals = Line(low + minutes, high + minutes, cost + km * price[last], slope)
        _serve(tables, rules, pool, leg, arrivals)
        return
    for period in range(first + 1, last):
        driven = (used >> period & 1) * (periods[period + 1] - periods[period]) * pace[period]
        km, cost = km - driven, cost + driven * price[period]
    room = (periods[last + 1] - begin) * pace[last]

    # Drive to the end of the first period, and finish in the last as soon as possible.
    early, late = max(low, end - km / pace[first]), min(high, end - (km - room) / pace[first])
    before, ratio = (end - early) * pace[first], pace[last] / pace[first]
    arrival = begin + (km - before) / pace[last]
    value = cost + slope * (early - low) + before * price[first] + (km - before) * price[last]
    new[DEPART], new[DEPART_SLOPE] = early - ratio * arrival, ratio
    gradient = slope * ratio + pace[last] * (price[last] - price[first])
    arrivals = Line(arrival, arrival + (late - early) / ratio, value, gradient)
    _serve(tables, rules, pool, leg, arrivals)

    # Or leave at an end of the line, and put off some of a dearer period's driving to the last.
    for spare in range(first, last):
        if not used >> spare & 1 or price[spare] <= price[last]:
            continue
        for depart in (low, high):
            before = (end - depart) * pace[first]
            opens = depart if spare == first else periods[spare]
            left, saved = km - before, price[last] - price[spare]
            least = max(0.0, left)
            most = min(room, left + (periods[spare + 1] - opens) * pace[spare])
            value = cost + slope * (depart - low) + before * price[first] + left * price[spare]
            new[SPARE], new[DEPART], new[DEPART_SLOPE] = spare, depart, 0.0
            early, late = begin + least / pace[last], begin + most / pace[last]
            arrivals = Line(early, late, value + least * saved, pace[last] * saved)
            _serve(tables, rules, pool, leg, arrivals)


@kernel
def _serve(tables: Tables, rules: Rules, pool: Pool, leg: Crossing, arrivals: Line) -> None:
    """The cost of starting service is convex in its time: offer each piece on which it falls."""
    low, high, cost, slope = arrivals
    node, latest, criterion = tables.nodes[leg.hop.to], rules.latest[leg.hop.to], rules.criteria[0]
    start, early, late = max(low, node.ready), criterion.earliness, criterion.lateness
    if low > high + TINY or start > latest + SLACK:
        return
    high = pool.draft[LAST_ARRIVAL] = max(low, high) if slope < -1e-12 else low
    cost += slope * (min(start, high) - low)
    cost += early * earliness(node, start) + late * lateness(node, start)
    offered = False
    while True:
        gradient, stop = 0.0, latest
        for corner, change in ((high, slope), (node.soft_ready, -early), (node.soft_due, -late)):
            if start < corner - TINY:
                gradient, stop = gradient + change, min(stop, corner)
        gradient += late
        if gradient > -1e-12 or stop <= start:
            break
        _offer(tables, rules, pool, leg, Line(start, stop, cost, gradient))
        start, cost, offered = stop, cost + gradient * (stop - start), True
    if not offered:
        _offer(tables, rules, pool, leg, Line(start, start, cost, 0.0))


@inline
def _offer(tables: Tables, rules: Rules, pool: Pool, leg: Crossing, starts: Line) -> None:
    """Offer a line of starts of service as a tour that goes on and, at the depot, as a whole."""
    (low, high, cost, slope), hop, criterion = starts, leg.hop, rules.criteria[0]
    new, truck, busy = pool.draft, tables.vehicles[rules.vehicle], rules.serving[hop.to]
    new[FIRST_START], new[LAST_START], new[FROM], new[UNTIL] = low, high, low + busy, high + busy
    new[VALUE], new[SLOPE], new[WORK] = cost, slope, leg.work if truck.max_work < NEVER else 0.0
    still_paid = rules.charged and leg.paid >= period_of(tables, low + busy)
    new[MINUS_PAID] = -(leg.paid if still_paid else NO_PERIOD)
    if not use_up(tables, rules, pool, hop, leg.km, whole(LIMITS)):
        return
    _describe(rules, pool, hop.to)
    offer_stop(tables, rules, pool, hop, leg.choice, whole(0))
    if hop.to != truck.end:
        return
    end = high if slope + criterion.duration < -1e-12 else low
    cost += slope * (end - low) + criterion.duration * (end - truck.opens)
    new[VALUE] = cost + tour_cost(criterion, truck)
    new[FIRST_START] = new[LAST_START] = end
    new[WORK] = new[MINUS_PAID] = new[FROM] = new[UNTIL] = new[SLOPE] = 0.0
    for column in range(LIMITS, LIMITS + limit_columns(rules)):
        new[column] = 0.0
    _describe(rules, pool, hop.to)
    offer_tour(rules, pool, hop, leg.choice)


@inline
def _describe(rules: Rules, pool: Pool, node: int) -> None:
    """Tell the sieve of the draft."""
    new, draft = pool.draft, rules.sieve.draft
    draft.ready, draft.until = new[FROM] + rules.loading[node], new[UNTIL] + rules.loading[node]
    draft.room, draft.work, draft.paid = 2 * SLACK - new[MINUS_ROOM], new[WORK], -new[MINUS_PAID]
    for k in range(len(rules.sieve.sums)):
        own, weight = rules.sieve.sums[k], rules.sieve.weights[k, 0]
        own.cost, own.slope, own.haul = weight * new[VALUE], weight * new[SLOPE], weight * new[HAUL]
