"""Every tour worth driving: for each vehicle type and set of customers, the front of its tours."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.exact.formulation import TooLargeError, quickest_minutes
from moevrp.algorithms.exact.routes import labelling
from moevrp.algorithms.exact.routes.labelling import FINISHED, NODES, SUMS, Rules, extend_labels
from moevrp.algorithms.exact.routes.pool import FULL, SIZE, Pool, new_pool, next_round
from moevrp.engine.tables import (
    COST,
    DURATION,
    EARLINESS,
    LATENESS,
    NEVER,
    Floats,
    Ints,
    Records,
    Tables,
)
from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Tour

MOST_FUELS = 8


class _Tree(NamedTuple):
    """The labels that lead to one vehicle type's tours. Label 0 is the start of the day."""

    labels: Records
    depart: Floats
    tanks: int


@dataclass(frozen=True)
class Tours:
    """The columns of the set-partitioning problem."""

    served: Ints  # [tour]: bit j for customer j
    vehicle: Ints  # [tour]
    values: Floats  # [tour, objective]
    last: Ints  # [tour]: its last label in its vehicle's tree
    trees: list[_Tree]

    def tour(self, column: int, instance: Instance, t: Tables) -> Tour:
        """Spell out one tour."""
        vehicle, label = instance.vehicles[self.vehicle[column]], self.last[column]
        tree, legs = self.trees[self.vehicle[column]], []
        names = [fuel.name for fuel in vehicle.fuels]
        while label:
            step = tree.labels[label]
            way, filled = divmod(int(step["choice"]), 1 << tree.tanks)
            way, fuel = divmod(way, max(1, len(names)))
            road, level = divmod(way, len(t.levels))
            leg = Leg(
                to=0 if step["state"] == FINISHED else int(step["state"] % NODES),
                depart=float(tree.depart[label]),
                speed=float(t.levels[level]) if np.isfinite(t.levels[level]) else None,
                road=road,
                fuel=names[fuel] if names else None,
                refuel=tuple(name for k, name in enumerate(names) if filled >> k & 1),
            )
            legs.append(leg)
            label = step["parent"]
        return Tour(vehicle.name, tuple(reversed(legs)))


def obstacle(t: Tables, rates: Floats) -> str | None:
    """Why enumeration could miss a best tour, or None. It tries only finitely many waits."""
    if t.flow:
        return "flowing traffic makes every wait and pause a choice"
    if rates[:, EARLINESS].any() and (t.nodes["soft_ready"] > t.nodes["ready"]).any():
        return "earliness counts, which makes every start of service a choice"
    if rates[:, DURATION].any() and t.from_departure and t.depot_wait:
        return "duration counts from a departure time that is free to choose"
    if t.fuels.shape[1] > MOST_FUELS:
        return f"a vehicle has more than {MOST_FUELS} fuels"
    return None


def enumerate_tours(t: Tables, rates: Floats, memory: float, halt: Ints) -> Tours | None:
    """Enumerate within `memory` bytes, or raise TooLargeError. None if halted."""
    if len(t.nodes) > NODES:
        raise TooLargeError(f"route enumeration takes at most {NODES - 1} customers")
    parts, trees = [], []
    for vehicle in range(len(t.vehicles)):
        rules = rules_for(t, rates, vehicle)
        pool = first_label(t, rules, memory)
        if t.vehicles[vehicle]["count"]:
            _grow(t, rules, pool, halt)
        if halt[0]:
            return None
        labels = pool.labels[: pool.counters[SIZE]]
        whole = np.flatnonzero((labels["state"] == FINISHED) & (labels["alive"] > 0))
        kept = _ancestors(labels, whole)
        tree = _Tree(labels[kept], pool.values[kept, labelling.DEPART], rules.tanks)
        tree.labels["parent"] = np.searchsorted(kept, tree.labels["parent"])
        trees.append(tree)
        values = pool.values[whole, SUMS : SUMS + 2 * len(rates) : 2]
        last = np.searchsorted(kept, whole)
        parts.append((labels["served"][whole], np.full(len(whole), vehicle), values, last))
    served, vehicles, values, last = (np.concatenate(part) for part in zip(*parts, strict=True))
    return Tours(served, vehicles, values, last, trees)


def rules_for(t: Tables, rates: Floats, vehicle: int) -> Rules:
    """Work out which resources matter for one vehicle type."""
    truck, nodes = t.vehicles[vehicle], t.nodes
    busy = nodes["service"] + truck["unload_time"] * nodes["demand"]
    has_deadlines = (nodes["due"] < NEVER).any() or len(t.periods) > 2
    return Rules(
        vehicle=vehicle,
        rates=np.ascontiguousarray(rates),
        latest=np.minimum(nodes["due"], nodes["due"][0] - busy - quickest_minutes(t)[1]),
        most_load=float(min(truck["capacity"], nodes["demand"].sum())),
        tanks=int(truck["fuels"]) if (t.fuels[vehicle]["tank"] < NEVER).any() else 0,
        timed=bool(has_deadlines or rates[:, [DURATION, LATENESS]].any()),
        charged=bool(rates[:, COST].any() and t.period_cost[vehicle].any()),
    )


def first_label(t: Tables, rules: Rules, memory: float) -> Pool:
    """A pool that holds a vehicle at the depot as it opens."""
    pool = new_pool(SUMS + 2 * (len(rules.rates) + rules.tanks), labelling.TIME, memory)
    start = [labelling.READY, labelling.MINUS_ROOM, labelling.MINUS_PAID]
    pool.values[0, start] = t.nodes["ready"][0], -rules.most_load, 1
    return pool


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
