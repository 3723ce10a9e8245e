"""The front of all paths through a graph whose edges each stand for a front of tours."""

import math
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.exact.routes.pool import TOLERANCE
from moevrp.algorithms.exact.routes.survey import fits
from moevrp.engine.arrays import Floats, Ints, Records, unsigned
from moevrp.engine.jit import by_reference, entry, inline, kernel

SUM = np.dtype((np.record, [("x", "f8"), ("y", "f8"), ("parent", "i4"), ("tour", "i4")]))
MOST_BUCKETS = 65_536


class Graph(NamedTuple):
    """Nodes are in an order that edges keep, from 0 to the only end."""

    edges: Records  # of EDGE, by target
    arriving: Ints  # [node + 1]: where its edges start
    members: Ints  # [group + 1]: where its tours start
    tours: Floats  # [tour, objective], rising in the first within a group
    weights: Floats  # [weighting, objective]
    ahead: Floats  # [node, weighting]: the least cost from there to the end
    corners: Floats  # [corner, weighting]: a path is of use only if it fits under one


class Sums(NamedTuple):
    """The non-dominated paths to each node, in order."""

    labels: Records  # of SUM
    first: Ints  # [node + 1]: where its labels start
    floors: Floats  # scratch, [bucket of x]: the least y before it
    costs: Floats  # scratch, [weighting]


@entry
def shortest(origins: Ints, ends: Ints, groups: Ints, costs: Floats, least: Floats) -> None:
    """Lower `least` [node, weighting] along each edge in turn, by its group's `costs`."""
    for edge in range(len(origins)):
        for k in range(costs.shape[1]):
            reached = least[origins[edge], k] + costs[groups[edge], k]
            least[ends[edge], k] = min(least[ends[edge], k], reached)


@entry
def hopeful(edges: Records, costs: Floats, behind: Floats, ahead: Floats, corners: Floats) -> Ints:
    """[edge]: 1 if the cheapest paths through it fit under a corner."""
    kept, through = np.zeros(len(edges), np.int64), np.zeros(costs.shape[1])
    for number in range(len(edges)):
        edge = edges[number]
        for k in range(len(through)):
            through[k] = behind[edge.source, k] + costs[edge.group, k] + ahead[edge.target, k]
        kept[number] = _corner(through, corners, 0) >= 0
    return kept


@inline
def _corner(costs: Floats, corners: Floats, start: int) -> int:
    """The first from `start` on, and then round, under which the costs fit; or -1."""
    for tried in range(len(corners)):
        corner = start + tried - len(corners) * (start + tried >= len(corners))
        if fits(costs, corners, corner):
            return corner
    return -1


@entry
def add_up(graph_: Graph, sums_: Sums, halt: Ints) -> bool:
    """Label each node after the first. False if halted, or out of space."""
    graph, sums = by_reference(graph_), by_reference(sums_)
    for node in range(1, len(graph.ahead)):
        start = sums.first[node]
        end = _gather(graph, sums, node, halt)
        if end < 0:
            return False
        found = sums.labels[start:end].copy()
        lowest, corner, end = math.inf, 0, start
        for number in np.argsort(found["x"]):
            label = found[number]
            if label.y < lowest - TOLERANCE:
                lowest = label.y
                for k in range(len(sums.costs)):
                    cost = graph.weights[k, 0] * label.x + graph.weights[k, 1] * label.y
                    sums.costs[k] = cost + graph.ahead[node, k]
                under = _corner(sums.costs, graph.corners, corner)
                if under >= 0:
                    sums.labels[end], corner, end = label, under, end + 1
        sums.first[node + 1] = end
    return True


@kernel
def _gather(graph: Graph, sums: Sums, node: int, halt: Ints) -> int:
    """Write the sums that reach a node, but those that an earlier bucket beats. Returns the end."""
    labels, floors, low, high, size = sums.labels, sums.floors, math.inf, -math.inf, 1
    edges = graph.edges[graph.arriving[node] : graph.arriving[node + 1]]
    for edge in edges:
        first, end = sums.first[edge.source], sums.first[edge.source + 1]
        tour, last = graph.members[edge.group], graph.members[edge.group + 1] - 1
        if first < end:
            low = min(low, labels[first].x + graph.tours[tour, 0])
            high = max(high, labels[end - 1].x + graph.tours[last, 0])
            size = min(MOST_BUCKETS, size + (end - first) * (last + 1 - tour) // 4)
    scale, written = (size - 1) / (high - low) if high > low else 0.0, sums.first[node]
    for bucket in range(size + 1):
        floors[bucket] = math.inf
    for writing in range(2):
        for edge in edges:
            for parent in range(sums.first[edge.source], sums.first[edge.source + 1]):
                if halt[0]:
                    return -1
                base, height = labels[parent].x, labels[parent].y
                for tour in range(graph.members[edge.group], graph.members[edge.group + 1]):
                    x, y = (
                        base + graph.tours[unsigned(tour), 0],
                        height + graph.tours[unsigned(tour), 1],
                    )
                    bucket = int((x - low) * scale)
                    if not writing:
                        floors[unsigned(bucket + 1)] = min(floors[unsigned(bucket + 1)], y)
                    elif y < floors[unsigned(bucket)]:
                        if written == len(labels):
                            return -1
                        new, written = labels[written], written + 1
                        new.x, new.y, new.parent, new.tour = x, y, parent, tour
        for bucket in range(size):
            floors[bucket + 1] = min(floors[bucket + 1], floors[bucket])
    return written
