"""The whole front of two objectives at once, by merging the fronts of tours.

A label is a partial plan. It grows by a tour through its first unserved customer, and competes
with the labels that have served the same customers with the same vehicles. Linear relaxations under
several weightings bound what it can become, and it is dropped if known plans dominate all of that.
Passes that keep only the most promising labels find those plans. A pass that keeps all is a proof.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.exact.formulation import Point, best_of
from moevrp.algorithms.exact.precision import size_of
from moevrp.algorithms.exact.routes.partition import Partition
from moevrp.algorithms.exact.routes.pool import (
    BATCH,
    EFFORT,
    FULL,
    ROOT,
    SIZE,
    Pool,
    new_pool,
    next_round,
    offer,
)
from moevrp.algorithms.exact.routes.sieving import notches
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.jit import by_reference, entry, inline
from moevrp.model.depots import DEPOT

WEIGHTINGS = 9  # a label's columns: its reduced cost under each of these, then its two objectives
WIDTHS = (100, 1_000, 10_000, 100_000, 1_000_000)  # labels extended per customer, in each pass
GAIN = 1e-9  # a plan must beat the known ones by this share of an objective's size


class Columns(NamedTuple):
    """Tours, sorted by the customers that they serve. A state counts vehicles in mixed radix."""

    served: Ints
    following: Ints  # the next tour with other customers
    unit: Ints  # what the tour adds to the state; 0 for a type that cannot run out
    fleet: Ints  # how many vehicles its type has
    values: Floats  # [tour, column], as in a label


@inline
def _within(costs: Floats, corners: Floats, corner: int) -> bool:
    inside = True
    for weighting in range(WEIGHTINGS):
        inside &= costs[weighting] <= corners[corner, weighting]
    return inside


@entry
def extend_plans(
    pool: Pool, labels: Ints, first: int, tours: Columns, corners: Floats, reachable: Ints
) -> int:
    """Add each tour to each of `labels`, from `first`. Returns the first one not yet done."""
    store, draft = by_reference(pool), pool.draft
    pool.counters[EFFORT] = 0
    for position in range(first, len(labels)):
        if pool.counters[EFFORT] > BATCH or pool.counters[FULL]:
            return position
        label, count, tour = labels[position], 0, 0
        served, state, old = pool.labels[label].served, pool.labels[label].state, pool.values[label]
        for corner in range(len(corners)):
            if _within(old, corners, corner):
                reachable[count] = corner
                count += 1
        pool.counters[EFFORT] += len(corners) + len(tours.served) // 2
        while tour < len(tours.served):
            if tours.served[tour] & served:
                tour = tours.following[tour]
                continue
            unit, most = tours.unit[tour], tours.fleet[tour]
            if unit == 0 or state // unit % (most + 1) < most:
                for column in range(len(draft)):
                    draft[column] = old[column] + tours.values[tour, column]
                for k in range(count):
                    if _within(draft, corners, reachable[k]):
                        offer(store, served | tours.served[tour], state + unit, label, tour)
                        break
            tour += 1
    return len(labels)


class Merger:
    """Runs the passes. `steps` is the least amount by which each objective can improve, or 0."""

    def __init__(self, partition: Partition, steps: Floats) -> None:
        self.partition, self.steps = partition, steps
        tables, tours = partition.tables, partition.tours
        self.weights, self.bounds, self.reduced = _relaxations(partition)
        self.served = np.zeros_like(tours.vehicle)
        for rank, customer in enumerate(_chain(tables)):
            self.served |= tours.serving(customer) << rank
        counts = tables.vehicles.count
        scarce = np.append((counts < partition.instance.customers) | tables.use_all, False)
        self.counts = np.append(counts, 0)  # the last is for leaving a customer out
        self.units = np.cumprod(np.r_[1, np.where(scarce, self.counts + 1, 1)[:-1]]) * scarce

    @staticmethod
    def applies(partition: Partition) -> bool:
        """Whether there are two objectives and some tours, and one integer can hold each state."""
        states = math.prod(int(count) + 1 for count in partition.tables.vehicles.count)
        tours, objectives = partition.tours.values.shape
        return (
            objectives == 2 and tours > 0 and max(states, 2**partition.instance.customers) <= 2**62
        )

    def fronts(self) -> Iterator[tuple[list[Point], bool]]:
        """Yield the front after each pass, and whether it is now proven to be complete."""
        front: list[Point] = []
        for width in WIDTHS:
            found, complete, stopped = self._pass(width, self._corners(front))
            front = best_of([*front, *found], GAIN / 10, self.partition.least)
            yield front, complete
            if complete or stopped:
                return

    def _corners(self, front: list[Point]) -> Floats:
        """[corner, weighting]: the reduced cost that fits under each notch of the known front."""
        values = np.array([point.values for point in front]).reshape(-1, 2)
        values -= np.maximum(self.steps, GAIN * size_of(values, self.partition.least))
        return notches(values) @ self.weights.T - self.bounds

    def _pass(self, width: int, corners: Floats) -> tuple[list[Point], bool, bool]:
        """The plans found, whether nothing was passed over, and whether time or memory ran out."""
        customers, halt = self.partition.instance.customers, self.partition.halt
        pool = next_round(new_pool(WEIGHTINGS + 2, WEIGHTINGS, self.partition.memory), 100 * width)
        useful = np.zeros(len(self.served), bool)
        for corner in corners:
            useful |= (self.reduced <= corner).all(axis=1)
        complete, numbers, scratch = True, [], np.zeros(len(corners), np.int64)
        for rank in range(customers):
            chosen = np.flatnonzero(useful & (self.served & -self.served == 1 << rank))
            numbers.append(chosen[np.argsort(self.served[chosen], kind="stable")])
            tours, labels, done = self._columns(numbers[-1]), _waiting_for(pool, rank), 0
            if len(labels) > width:
                promise = pool.values[labels, :WEIGHTINGS].argsort(axis=0).argsort(axis=0)
                labels, complete = labels[np.argsort(promise.min(axis=1))[:width]], False
            while done < len(labels):
                done = extend_plans(pool, labels, done, tours, corners, scratch)
                if halt[0] or pool.counters[FULL]:
                    return self._plans(pool, numbers), False, True
        return self._plans(pool, numbers), complete, False

    def _columns(self, numbers: Ints) -> Columns:
        tours, served = self.partition.tours, self.served[numbers]
        vehicle, following = tours.vehicle[numbers], np.searchsorted(served, served, "right")
        values = np.hstack([self.reduced[numbers], tours.values[numbers] / tours.least])
        return Columns(served, following, self.units[vehicle], self.counts[vehicle], values)

    def _plans(self, pool: Pool, numbers: list[Ints]) -> list[Point]:
        whole = _waiting_for(pool, self.partition.instance.customers)
        if self.partition.tables.use_all:
            whole = whole[pool.labels["state"][whole] == self.units @ self.counts]
        points = []
        for label in whole:
            columns = []
            while label != ROOT:
                choice, label = pool.labels["choice"][label], pool.labels["parent"][label]
                served = int(pool.labels["served"][label])
                columns.append(numbers[(~served & served + 1).bit_length() - 1][choice])
            points.append(self.partition.point(np.array(columns)))
        return points


def _waiting_for(pool: Pool, rank: int) -> Ints:
    """The labels whose first unserved customer has this rank."""
    labels = pool.labels[: pool.counters[SIZE]]
    first_unserved = ~labels["served"] & labels["served"] + 1
    return np.flatnonzero((first_unserved == 1 << rank) & (labels["alive"] > 0))


def _relaxations(partition: Partition) -> tuple[Floats, Floats, Floats]:
    """Weights [weighting, objective] from end to end, their bounds, and [tour, weighting] costs."""
    free = np.full(2, math.inf)
    first, last = (partition.relax(unit, free) for unit in np.eye(2))
    spread = np.maximum(np.abs(first.values - last.values), 1e-2 * (partition.least + first.values))
    shares = np.linspace(0, 1, WEIGHTINGS)[1:-1]
    between = np.column_stack([1 - shares, shares]) / spread * spread.max()
    relaxed = [first, *(partition.relax(weights, free) for weights in between), last]
    bounds = np.array([each.bound for each in relaxed])
    reduced = np.array([each.reduced for each in relaxed])
    return np.vstack([(1, 0), between, (0, 1)]), bounds, np.ascontiguousarray(reduced.T)


def _chain(tables: Tables) -> list[int]:
    """The customers from the farthest on, each near the last, so few sets are ever half served."""
    km = tables.km.min(axis=0)
    left = set(tables.customers.tolist())
    chain = [max(left, key=lambda j: km[DEPOT, j])]
    while left := left - {chain[-1]}:
        chain.append(min(left, key=lambda j: km[chain[-3:], j].sum()))
    return chain
