import math

import numpy as np
import pytest

from moevrp.algorithms.exact.epsilon import EpsilonConstraint
from moevrp.algorithms.exact.formulation import Answer, Point


class Listed:
    """A formulation whose solutions are listed. It overlooks a faint augmentation term."""

    def __init__(self, rows):
        self.rows, self.solves = np.array(rows, float), 0
        self.least = np.ones(self.rows.shape[1])

    def minimise(self, weights, caps, start):
        self.solves += 1
        allowed = self.rows[(self.rows <= caps).all(axis=1)]
        if not len(allowed):
            return Answer(None, True, math.inf)
        costs = allowed @ np.where(weights < 1e-3 * weights.max(), 0, weights)
        return Answer(Point(allowed[costs.argmin()], None), True, costs.min())


def search(rows, most, known=()):
    listed, starts = Listed(rows), [Point(np.array(values, float), None) for values in known]
    front = EpsilonConstraint(listed, len(rows[0]), lambda points: 0.0, starts).run(most)
    return front.status, [tuple(point.values) for point in front.points], listed.solves


def efficient(rows):
    return sorted({a for a in rows if not any(a != b and np.less_equal(b, a).all() for b in rows)})


def cloud(seed, objectives):
    """Whole numbers near a plane, so that many points are efficient and many weakly dominated."""
    rng = np.random.default_rng(seed)
    rows = rng.dirichlet(np.ones(objectives), 150) * rng.uniform(20, 26, (150, 1))
    return list(map(tuple, rows.round()))


@pytest.mark.parametrize("seed", range(10))
def test_the_complete_front_has_every_efficient_point_and_no_other(seed):
    rows = cloud(seed, 2)
    assert search(rows, 0)[:2] == ("exact", efficient(rows))


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_a_grid_has_no_weakly_dominated_point(seed, objectives):
    rows = cloud(seed, objectives)
    status, points, _ = search(rows, 7)
    assert status == "grid" and 3 <= len(points) <= 7
    assert set(points) <= set(efficient(rows))


def test_a_front_is_exact_only_if_all_of_it_fits_the_grid():
    rows = [(k, 2.0**-k * 64) for k in range(6)]
    assert search(rows, 6)[:2] == ("exact", rows)
    assert search(rows, 5)[0] == "grid"


def test_settled_values_of_epsilon_are_skipped():
    status, points, solves = search([(0, 100), (1, 50), (2, 0)], 1000)
    assert (status, len(points)) == ("exact", 3)
    assert solves <= 12


def test_a_start_that_is_a_hair_better_displaces_no_proven_point():
    rows = [(10, 30), (20, 20), (30, 10)]
    assert search(rows, 0, known=[(20 - 1e-5, 20)])[:2] == ("exact", rows)


@pytest.mark.parametrize("known", [(19, 20), (15, 25), (5, 40)])
def test_a_start_that_the_formulation_lacks_voids_the_proof(known):
    status, points, _ = search([(10, 30), (20, 20), (30, 10)], 0, known=[known])
    assert status == "unproven" and known in points


def test_a_huge_value_at_one_end_does_not_blur_the_other():
    rows = [(1, 1e10), (2, 30), (3, 20), (1e10, 10)]
    assert search(rows, 0)[:2] == ("exact", rows)
