"""Every tour worth driving: for each vehicle type and set of customers, the front of its tours."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.exact.formulation import Timing, TooLargeError, make_leg
from moevrp.algorithms.exact.precision import least_sizes
from moevrp.algorithms.exact.routes import segments, steps
from moevrp.algorithms.exact.routes.labels import FINISHED, NODES, Hop, is_customer, unpack_choice
from moevrp.algorithms.exact.routes.pool import (
    BATCH,
    EFFORT,
    FULL,
    ROOT,
    SIZE,
    VALUE,
    WORD,
    Pool,
    has_served,
    next_round,
)
from moevrp.algorithms.exact.routes.rules import Rules, free_timing, rules_for
from moevrp.algorithms.exact.routes.segments import extend_segment
from moevrp.algorithms.exact.routes.sieve import Sieve, open_sieve, take_parent, take_stop
from moevrp.algorithms.exact.routes.steps import extend_step
from moevrp.engine.arrays import Floats, Ints, Records, whole
from moevrp.engine.evaluation.legs import Way
from moevrp.engine.evaluation.measures import COST, UNSERVED
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.jit import by_reference, entry, inline
from moevrp.model.instance import Instance
from moevrp.model.plan import Tour


class _Tree(NamedTuple):
    """The labels that lead to one vehicle type's tours. The ROOT is the start of the day."""

    labels: Records
    values: Floats
    sloped: bool
    rules: Rules


