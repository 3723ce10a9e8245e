import json
import math

import numpy as np
import pytest

from moevrp.model.errors import InputError
from moevrp.results.indicators import indicators

# Scaled, these are (0, 1), (0.5, 0.5) and (1, 0).
REFERENCE = [[100, 30], [150, 20], [200, 10]]


def values(front, reference, **options):
    dataset = indicators(front, reference, **options)
    return {name: variable.values.tolist() for name, variable in dataset.items()}


def test_every_indicator_of_a_hand_worked_front():
    """Scaled, the front is (0.1, 1) and (0.5, 0.5)."""
    found = values([[110, 30], [150, 20]], REFERENCE)
    assert found.pop("end_gap") == pytest.approx([10, 100])
    assert found == pytest.approx(
        {
            "hypervolume": 0.4 * 0.1 + 0.6 * 0.6,
            "hypervolume_ratio": 0.40 / 0.46,
            "igd_plus": (0.1 + 0 + 0.5) / 3,
            "epsilon": 0.5,
            "coverage": 1 / 3,
            "spacing": 0,
            "gap": 10,
        }
    )


def test_spacing_is_the_spread_of_distances_to_the_nearest_point():
    """The Manhattan distances are 0.2, 0.2 and 1.8."""
    found = values([[100, 30], [110, 28], [200, 10]], REFERENCE)
    assert found["spacing"] == pytest.approx(np.std([0.2, 0.2, 1.8], ddof=1))


@pytest.mark.parametrize("name", ["jandaghi-15", "mixed-5", "periodic-5"])
def test_an_exact_front_is_perfect_against_itself_despite_rounding(reference, name):
    stored = json.loads((reference / f"{name}.front.json").read_text())
    names = stored["objectives"]
    exact = np.array([[plan["measures"][m] for m in names] for plan in stored["plans"]])
    found = values(exact * (1 + 1e-13), exact, objectives=names)
    assert (found["coverage"], found["gap"]) == (1, 0)
    assert (found["hypervolume_ratio"], found["igd_plus"]) == pytest.approx((1, 0), abs=1e-8)


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_hypervolume_is_the_share_of_random_points_dominated(objectives):
    random = np.random.default_rng(objectives)
    front = random.dirichlet(np.ones(objectives), 8)
    samples = random.uniform(0, 1.1, (40_000, 1, objectives))
    share = (front <= samples).all(axis=2).any(axis=1).mean()
    units = 10.0 ** np.arange(objectives)
    found = values(5 + front * units, 5 + np.eye(objectives) * units)
    assert found["hypervolume"] == pytest.approx(share * 1.1**objectives, abs=0.015)


def test_one_objective_is_scaled_by_its_optimum():
    found = values([[204]], [[200]], objectives="total_cost")
    assert (found["gap"], found["igd_plus"], found["epsilon"]) == pytest.approx((2, 0.02, 0.02))
    assert found["hypervolume_ratio"] == pytest.approx(1.08 / 1.1)


def test_a_reference_of_one_point_with_a_zero_keeps_that_unit():
    found = values([[110, 0.5]], [[100, 0]])
    assert found["hypervolume"] == pytest.approx(1.0 * 0.6)
    assert found["end_gap"] == pytest.approx([10, math.nan], nan_ok=True)


def test_a_range_of_rounding_noise_counts_as_none():
    reference = [[1, 2, 300], [2, 1, 300 + 1e-12]]
    assert values([[1, 2, 303], [2, 1, 303]], reference)["epsilon"] == pytest.approx(0.01)


def test_dominated_reference_points_do_not_stretch_the_scale():
    assert values([[150, 20]], [*REFERENCE, [900, 90]]) == values([[150, 20]], REFERENCE)


def test_a_front_that_beats_the_reference_scores_above_one():
    found = values(np.array(REFERENCE) * 0.9, REFERENCE)
    assert found["hypervolume_ratio"] > 1
    assert found["gap"] == pytest.approx(-10)


def test_an_empty_front_has_no_volume_and_no_distance():
    found = values([], REFERENCE)
    assert (found["hypervolume"], found["coverage"]) == (0, 0)
    assert math.isnan(found["igd_plus"]) and math.isnan(found["gap"])


@pytest.mark.parametrize(
    ("front", "reference", "message"),
    [
        ([[1, 2, 3]], REFERENCE, r"front: must have the shape \(points, 2\)"),
        ([[1, math.nan]], REFERENCE, "front: holds NaN"),
        ([[1, 2]], np.zeros((0, 2)), "reference: has no points"),
        ("result.nc", REFERENCE, "front: must be a Result or a table"),
    ],
)
def test_unusable_fronts_are_refused_by_name(front, reference, message):
    with pytest.raises(InputError, match=message):
        indicators(front, reference)


def test_the_hypervolume_of_one_objective_is_a_length():
    assert indicators([[204]], [[200]]).hypervolume_ratio == pytest.approx(1.08 / 1.1)
