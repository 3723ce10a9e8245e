"""A constant-time stand-in for the scheduler, used to rank insertions under one weighting.

A route is estimated at so much per unit of `length`, so much per unit of load and `haul`, and so
much for its time when driven at cruising speed. Time that would have to be made up, to meet a
window or the working time, is charged at the price of speeding or of lateness.
"""

from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Ints, Record, Records, record
from moevrp.engine.evaluation.legs import period_of
from moevrp.engine.evaluation.measures import weighted
from moevrp.engine.evaluation.prices import skip_prices, unit_weights
from moevrp.engine.evaluation.stops import handling_time
from moevrp.engine.evaluation.tables import NEVER, TOUR_LIMITS, Tables
from moevrp.engine.jit import inline, kernel
from moevrp.engine.lns.neighbourhood import NO_ARC, Neighbourhood
from moevrp.engine.lns.segments import Segment
from moevrp.engine.scheduling.workspace import Workspace
from moevrp.model.features import CHARGING, FLEETS, PAPERS, Feature, Support
from moevrp.model.measures import MEASURES

# Taking the estimate for the true cost and check. Without it, the scheduler has the last word.
EXACT = Support(
    "the exact surrogate",
    (PAPERS | FLEETS | CHARGING) & ~Feature.PARALLEL_ROADS,
    frozenset({"distance", "vehicles", "unserved", "cost", "total_cost", "fuel", "energy", "co2"}),
)

# By vehicle type, the cost of a unit of `length`, of a unit of load times `haul`, of a tour
# (`fixed`) and of a `minute`; of a minute made up for a window (`warp`) and for the working time
# (`hurry`); and of a unit of period `charge`. Then the minutes in a unit of `cruise`, their share
# at top speed (`rush`), and the km that no tour can exceed.
RATE = record("length haul fixed minute warp hurry charge cruise rush range_km")


class Surrogate(NamedTuple):
    """Rates and arc tables [layer, i, j]. There is a layer per period if arcs differ by period."""

    rates: Records  # [vehicle] of RATE
    length: Floats
    haul: Floats
    cruise: Floats
    opens: Floats  # [node] hard windows, narrowed to soft ones that carry a price
    closes: Floats
    penalties: Floats  # [node] for leaving it out; infinite if it must be served
    by_arc: bool  # the arc tables are its own, and not just the km
    exact: bool  # the estimate is the true cost and check, so nothing needs scheduling
    timed: bool  # the cost depends on the timetable
    free_start: bool  # leaving the depot late costs nothing


def make_surrogate(
    tables: Tables, neighbourhood: Neighbourhood, workspace: Workspace, objectives: Ints
) -> Surrogate:
    """Allocate the surrogate of a workspace's criterion. `fit_surrogate` fills it in."""
    weight, nodes = workspace.criteria[0], tables.nodes
    opens, closes = nodes["ready"].copy(), nodes["due"].copy()
    if weight.earliness:
        opens = np.clip(nodes["soft_ready"], opens, closes)
    if weight.lateness:
        closes = np.clip(nodes["soft_due"], opens, closes)
    by_period = tables.limit.shape[1] > 1 or tables.emission.shape[1] > 1
    km, layers = neighbourhood.km, len(tables.periods) - 1 if by_period else 1
    counted = {*weighted(workspace.weights), *(MEASURES[measure] for measure in objectives)}
    plain = counted <= _plain_measures(tables)
    steady = km.max() < NO_ARC and not (neighbourhood.varying or workspace.tanks)
    exact = bool(plain and steady and EXACT.covers(tables.features, counted))
    by_arc = not (neighbourhood.uniform or exact)
    length, haul, cruise = (np.empty((layers, *km.shape)) if by_arc else km[None] for _ in range(3))
    deadlines = min(closes.min(), tables.vehicles["closes"].min()) < NEVER
    deadlines |= bool(tables.features & TOUR_LIMITS)
    can_hurry = (len(tables.levels) > 1 or len(tables.km) > 1) and deadlines
    time_costs = weight.duration or weight.earliness or weight.lateness or tables.period_cost.any()
    time_binds = workspace.limited or layers > 1 or (can_hurry and not plain)
    return Surrogate(
        rates=np.zeros(len(tables.vehicles), RATE),
        length=length,
        haul=haul,
        cruise=cruise,
        opens=opens,
        closes=closes,
        penalties=skip_prices(tables, weight),
        by_arc=by_arc,
        exact=exact,
        timed=bool(time_costs or time_binds),
        free_start=bool(tables.depot_wait and (tables.from_departure or not weight.duration)),
    )


