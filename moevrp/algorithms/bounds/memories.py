"""The ng-route relaxation, after Baldacci, Mingozzi and Roberti.

A route may call at a customer again, but only once it has passed a node that does not remember
that customer. Memories start with the nearest few, and grow where a cycle turns out to matter.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Ints
from moevrp.engine.evaluation.tables import Tables

MODULUS = 67  # each power of two in an integer leaves another remainder, which so names its bit
FIRST_SIZE, MOST_SIZE = 4, 40


class Memories(NamedTuple):
    """Each node has a bit for each customer that it remembers."""

    bits: Ints  # [node, customer]; 0 if it does not
    owners: Ints  # [node, bit % MODULUS]: the customer


def nearest_memories(tables: Tables) -> Memories:
    """Memories of the customers nearest to each node."""
    nodes, km = len(tables.nodes), tables.km.min(axis=0)
    memories = Memories(np.zeros((nodes, nodes), np.int64), np.zeros((nodes, MODULUS), np.int64))
    ranked = tables.customers[np.argsort((km + km.T)[:, tables.customers], axis=1, kind="stable")]
    for node, customers in enumerate(ranked[:, : FIRST_SIZE + 1]):
        for customer in customers[customers != node][:FIRST_SIZE]:
            _remember(memories, node, customer)
    return memories


def _remember(memories: Memories, node: int, customer: int) -> None:
    if not memories.bits[node, customer]:
        bit = 1 << int(np.count_nonzero(memories.bits[node]))
        memories.bits[node, customer], memories.owners[node, bit % MODULUS] = bit, customer


def cycles(route: list[int], customers: set[int]) -> Iterator[tuple[int, list[int]]]:
    """Each customer that a route returns to, with the nodes on the way."""
    seen: dict[int, int] = {}
    for place, node in enumerate(route):
        if node in seen and node in customers:
            yield node, route[seen[node] + 1 : place]
        seen[node] = place


def forbids(memories: Memories, customer: int, between: list[int]) -> bool:
    """Whether a cycle is ruled out."""
    return bool(memories.bits[between, customer].all())


def rule_out(memories: Memories, customer: int, between: list[int]) -> bool:
    """Forbid a cycle, if its nodes have room to remember one more."""
    lacking = [node for node in between if not memories.bits[node, customer]]
    if (np.count_nonzero(memories.bits[lacking], axis=1) >= MOST_SIZE).any():
        return False
    for node in lacking:
        _remember(memories, node, customer)
    return True
