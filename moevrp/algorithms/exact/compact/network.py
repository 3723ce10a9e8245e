"""The index sets of the compact MILPs: the fleet, the arcs, and each way of driving an arc."""

import math
from dataclasses import dataclass

import numpy as np

from moevrp.algorithms.driving_times import quickest_minutes
from moevrp.algorithms.exact.formulation import TooLargeError, horizon
from moevrp.engine.arrays import Floats, Ints, Records
from moevrp.engine.evaluation.legs import travel_minutes
from moevrp.engine.evaluation.loads import holds
from moevrp.engine.evaluation.stops import handling_time, is_depot
from moevrp.engine.evaluation.tables import NEVER, SLACK, Tables
from moevrp.engine.evaluation.timing import JUST_BEFORE
from moevrp.model.depots import DEPOT

MOST_CANDIDATES = 5_000_000  # ways times periods, before the impossible ones are removed


@dataclass(frozen=True)
class Network:
    """What the variables range over.

    A *way* is an arc (i, j) with a vehicle k, a road, a fuel, a speed level and, under `departure`
    traffic, the period of departure. A vehicle stands for a whole type, unless `individual`.
    Its fields `sets_out` and `comes_home` say whether i, and whether j, is a depot.
    """

    ways: Records  # i j k road fuel level period vehicle km speed earliest latest due
    arc: Ints  # [way]: its number among the arcs
    tail: Ints  # [arc]
    head: Ints  # [arc]
    fleet: Ints  # [k]: the vehicle type
    individual: bool
    starts: Floats  # [period], within the day
    ends: Floats  # [period]
    horizon: float  # no tour needs to end later


def network(tables: Tables) -> Network:
    """List the ways that capacity and time windows do not rule out."""
    trucks = tables.vehicles
    individual = bool(
        (trucks.max_trips > 1).any() or (trucks.max_work < NEVER).any() or tables.period_cost.any()
    )
    copies = trucks.count if individual else np.minimum(trucks.count, 1)
    fleet = np.repeat(np.arange(len(trucks)), copies)
    size, periods = len(tables.nodes), len(tables.periods) - 1
    shape = (size, size, len(fleet), len(tables.km), tables.fuels.shape[1], len(tables.levels))
    if (candidates := math.prod(shape) * periods) > MOST_CANDIDATES:
        raise TooLargeError(f"the compact MILP would have up to {candidates:,} binary variables")
    closing = horizon(tables)
    edges = np.clip(np.r_[-math.inf, tables.periods[1:]], tables.nodes[DEPOT].ready, closing)
    indices = np.indices((*shape, 1 if tables.flow else periods)).reshape(7, -1)
    ways = _ways(tables, fleet, indices, closing)
    arcs, arc = np.unique(ways.i * size + ways.j, return_inverse=True)
    tail, head = np.divmod(arcs, size)
    return Network(ways, arc, tail, head, fleet, individual, edges[:-1], edges[1:], closing)


def on_ways(table: Floats, ways: Records) -> Floats:
    """Look up a road table for each way: [way], or [way, period]."""
    return table[ways.road, ways.i, ways.j] if table.shape[1] > 1 else table[ways.road, 0, 0]


def stop_minutes(tables: Tables, node: Ints, vehicle: Ints) -> Floats:
    """The time from the start of service, or of loading at the depot, to the departure."""
    return handling_time(tables.vehicles[vehicle], tables.nodes[node])


def _ways(tables: Tables, fleet: Ints, indices: Ints, closing: float) -> Records:
    names = ["i", "j", "k", "road", "fuel", "level", "period", "vehicle"]
    ways = columns(**dict(zip(names, [*indices, fleet[indices[2]]], strict=True)))
    km, trucks = on_ways(tables.km, ways), tables.vehicles[ways.vehicle]
    possible = (ways.i != ways.j) & np.isfinite(km) & (ways.fuel < trucks.fuels)
    possible &= holds(trucks, tables.nodes.demand[ways.i] + tables.nodes.demand[ways.j])
    ways, km = ways[possible], km[possible]

    sets_out, comes_home = is_depot(tables, ways.i), is_depot(tables, ways.j)
    limits = on_ways(tables.limit, ways)
    limit = limits.max(axis=1) if tables.flow else limits[np.arange(len(ways)), ways.period]
    speed = np.minimum(tables.levels[ways.level], limit)
    outward, homeward = quickest_minutes(tables)
    opens = np.maximum(tables.nodes.ready, tables.nodes[DEPOT].ready + outward)
    earliest = ready = opens[ways.i] + stop_minutes(tables, ways.i, ways.vehicle)
    busy = np.where(comes_home, 0, stop_minutes(tables, ways.j, ways.vehicle))
    closes = np.minimum(tables.nodes.due[ways.j], closing - homeward[ways.j] - busy)
    latest = closes - travel_minutes(km, speed)
    if not tables.flow:
        earliest = np.maximum(earliest, np.r_[-math.inf, tables.periods[1:]][ways.period])
        latest = np.minimum(latest, tables.periods[ways.period + 1] - JUST_BEFORE)
    if not tables.depot_wait:
        only_trip = sets_out & (tables.vehicles.max_trips[ways.vehicle] == 1)
        latest = np.where(only_trip, np.minimum(latest, ready), latest)
    repeats = (ways.level > 0) & (tables.levels[ways.level - 1] >= limit)  # both levels are capped
    useful = (earliest <= latest + SLACK) & ~repeats
    fields = {name: ways[name] for name in names} | {"km": km, "speed": speed, "due": closes}
    fields |= {"sets_out": sets_out, "comes_home": comes_home}
    return columns(**fields, earliest=earliest, latest=np.maximum(earliest, latest))[useful]


def columns(**fields: Floats | Ints) -> Records:
    """Records with one field for each of these arrays."""
    kinds = [(name, column.dtype) for name, column in fields.items()]
    return np.rec.fromarrays(list(fields.values()), dtype=kinds)