@dataclass(frozen=True)
class Tours:
    """The columns of the set-partitioning problem."""

    served: Ints  # [tour, word]: a bit for each customer's node, WORD to a word
    vehicle: Ints  # [tour]; one past the last type stands for leaving a customer out
    values: Floats  # [tour, objective]
    last: Ints  # [tour]: its last label in its vehicle's tree
    trees: list[_Tree]
    least: Floats  # [objective], from `least_sizes`

    def serving(self, node: int) -> Ints:
        """[tour]: 1 if it serves this customer."""
        return self.served[:, node // WORD] >> node % WORD & 1

    def tour(self, column: int, instance: Instance, tables: Tables) -> Tour:
        """Spell out one tour, from its end backwards."""
        vehicle = int(self.vehicle[column])
        tree, truck = self.trees[vehicle], tables.vehicles[vehicle]
        label, to, ready_by, legs = self.last[column], int(truck.end), math.inf, []
        while label != ROOT:
            parent, values = tree.labels[label].parent, tree.values[label]
            origin = int(tree.labels[parent].state % NODES)
            choice = unpack_choice(tables, tree.rules, int(tree.labels[label].choice))
            way = Way(vehicle, origin, to, choice.road, choice.fuel, tables.levels[choice.level])
            if tree.sloped:
                timing = segments.timing(tables, values, way, ready_by)
            else:
                finish = tree.values[self.last[column], steps.READY]
                timing = steps.timing(tree.rules, tree.values[parent], values, origin, finish)
            if parent == ROOT and not tables.depot_wait and tables.flow:
                timing = _from_gate(timing, truck.opens + truck.load_time)
            if to != tables.open_end:
                legs.append(make_leg(instance, way, choice.refuel, timing))
            label, to, ready_by = parent, origin, timing.depart - tree.rules.loading[origin]
        return Tour(instance.vehicles[vehicle].name, tuple(reversed(legs)), int(truck.depot))


def _from_gate(timing: Timing, gate: float) -> Timing:
    """The same drive for a vehicle that must leave at the time `gate`, and so waits outside."""
    wait = [(gate, timing.depart)] if timing.depart > gate else []
    return Timing(gate, timing.start, [*wait, *timing.pauses])


def enumerate_tours(
    tables: Tables,
    rates: Floats,
    memory: float,
    halt: Ints,
    sieves: Callable[[int], Sieve] | None = None,
) -> Tours | None:
    """Enumerate within `memory` bytes, or raise TooLargeError. None if halted.

    `sieves` gives each vehicle type's. Only the tours that pass it are listed.
    """
    parts, trees, sloped = [], [], bool(free_timing(tables, rates))
    objectives = [VALUE] if sloped else [steps.objective_pair(k).light for k in range(len(rates))]
    least = least_sizes(tables, rates)  # labels count in these, since their tolerances are absolute
    for vehicle in range(len(tables.vehicles)):
        sieve = sieves(vehicle) if sieves and tables.vehicles[vehicle].count else open_sieve()
        rules = rules_for(tables, rates / least[:, None], vehicle, sieve)
        pool = (segments.first_label if sloped else steps.first_label)(tables, rules, memory)
        if tables.vehicles[vehicle].count:
            _grow(tables, rules, pool, halt)
        if halt[0]:
            return None
        labels = pool.labels[: pool.counters[SIZE]]
        finished = np.flatnonzero((labels["state"] == FINISHED) & (labels["alive"] > 0))
        kept = _ancestors(labels, finished)
        tree = _Tree(labels[kept], pool.values[kept], sloped, rules._replace(sieve=open_sieve()))
        tree.labels["parent"] = np.searchsorted(kept, tree.labels["parent"])
        trees.append(tree)
        memory -= tree.labels.nbytes + tree.values.nbytes
        values, last = pool.values[finished[:, None], objectives], np.searchsorted(kept, finished)
        served = np.column_stack([labels["served"][finished], pool.further[finished]])
        parts.append((served, np.full(len(finished), vehicle), values, last))
    optional = np.flatnonzero(np.isfinite(tables.nodes.skip_cost))
    values = np.outer(tables.nodes.skip_cost[optional], rates[:, COST]) + rates[:, UNSERVED]
    served = (optional[:, None] // WORD == np.arange(served.shape[1])) << optional[:, None] % WORD
    parts.append((served, 0 * optional + len(trees), values / least, 0 * optional))
    served, vehicles, values, last = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Tours(served, vehicles, values * least, last, trees, least)


@entry
def extend_labels(
    tables_: Tables, rules_: Rules, pool_: Pool, first: int, stop: int, targets: Ints
) -> int:
    """Extend labels to each target that they have not served. Returns the first not yet done."""
    tables, rules, pool = by_reference(tables_), by_reference(rules_), by_reference(pool_)
    pool.counters[EFFORT] = 0
    for label in range(first, stop):
        if pool.counters[EFFORT] > BATCH or pool.counters[FULL]:
            return label
        origin = pool.labels[label]
        if not origin.alive or origin.state == FINISHED:
            continue
        pool.counters[EFFORT] += 10 * len(tables.nodes)
        sieve, stops = rules.sieve, whole(0)
        if len(sieve.sums):
            stops = _trace(pool, label, rules.path)
            take_parent(sieve, rules.path[:stops])
        for target in range(len(targets)):
            hop = Hop(label, origin.state % NODES, targets[target])
            again = has_served(pool, label, hop.to) or hop.to == hop.origin
            if again or (hop.to == tables.open_end and not is_customer(tables, hop.origin)):
                continue
            if len(sieve.sums):
                take_stop(sieve, rules.path[:stops], hop.to)
            if pool.sloped:
                extend_segment(tables, rules, pool, hop)
            else:
                extend_step(tables, rules, pool, hop)
    return stop


@inline
def _trace(pool: Pool, label: int, path: Ints) -> int:
    """Write a label's nodes, from its last back to the start, and count them."""
    stops = 0
    while label != ROOT:
        path[stops], stops = pool.labels[label].state % NODES, stops + 1
        label = whole(pool.labels[label].parent)
    path[stops] = pool.labels[ROOT].state
    return stops + 1


def _grow(tables: Tables, rules: Rules, pool: Pool, halt: Ints) -> None:
    """Extend all labels with k customers to k + 1, for k = 0, 1, ..."""
    first, before, truck = ROOT, 0, tables.vehicles[rules.vehicle]
    customers = tables.customers[tables.allowed[rules.vehicle, tables.customers]]
    reloads = bool(truck.depot != truck.end and truck.max_trips > 1)  # then it may drive on empty
    while size := int(pool.counters[SIZE]) - first:
        _call_at_stations(tables, rules, pool, first, halt)
        for depot in ([truck.depot] * reloads + [truck.end]) * (first != ROOT):
            at_depot = int(pool.counters[SIZE])
            _extend(tables, rules, next_round(pool, size), first, np.array([depot]), halt)
            _call_at_stations(tables, rules, pool, at_depot, halt)
        following = int(pool.counters[SIZE])
        # Growth slows from one length to the next, but hardly by a factor of three.
        expected = size * size / before / 3 if before > 1 else 0
        if following + expected <= len(pool.labels):
            _extend(tables, rules, next_round(pool, 8 * size), first, customers, halt)
        if pool.counters[FULL] or following + expected > len(pool.labels):
            raise TooLargeError(f"route enumeration would need over {len(pool.labels):,} labels")
        first, before = following, size


def _call_at_stations(tables: Tables, rules: Rules, pool: Pool, first: int, halt: Ints) -> None:
    """Extend labels to each station, and on from there, until no new one is worth keeping."""
    stations = tables.supply.stations[tables.allowed[rules.vehicle, tables.supply.stations]]
    if len(stations):
        pool = next_round(pool, len(stations) * (int(pool.counters[SIZE]) - first))
        while first < (size := int(pool.counters[SIZE])) and not (pool.counters[FULL] or halt[0]):
            _extend(tables, rules, pool._replace(parents=size), first, stations, halt)
            first = size


def _extend(
    tables: Tables, rules: Rules, pool: Pool, first: int, targets: Ints, halt: Ints
) -> None:
    stop = int(pool.counters[SIZE])
    while first < stop and not (pool.counters[FULL] or halt[0]):
        first = extend_labels(tables, rules, pool, first, stop, targets)


def _ancestors(labels: Records, leaves: Ints) -> Ints:
    needed = np.zeros(len(labels), bool)
    needed[ROOT] = True
    while len(leaves):
        needed[leaves] = True
        leaves = labels["parent"][leaves]
        leaves = leaves[~needed[leaves]]
    return np.flatnonzero(needed)
