"""What pricing knows of one vehicle type under one criterion: its stops, arcs and limits."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from moevrp.algorithms.bounds.options import OPTION, TOLERANCE, arc_options
from moevrp.algorithms.driving_times import quickest_minutes
from moevrp.engine.arrays import Floats, Ints, Record, Records, record
from moevrp.engine.evaluation.prices import tour_cost
from moevrp.engine.evaluation.stops import handling_time
from moevrp.engine.evaluation.tables import NEVER, NO_NODE, RELEASES, SLACK, Tables
from moevrp.model.errors import InputError

MOST_OPTIONS = 6_000_000  # for one vehicle type
FEW_OPTIONS = 200_000  # so many take no time, and are built even after a halt

# A vehicle is ready to leave between `earliest` and `latest`, with at least `lead` minutes of work
# behind it. `haul` is the least cost of bringing a unit of load here. The options that end here
# are those from `first` to `end`.
STOP = record("demand busy due soft_ready soft_due earliest latest lead haul", "customer first end")


class TooManyWaysError(InputError):
    """A network would not fit in memory."""


class HaltedError(Exception):
    """The run was stopped while a large network was being built."""


class Network(NamedTuple):
    """An option's `haul` is here what it adds to the least. A limit of NEVER is not tracked."""

    stops: Records  # [node] of STOP
    options: Records  # of OPTION, by the node reached, and then by the soonest arrival
    charges: Floats  # [period], and a last 0 for NO_PERIOD
    periods: Floats
    depot: int
    end: int
    fixed: float  # the cost of any tour
    wage: float
    early: float  # the cost of a minute
    late: float
    opens: float
    finishes: float  # the soonest that a tour can
    closes: float
    capacity: float
    most_work: float
    most_trips: float
    most_stops: float
    waits: bool  # a tour may start in a later period
    postpones: bool  # and then its wages start later too


def network_for(tables: Tables, vehicle: int, criterion: Record, halt: Ints) -> Network:
    """Build the network, or raise TooManyWaysError or HaltedError."""
    truck, nodes = tables.vehicles[vehicle], tables.nodes
    closes, longest = truck.closes, truck.max_duration
    later = tables.depot_wait or tables.features & RELEASES  # a release also puts a start off
    if not later:
        closes, longest = min(closes, truck.opens + longest), NEVER
    stops, arcs = np.zeros(len(nodes), STOP).view(np.recarray), _arcs(tables, vehicle)
    for name in ("demand", "soft_ready", "soft_due"):
        stops[name] = nodes[name]
    stops.customer[tables.customers], stops.busy = 1, handling_time(truck, nodes)
    _set_times(tables, vehicle, stops, arcs, closes)
    due = np.where(np.isfinite(stops.earliest), stops.due, -math.inf)
    due[truck.end] = closes
    options = _in_order(arc_options(tables, vehicle, criterion, stops.earliest, due, arcs), halt)
    _point_at(stops, options)
    _credit_haul(stops, options, truck.depot)
    most_work = min(truck.max_work, longest)
    timed = min(closes, most_work) < NEVER
    timed &= ((options.minutes + stops.busy[options.to]) > 0)[stops.customer[options.to] > 0].all()
    # With a trip for each customer, the limit cannot bind on a real tour.
    plenty = truck.max_trips >= max(2, len(tables.customers))
    most_trips = NEVER if timed and plenty else truck.max_trips
    capacity = min(truck.capacity, stops.demand.sum())
    if timed and capacity == stops.demand.sum() and not (options.haul.any() or stops.haul.any()):
        stops.demand = 0.0
    ends = timed or (stops.demand[tables.customers] > 0).all()  # else nothing would end a cycle
    return Network(
        stops=stops,
        options=options,
        charges=np.append(criterion.money * tables.period_cost[vehicle], 0.0),
        periods=tables.periods,
        depot=int(truck.depot),
        end=int(truck.end),
        fixed=float(tour_cost(criterion, truck)),
        wage=float(criterion.duration),
        early=float(criterion.earliness),
        late=float(criterion.lateness),
        opens=float(truck.opens),
        finishes=float(max(truck.opens, nodes.ready[truck.end])),
        closes=float(closes),
        capacity=float(capacity * (1 + 1e-9) + 100 * SLACK),
        most_work=float(most_work),
        most_trips=float(most_trips),
        most_stops=NEVER if ends else float(len(tables.customers)),
        waits=bool(later or tables.flow),
        postpones=bool(later and tables.from_departure),
    )


