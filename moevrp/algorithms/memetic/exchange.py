"""The plans between two plans, at no cost in search.

Two plans differ in groups of tours: in a group, both serve the same customers. Each group can be
taken from either plan, and every measure adds up over the groups. Plans that are alike have many
small groups, and so many plans between them. A genome made here may use more vehicles of a type
than there are, which decoding it shows.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from moevrp.algorithms.memetic.sums import best_choices
from moevrp.algorithms.memetic.tuning import Merging
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.encoding.decoder import decode
from moevrp.engine.encoding.genome import CUT, NEW_TOUR, NO_CUT, orders
from moevrp.engine.evaluation.stops import is_depot
from moevrp.problems.problem import RoutingProblem


class _Parent(NamedTuple):
    genes: Floats  # [gene, customer], with a cut at the start of each tour
    order: Ints
    tour: Ints  # [customer]
    measures: Floats  # [tour, measure]


def plans_between(
    problem: RoutingProblem, first: Floats, second: Floats, known: Floats, tuning: Merging
) -> Floats:
    """The genomes that take each group from one of two drivable genomes, and are new to `known`."""
    a, b = _parent(problem, first), _parent(problem, second)
    group, change = _groups(a, b)
    total, change = a.measures[:, problem.columns].sum(axis=0), change[:, problem.columns]
    better, worse = (change < -1e-10 * total).any(axis=1), (change > 1e-10 * total).any(axis=1)
    gains, trades = better & ~worse, np.flatnonzero(better & worse)
    parts = [[total + change[gains].sum(axis=0)], *([0 * total, change[g]] for g in trades)]
    choices = best_choices([np.array(ways) for ways in parts], known, tuning)
    taken = np.tile(gains, (len(choices), 1))
    taken[:, trades] = choices[:, 1:]
    return np.array([_splice(a, b, row[group]) for row in taken]).reshape(-1, problem.n_var)


def best_between(problem: RoutingProblem, first: Floats, second: Floats, weights: Floats) -> Floats:
    """The first of two drivable genomes, with each group that costs less in the second."""
    a, b = _parent(problem, first), _parent(problem, second)
    group, change = _groups(a, b)
    return _splice(a, b, (change @ weights < 0)[group])


def graft(
    problem: RoutingProblem, first: Floats, second: Floats, cuts: int, rng: Generator
) -> tuple[Floats, Ints]:
    """A genome with about half its tours from each of two, and the customers along the seam.

    Unlike plans have one large group, so it is cut where the fewest customers lose their tour.
    """
    a, b = _parent(problem, first), _parent(problem, second)
    shared = sparse.csr_array((np.ones(len(a.tour)), (b.tour, a.tour)))
    differs = np.diff(shared.indptr) > 1
    seeds = rng.choice(np.flatnonzero(differs) if differs.any() else len(differs), cuts)
    tours = min((_grow(shared, seed, differs) for seed in seeds), key=lambda cut: cut[0])[1]

    taken = np.isin(b.tour, tours)
    lost = np.bincount(a.tour, taken)[a.tour] / np.bincount(a.tour)[a.tour]  # of one's own tour
    rest = a.order[~taken[a.order]]
    kept, loose = rest[lost[rest] < 0.5], rest[lost[rest] >= 0.5]
    genes = np.where(taken, b.genes, a.genes)
    genes[0] = np.concatenate([b.order[taken[b.order]], kept, loose])
    starts = genes[problem.layout.offset[CUT] // len(taken)]
    starts[loose] = NO_CUT
    starts[np.append(kept[np.diff(a.tour[kept], prepend=-1) != 0], loose[:1])] = NEW_TOUR
    return genes.ravel(), problem.tables.customers[(lost > 0) & (lost < 1)]


def _grow(shared: Any, seed: int, differs: np.ndarray) -> tuple[float, list[int]]:
    """Add the second plan's tours one by one, each the one most tangled with those before.

    `shared` counts the customers [its tour, tour of the first]. Returns the least mismatch with the
    first plan's tours over the middle third, and the tours up to there.
    """
    ours, theirs = shared.sum(axis=0), shared.sum(axis=1)
    tangle = sparse.csr_array((shared @ (shared / ours).T) / theirs)
    score, covered = np.where(differs, 0.0, -1.0), np.zeros(len(ours))
    tours, mismatch, tour = [], [], seed
    for _ in range(max(1, 2 * differs.sum() // 3)):
        for total, table in ((score, tangle), (covered, shared)):
            row = slice(*table.indptr[tour : tour + 2])
            total[table.indices[row]] += table.data[row]
        tours.append(tour)
        mismatch.append(np.minimum(covered, ours - covered).sum())
        score[tour] = -np.inf
        tour = int(score.argmax())
    best = len(tours) // 2 + int(np.argmin(mismatch[len(tours) // 2 :]))
    return mismatch[best], tours[: best + 1]


def _groups(a: _Parent, b: _Parent) -> tuple[Ints, Floats]:
    """Each customer's group, and how taking a group from `b` changes each measure."""
    tours = len(a.measures) + len(b.measures)
    links = (np.ones(len(a.tour)), (a.tour, len(a.measures) + b.tour))
    count, group = connected_components(sparse.coo_array(links, (tours, tours)), directed=False)
    change = np.zeros((count, a.measures.shape[1]))
    np.add.at(change, group, np.concatenate([-a.measures, b.measures]))
    return group[a.tour], change


def _splice(a: _Parent, b: _Parent, taken: np.ndarray) -> Floats:
    """The genome that serves these customers, who make up whole groups, as `b` does."""
    genes = np.where(taken, b.genes, a.genes)
    genes[0] = np.concatenate([a.order[~taken[a.order]], b.order[taken[b.order]]])
    return genes.ravel()


def _parent(problem: RoutingProblem, genome: Floats) -> _Parent:
    tables, layout, size = problem.tables, problem.layout, problem.instance.customers
    decoded = decode(tables, layout, genome[None])[2]
    tours, stops = decoded.tours[: decoded.counts.tours], decoded.legs["to"][: decoded.counts.legs]
    served, tour = ~is_depot(tables, stops), np.empty(size, np.int64)
    of_leg = np.repeat(np.arange(len(tours)), tours["end"] - tours["first"])
    tour[layout.place[stops[served]]] = of_leg[served]
    genes = genome.copy()
    genes[layout.offset[CUT] + layout.place[stops[tours["first"]]]] = NEW_TOUR
    order, measures = orders(genome, size), decoded.measures[: len(tours)]
    return _Parent(genes.reshape(-1, size), order, tour, measures)
