"""Rounded capacity cuts for a mixed fleet: enough room must enter each set of customers.

The capacities that enter a set add up to its demand at least. Dividing by one of them and rounding,
as in Yaman's cover inequalities, gives a cut whose price falls on arcs, so pricing is no harder.
"""

from typing import NamedTuple

import numpy as np

from moevrp.algorithms.bounds.cuts import LEAST_VIOLATION, Flags
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.tables import NO_NODE, SLACK, Tables

MOST_SEEDS, LARGEST = 120, 60  # sets are grown from so many customers, up to this size


class Covers(NamedTuple):
    """The entries into each set, times the weight of the vehicle's type, come to 1 or more."""

    sets: Flags  # [node, cover]. One more row, of False, is for the -1 that pads a route
    weights: Floats  # [vehicle, cover]

    def coefficients(self, routes: Ints, vehicles: Ints) -> Floats:
        """[route, cover]"""
        inside = np.zeros((len(routes), self.sets.shape[1]), bool)
        entries = np.zeros(inside.shape)
        for nodes in routes.T:
            entries += self.sets[nodes] & ~inside
            inside = self.sets[nodes]
        return entries * self.weights[vehicles]

    def taken(self, chosen: Flags) -> "Covers":
        """Only some of them."""
        return Covers(self.sets[:, chosen], self.weights[:, chosen])

    def arc_prices(self, vehicle: int, duals: Floats) -> Floats:
        """[to, origin]: what an arc adds to a reduced cost, given `duals` that are not positive."""
        return (self.sets[:-1] * duals * self.weights[vehicle]) @ ~self.sets[:-1].T


def no_covers(tables: Tables) -> Covers:
    """An empty set of them."""
    return Covers(np.zeros((len(tables.nodes) + 1, 0), bool), np.zeros((len(tables.vehicles), 0)))


def with_uncovered(
    covers: Covers, tables: Tables, routes: Ints, vehicles: Ints, shares: Floats, most: int
) -> Covers:
    """Add at most `most` that these shares of routes break."""
    nodes, trucks = tables.nodes, tables.vehicles
    needed = (nodes.demand > 0) & np.isinf(nodes.skip_cost)
    origins = np.column_stack([trucks.depot[vehicles], routes[:, :-1]])
    route, place = np.nonzero(routes != NO_NODE)
    flows = np.zeros((len(trucks), len(nodes), len(nodes)))
    np.add.at(flows, (vehicles[route], origins[route, place], routes[route, place]), shares[route])
    room = np.minimum(trucks.capacity, nodes.demand.sum()) * (1 + 1e-9) + 100 * SLACK
    sets, entries = _grown_sets(flows, needed)
    # [set, divisor, vehicle], by mixed-integer rounding
    divisors = np.unique(room)
    loads = (sets @ nodes.demand)[:, None, None] / divisors[:, None]
    whole, part = np.divmod(room / divisors[:, None], 1)
    rest = loads + 1 - np.ceil(loads)
    weights = np.minimum(1, (whole + np.minimum(1, part / rest)) / np.ceil(loads))
    lack = (1 - (weights * entries[:, None]).sum(axis=2)) * np.ceil(loads[..., 0])
    chosen: list[int] = []
    for k in np.argsort(-lack.max(axis=1, initial=0))[: 20 * most].tolist():
        alike = (sets[chosen] ^ sets[k]).sum(axis=1) <= 0.2 * sets[k].sum()
        if lack[k].max() > LEAST_VIOLATION and len(chosen) < most and not alike.any():
            chosen.append(k)
    new_sets = np.pad(sets[chosen].T, [(0, 1), (0, 0)])
    new_weights = weights[chosen, lack[chosen].argmax(axis=1)].T
    return Covers(np.hstack([covers.sets, new_sets]), np.hstack([covers.weights, new_weights]))


def _grown_sets(flows: Floats, needed: Flags) -> tuple[Flags, Floats]:
    """Sets [set, node] that each take in their closest customer, and the entries [set, vehicle]."""
    seeds = np.flatnonzero(needed)
    newest = seeds[:: 1 + len(seeds) // MOST_SEEDS]
    both, inflow = flows + flows.transpose(0, 2, 1), flows.sum(axis=1)
    inside, rows = np.zeros((len(newest), len(needed)), bool), np.arange(len(newest))
    ties, entries = np.zeros((len(flows), *inside.shape)), np.zeros((len(flows), len(newest)))
    sets = [needed[None][: len(seeds)]]
    counts = [flows[:, ~needed][:, :, needed].sum(axis=(1, 2))[None][: len(seeds)]]
    for _ in range(min(LARGEST, len(seeds))):
        entries = entries + inflow[:, newest] - ties[:, rows, newest]
        inside[rows, newest] = True
        ties += both[:, newest]
        sets.append(inside.copy())
        counts.append(entries.T)
        newest = np.where(inside | ~needed, -1, ties.sum(axis=0)).argmax(axis=1)
    return np.vstack(sets), np.vstack(counts)
