"""Lower bounds on the distance and time that it takes to get to each node and back."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from moevrp.model.depots import end_of, start_of
from moevrp.model.instance import Instance
from moevrp.model.parts import Vehicle

Floats = NDArray[np.float64]
SLACK = 1e-3  # well above the tolerance of the replay
AFFORDABLE = 50_000_000  # arcs times periods, for a shortest-path search in each period


def top_speed(instance: Instance) -> float:
    """The highest speed that a driver may choose; infinite where traffic sets it."""
    return max(instance.speed_levels or instance.speed_range or (math.inf,))


def shortest_paths(lengths: Floats, sources: Sequence[int]) -> Floats:
    """The least length to each node from any of the sources."""
    return nearest_sources(lengths, sources)[0]


def nearest_sources(lengths: Floats, sources: Sequence[int]) -> tuple[Floats, NDArray[np.intp]]:
    """Dijkstra's algorithm on a full matrix, in which 0 is a length like any other.

    It returns the least length to each node, and the source from which that is.
    """
    best, origin = np.full(len(lengths), math.inf), np.arange(len(lengths))
    best[list(sources)] = 0
    settled = np.zeros(len(lengths))  # infinity once a node is settled
    while (open_best := best + settled)[node := open_best.argmin()] < math.inf:
        settled[node] = math.inf
        onward = best[node] + lengths[node]
        origin[onward < best] = origin[node]
        np.minimum(best, onward, out=best)
    return best, origin


def within_hops(lengths: Floats, source: int, fills: set[int], most: float) -> set[int]:
    """The `fills` that a source leads to, with at most `most` from one of them to the next."""
    driven = np.full(len(lengths), math.inf)  # since the last fill
    driven[source] = 0
    waiting, reached = driven.copy(), set()
    while waiting[node := int(waiting.argmin())] <= most:
        if node in fills:
            driven[node] = 0
            reached.add(node)
        onward = driven[node] + lengths[node]
        better = onward < driven
        waiting[node] = math.inf
        driven[better] = waiting[better] = onward[better]
    return reached


class DirectReach:
    """Straight from a vehicle's depot and on to its end, on the best road at the best hour.

    A detour can be shorter, so these are no bounds. They take linear time, and a customer who
    passes on them also passes on the true bounds. Each method returns (there, back) by node.
    """

    def __init__(self, instance: Instance, vehicle: Vehicle) -> None:
        self.instance, self.start, end = instance, start_of(vehicle), end_of(vehicle)
        self.is_open, self.end = end is None, self.start if end is None else end
        self._early: dict[int, Floats] = {}

    def _lengths(self, road: int) -> Floats:
        table, size = self.instance.roads[road].km, len(self.instance.nodes)
        if table is not None:
            return self._select(np.broadcast_to(table, (size, size))).copy()
        points = np.array([(node.x, node.y) for node in self.instance.nodes], dtype=float)
        return np.hypot(*(points[:, None] - points[[self.start, self.end]]).T)

    def _select(self, table: Floats) -> Floats:
        return np.stack([table[..., self.start, :], table[..., :, self.end]], axis=-2)

    def _best_road(self, timed: bool, periods: int | None = None) -> Floats:
        best = None
        for number, road in enumerate(self.instance.roads):
            cost = self._lengths(number)
            if timed:
                limit = np.array([math.inf]) if road.speed is None else np.atleast_1d(road.speed)
                limit = (self._select(limit) if limit.ndim == 3 else limit)[:periods].max(axis=0)
                cost *= 60 / np.clip(limit, 1e-9, top_speed(self.instance))
                if road.minutes is not None:
                    least = np.atleast_1d(road.minutes)
                    least = (self._select(least) if least.ndim == 3 else least)[:periods].min(
                        axis=0
                    )
                    np.maximum(cost, least, out=cost)
            best = cost if best is None else np.fmin(best, cost, out=best)
        assert best is not None
        best[np.isnan(best)] = math.inf
        return best

    def _homeward(self, both_ways: Floats) -> Floats:
        """An open tour has no way back."""
        return np.stack([both_ways[0], np.zeros(both_ways.shape[1])]) if self.is_open else both_ways

    @cached_property
    def _km(self) -> Floats:
        return self._best_road(timed=False)

    @cached_property
    def minutes(self) -> Floats:
        """The driving time from and to the depot."""
        return self._homeward(self._best_road(timed=True))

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
        """The distance from the depot and to the end or, if nearer, one of the stations."""
        return self._homeward(self._km)

    def linked(self, fills: set[int], most: float) -> set[int]:
        """The places to refuel that are on some way from the depot to the end, in hops of `most`.

        A straight way has none.
        """
        return set()

    def nearest(self, places: tuple[int, ...], node: int) -> tuple[int, float]:
        """Which of some places is nearest to a node, and its km from there, if that is known."""
        return places[0], math.inf

    @cached_property
    def leg_km(self) -> Floats:
        """The length of the single legs into and out of a node."""
        return self._homeward(self._km)


class BestReach(DirectReach):
    """The true lower bounds, over all detours. They take quadratic time."""

    def __init__(self, instance: Instance, vehicle: Vehicle) -> None:
        super().__init__(instance, vehicle)
        self._known: dict[tuple[int, ...], Floats] = {}
        self._nearest: dict[tuple[int, ...], tuple[Floats, NDArray[np.intp]]] = {}

    def _lengths(self, road: int) -> Floats:
        return self.instance.km(road)

    def _select(self, table: Floats) -> Floats:
        return table

    def _outward(self, costs: Floats) -> Floats:
        return shortest_paths(costs, [self.start])

    @cached_property
    def minutes(self) -> Floats:
        return self._both_ways(self._best_road(timed=True), ())

    def km(self, stations: tuple[int, ...] = ()) -> Floats:
        if stations not in self._known:
            self._known[stations] = self._both_ways(self._km, stations)
        return self._known[stations]

    def linked(self, fills: set[int], most: float) -> set[int]:
        outward = within_hops(self._km, self.start, fills, most) if fills else fills
        if self.is_open or not outward:
            return outward
        return within_hops(self._km.T, self.end, outward, most)

    def nearest(self, places: tuple[int, ...], node: int) -> tuple[int, float]:
        if places not in self._nearest:
            self._nearest[places] = nearest_sources(self._km, places)
        km, origin = self._nearest[places]
        return int(origin[node]), float(km[node])

    @cached_property
    def leg_km(self) -> Floats:
        np.fill_diagonal(self._km, math.inf)
        return self._homeward(np.stack([self._km.min(axis=0), self._km.min(axis=1)]))

    def _both_ways(self, lengths: Floats, stations: Sequence[int]) -> Floats:
        there = shortest_paths(lengths, [self.start, *stations])
        return self._homeward(np.stack([there, shortest_paths(lengths.T, [self.end, *stations])]))
