"""Shrinking a graph without changing any shortest path between its stops.

A point that is no stop gives way to shortcuts between its neighbours, as in a contraction
hierarchy. Points of which no two are neighbours can all go in one round.
"""

import numpy as np
from scipy.sparse import csr_array

from moevrp.model.street_network import Whole
from moevrp.model.streets.graphs import Floats, lightest

MOST_SHORTCUTS = 400  # that may take the place of one point
_ROWS = 5_000  # whose detours are held at once


def contracted(graph: csr_array, stops: Whole) -> tuple[csr_array, Whole]:
    """One round: a smaller graph, and the numbers of the stops in it."""
    arcs, size = graph.tocoo(), graph.shape[0]
    tails, heads, weights = arcs.row, arcs.col, arcs.data
    shortcuts = np.bincount(tails, minlength=size) * np.bincount(heads, minlength=size)
    rank = shortcuts + np.random.default_rng(0).random(size)  # ties would keep whole streets
    rank[stops] = np.inf
    stays = rank > MOST_SHORTCUTS
    stays[np.where(rank[tails] > rank[heads], tails, heads)] = True
    inward, kept = ~stays[heads], stays[tails] & stays[heads]
    starts, ends, sums = _extended(graph, tails[inward], heads[inward], weights[inward])
    apart = starts != ends
    tails, heads = np.append(tails[kept], starts[apart]), np.append(heads[kept], ends[apart])
    weights = np.append(weights[kept], sums[apart])
    number = np.cumsum(stays, dtype=np.int32) - 1
    return lightest(number[tails], number[heads], weights, int(stays.sum())), number[stops]


def pruned(graph: csr_array) -> csr_array:
    """The graph without the arcs that are no lighter than a detour through one other point."""
    numbers = csr_array((np.arange(1, graph.nnz + 1), graph.indices, graph.indptr), graph.shape)
    direct = np.concatenate([[0], graph.data])  # by number, where 0 is no arc
    for first in range(0, graph.shape[0], _ROWS):
        arcs = graph[first : first + _ROWS].tocoo()
        tails, heads, detours = _extended(graph, arcs.row + first, arcs.col, arcs.data)
        if len(tails):
            rivals = np.ravel(numbers[tails, heads])
            direct[rivals[detours <= direct[rivals]]] = 0
    result = csr_array((direct[1:], graph.indices, graph.indptr), graph.shape, copy=True)
    result.eliminate_zeros()
    return result


def _extended(
    graph: csr_array, tails: Whole, heads: Whole, weights: Floats
) -> tuple[Whole, Whole, Floats]:
    """Each of these arcs, followed by each arc that leaves its head."""
    counts = np.diff(graph.indptr)[heads]
    onward = np.repeat(graph.indptr[heads] - np.cumsum(counts) + counts, counts)
    onward += np.arange(len(onward))
    weights = np.repeat(weights, counts) + graph.data[onward]
    return np.repeat(tails, counts), graph.indices[onward], weights
