"""The index sets of the compact MILPs: the fleet, the arcs, and each way of driving an arc."""

import math
from dataclasses import dataclass

import numpy as np

from moevrp.algorithms.exact.formulation import MARGIN, TooLargeError, horizon, quickest_minutes
from moevrp.engine.legs import SLACK
from moevrp.engine.tables import NEVER, Floats, Ints, Records, Tables

MOST_CANDIDATES = 5_000_000  # ways times periods, before the impossible ones are removed


@dataclass(frozen=True)
class Network:
    """What the variables range over.

    A *way* is an arc (i, j) with a vehicle k, a road, a fuel, a speed level and, under `departure`
    traffic, the period of departure. A vehicle stands for a whole type, unless `individual`.
    """

    ways: Records  # fields i j k road fuel level period vehicle km speed earliest latest due
    arc: Ints  # [way]: its number among the arcs
    tail: Ints  # [arc]
    head: Ints  # [arc]
    fleet: Ints  # [k]: the vehicle type
    individual: bool
    starts: Floats  # [period], within the day
    ends: Floats  # [period]
    horizon: float  # no tour needs to end later


def network(t: Tables) -> Network:
    """List the ways that capacity and time windows do not rule out."""
    trucks = t.vehicles
    individual = bool(
        (trucks["max_trips"] > 1).any() or (trucks["max_work"] < NEVER).any() or t.period_cost.any()
    )
    copies = trucks["count"] if individual else np.minimum(trucks["count"], 1)
    fleet = np.repeat(np.arange(len(trucks)), copies)
    size, periods = len(t.nodes), len(t.periods) - 1
    shape = (size, size, len(fleet), len(t.km), t.fuels.shape[1], len(t.levels))
    if (candidates := math.prod(shape) * periods) > MOST_CANDIDATES:
        raise TooLargeError(f"the compact MILP would have up to {candidates:,} binary variables")
    closing = horizon(t)
    edges = np.clip(np.r_[-math.inf, t.periods[1:]], t.nodes["ready"][0], closing)
    ways = _ways(t, fleet, np.indices((*shape, 1 if t.flow else periods)).reshape(7, -1), closing)
    arcs, arc = np.unique(ways.i * size + ways.j, return_inverse=True)
    tail, head = np.divmod(arcs, size)
    return Network(ways, arc, tail, head, fleet, individual, edges[:-1], edges[1:], closing)


def on_ways(table: Floats, ways: Records) -> Floats:
    """Look up a road table for each way: [way], or [way, period]."""
    return table[ways.road, ways.i, ways.j] if table.shape[1] > 1 else table[ways.road, 0, 0]


def stop_minutes(t: Tables, node: Ints, vehicle: Ints) -> Floats:
    """The time from the start of service, or of loading at the depot, to the departure."""
    nodes, trucks = t.nodes[node], t.vehicles[vehicle]
    unloading = nodes["service"] + trucks["unload_time"] * nodes["demand"]
    return np.where(node == 0, trucks["load_time"], unloading)


def _ways(t: Tables, fleet: Ints, indices: Ints, closing: float) -> Records:
    names = ["i", "j", "k", "road", "fuel", "level", "period", "vehicle"]
    ways = _records(**dict(zip(names, [*indices, fleet[indices[2]]], strict=True)))
    km, trucks, demand = on_ways(t.km, ways), t.vehicles[ways.vehicle], t.nodes["demand"]
    possible = (ways.i != ways.j) & np.isfinite(km) & (ways.fuel < trucks["fuels"])
    possible &= demand[ways.i] + demand[ways.j] <= trucks["capacity"] + SLACK
    ways, km = ways[possible], km[possible]

    limits = on_ways(t.limit, ways)
    limit = limits.max(axis=1) if t.flow else limits[np.arange(len(ways)), ways.period]
    speed = np.minimum(t.levels[ways.level], limit)
    outward, homeward = quickest_minutes(t)
    opens = np.maximum(t.nodes["ready"], t.nodes["ready"][0] + outward)
    earliest = opens[ways.i] + stop_minutes(t, ways.i, ways.vehicle)
    busy = np.where(ways.j > 0, stop_minutes(t, ways.j, ways.vehicle), 0)
    closes = np.minimum(t.nodes["due"][ways.j], closing - homeward[ways.j] - busy)
    latest = closes - 60 * km / speed
    if not t.flow:
        earliest = np.maximum(earliest, np.r_[-math.inf, t.periods[1:]][ways.period])
        latest = np.minimum(latest, t.periods[ways.period + 1] - MARGIN)
    if not t.depot_wait:
        only_trip = (ways.i == 0) & (t.vehicles["max_trips"][ways.vehicle] == 1)
        latest[only_trip] = np.minimum(latest, opens[0] + stop_minutes(t, ways.i, ways.vehicle))[
            only_trip
        ]
    repeats = (ways.level > 0) & (t.levels[ways.level - 1] >= limit)  # the limit caps both levels
    useful = (earliest <= latest + SLACK) & ~repeats
    fields = {name: ways[name] for name in names} | {"km": km, "speed": speed, "due": closes}
    return _records(**fields, earliest=earliest, latest=np.maximum(earliest, latest))[useful]


def _records(**fields: Floats | Ints) -> Records:
    kinds = [(name, column.dtype) for name, column in fields.items()]
    return np.rec.fromarrays(list(fields.values()), dtype=kinds)
