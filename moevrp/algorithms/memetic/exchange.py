"""The plans between two plans, at no cost in search.

Two plans differ in groups of tours: in a group, both serve the same customers. Each group can be
taken from either plan, and every measure adds up over the groups. Plans that are alike have many
small groups, and so many plans between them. A genome made here may use more vehicles of a type
than there are, which decoding it shows. A customer who is left out counts as a tour.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from moevrp.algorithms.memetic.sums import best_choices, totals
from moevrp.algorithms.memetic.tuning import Merging
from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.encoding.decoder import decode
from moevrp.engine.encoding.genome import CUT, NEW_TOUR, NO_CUT, SKIP, orders
from moevrp.engine.evaluation.prices import skip_measures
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
    (group, ours, theirs), columns = _groups(a, b), problem.columns
    change, noise = (theirs - ours)[:, columns], 1e-10 * ours[:, columns].sum(axis=0)
    better, worse = (change < -noise).any(axis=1), (change > noise).any(axis=1)
    gains, trades = better & ~worse, np.flatnonzero(better & worse)
    settled = np.delete(np.where(gains[:, None], theirs, ours), trades, axis=0)
    parts = [totals(settled, np.zeros(len(settled), int), 1), *np.stack([ours, theirs], 1)[trades]]
    choices = best_choices([ways[:, columns] for ways in parts], columns, known, tuning)
    taken = np.tile(gains, (len(choices), 1))
    taken[:, trades] = choices[:, 1:]
    return np.array([_splice(a, b, row[group]) for row in taken]).reshape(-1, problem.n_var)


def best_between(problem: RoutingProblem, first: Floats, second: Floats, weights: Floats) -> Floats:
    """The first of two drivable genomes, with each group that costs less in the second."""
    a, b = _parent(problem, first), _parent(problem, second)
    group, ours, theirs = _groups(a, b)
    return _splice(a, b, ((theirs - ours) @ weights < 0)[group])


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

    return transplant(problem, a.genes.ravel(), b.genes.ravel(), a.tour, np.isin(b.tour, tours))


def transplant(
    problem: RoutingProblem, first: Floats, second: Floats, tour: Ints, taken: np.ndarray
) -> tuple[Floats, Ints]:
    """The first genome with the second's tours of the `taken` customers, and those on the seam.

    `tour` numbers each customer's tour in the first. Those that lose half their customers or more
    are pooled in one last tour, which the decoder splits, or the memetic search dissolves.
    """
    size = len(tour)
    ours, theirs = orders(first, size), orders(second, size)
    lost = np.bincount(tour, taken)[tour] / np.bincount(tour)[tour]  # of one's own tour
    rest = ours[~taken[ours]]
    kept, loose = rest[lost[rest] < 0.5], rest[lost[rest] >= 0.5]
    genes = np.where(taken, second.reshape(-1, size), first.reshape(-1, size))
    genes[0] = np.concatenate([theirs[taken[theirs]], kept, loose])
    starts = genes[problem.layout.offset[CUT] // size]
    starts[loose] = NO_CUT
    starts[np.append(kept[np.diff(tour[kept], prepend=-1) != 0], loose[:1])] = NEW_TOUR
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


def _groups(a: _Parent, b: _Parent) -> tuple[Ints, Floats, Floats]:
    """Each customer's group, and the measures of each group in either plan."""
    tours = len(a.measures) + len(b.measures)
    links = (np.ones(len(a.tour)), (a.tour, len(a.measures) + b.tour))
    count, group = connected_components(sparse.coo_array(links, (tours, tours)), directed=False)
    ours, theirs = np.split(group, [len(a.measures)])
    return group[a.tour], totals(a.measures, ours, count), totals(b.measures, theirs, count)


def _splice(a: _Parent, b: _Parent, taken: np.ndarray) -> Floats:
    """The genome that serves these customers, who make up whole groups, as `b` does."""
    genes = np.where(taken, b.genes, a.genes)
    genes[0] = np.concatenate([a.order[~taken[a.order]], b.order[taken[b.order]]])
    return genes.ravel()


def _parent(problem: RoutingProblem, genome: Floats) -> _Parent:
    tables, layout, size = problem.tables, problem.layout, problem.instance.customers
    decoded = decode(tables, layout, genome[None])[2]
    tours, stops = decoded.tours[: decoded.counts.tours], decoded.legs["to"][: decoded.counts.legs]
    served, tour = layout.place[stops] >= 0, np.full(size, -1)
    of_leg = np.repeat(np.arange(len(tours)), tours["end"] - tours["first"])
    tour[layout.place[stops[served]]] = of_leg[served]
    genes = genome.copy()
    firsts = stops[served][np.diff(of_leg[served], prepend=-1) > 0]
    genes[layout.offset[CUT] + layout.place[firsts]] = NEW_TOUR
    skipped = np.flatnonzero(tour < 0)
    tour[skipped] = len(tours) + np.arange(len(skipped))
    genes[layout.offset[CUT] + skipped], genes[layout.offset[SKIP] + skipped] = NEW_TOUR, 1
    measures = [decoded.measures[: len(tours)], skip_measures(tables, tables.customers[skipped])]
    return _Parent(genes.reshape(-1, size), orders(genome, size), tour, np.concatenate(measures))