def _plain_measures(tables: Tables) -> set[str]:
    """The measures that follow from the vehicle types, their km and the customers left out."""
    fuels, uses = tables.fuels, {"distance", "vehicles", "unserved"}
    burns = fuels["per_km"] + fuels["per_hour"] + fuels["per_tonne_km"] + fuels["drag"] > 0
    if not burns.any():
        uses |= {"fuel", "energy"} if tables.emission.any() else {"fuel", "energy", "co2"}
    if not (tables.toll.any() or tables.period_cost.any() or (burns * fuels["price"]).any()):
        uses.add("cost")  # which, among unit weights, is the money that is paid out directly
    units = unit_weights(tables, np.eye(len(MEASURES)))
    return {name for name, row in zip(MEASURES, units, strict=True) if uses >= set(weighted(row))}


@inline
def visit(tables: Tables, surrogate: Surrogate, vehicle: int, node: int) -> Segment:
    """The segment of one stop."""
    busy = handling_time(tables.vehicles[vehicle], tables.nodes[node])
    return Segment(busy, surrogate.opens[node], surrogate.closes[node], 0.0)


@inline
def depot_visits(
    tables: Tables, surrogate: Surrogate, vehicle: int, release: float
) -> tuple[Segment, Segment]:
    """The segments of a tour's first and last stop, given the release of its first trip."""
    truck = tables.vehicles[vehicle]
    opens = max(truck.opens, release)
    start = Segment(truck.load_time, opens, max(opens, truck.closes), 0.0)
    if not surrogate.free_start:
        idle = 0.0 if tables.from_departure else opens - truck.opens
        start = Segment(idle + truck.load_time, opens - idle, opens - idle, 0.0)
    return start, Segment(0.0, tables.nodes[truck.end].ready, truck.closes, 0.0)


@inline
def layer_of(tables: Tables, surrogate: Surrogate, head: Segment, i: int, j: int) -> int:
    """The layer of the arc tables in which the leg from i to j would be driven after `head`."""
    if len(surrogate.length) == 1:
        return 0
    leaves = head.earliest + head.duration - head.warp
    if tables.flow:
        minutes = surrogate.cruise[period_of(tables, leaves), i, j]
        leaves = max(leaves + minutes / 2, surrogate.opens[j] - minutes / 2)
    return period_of(tables, leaves)


@inline
def untimed_cost(rate: Record, route: Record) -> float:
    """What a route is estimated to cost on a vehicle with these rates, apart from its timetable."""
    return rate.fixed + rate.length * route.length + rate.haul * route.haul


@inline
def timing_cost(tables: Tables, rate: Record, vehicle: int, tour: Segment, work: float) -> float:
    """What the timetable of a whole route is estimated to cost."""
    truck, minutes = tables.vehicles[vehicle], tour.duration - tour.warp
    cost = rate.minute * minutes + rate.warp * tour.warp
    cost += rate.hurry * max(0.0, work - min(truck.max_work, truck.max_duration) - tour.warp)
    if rate.charge:
        earliest, latest = tour.earliest + truck.load_time, tour.latest + truck.load_time
        cost += rate.charge * _charges(tables, vehicle, earliest, latest, minutes - truck.load_time)
    return cost


@kernel
def _charges(tables: Tables, vehicle: int, earliest: float, latest: float, minutes: float) -> float:
    """The least period charges for being out this long, leaving from `earliest` to `latest`."""
    lowest, first = np.inf, period_of(tables, earliest)
    while True:
        returns, last, cost = max(earliest, tables.periods[first]) + minutes, first, 0.0
        while last == first or tables.periods[last] < returns:
            cost += tables.period_cost[vehicle, last]
            last += 1
        lowest, first = min(lowest, cost), first + 1
        if tables.periods[first] > latest:
            return lowest
