"""Cuts that make enough vehicles enter each set of customers, for a mixed fleet.

The capacities that enter a set add up to its demand at least. Dividing by one of them and rounding
gives Yaman's cover inequalities. A set whose windows no vehicle keeps alone needs two entries, as
in the 2-path cuts of Kohl and others. The price of either falls on arcs, so pricing is no harder.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.bounds.cuts import LEAST_VIOLATION, Flags
from moevrp.algorithms.bounds.network import Network
from moevrp.algorithms.bounds.one_go import in_one_go, least_minutes
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.tables import NEVER, NO_NODE, SLACK, Tables

MOST_SEEDS, LARGEST = 120, 60  # sets are grown from so many customers, up to this size
MOST_TESTS, SMALL = 200, 12  # so many sets, up to this size, are held against their windows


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
    covers: Covers,
    tables: Tables,
    networks: Mapping[int, Network],
    solution: tuple[Ints, Ints, Floats],
    most: int,
) -> Covers:
    """Add at most `most` that a solution breaks: its routes, their vehicles and their shares."""
    (routes, vehicles, shares), nodes, trucks = solution, tables.nodes, tables.vehicles
    origins = np.column_stack([trucks.depot[vehicles], routes[:, :-1]])
    route, place = np.nonzero(routes != NO_NODE)
    flows = np.zeros((len(trucks), len(nodes), len(nodes)))
    np.add.at(flows, (vehicles[route], origins[route, place], routes[route, place]), shares[route])
    needed = np.isinf(nodes.skip_cost) & (nodes.depot + nodes.station == 0)
    sets, entries = _grown_sets(flows, needed)
    if not len(sets):
        return covers
    weights, lack = _by_load(tables, sets, entries)
    for k, own in _by_time(networks, sets, entries):
        if 2 * (1 - own @ entries[k]) > lack[k]:
            weights[k], lack[k] = own, 2 * (1 - own @ entries[k])
    chosen: list[int] = []
    for k in np.argsort(-lack)[: 20 * most].tolist():
        alike = (sets[chosen] ^ sets[k]).sum(axis=1) <= 0.2 * sets[k].sum()
        if lack[k] > LEAST_VIOLATION and len(chosen) < most and not alike.any():
            chosen.append(k)
    new = np.pad(sets[chosen].T, [(0, 1), (0, 0)])
    return Covers(np.hstack([covers.sets, new]), np.hstack([covers.weights, weights[chosen].T]))


def _by_load(tables: Tables, sets: Flags, entries: Floats) -> tuple[Floats, Floats]:
    """The best weights [set, vehicle] by mixed-integer rounding, and the entries then lacking."""
    demand = tables.nodes.demand
    room = np.minimum(tables.vehicles.capacity, demand.sum()) * (1 + 1e-9) + 100 * SLACK
    divisors = np.unique(room)[:, None]
    loads = (sets @ demand)[:, None, None] / divisors  # [set, divisor, vehicle]
    whole, part = np.divmod(room / divisors, 1)
    count, rest = np.maximum(1, np.ceil(loads)), loads + 1 - np.ceil(loads)
    weights = np.where(loads > 0, np.minimum(1, (whole + np.minimum(1, part / rest)) / count), 1)
    lack = (1 - (weights * entries[:, None]).sum(axis=2)) * count[..., 0]
    return weights[np.arange(len(sets)), lack.argmax(axis=1)], lack.max(axis=1)


def _by_time(
    networks: Mapping[int, Network], sets: Flags, entries: Floats
) -> Iterator[tuple[int, Floats]]:
    """Small sets that few vehicles enter, with a weight of a half for a type that needs help."""
    if all(network.stops.due.min() > NEVER / 2 for network in networks.values()):
        return
    total, distinct = entries.sum(axis=1), np.unique(sets, axis=0, return_index=True)[1]
    small = (sets.sum(axis=1) <= SMALL) & (total > 1 + LEAST_VIOLATION) & (total < 1.9)
    minutes = {vehicle: least_minutes(network) for vehicle, network in networks.items()}
    for k in sorted(distinct[small[distinct]].tolist(), key=lambda k: total[k])[:MOST_TESTS]:
        weights, customers = np.ones(entries.shape[1]), np.flatnonzero(sets[k])
        for vehicle in sorted(networks, key=lambda vehicle: -entries[k, vehicle]):
            if not in_one_go(networks[vehicle], minutes[vehicle], customers):
                weights[vehicle] = 0.5
            elif entries[k, vehicle] > 1 - LEAST_VIOLATION:
                break
        yield k, weights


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
