"""Column generation for one weighted sum.

Any duals give a bound, once pricing has found the least reduced cost of all tours under them. So
nothing here has to be trusted but pricing, and a run that is stopped keeps the best bound so far.

The duals of a bare program swing wildly, above all with long tours. They are held near an anchor,
which moves each time that its hold is eased.
"""

import math
import time
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.bounds.covers import Covers, with_uncovered
from moevrp.algorithms.bounds.cuts import Cuts, as_fines, no_cuts, with_violated
from moevrp.algorithms.bounds.master import Columns, Master, joined
from moevrp.algorithms.bounds.memories import Memories, cycles, forbids, rule_out
from moevrp.algorithms.bounds.network import Network, network_for
from moevrp.algorithms.bounds.pricing import (
    EFFORTS,
    EXACT,
    GUESSING,
    Effort,
    Priced,
    Pricer,
    Prices,
)
from moevrp.algorithms.bounds.shares import safe_shares
from moevrp.engine.arrays import Floats, Ints, Record, Records
from moevrp.engine.evaluation.prices import skip_prices
from moevrp.engine.evaluation.tables import NO_NODE, Tables

SIZE = 1e4  # to which the criterion is scaled on the best known plan
MARGIN = 1e-3  # taken off each bound, for rounding and the tolerances of a replay
# The leeways of the steadied program: for a first guess, a guess after new cuts, and the bound.
WIDE, NARROW, FINAL = (1.0, 0.3, 0.1), (0.1,), (0.02, 0.002, 0.0)
ENTERING = -1e-4  # the reduced cost at which a tour is worth adding
CONVERGED = 2e-5 * SIZE  # between the linear program and its bound
ROUGHNESS = 0.2  # or this share of the gap, while the program can be tightened
ADDED = 4  # the most columns for each row, after one round of pricing
COLUMNS_PER_ROW = 12  # that are kept when the program is rebuilt, at three times as many
CUTS_PER_ROUND, MOST_CUTS = 30, 250
ROUGH_AFTER = 3.0  # seconds into a first solve; a rough bound then comes each time they treble
HALVINGS = 5  # of the steps in which it scales the duals
PATIENCE = 8  # rounds of tightening without a rise, after which it ends
PAYING = 0.1  # the share of the gap that a round of covers must close, to go without other cuts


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
    covers: Covers
    rewards: Floats  # [cover]; not positive

    def prices(self, vehicle: int, least_words: int = 0) -> Prices:
        """As pricing takes them."""
        arcs = self.covers.arc_prices(vehicle, self.rewards)
        fines = as_fines(self.cuts, self.fines, least_words)
        return Prices(self.nodes, float(self.vehicles[vehicle]), arcs, fines)


