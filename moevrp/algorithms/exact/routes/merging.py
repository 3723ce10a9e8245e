"""The whole front of two objectives at once, by merging the fronts of tours.

Each pass first surveys which sets of customers can make up a plan. On that graph the cheapest way
to finish is known exactly under any weighting, which rules out most of it, and the fronts are
added up along the rest. Passes that survey only the most promising sets find the plans with which
the next rules more out. A pass that surveys all is a proof.
"""

import math
from collections.abc import Iterator

import numpy as np

from moevrp.algorithms.exact.formulation import Point, best_of
from moevrp.algorithms.exact.precision import size_of
from moevrp.algorithms.exact.routes import summing
from moevrp.algorithms.exact.routes.partition import Partition
from moevrp.algorithms.exact.routes.sieving import notches
from moevrp.algorithms.exact.routes.survey import Groups, Survey, survey
from moevrp.engine.arrays import Floats, Ints, Records
from moevrp.engine.evaluation.tables import Tables
from moevrp.model.depots import DEPOT

WEIGHTINGS = 9  # of the linear relaxations
STEPS = 4  # from each of those to the next, on the graph
CORNERS = 96, 768  # that outline a front, for the survey and on the graph
WIDTHS = (100, 1_000, 10_000, 100_000, 1_000_000)  # nodes extended per customer, in each pass
GAIN = 1e-9  # a plan must beat the known ones by this share of an objective's size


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
        partition, front = self.partition, list[Point]()
        state = int(self.units @ self.counts) if partition.tables.use_all else -1
        for width in WIDTHS:
            corners = self._notches(front, CORNERS[0]) @ self.weights.T - self.bounds
            tours, members, groups = self._groups(corners)
            limits = width, partition.memory, partition.halt
            found = survey(groups, partition.instance.customers, state, corners, *limits)
            front, finished = self._merged(front, found, tours, members)
            yield front, found.complete and finished
            if found.complete or found.stopped or not finished:
                return

    def _notches(self, front: list[Point], most: int) -> Floats:
        values = np.array([point.values for point in front]).reshape(-1, 2)
        gains = np.maximum(self.steps, GAIN * size_of(values, self.partition.least))
        return notches(values - gains, most)

    def _groups(self, corners: Floats) -> tuple[Ints, Ints, Groups]:
        """The tours that can be of use, by group; where each group starts; and the groups."""
        useful, all_tours = np.zeros(len(self.served), bool), self.partition.tours
        for corner in corners:
            useful |= (self.reduced <= corner).all(axis=1)
        tours = np.flatnonzero(useful & (self.served > 0))
        served, units = self.served[tours], self.units[all_tours.vehicle[tours]]
        order = np.lexsort((all_tours.values[tours, 0], units, served, served & -served))
        tours, served, units = tours[order], served[order], units[order]
        starts = np.flatnonzero(np.diff(served, prepend=0) | np.diff(units, prepend=0))
        served, fleet = served[starts], self.counts[all_tours.vehicle[tours[starts]]]
        changes = np.flatnonzero(np.diff(served, append=0)) + 1
        following = changes[np.searchsorted(changes, np.arange(len(starts)), "right")]
        reduced = np.minimum.reduceat(self.reduced[tours], starts)
        groups = Groups(served, following, units[starts], fleet, reduced)
        return tours, np.append(starts, len(tours)), groups

    def _merged(
        self, front: list[Point], found: Survey, tours: Ints, members: Ints
    ) -> tuple[list[Point], bool]:
        """The front with the plans of a survey, and whether all of those were seen."""
        partition, least = self.partition, self.partition.least
        edges, nodes = _leading_to_an_end(found)
        if not len(edges):
            return front, True
        values, weights = partition.tours.values[tours] / least, _refined(self.weights) * least
        costs = np.column_stack(
            [np.minimum.reduceat(values @ row, members[:-1]) for row in weights]
        )
        behind, ahead = np.full((2, nodes, len(weights)), math.inf)
        behind[0] = ahead[-1] = 0.0
        source, group, target = (edges[name].astype(np.int64) for name in edges.dtype.names)
        summing.shortest(source, target, group, costs, behind)
        summing.shortest(target[::-1].copy(), source[::-1].copy(), group[::-1].copy(), costs, ahead)

        arriving, supported = np.searchsorted(target, np.arange(nodes + 1)), []
        for k, row in enumerate(weights):
            node, path = nodes - 1, []
            while node:
                last = edges[arriving[node] : arriving[node + 1]]
                node, best, _ = last[(behind[last["source"], k] + costs[last["group"], k]).argmin()]
                path.append(
                    members[best] + (values[members[best] : members[best + 1]] @ row).argmin()
                )
            supported.append(partition.point(tours[path]))
        front = best_of([*front, *supported], GAIN / 10, least)

        corners = self._notches(front, CORNERS[1]) / least @ weights.T
        edges = edges[summing.hopeful(edges, costs, behind, ahead, corners) > 0]
        arriving = np.searchsorted(edges["target"], np.arange(nodes + 1))
        graph = summing.Graph(edges, arriving, members, values, weights, ahead, corners)
        paths = _paths(graph, partition.memory / 4, partition.halt)
        plans = [partition.point(tours[path]) for path in paths or ()]
        return best_of([*front, *plans], GAIN / 10, least), paths is not None


def _leading_to_an_end(found: Survey) -> tuple[Records, int]:
    """Those edges by target, and how many nodes they have. These are in order, with one end."""
    edges, reaches = found.edges, np.full((found.nodes, 1), math.inf)
    reaches[found.ends] = 0.0
    source, target = (edges[name][::-1].astype(np.int64) for name in ("source", "target"))
    summing.shortest(target, source, 0 * source, np.zeros((1, 1)), reaches)
    edges = edges[reaches[edges["target"], 0] == 0]
    sources = edges["source"][np.diff(edges["source"], prepend=-1) != 0]
    numbers = np.full(found.nodes, len(sources))
    numbers[sources] = np.arange(len(sources))
    edges["source"], edges["target"] = numbers[edges["source"]], numbers[edges["target"]]
    return edges[np.argsort(edges["target"], kind="stable")], len(sources) + 1


def _paths(graph: summing.Graph, memory: float, halt: Ints) -> list[list[int]] | None:
    """The tours of each non-dominated path. None if time or memory ran out."""
    labels = np.zeros(int(max(2, memory // summing.SUM.itemsize)), summing.SUM)
    first = np.minimum(1, np.arange(len(graph.ahead) + 1))
    scratch = np.zeros(summing.MOST_BUCKETS + 1), np.zeros(len(graph.weights))
    if not summing.add_up(graph, summing.Sums(labels, first, *scratch), halt):
        return None
    paths: list[list[int]] = []
    parents, tours = labels["parent"], labels["tour"]
    for label in range(first[-2], first[-1]):
        paths.append([])
        while label:
            paths[-1].append(tours[label])
            label = parents[label]
    return paths


def _refined(weights: Floats) -> Floats:
    """More weightings between these. The two ends come first, since they rule out the most."""
    scale = weights[len(weights) // 2]
    shares = np.linspace(0, 1, STEPS * (len(weights) - 1) + 1)
    shares = np.r_[0, 1, shares[1:-1]]
    return np.column_stack([1 - shares, shares]) * scale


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
