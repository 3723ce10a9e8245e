"""Column generation for one weighted sum.

Any duals give a bound, once pricing has found the least reduced cost of all tours under them. So
nothing here has to be trusted but pricing, and a run that is stopped keeps the best bound so far.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.bounds.cuts import Cuts, as_fines, no_cuts, with_violated
from moevrp.algorithms.bounds.master import Columns, Master, joined
from moevrp.algorithms.bounds.memories import Memories, cycles, forbids, rule_out
from moevrp.algorithms.bounds.network import Network, network_for
from moevrp.algorithms.bounds.pricing import EFFORTS, EXACT, QUICK, Effort, Priced, Pricer
from moevrp.engine.arrays import Floats, Ints, Record, Records
from moevrp.engine.evaluation.prices import skip_prices
from moevrp.engine.evaluation.tables import NO_NODE, Tables

SIZE = 1e4  # to which the criterion is scaled on the best known plan
MARGIN = 1e-3  # taken off each bound, for rounding and the tolerances of a replay
SMOOTHING = 0.8  # the share of the last duals that the next keep
ENTERING = -1e-4  # the reduced cost at which a tour is worth adding
CONVERGED = 2e-5 * SIZE  # between the linear program and its bound
ROUGHNESS = 0.1  # or this share of the gap, while the program can be tightened
COLUMNS_PER_ROW = 12  # that are kept when the program is rebuilt, at three times as many
CUTS_PER_ROUND, MOST_CUTS = 40, 250


class Workshop(NamedTuple):
    """What the weightings of one instance share."""

    tables: Tables
    memories: Memories
    space: Records  # for labels
    halt: Ints


class Duals(NamedTuple):
    """Any plan costs at least `bound` plus the reduced cost of any of its tours."""

    bound: float
    nodes: Floats
    vehicles: Floats
    cuts: Cuts
    fines: Floats  # [cut]


class Relaxation:
    """The bound on one criterion, which is scaled so that the best known plan costs SIZE."""

    def __init__(self, shop: Workshop, criterion: Record, columns: Columns) -> None:
        self.shop, self.criterion, tables = shop, criterion, shop.tables
        self._skips = skip_prices(tables, criterion)[tables.customers]
        self._customers = set(tables.customers.tolist())
        self._master = self._rebuilt(no_cuts(len(tables.nodes)), columns)
        self._trend = self._first_duals()
        self.duals = self._certified(self._trend, np.zeros(len(tables.vehicles)), 0.0)
        self._fruitful = list(self._pricers)  # the vehicle types that had tours to offer last
        self.solved = self.stuck = False

    @cached_property
    def _pricers(self) -> dict[int, Pricer]:
        tables, memories, space, halt = self.shop
        used = np.flatnonzero(tables.vehicles.count).tolist()
        return {
            v: Pricer(network_for(tables, v, self.criterion), memories, space, halt) for v in used
        }

    def rest(self) -> None:
        """Free the networks, which are built again when needed."""
        vars(self).pop("_pricers", None)

    def improve(self) -> None:
        """Solve the relaxation, after tightening it if it was solved. If that fails, be `stuck`."""
        last = self.solved and not self._tighten()
        self.solved = self._generate(0.0 if last else ROUGHNESS)
        self.stuck = not self.solved or (last and not self._tighten())

    def network(self, vehicle: int) -> Network:
        """That of a vehicle type."""
        return self._pricers[vehicle].network

    def price(self, vehicle: int, duals: Duals, effort: Effort, limit: float) -> Priced:
        """Run pricing for one vehicle type."""
        fines = as_fines(duals.cuts, duals.fines)
        return self._pricers[vehicle].price(
            duals.nodes, duals.vehicles[vehicle], fines, effort, limit
        )

    def _rebuilt(self, cuts: Cuts, columns: Columns) -> Master:
        return Master(self.shop.tables, cuts, columns, self._skips, 2 * SIZE)

    def _first_duals(self) -> Floats:
        """Each customer pays for its cheapest way in, so that no tour has a negative cost."""
        least = np.full(len(self.shop.tables.nodes), SIZE)
        for network in (pricer.network for pricer in self._pricers.values()):
            options, reached = network.options, network.stops[network.options.to]
            cost = options.cost + network.wage * (options.lag + reached.busy)
            np.minimum.at(least, options.to, cost + reached.demand * reached.haul)
        duals = np.zeros(len(self._master.duals))
        duals[: len(self._skips)] = np.minimum(least[self.shop.tables.customers], self._skips)
        return duals

    def _certified(self, duals: Floats, least: Floats, per_load: float) -> Duals:
        """The Lagrangian bound, from the least reduced costs: by vehicle type, and `per_load`."""
        master, tables = self._master, self.shop.tables
        served, counts = duals[: master.fleet.start], tables.vehicles.count
        loss = counts @ np.where(counts > 0, np.minimum(least, 0), 0)
        if not tables.use_all:  # then each tour that matters has a customer
            loss = max(loss, len(served) * min(least.min(), 0))
        if demand := tables.nodes.demand.sum():
            loss = max(loss, per_load * demand)
        bound = duals @ master.upper + loss + np.minimum(self._skips - served, 0).sum()
        bound -= MARGIN + 1e-12 * np.abs(duals) @ master.upper
        nodes = np.zeros(len(tables.nodes))
        nodes[tables.customers] = served
        fines = -duals[master.fleet.stop :]
        return Duals(float(bound), nodes, duals[master.fleet], master.cuts, fines)

    def _generate(self, roughness: float) -> bool:
        """Add columns until the bound is near the program's value. False if that did not succeed.

        Near is within `roughness` times what the best known plan costs more than that value.
        """
        while self._master.solve(self.shop.halt):
            master = self._master
            enough = master.value - max(CONVERGED, roughness * (SIZE - master.value))
            if self.duals.bound >= enough:
                return True
            self._trend = SMOOTHING * self._trend + (1 - SMOOTHING) * master.duals
            entering, hope = self._price_all(self._trend, QUICK, self._fruitful)
            for effort in EFFORTS if hope >= enough or not len(entering.costs) else ():
                self._trend = master.duals
                found, hope = self._price_all(master.duals, effort, list(self._pricers))
                entering = joined([entering, found])
                if hope < enough and len(found.costs):
                    break
            if self.duals.bound >= enough or not len(entering.costs):
                return self.duals.bound >= enough
            if len(master.shares) > 3 * COLUMNS_PER_ROW * len(master.duals):
                self._master = self._rebuilt(master.cuts, self._promising())
            self._master.add(entering)
            self._fruitful = np.unique(entering.vehicles).tolist()
        return False

    def _price_all(self, duals: Floats, effort: Effort, vehicles: list[int]) -> tuple[Columns, float]:
        """The tours that would enter, and what the bound would be if there were no better ones."""
        master, least = self._master, np.zeros(len(self.shop.tables.vehicles))
        given, per_load, complete = self._certified(duals, least, 0.0), 0.0, effort == EXACT
        parts = [master.columns.taken(slice(0))]
        for vehicle in vehicles:
            routes, reduced, done, store = self.price(vehicle, given, effort, 0.0)
            parts.append(Columns(routes, np.full(len(routes), vehicle), reduced))
            least[vehicle], per_load = store.tally.least, min(per_load, store.tally.per_load)
            complete &= done
        hope = self._certified(duals, least, per_load)
        if complete and hope.bound > self.duals.bound:
            self.duals = hope
        found = joined(parts)
        matrix = master.matrix(found)
        found = found._replace(costs=found.costs + duals @ matrix)
        reduced = found.costs - master.duals @ matrix
        best = np.argsort(reduced)[: min(np.count_nonzero(reduced < ENTERING), len(duals))]
        return found.taken(best), hope.bound

    def _promising(self) -> Columns:
        master = self._master
        order = np.lexsort((master.reduced, master.shares <= 0))
        return master.columns.taken(order[: COLUMNS_PER_ROW * len(master.duals)])

    def _tighten(self) -> bool:
        """Rule out the cycles in the solution, and add the cuts that it breaks. False if none."""
        master, memories, tables = self._master, self.shop.memories, self.shop.tables
        used = master.shares > 1e-6
        routes, shares = master.columns.routes[used], master.shares[used]
        found = [cycle for route in routes for cycle in self._cycles(route)]
        grown = sum(rule_out(memories, *cycle) for cycle in found)
        cyclic = shares @ [bool(self._cycles(route)) for route in routes]
        binding = master.duals[master.fleet.stop :] < -1e-9
        old = cuts = master.cuts.taken(binding)
        if not grown or cyclic < 0.1 * shares.sum():
            room = min(CUTS_PER_ROUND, max(0, MOST_CUTS - np.count_nonzero(binding)))
            cuts = with_violated(old, routes, shares, tables.customers, room)
        if not grown and np.array_equal(cuts.keeps, old.keeps):
            return False
        columns = self._promising()
        allowed = [
            not any(forbids(memories, *cycle) for cycle in self._cycles(route))
            for route in columns.routes
        ]
        self._master = self._rebuilt(cuts, columns.taken(np.array(allowed, bool)))
        kept = master.duals[np.r_[np.ones(master.fleet.stop, bool), binding]]
        self._trend = np.pad(kept, (0, len(self._master.duals) - len(kept)))
        return True

    def _cycles(self, route: Ints) -> list[tuple[int, list[int]]]:
        return list(cycles(route[route != NO_NODE].tolist(), self._customers))