class Relaxation:
    """The bound on one criterion, which is scaled so that the best known plan costs SIZE."""

    def __init__(self, shop: Workshop, criterion: Record, columns: Columns, covers: Covers) -> None:
        self.shop, self.criterion, tables = shop, criterion, shop.tables
        self._skips = skip_prices(tables, criterion)[tables.customers]
        self._customers = set(tables.customers.tolist())
        self._master = self._rebuilt(no_cuts(len(tables.nodes)), covers, columns)
        self.duals = self._certified(0 * self._master.duals, np.zeros(len(tables.vehicles)), 0.0)
        self._guess = np.zeros(len(tables.customers))  # at the customers' duals
        # The vehicle types that had tours to offer last.
        self._fruitful = np.flatnonzero(tables.vehicles.count).tolist()
        self._covering, self._idle = True, 0
        self._began, self._rough_at = 0.0, ROUGH_AFTER  # of the present solve; seconds into it
        self._before = -math.inf  # the program's value before the last tightening
        self.best = SIZE  # the cost of the best known plan
        self.solved = self.stuck = False
        self.overflowed = False  # exact pricing has run out of space

    @cached_property
    def _pricers(self) -> dict[int, Pricer]:
        tables, memories, space, halt = self.shop
        used = np.flatnonzero(tables.vehicles.count).tolist()
        networks = {vehicle: network_for(tables, vehicle, self.criterion, halt) for vehicle in used}
        return {vehicle: Pricer(networks[vehicle], memories, space, halt) for vehicle in used}

    def begin(self) -> None:
        """Find a first bound without any pricing."""
        tables = self.shop.tables
        shares = [safe_shares(pricer.network) for pricer in self._pricers.values()]
        least = np.min(shares, axis=0, initial=SIZE)[:, tables.customers]
        ways = np.zeros((len(least), len(self._master.duals)))
        ways[:, : len(self._skips)] = np.minimum(least, self._skips)
        best = ways[ways.sum(axis=1).argmax()]
        self.duals = self._certified(best, np.zeros(len(tables.vehicles)), 0.0)
        both = ways[:, : len(self._skips)].sum(axis=0)
        self._guess = both * SIZE / max(both.sum(), SIZE / 4)

    def rest(self) -> None:
        """Free the networks, which are built again when needed."""
        vars(self).pop("_pricers", None)

    def improve(self) -> None:
        """Solve the relaxation, after tightening it if it was solved. If that fails, be `stuck`."""
        last = self.solved and not self._tighten()
        self.solved = self._generate(0.0 if last else ROUGHNESS)
        self.stuck = not self.solved
        if last and self.solved:  # the finer solution may break a cut that the rough one kept
            self.solved = self.stuck = not self._tighten()

    def whole_solution(self) -> Columns | None:
        """The tours of the program's solution, if it is a plan and beats the best known."""
        master = self._master
        if not self.solved or len(master.shares) < len(master.columns.costs):
            return None
        whole = np.allclose(master.shares, master.shares.round(), atol=1e-6)
        better = master.value < self.best - CONVERGED
        return master.columns.taken(master.shares > 0.5) if whole and better else None

    def network(self, vehicle: int) -> Network:
        """That of a vehicle type."""
        return self._pricers[vehicle].network

    def price(self, vehicle: int, duals: Duals, effort: Effort, limit: float) -> Priced:
        """Run pricing for one vehicle type."""
        return self._pricers[vehicle].price(duals.prices(vehicle), effort, limit)

    def _rebuilt(self, cuts: Cuts, covers: Covers, columns: Columns) -> Master:
        return Master(self.shop.tables, cuts, covers, columns, self._skips, 2 * SIZE)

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
        bound -= MARGIN + 1e-12 * np.abs(duals * master.upper).sum()
        nodes = np.zeros(len(tables.nodes))
        nodes[tables.customers] = served
        cuts = master.cuts, -duals[master.cut_rows], master.covers, duals[master.cover_rows]
        return Duals(float(bound), nodes, duals[master.fleet], *cuts)

    def _generate(self, roughness: float) -> bool:
        """Add columns until the bound is near the program's value. False if that did not succeed.

        Near is within `roughness` times what the best known plan costs more than that value.
        """
        self._began = time.perf_counter()
        anchor = self.duals.nodes[self.shop.tables.customers] if self.solved else self._guess
        for leeway in NARROW if self.solved else WIDE:
            self._converge(anchor, leeway, ROUGHNESS, GUESSING)
            anchor = self._master.duals[: len(anchor)]
        for leeway in FINAL:
            if not self._converge(anchor, leeway, roughness, EFFORTS):
                break
            anchor = self._master.duals[: len(anchor)]
            self._master.steady(anchor, 0.0)
            if self._master.solve(self.shop.halt) and self.duals.bound >= self._enough(roughness):
                return True
        return False

    def _enough(self, roughness: float) -> float:
        value = self._master.value
        return value - max(CONVERGED, roughness * (self.best - value))

    def _converge(
        self, anchor: Floats, leeway: float, roughness: float, efforts: Sequence[Effort]
    ) -> bool:
        """The same for the steadied program, or for as long as these `efforts` find columns."""
        self._master.steady(anchor, leeway)
        while self._master.solve(self.shop.halt):
            master, enough = self._master, self._enough(roughness)
            if self.duals.bound >= enough:
                return True
            if not self.solved and time.perf_counter() - self._began >= self._rough_at:
                self._bound_roughly(master.duals)
                self._rough_at = 3 * (time.perf_counter() - self._began)
            entering, hope = self._entering(efforts, enough)
            if hope >= enough or not len(entering.costs):
                return self.duals.bound >= enough
            if len(master.shares) > 3 * COLUMNS_PER_ROW * len(master.duals):
                self._master = self._rebuilt(master.cuts, master.covers, self._promising())
                self._master.steady(anchor, leeway)
            self._master.add(entering)
            self._fruitful = np.unique(entering.vehicles).tolist()
        return False

    def _entering(self, efforts: Sequence[Effort], enough: float) -> tuple[Columns, float]:
        """Try harder, until pricing finds tours which show that the bound is not yet `enough`."""
        everyone, parts = list(self._pricers), []
        tries = [(efforts[0], self._fruitful)] * (self._fruitful != everyone)
        for effort, vehicles in [*tries, *((effort, everyone) for effort in efforts)]:
            found, hope = self._price_all(effort, vehicles)
            parts.append(found)
            if hope < enough and len(found.costs):
                break
        return joined(parts), hope

    def _bound_roughly(self, duals: Floats) -> None:
        """Scale duals down until no tour can be negative, for a bound before any exact pricing."""
        least, share = np.zeros(len(self.shop.tables.vehicles)), 0.75
        for step in 0.125 / 2 ** np.arange(HALVINGS):
            given = self._certified(share * duals, least, 0.0)
            for vehicle, pricer in self._pricers.items():
                least[vehicle] = -SIZE if self.shop.halt[0] else pricer.floor(given.prices(vehicle))
            found = self._certified(share * duals, least, -math.inf)
            if found.bound > self.duals.bound and not self.shop.halt[0]:
                self.duals = found
            share += step if least.min() >= 0 else -step

    def _price_all(self, effort: Effort, vehicles: list[int]) -> tuple[Columns, float]:
        """The tours that would enter, and what the bound would be if there were no better ones."""
        master, duals = self._master, self._master.duals
        least = np.zeros(len(self.shop.tables.vehicles))
        given, per_load, complete = self._certified(duals, least, 0.0), 0.0, effort == EXACT
        parts = [master.columns.taken(slice(0))]
        for vehicle in vehicles:
            routes, reduced, done, store = self.price(vehicle, given, effort, 0.0)
            parts.append(Columns(routes, np.full(len(routes), vehicle), reduced))
            least[vehicle], per_load = store.tally.least, min(per_load, store.tally.per_load)
            complete &= done
            self.overflowed |= effort == EXACT and bool(store.tally.full)
        hope = self._certified(duals, least, per_load)
        if complete and hope.bound > self.duals.bound:
            self.duals = hope
        found = joined(parts)
        entering = min(np.count_nonzero(found.costs < ENTERING), ADDED * len(duals))
        found = found.taken(np.argsort(found.costs)[:entering])
        return found._replace(costs=found.costs + duals @ master.matrix(found)), hope.bound

    def _promising(self) -> Columns:
        master = self._master
        order = np.lexsort((master.reduced, master.shares <= 0))
        return master.columns.taken(order[: COLUMNS_PER_ROW * len(master.duals)])

    def _tighten(self) -> bool:
        """Rule out the cycles in the solution, and add cuts that it breaks. False if none.

        Subset-row cuts slow pricing down, so they wait while covers are being found.
        """
        master, memories, tables = self._master, self.shop.memories, self.shop.tables
        rise, self._before = master.value - self._before, max(self._before, master.value)
        self._idle = self._idle + 1 if rise < CONVERGED else 0
        if self._idle > PATIENCE:
            return False
        used, binding = master.shares > 1e-6, master.duals < -1e-9
        (routes, vehicles, _), shares = master.columns.taken(used), master.shares[used]
        grown = sum(rule_out(memories, *cycle) for route in routes for cycle in self._cycles(route))
        old_cuts = cuts = master.cuts.taken(binding[master.cut_rows])
        old_covers = master.covers.taken(binding[master.cover_rows])
        networks = {vehicle: pricer.network for vehicle, pricer in self._pricers.items()}
        solution = routes, vehicles, shares
        covers = with_uncovered(old_covers, tables, networks, solution, CUTS_PER_ROUND)
        added = covers.sets.shape[1] - old_covers.sets.shape[1]
        self._covering &= added > 0 and rise > PAYING * (self.best - master.value)
        if not self._covering:
            room = min(CUTS_PER_ROUND, max(0, MOST_CUTS - cuts.members.shape[1]))
            cuts = with_violated(cuts, routes, shares, tables.customers, room)
        if not (grown or added) and np.array_equal(cuts.keeps, old_cuts.keeps):
            return False
        columns = self._promising()
        allowed = [
            not any(forbids(memories, *cycle) for cycle in self._cycles(route))
            for route in columns.routes
        ]
        self._master = self._rebuilt(cuts, covers, columns.taken(np.array(allowed, bool)))
        return True

    def _cycles(self, route: Ints) -> list[tuple[int, list[int]]]:
        return list(cycles(route[route != NO_NODE].tolist(), self._customers))
