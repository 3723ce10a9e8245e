from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from moevrp import plots
from moevrp.algorithms.protocol import Snapshot
from moevrp.experiments.sweep import sweep
from moevrp.formats.study_file import load_study
from moevrp.model.errors import InputError
from moevrp.results.result import Result

NAN = np.nan


@pytest.fixture
def three_seeds():
    """One algorithm's three runs, small enough to work out by hand."""
    runs = ("instance", "algorithm", "seed")
    fronts = [[[1, 5], [4, 1]], [[2, 4], [NAN, NAN]], [[3, 6], [5, 2]]]
    return xr.Dataset(
        {
            "front": ((*runs, "point", "measure"), [[fronts]]),
            "igd_plus": (runs, [[[0.1, NAN, 0.3]]]),
            "history_seconds": ((*runs, "step"), [[[[1, 3], [2, NAN], [1, 4]]]]),
            "history_hypervolume": ((*runs, "step"), [[[[0.2, 0.9], [0.5, NAN], [0.1, 0.7]]]]),
            "reference_kind": ("instance", ["union"]),
        },
        {
            "instance": ["a"],
            "algorithm": ["mine"],
            "seed": [0, 1, 2],
            "measure": ["cost", "co2"],
            "objectives": ("instance", ["cost,co2"]),
        },
    )


def test_the_median_surface_is_what_two_of_three_seeds_attain(three_seeds):
    corners = plots.attainment(three_seeds).lines[0].get_xydata()[1::2]
    assert corners.tolist() == [[2, 5], [4, 4], [5, 2]]


def test_convergence_is_the_median_of_what_each_run_held_at_the_time(three_seeds):
    curve = plots.convergence(three_seeds).lines[0].get_xydata()
    assert curve.tolist() == [[1, 0.1], [2, 0.2], [3, 0.5], [4, 0.7]]


def test_convergence_ends_at_1_though_the_result_keeps_fewer_plans_than_the_search(exact_result):
    whole = exact_result("jandaghi-15")
    history = [Snapshot(1, 1, 10, whole.front[::3]), Snapshot(2, 2, 20, whole.front)]
    ends = [whole.plans[0], whole.plans[-1]]
    ax = plots.convergence(Result.build(whole.instance, whole.objectives, ends, history=history))
    first, last = ax.lines[0].get_ydata()
    assert 0 < first < last == 1
    assert "end of search = 1" in ax.get_ylabel()


def test_boxes_own_up_to_missing_runs_and_say_which_way_is_better(three_seeds):
    ax = plots.boxes(three_seeds, "igd_plus")
    assert ax.get_yticklabels()[0].get_text() == "mine\n(2 of 3 runs)"
    assert "lower is better" in ax.get_xlabel()
    assert ax.lines[-1].get_xdata().tolist() == [0.1, 0.3]


def test_a_study_shows_each_algorithms_front_in_the_instances_own_objectives(study):
    ax = plots.front(study, instance="multigraph-6")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Cost (currency)", "CO₂ (kg)")
    assert [t.get_text().split()[0] for t in ax.get_legend().get_texts()] == ["nsga2", "moead"]


def test_an_unknown_instance_is_refused_with_the_known_ones(three_seeds):
    with pytest.raises(InputError, match="'b' is not in this study; it has a"):
        plots.attainment(three_seeds, instance="b")


def test_sensitivity_has_units_and_marks_infeasible_values(reference):
    swept = sweep(
        reference / "hetero-9.json", "vehicles.capacity", [60, 1], generations=1, workers=0
    )
    ax = plots.sensitivity(swept, "distance")
    assert ax.get_xlabel() == "vehicles.capacity (units of demand)"
    curve, crosses = ax.lines
    assert curve.get_ydata()[1] == swept["best"].sel(measure="distance")[0]
    assert crosses.get_xdata().tolist() == [1]


@pytest.mark.parametrize("name", ["front", "parallel", "attainment", "sensitivity"])
def test_a_file_of_nine_measures_is_drawn_and_refuses_the_later_ones(name):
    sample = "sweep-1.nc" if name == "sensitivity" else "study-1.nc"
    old = load_study(Path(__file__).parents[1] / "experiments" / "samples" / sample)
    getattr(plots, name)(old, measures="distance,duration")
    with pytest.raises(InputError, match="written before longest was a measure"):
        getattr(plots, name)(old, measures="distance,longest")
