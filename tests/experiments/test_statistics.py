import math

import numpy as np
import pytest
import xarray as xr

from moevrp.experiments.statistics import holm, summarise
from moevrp.model.errors import InputError


def study_of(indicator="hypervolume_ratio", **runs):
    """A study from each algorithm's values [instance][seed]."""
    values = np.stack([np.atleast_2d(one) for one in runs.values()], axis=1).astype(float)
    coords = {"algorithm": list(runs), "instance": [f"i{k}" for k in range(len(values))]}
    return xr.Dataset({indicator: (("instance", "algorithm", "seed"), values)}, coords)


RISING = np.arange(1.0, 9)


def test_a_strict_order_gives_the_textbook_p_values():
    """Friedman's statistic is 2n = 16 on two degrees of freedom; each pair has p = 2 / 2^8."""
    summary = summarise(study_of(a=3 * RISING, b=2 * RISING, c=RISING))
    assert summary.mean_rank.values.tolist() == [1, 2, 3]
    assert summary.friedman_p == pytest.approx(math.exp(-8))
    assert summary.p_holm.sel(algorithm="a", other="c") == pytest.approx(3 * 2 / 2**8)
    assert summary.wins.sel(algorithm="a").values.tolist() == [0, 8, 8]
    assert summary.attrs["note"] == ""


def test_lower_is_better_for_a_distance():
    summary = summarise(study_of("igd_plus", a=2 * RISING, b=RISING), "igd_plus")
    assert summary.mean_rank.values.tolist() == [2, 1]


def test_holm_steps_down_and_never_reorders():
    assert holm(np.array([0.01, 0.04, 0.03, 0.005])) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm(np.array([0.6, 0.9])).tolist() == [1, 1]


def test_quartiles_skip_failed_runs_but_ranks_put_them_last():
    summary = summarise(study_of(a=[1, 2, 3, np.nan], b=[0, 0, 0, 0]))
    a = summary.sel(algorithm="a").squeeze()
    assert [float(a[name]) for name in ("q1", "median", "q3", "runs")] == [1.5, 2, 2.5, 3]
    assert a.mean_rank == (1 + 1 + 1 + 2) / 4


def test_algorithms_that_differ_by_rounding_are_tied():
    summary = summarise(study_of(a=RISING, b=RISING + 1e-13, c=RISING))
    assert summary.mean_rank.values.tolist() == [2, 2, 2]
    assert summary.friedman_p == 1 and summary.p_holm.min() == 1


def test_too_few_runs_give_a_note_and_no_p_value():
    summary = summarise(study_of(a=[3, 4], b=[2, 3], c=[1, 2]))
    assert summary.attrs["note"].startswith("Too few runs to test: 2 ")
    assert summary.friedman_p.isnull() and summary.p_holm.isnull().all()


def test_a_test_that_cannot_reach_significance_says_so():
    """Three pairs need 3 * 2 / 2^n < 0.05, so n = 7."""
    summary = summarise(study_of(a=3 * RISING[:6], b=2 * RISING[:6], c=RISING[:6]))
    assert "where 7 are needed" in summary.attrs["note"]


def test_instances_as_blocks_rank_the_medians():
    study = study_of(a=[[5, 5, 0], [1, 1, 9]], b=[[4, 4, 4], [0, 0, 10]])
    summary = summarise(study, blocks="instance")
    assert (summary.attrs["blocks"], summary.mean_rank.values.tolist()) == (2, [1, 2])


def test_a_study_in_which_every_run_failed_is_summarised():
    summary = summarise(study_of(a=[np.nan], b=[np.nan]))
    assert summary.mean_rank.isnull().all() and summary.runs.sum() == 0


def test_an_unknown_indicator_is_refused():
    with pytest.raises(InputError, match="indicator: 'igd'"):
        summarise(study_of(a=[1]), "igd")
