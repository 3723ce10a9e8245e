"""What bounds certify about a front, in figures, words and files."""

import csv

import numpy as np
import pytest
from matplotlib.path import Path as Outline

import moevrp
from moevrp.algorithms.protocol import Bound
from moevrp.results.bounds import (
    at_most,
    bound_notes,
    certified_gaps,
    gap_words,
    open_region,
    with_bounds,
)
from moevrp.results.exports import write_front


@pytest.fixture(scope="module")
def poor(exact_result):
    """Every third plan of a true front, and the result of bounding them."""
    truth = exact_result("jandaghi-15")
    result = moevrp.Result.build(truth.instance, truth.objectives, truth.plans[::3])
    return truth, result, moevrp.bound(result)


def test_a_gap_is_the_least_over_the_weightings():
    bounds = [Bound((1, 0), 90), Bound((0.5, 0.5), 76), Bound((0, 1), 0)]
    front = np.array([[100, 100], [120, 40], [500, 0], [0, 0]], float)
    np.testing.assert_allclose(certified_gaps(front, bounds), [0.1, 0.05, 1 - 76 / 250, 0])


@pytest.mark.parametrize(
    ("gap", "text"), [(0.012, "1.2%"), (0.01201, "1.3%"), (1e-7, "0.01%"), (0.5, "50.0%")]
)
def test_a_gap_is_rounded_up(gap, text):
    assert at_most(gap) == text


def test_the_words_name_the_objectives():
    assert (
        gap_words(0.012, ["cost", "co2"]) == "no plan is more than 1.2% better in both cost and CO2"
    )
    assert gap_words(0, ["total_cost"]) == "no plan is better in total cost"
    assert gap_words(0.1, ["cost", "co2", "fuel"]).endswith("in all of cost, CO2 and fuel")


def test_a_bound_of_nothing_is_not_put_as_a_gap(poor):
    _, result, _ = poor
    dataset = with_bounds(result.dataset, result.instance, [Bound((0.5, 0.5), 0.0)])
    assert bound_notes(dataset) == ["No bound above 0 was found. Give it more time."]


def test_no_true_plan_beats_a_plan_by_more_than_its_gap(exact_result):
    truth = exact_result("jandaghi-15")
    weak = moevrp.solve(truth.instance, algorithm="nsga2-plain", generations=5)
    gaps = moevrp.bound(weak).dataset["certified_gap"].values
    beaten_by = (1 - truth.front / weak.front[:, None]).min(axis=2).max(axis=1)
    assert beaten_by.min() > 0.01
    assert (beaten_by <= gaps).all() and (gaps < beaten_by + 0.05).all()


def test_the_open_region_holds_the_missing_plans_and_nothing_dominated(poor):
    truth, result, bounded = poor
    region = Outline(open_region(bounded.dataset))
    missing = np.delete(truth.front, np.s_[::3], axis=0)[:-2]
    assert region.contains_points(missing * (1 + 1e-6)).all()
    assert not region.contains_points(result.front * 1.001).any()
    assert not region.contains_points(truth.front * 0.97).any()
    assert open_region(result.dataset) is None


def test_bounds_are_stored_and_listed(poor, tmp_path):
    _, result, bounded = poor
    bounded.save(tmp_path / "result.nc")
    assert moevrp.load(tmp_path / "result.nc") == bounded and bounded.plans == result.plans
    write_front(bounded, tmp_path / "front.csv")
    with (tmp_path / "front.csv").open() as file:
        listed = [float(row["certified_gap"]) for row in csv.DictReader(file)]
    assert listed == bounded.dataset["certified_gap"].values.tolist()
    [note] = bounded.notes
    assert note.endswith(f"more than {at_most(max(listed))} better in both distance and fuel.")
    assert "Certified" in repr(bounded)


def test_a_second_shorter_try_loses_nothing(poor):
    bounded = poor[2]
    again = moevrp.bound(bounded, time=1e-3)
    assert (again.dataset["certified_gap"] <= bounded.dataset["certified_gap"]).all()
    assert len(again.notes) == 1


def test_what_is_relaxed_is_named(exact_result):
    truth = exact_result("bifuel-6", status="heuristic")
    assert "relaxes tanks and refuelling" in moevrp.bound(truth).notes[-1]


def test_what_cannot_be_bounded_is_refused_by_name(exact_result):
    with pytest.raises(moevrp.InputError, match="the bound does not cover the measure longest"):
        moevrp.bound(exact_result("hetero-9", ["distance", "longest"]))
    with pytest.raises(moevrp.InputError, match="time: must be a positive number"):
        moevrp.bound(exact_result("hetero-9"), time=0)


def test_a_study_certifies_each_run(exact_result):
    truth = exact_result("hetero-9")
    options = {"seeds": 2, "generations": 3, "workers": 0, "bound": 20}
    study = moevrp.compare([truth.instance], ["nsga2", "nsga2-plain", "exact"], **options)
    gaps = moevrp.summarise(study, "certified_gap")["median"].squeeze().to_series()
    assert 0 == gaps["exact"] < gaps["nsga2"] < 3 and gaps["nsga2"] < gaps["nsga2-plain"]
    with pytest.raises(moevrp.InputError, match=r"hetero-9.*longest"):
        moevrp.compare([truth.instance], ["nsga2"], objectives="fuel,longest", **options)