def least_by_arc(nodes: int, options: Records, values: Floats) -> Floats:
    """[origin, to]: the least of `values` [option], or infinity where there is no option."""
    least = np.full((nodes, nodes), math.inf)
    np.minimum.at(least, (options.origin, options.to), values)
    return least


def arc_costs(network: Network) -> Floats:
    """[origin, to]: the least cost of the drive, with wages and without any load."""
    options = network.options
    return least_by_arc(len(network.stops), options, options.cost + network.wage * options.lag)


def thinned(network: Network, most: int) -> Network:
    """The same, with only the depots and the `most` cheapest others before each node."""
    options, stops = network.options, network.stops.copy()
    near = arc_costs(network).T.argsort(axis=1).argsort(axis=1) < most
    near[:, network.depot] = near[[network.depot, network.end]] = True
    options = options[near[options.to, options.origin]]
    _point_at(stops, options)
    return network._replace(stops=stops, options=options)


def _in_order(found: Iterable[Records], halt: Ints) -> Records:
    parts, size = [np.zeros(0, OPTION)], 0
    for part in found:
        parts.append(part)
        if (size := size + len(part)) > MOST_OPTIONS:
            raise TooManyWaysError(
                f"bound: there are over {MOST_OPTIONS:,} ways to drive the legs. "
                "Use fewer customers, speed levels or periods."
            )
        if halt[0] and size > FEW_OPTIONS:
            raise HaltedError
    options: Records = np.concatenate(parts, dtype=OPTION).view(np.recarray)
    options.arrives = np.maximum(options.arrives, options.opens + options.minutes)
    return options.take(np.lexsort((options.arrives, options.to)))


def _point_at(stops: Records, options: Records) -> None:
    stops.first = np.searchsorted(options.to, np.arange(len(stops)))
    stops.end = np.append(stops.first[1:], len(options))


def _arcs(tables: Tables, vehicle: int) -> np.ndarray:
    """[i, j]: whether a tour may go straight from one to the other."""
    truck, nodes = tables.vehicles[vehicle], tables.nodes
    calls = tables.allowed[vehicle] & (nodes.depot == 0)
    calls &= nodes.demand <= truck.capacity + 100 * SLACK
    origins, targets = calls.copy(), calls.copy()
    origins[truck.depot], targets[truck.depot], targets[truck.end] = True, truck.max_trips > 1, True
    arcs = np.outer(origins, targets)
    np.fill_diagonal(arcs, False)
    if tables.open_end != NO_NODE:
        arcs[(nodes.depot + nodes.station) > 0, tables.open_end] = False
    return arcs


def _set_times(
    tables: Tables, vehicle: int, stops: Records, arcs: np.ndarray, closes: float
) -> None:
    truck, nodes = tables.vehicles[vehicle], tables.nodes
    outward, homeward = quickest_minutes(tables, vehicle, arcs)
    stops.lead = truck.load_time + outward + stops.busy
    stops.earliest = np.maximum(truck.opens + stops.lead, nodes.ready + stops.busy)
    stops.due = np.minimum(nodes.due, closes - stops.busy - homeward)
    stops.latest = stops.due + stops.busy
    depot = stops[truck.depot]
    depot.lead, depot.earliest = truck.load_time, truck.opens + truck.load_time
    depot.due, depot.latest = min(nodes.due[truck.depot], closes), NEVER
    stops.earliest[stops.earliest > stops.latest + TOLERANCE] = math.inf


def _credit_haul(stops: Records, options: Records, depot: int) -> None:
    """Charge each load at once for its cheapest way from the depot, which helps dominance."""
    hauls = least_by_arc(len(stops), options, options.haul)
    least = dijkstra(csgraph_from_dense(hauls, null_value=math.inf), indices=depot)
    stops.haul = np.nan_to_num(least, posinf=0.0)
    options.haul = np.maximum(0, options.haul + stops.haul[options.origin] - stops.haul[options.to])
