"""The graph of partial plans, by whom they serve and with which vehicles, whatever their schedules.

A partial plan grows by a tour through its first unserved customer. Linear relaxations under several
weightings bound what it can become, and it is dropped if known plans dominate all of that.
"""

from typing import NamedTuple

import numpy as np

from moevrp.algorithms.exact.routes.pool import (
    BATCH,
    EFFORT,
    FULL,
    SIZE,
    Pool,
    new_pool,
    next_round,
    offer,
)
from moevrp.engine.arrays import Floats, Ints, Records
from moevrp.engine.jit import by_reference, entry, inline

EDGE = np.dtype((np.record, [(name, "i4") for name in ("source", "group", "target")]))


class Groups(NamedTuple):
    """Tours with the same customers and scarce vehicle, by first customer and then by all.

    A state counts the scarce vehicles in mixed radix.
    """

    served: Ints
    following: Ints  # the next group with other customers
    unit: Ints  # what it adds to the state; 0 for a type that cannot run out
    fleet: Ints  # how many vehicles its type has
    reduced: Floats  # [group, weighting]: the least of its tours' reduced costs


class Survey(NamedTuple):
    """Edges lead from node 0 towards the `ends`, and each comes after all that reach its source."""

    edges: Records  # of EDGE
    nodes: int
    ends: Ints
    complete: bool  # no node was passed over
    stopped: bool  # time or memory ran out


def survey(
    groups: Groups,
    customers: int,
    state: int,
    corners: Floats,
    width: int,
    memory: float,
    halt: Ints,
) -> Survey:
    """Extend at most `width` nodes for each customer. An end has this `state`, unless it is -1."""
    weightings = corners.shape[1]
    pool = next_round(new_pool(weightings, weightings, memory / 2), 100 * width)
    edges, count = np.zeros(int(max(2, memory / 4 // EDGE.itemsize)), EDGE), np.zeros(1, np.int64)
    starts = np.searchsorted(groups.served & -groups.served, 1 << np.arange(customers + 1))
    complete, stopped, scratch = True, False, np.zeros(len(corners), np.int64)
    for rank in range(customers):
        nodes, done = _waiting_for(pool, rank), 0
        if len(nodes) > width:
            promise = pool.values[nodes].argsort(axis=0).argsort(axis=0).min(axis=1)
            nodes, complete = nodes[np.argsort(promise)[:width]], False
        while done < len(nodes) and not stopped:
            first, end = starts[rank : rank + 2]
            done = link(pool, nodes, done, groups, first, end, corners, scratch, edges, count)
            stopped = bool(halt[0] or pool.counters[FULL])
    ends = _waiting_for(pool, customers)
    ends = ends if state < 0 else ends[pool.labels["state"][ends] == state]
    return Survey(edges[: count[0]], pool.counters[SIZE], ends, complete and not stopped, stopped)


def _waiting_for(pool: Pool, rank: int) -> Ints:
    """The nodes whose first unserved customer has this rank."""
    served = pool.labels["served"][: pool.counters[SIZE]]
    return np.flatnonzero(~served & served + 1 == 1 << rank)


@inline
def fits(costs: Floats, corners: Floats, corner: int) -> bool:
    """Whether costs [weighting] are all within a corner's."""
    for weighting in range(len(costs)):  # noqa: SIM110
        if costs[weighting] > corners[corner, weighting]:
            return False
    return True


@entry
def link(
    pool: Pool,
    nodes: Ints,
    done: int,
    groups: Groups,
    first: int,
    end: int,
    corners: Floats,
    reachable: Ints,
    edges: Records,
    count: Ints,
) -> int:
    """Add each group from `first` to `end` to each of the nodes. Returns how many are `done`.

    A node's values are the least reduced costs of any way to it.
    """
    store, draft = by_reference(pool), pool.draft
    pool.counters[EFFORT] = 0
    for position in range(done, len(nodes)):
        pool.counters[FULL] |= count[0] + end - first > len(edges)
        if pool.counters[EFFORT] > BATCH or pool.counters[FULL]:
            return position
        node, reached, group = nodes[position], 0, first
        served, state, old = pool.labels[node].served, pool.labels[node].state, pool.values[node]
        for corner in range(len(corners)):
            reachable[reached] = corner
            reached += fits(old, corners, corner)
        pool.counters[EFFORT] += len(corners) + end - first
        while group < end:
            if groups.served[group] & served:
                group = groups.following[group]
                continue
            unit, most, hopeful = groups.unit[group], groups.fleet[group], False
            if unit == 0 or state // unit % (most + 1) < most:
                for column in range(len(draft)):
                    draft[column] = old[column] + groups.reduced[group, column]
                for k in range(reached):
                    hopeful = hopeful or fits(draft, corners, reachable[k])
            if hopeful and pool.counters[SIZE] == len(pool.labels):
                pool.counters[FULL] = 1
            elif hopeful:
                edge = edges[count[0]]
                edge.source, edge.group, count[0] = node, group, count[0] + 1
                edge.target = offer(store, served | groups.served[group], state + unit, node, group)
                for column in range(len(draft)):
                    pool.values[edge.target, column] = min(
                        pool.values[edge.target, column], draft[column]
                    )
            group += 1
    return len(nodes)
