"""Lower bounds on the distance and time that it takes to get to each node and back."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from moevrp.model.depots import DEPOT, depot_nodes
from moevrp.model.instance import Instance

Floats = NDArray[np.float64]
AFFORDABLE = 50_000_000  # arcs times periods, for a shortest-path search in each period


def top_speed(instance: Instance) -> float:
    """The highest speed that a driver may choose; infinite where traffic sets it."""
    return max(instance.speed_levels or instance.speed_range or (math.inf,))


def shortest_paths(lengths: Floats, sources: Sequence[int]) -> Floats:
    """Dijkstra's algorithm on a full matrix, in which 0 is a length like any other."""
    best = np.full(len(lengths), math.inf)
    best[list(sources)] = 0
    settled = np.zeros(len(lengths))  # infinity once a node is settled
    while (open_best := best + settled)[node := open_best.argmin()] < math.inf:
        settled[node] = math.inf
        np.minimum(best, best[node] + lengths[node], out=best)
    return best


class DirectReach:
    """Straight from the depot and back, on the best road at the best hour.

    A detour can be shorter, so these are no bounds. They take linear time, and a customer who
    passes on them also passes on the true bounds. Each method returns (there, back) by node.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._early: dict[int, Floats] = {}

    def _lengths(self, road: int) -> Floats:
        table, size = self.instance.roads[road].km, len(self.instance.nodes)
        if table is not None:
            return self._select(np.broadcast_to(table, (size, size))).copy()
        points = np.array([(node.x, node.y) for node in self.instance.nodes], dtype=float)
        return np.tile(np.hypot(*(points - points[DEPOT]).T), (2, 1))

    def _select(self, table: Floats) -> Floats:
        return np.stack([table[..., DEPOT, :], table[..., :, DEPOT]], axis=-2)

    def _best_road(self, timed: bool, periods: int | None = None) -> Floats:
        best = None
        for number, road in enumerate(self.instance.roads):
            cost = self._lengths(number)
            if timed:
                limit = np.array([math.inf]) if road.speed is None else np.atleast_1d(road.speed)
                limit = (self._select(limit) if limit.ndim == 3 else limit)[:periods].max(axis=0)
                cost *= 60 / np.clip(limit, 1e-9, top_speed(self.instance))
            best = cost if best is None else np.fmin(best, cost, out=best)
        assert best is not None
        best[np.isnan(best)] = math.inf
        return best

    @cached_property
    def _km(self) -> Floats:
        return self._best_road(timed=False)

    @cached_property
    def minutes(self) -> Floats:
        """The driving time from and to the depot."""
        return self._best_road(timed=True)

    def minutes_before(self, deadline: float) -> Floats:
        """The driving time from the depot alone, in the periods that start before a deadline."""
        starts, nodes = self.instance.periods, len(self.instance.nodes)
        periods = max(1, bisect_right(starts, deadline))
        if periods == len(starts) or len(starts) * nodes**2 > AFFORDABLE:
            return self.minutes[0]
        if periods not in self._early:
            self._early[periods] = self._outward(self._best_road(timed=True, periods=periods))
        return self._early[periods]

    def _outward(self, costs: Floats) -> Floats:
        return costs[0]

    def km(self, stations: tuple[int, ...] = ()) -> Floats:
        """The distance from and to the depot or, if nearer, one of the stations."""
        return self._km

    @cached_property
    def leg_km(self) -> Floats:
        """The length of the single legs into and out of a node."""
        return self._km


class BestReach(DirectReach):
    """The true lower bounds, over all detours. They take quadratic time."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._known: dict[tuple[int, ...], Floats] = {}

    def _lengths(self, road: int) -> Floats:
        return self.instance.km(road)

    def _select(self, table: Floats) -> Floats:
        return table

    def _outward(self, costs: Floats) -> Floats:
        return shortest_paths(costs, depot_nodes(self.instance))

    @cached_property
    def minutes(self) -> Floats:
        return _both_ways(self._best_road(timed=True), depot_nodes(self.instance))

    def km(self, stations: tuple[int, ...] = ()) -> Floats:
        if stations not in self._known:
            self._known[stations] = _both_ways(self._km, (*depot_nodes(self.instance), *stations))
        return self._known[stations]

    @cached_property
    def leg_km(self) -> Floats:
        np.fill_diagonal(self._km, math.inf)
        return np.stack([self._km.min(axis=0), self._km.min(axis=1)])


def _both_ways(lengths: Floats, sources: Sequence[int]) -> Floats:
    return np.stack([shortest_paths(lengths, sources), shortest_paths(lengths.T, sources)])
