"""Every tour worth driving: for each vehicle type and set of customers, the front of its tours."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.exact.formulation import TooLargeError, make_leg
from moevrp.algorithms.exact.precision import least_sizes
from moevrp.algorithms.exact.routes import segments, steps
from moevrp.algorithms.exact.routes.pool import BATCH, EFFORT, FULL, SIZE, Pool, next_round
from moevrp.algorithms.exact.routes.rules import FINISHED, NODES, Rules, free_timing, rules_for
from moevrp.algorithms.exact.routes.segments import extend_segment
from moevrp.algorithms.exact.routes.steps import extend_step
from moevrp.engine.jit import by_reference, entry
from moevrp.engine.tables import Floats, Ints, Records, Tables
from moevrp.model.instance import Instance
from moevrp.model.plan import Tour


class _Tree(NamedTuple):
    """The labels that lead to one vehicle type's tours. Label 0 is the start of the day."""

    labels: Records
    values: Floats
    sloped: bool
    tanks: int


@dataclass(frozen=True)
class Tours:
    """The columns of the set-partitioning problem."""

    served: Ints  # [tour]: bit j for customer j
    vehicle: Ints  # [tour]
    values: Floats  # [tour, objective]
    last: Ints  # [tour]: its last label in its vehicle's tree
    trees: list[_Tree]
    least: Floats  # [objective], from `least_sizes`

    def tour(self, column: int, instance: Instance, t: Tables) -> Tour:
        """Spell out one tour, from its end backwards."""
        vehicle, tree = instance.vehicles[self.vehicle[column]], self.trees[self.vehicle[column]]
        label, j, ready_by, legs = self.last[column], 0, math.inf, []
        while label:
            parent, values = tree.labels["parent"][label], tree.values[label]
            i = int(tree.labels["state"][parent] % NODES)
            way, filled = divmod(int(tree.labels["choice"][label]), 1 << tree.tanks)
            way, fuel = divmod(way, max(1, len(vehicle.fuels)))
            road, level = divmod(way, len(t.levels))
            times: tuple = (values[steps.DEPART], None, [])
            if tree.sloped:
                limit = t.limit[road, i, j] if t.limit.shape[1] > 1 else t.limit[road, 0, 0]
                speeds = np.minimum(t.levels[level], limit)
                times = segments.timing(t, values, ready_by, t.km[road, i, j], speeds)
            if not parent and not t.depot_wait and t.flow:
                gate = t.nodes["ready"][0] + vehicle.load_time
                times = (gate, times[1], [(gate, times[0])] * int(times[0] > gate) + times[2])
            refuel = [tank for tank in range(tree.tanks) if filled >> tank & 1]
            legs.append(make_leg(vehicle, j, road, t.levels[level], fuel, refuel, *times))
            label, j, ready_by = parent, i, times[0] - (0 if i else vehicle.load_time)
        return Tour(vehicle.name, tuple(reversed(legs)))


def enumerate_tours(t: Tables, rates: Floats, memory: float, halt: Ints) -> Tours | None:
    """Enumerate within `memory` bytes, or raise TooLargeError. None if halted."""
    if len(t.nodes) > NODES:
        raise TooLargeError(f"route enumeration takes at most {NODES - 1} customers")
    parts, trees, sloped = [], [], bool(free_timing(t, rates))
    objectives = (segments.VALUE if sloped else steps.SUMS) + 2 * np.arange(len(rates))
    least = least_sizes(t, rates)  # labels count in these, since their tolerances are absolute
    for vehicle in range(len(t.vehicles)):
        rules = rules_for(t, rates / least[:, None], vehicle)
        pool = (segments.first_label if sloped else steps.first_label)(t, rules, memory)
        if t.vehicles[vehicle]["count"]:
            _grow(t, rules, pool, halt)
        if halt[0]:
            return None
        labels = pool.labels[: pool.counters[SIZE]]
        whole = np.flatnonzero((labels["state"] == FINISHED) & (labels["alive"] > 0))
        kept = _ancestors(labels, whole)
        tree = _Tree(labels[kept], pool.values[kept], sloped, rules.tanks)
        tree.labels["parent"] = np.searchsorted(kept, tree.labels["parent"])
        trees.append(tree)
        memory -= tree.labels.nbytes + tree.values.nbytes
        values, last = pool.values[np.ix_(whole, objectives)], np.searchsorted(kept, whole)
        parts.append((labels["served"][whole], np.full(len(whole), vehicle), values, last))
    served, vehicles, values, last = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Tours(served, vehicles, values * least, last, trees, least)


@entry
def extend_labels(t: Tables, rules: Rules, pool: Pool, first: int, stop: int, home: bool) -> int:
    """Extend labels to the depot, or else to each customer. Returns the first one not yet done."""
    tables, rule, store = by_reference(t), by_reference(rules), by_reference(pool)
    pool.counters[EFFORT] = 0
    for label in range(first, stop):
        if pool.counters[EFFORT] > BATCH or pool.counters[FULL]:
            return label
        origin = pool.labels[label]
        if not origin.alive or origin.state == FINISHED:
            continue
        pool.counters[EFFORT] += 10 * len(t.nodes)
        for j in range(0 if home else 1, 1 if home else len(t.nodes)):
            if origin.served >> j & 1:
                continue
            if pool.sloped:
                extend_segment(tables, rule, store, label, j)
            else:
                extend_step(tables, rule, store, label, j)
    return stop


def _grow(t: Tables, rules: Rules, pool: Pool, halt: Ints) -> None:
    """Extend all labels with k customers to k + 1, for k = 0, 1, ..."""
    first, before = 0, 0
    while size := int(pool.counters[SIZE]) - first:
        if first:
            _extend(t, rules, next_round(pool, size), first, True, halt)
        following = int(pool.counters[SIZE])
        # Growth slows from one length to the next, but hardly by a factor of three.
        expected = size * size / before / 3 if before > 1 else 0
        if following + expected <= len(pool.labels):
            _extend(t, rules, next_round(pool, 8 * size), first, False, halt)
        if pool.counters[FULL] or following + expected > len(pool.labels):
            raise TooLargeError(f"route enumeration would need over {len(pool.labels):,} labels")
        first, before = following, size


def _extend(t: Tables, rules: Rules, pool: Pool, first: int, home: bool, halt: Ints) -> None:
    stop = int(pool.counters[SIZE])
    while first < stop and not (pool.counters[FULL] or halt[0]):
        first = extend_labels(t, rules, pool, first, stop, home)


def _ancestors(labels: Records, leaves: Ints) -> Ints:
    needed = np.zeros(len(labels), bool)
    needed[0] = True
    while len(leaves):
        needed[leaves] = True
        leaves = labels["parent"][leaves]
        leaves = leaves[~needed[leaves]]
    return np.flatnonzero(needed)
