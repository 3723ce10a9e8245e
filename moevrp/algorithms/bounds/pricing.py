"""Pricing: the tours of one vehicle type that would lower the linear program's cost."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.bounds.cuts import Fines
from moevrp.algorithms.bounds.labelling import FOUND, Search, label_suffixes
from moevrp.algorithms.bounds.memories import Memories
from moevrp.algorithms.bounds.network import Network, thinned
from moevrp.algorithms.bounds.prefixes import (
    Prefix,
    Resource,
    Tariff,
    least_of_all,
    prefix,
    resources,
)
from moevrp.algorithms.bounds.suffixes import BUCKETS, ROOT, Care, Suffixes, new_suffixes
from moevrp.engine.arrays import Floats, Ints, Records
from moevrp.engine.evaluation.tables import NEVER, NO_NODE

NEAR = 20  # a quick run tries only so many stops before each
FINE, COARSE = 200, 100  # steps of the bounds on prefixes, for all arcs and for near ones
TOURS_PER_STOP = 12  # that one run returns, for each first stop


class Effort(NamedTuple):
    """How hard a run tries. The slack of its `care` is shared out among the nodes."""

    near: bool
    care: Care
    rents: tuple[float, ...]  # for the bounds on prefixes, over the duals' mean for a unit


EXACT = Effort(False, Care(True, True, 1e-7), (0.0, 0.2, 0.4))
GUESSING = (
    Effort(True, Care(False, False, 300.0), (0.0,)),
    Effort(True, Care(False, True, 150.0), (0.0, 0.3)),
)
EFFORTS = (*GUESSING, Effort(False, Care(False, True, 30.0), (0.0, 0.3)), EXACT)


class Priced(NamedTuple):
    """What one run found. If it is `complete`, the store's tally holds for all tours."""

    routes: Ints  # [tour, stop], without the start and the end; padded with NO_NODE
    reduced: Floats  # [tour]
    complete: bool
    store: Suffixes


class Prices(NamedTuple):
    """The duals, for one vehicle type."""

    nodes: Floats
    vehicle: float
    arcs: Floats  # [to, origin]: what they add to a reduced cost
    fines: Fines


class _Course(NamedTuple):
    """A network, with what is needed to bound its prefixes."""

    network: Network
    time: Resource
    load: Resource


class Pricer:
    """Prices one network. `space` is for the labels, and the next run overwrites it."""

    def __init__(self, network: Network, memories: Memories, space: Records, halt: Ints) -> None:
        self.network, self.memories, self.space, self.halt = network, memories, space, halt
        self._per_minute, self._per_load = _bucket_scales(network)

    @cached_property
    def _whole(self) -> _Course:
        return _Course(self.network, *resources(self.network, FINE))

    @cached_property
    def _near(self) -> _Course:
        near = thinned(self.network, NEAR)
        return _Course(near, *resources(near, COARSE))

    def floor(self, duals: Prices) -> float:
        """A quick and loose bound on the least reduced cost, with no labels."""
        network, prefixes = self.network, self._prefixes(duals, EXACT)
        before = np.maximum(*(least_of_all(one, network.capacity) for one in prefixes))
        last = network.options[network.stops.first[network.end] : network.stops.end[network.end]]
        costs = before[last.origin] + last.cost + network.wage * last.lag
        return float(costs.min(initial=np.inf))

    def price(self, duals: Prices, effort: Effort, limit: float) -> Priced:
        """Seek tours whose reduced cost is under a `limit`."""
        network, fines = self._near.network if effort.near else self.network, duals.fines
        nodes, by_load = len(network.stops), self._per_load > 0
        care = effort.care._replace(slack=effort.care.slack / nodes)
        store = new_suffixes(self.space, nodes, network.charges, fines.amounts, by_load, care)
        found = np.zeros((nodes, TOURS_PER_STOP), FOUND)
        found["cost"] = limit
        given = network, self.memories, fines, *self._tariff(duals), *self._prefixes(duals, effort)
        buckets = self._per_minute, self._per_load
        label_suffixes(Search(*given, limit, *buckets, store, found, self.halt))
        found = found[found["cost"] < limit]
        complete = effort == EXACT and not (store.tally.full or self.halt[0])
        return Priced(self._routes(found["label"]), found["cost"], complete, store)

    def _tariff(self, duals: Prices) -> Tariff:
        stops, fixed = self.network.stops, self.network.fixed - duals.vehicle
        return Tariff(stops.demand * stops.haul - duals.nodes, duals.arcs, fixed)

    def _prefixes(self, duals: Prices, effort: Effort) -> tuple[Prefix, Prefix]:
        """Bounds on the first part of a tour, by time and by load."""
        network, time, load = self._near if effort.near else self._whole
        demand, tariff, rents = network.stops.demand.sum(), self._tariff(duals), np.zeros(1)
        if network.most_trips == 1 and demand and not self._per_load:
            rents = np.array(effort.rents) * max(0.0, duals.nodes.sum()) / demand
        by_time = prefix(network, time, tariff, rents, self.halt)
        rents = np.zeros(1 if self._per_load or not effort.near else 0)
        return by_time, prefix(network, load, tariff, rents, self.halt)

    def _routes(self, labels: Ints) -> Ints:
        stops = [np.full(len(labels), NO_NODE)]
        while (going := labels != ROOT).any():
            stops.insert(-1, np.where(going, self.space["node"][labels], NO_NODE))
            labels = np.where(going, self.space["parent"][labels], ROOT)
        return np.column_stack(stops)


def _bucket_scales(network: Network) -> tuple[float, float]:
    """Buckets go by time or by load, whichever allows fewer stops."""
    stops, span = network.stops, network.closes - network.opens
    served = stops[(stops.customer > 0) & (stops.end > stops.first)]
    if not len(served):
        return 0.0, 0.0
    legs = [np.quantile(network.options.minutes[s.first : s.end], 0.1) for s in served[:50]]
    by_time = (served.busy.mean() + np.mean(legs)) / span if 0 < span < NEVER / 2 else 0.0
    by_load = served.demand.mean() / network.capacity * (network.most_trips == 1)
    if by_load > 2 * by_time:
        return 0.0, BUCKETS / network.capacity
    return (BUCKETS / span if by_time else 0.0), 0.0
