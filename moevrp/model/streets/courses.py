"""The course of a leg: the line along which it is driven.

An instance stores its streets, and not a line for every pair of nodes. The few that plans use are
found again here, by the search that gave their km and minutes.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from moevrp.model.instance import Instance
from moevrp.model.street_network import PER_DEGREE, as_points, unpack
from moevrp.model.streets.graphs import BASE, PER_KM, PER_MINUTE, ROADS, SHORTEST, Floats, graph_of

Arc = tuple[int, int, int]  # from a node, to a node, on a road


def street_courses(instance: Instance, arcs: Iterable[Arc]) -> dict[Arc, Floats]:
    """Rows of (longitude, latitude) from node to node, for those arcs that follow streets.

    The others are on a road that is not the map's, or at a node that has been added or moved.
    """
    degrees = np.array([(node.longitude, node.latitude) for node in instance.nodes], dtype=float)
    if instance.streets is None or np.isnan(degrees).any():
        return {}
    network = unpack(instance.streets.network)
    snapped = {(x, y): point for x, y, point in network.stops.tolist()}
    points = [snapped.get((x, y), -1) for x, y in as_points(degrees).tolist()]
    wanted: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for origin, to, road in set(arcs):
        if instance.roads[road].name in ROADS and min(points[origin], points[to]) >= 0:
            wanted[road][origin].append(to)
    courses = {}
    for road, targets_of in wanted.items():
        graph, weights = graph_of(network, str(instance.roads[road].name)), _weights(instance, road)
        for origin, targets in targets_of.items():
            ends, reach = [points[to] for to in targets], weights[origin, targets].max()
            for to, path in zip(targets, _paths(graph, points[origin], ends, reach), strict=True):
                line = np.vstack([degrees[origin], network.points[path] / PER_DEGREE, degrees[to]])
                moves = np.diff(line, axis=0).any(axis=1)
                courses[origin, to, road] = (
                    line[np.append(True, moves)] if moves.any() else line[:2]
                )
    return courses


def _weights(instance: Instance, road: int) -> Floats:
    """[i][j]: a little over the weight of each path, unless the road's tables have been edited."""
    km, minutes = instance.km(road), instance.roads[road].minutes
    if instance.roads[road].name == SHORTEST or minutes is None or minutes.ndim < 3:
        return BASE * (PER_KM * km + 2)
    return BASE * (PER_MINUTE * minutes.min(axis=0) + 2)


def _paths(graph: csr_array, start: int, ends: list[int], reach: float) -> Iterator[list[int]]:
    """The points on the way to each end. A search that is cut off at `reach` is far quicker."""
    for limit in (np.nan_to_num(reach), np.inf):
        weights, before = dijkstra(graph, indices=start, limit=limit, return_predecessors=True)
        if np.isfinite(weights[ends]).all():
            break
    for end in ends:
        path = [end]
        while (point := before.item(path[-1])) >= 0:
            path.append(point)
        yield path[::-1]
