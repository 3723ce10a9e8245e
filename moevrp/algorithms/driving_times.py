"""Bounds on driving times, which hold whatever the speed, road and period."""

import math
from typing import Any

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.legs import travel_minutes
from moevrp.engine.evaluation.tables import NO_NODE, Tables


def quickest_minutes(tables: Tables, vehicle: int = 0, arcs: Any = True) -> tuple[Floats, Floats]:
    """The least from a vehicle's depot to each node, and from each to its end, on `arcs` [i, j]."""
    speed = np.minimum(tables.limit.max(axis=3), tables.levels[-1])
    minutes = np.where(arcs, _minutes(tables, speed, math.inf).min(axis=0), math.inf)
    if tables.open_end != NO_NODE:
        minutes[tables.open_end] = math.inf
    graph, truck = csgraph_from_dense(minutes, null_value=math.inf), tables.vehicles[vehicle]
    return dijkstra(graph, indices=truck.depot), dijkstra(graph.T, indices=truck.end)


def slowest_minutes(tables: Tables) -> Floats:
    """[i, j]: the most that an arc can take, or 0 if it is absent."""
    speed = np.minimum(tables.limit.min(axis=3), tables.levels[0])
    return _minutes(tables, speed, 0.0).max(axis=0) + tables.standing.max(axis=(0, 3))


def _minutes(tables: Tables, speed: Floats, absent: float) -> Floats:
    """[road, i, j]: the driving time. The speed of an arc that is absent may be anything."""
    minutes, present = np.full(tables.km.shape, absent), np.isfinite(tables.km)
    speed = np.broadcast_to(speed, minutes.shape)
    minutes[present] = travel_minutes(tables.km[present], speed[present])
    return minutes
