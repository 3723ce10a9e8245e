import json
import pickle
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

from moevrp.algorithms.protocol import Proof, Snapshot
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.results.result import Result, load
from tests.results.fleet import fleet, fleet_result

SAMPLE = Path(__file__).parent / "samples" / "result-1.nc"


def paused_result():
    """Two customers 30 km apart at 60 km/h, with a pause, a refuelling and some defaults."""
    fuels = [{"name": "diesel", "per_km": 0.1, "co2": 2}, {"name": "cng", "per_km": 0.2, "tank": 9}]
    lanes = [[0, 1, None], [1, 0, 1], [None, 1, 0]]
    instance = Instance.from_dict(
        {
            "name": "Zürich",
            "nodes": [{}, {"demand": 2, "refuel": {"diesel": 1, "cng": 2}}, {"demand": 3}],
            "vehicles": [{"name": "van", "capacity": 5, "fuels": fuels}],
            "roads": [{"km": 30, "speed": 60}, {"km": lanes, "speed": 9}],
            "traffic": "flow",
        }
    )
    legs = (
        Leg(1, 0, fuel="cng", refuel=("cng", "diesel"), pauses=((5, 10), (20, 25))),
        Leg(2, 40, start=75),
        Leg(0, 75),
    )
    return Result.build(
        instance,
        ("distance", "co2"),
        [Plan((Tour("van", legs),))],
        history=[Snapshot(0.5, 1, 10, np.empty((0, 2))), Snapshot(1, 2, 20, np.array([[90, 12]]))],
        proofs=[Proof("feasible", 81, 0.1, 2.5)],
        status="unproven",
        notes=["The time ran out."],
        seed=2**64,
        settings={"algorithm": "exact", "seconds": np.float32(1), "interrupted": True, "cap": None},
    )


def test_the_schedule_is_the_plan_as_driven():
    legs = paused_result().dataset.sel(plan=0)
    assert legs["leg_arrival"].values.tolist() == [40, 70, 105]
    assert legs["leg_load"].values.tolist() == [5, 3, 0]
    assert legs["leg_litres"].values == pytest.approx([6, 3, 3])
    assert legs["fuel_type"][legs["leg_fuel"]].values.tolist() == ["cng", "diesel", "diesel"]
    assert (legs["leg_arrival"].units, legs["co2"].units) == ("min", "kg")


@pytest.mark.parametrize("name", ["jandaghi-15", "mixed-5", "periodic-5", "multigraph-6"])
def test_legs_and_sources_add_up_to_the_measures(exact_result, name):
    data = exact_result(name).dataset
    assert data["leg_km"].sum("leg").values == pytest.approx(data["distance"].values)
    assert data["leg_co2"].sum("leg").values == pytest.approx(data["co2"].values)
    assert data["co2_by_source"].sum("co2_source").values == pytest.approx(data["co2"].values)
    assert data["cost_by_source"].sum("cost_source").values == pytest.approx(
        data["total_cost"].values
    )
    assert all(data[measure].units for measure in MEASURES)


def test_plans_are_sorted_and_keep_their_proofs(exact_result):
    exact = exact_result("hetero-9")
    plans = exact.plans[::-1]
    proofs = [Proof("optimal", plan.measures["distance"], 0, 1) for plan in plans]
    result = Result.build(exact.instance, exact.objectives, plans, proofs=proofs)
    assert (np.diff(result.front[:, 0]) > 0).all()
    assert (result.dataset["proof_bound"] == result.dataset["distance"]).all()


def test_a_plan_that_breaks_a_rule_is_refused(exact_result):
    exact = exact_result("hetero-9")
    short = replace(exact.plans[0], tours=exact.plans[0].tours[1:])
    with pytest.raises(InputError, match="is not served"):
        Result.build(exact.instance, exact.objectives, [short])


@pytest.mark.parametrize("name", ["jandaghi-15", "mixed-5", "periodic-5", "paused"])
def test_a_result_saves_and_loads_whole(exact_result, tmp_path, name):
    result = paused_result() if name == "paused" else exact_result(name)
    result.save(tmp_path / "result.nc")
    loaded = load(tmp_path)
    assert loaded == result == pickle.loads(pickle.dumps(loaded))
    assert (loaded.plans, loaded.objectives) == (result.plans, result.objectives)
    assert xr.load_dataset(tmp_path / "result.nc").identical(result.dataset)


def test_the_kept_sample_of_format_1_still_loads():
    sample, fresh = load(SAMPLE), paused_result()
    assert sample.dataset.attrs["format"] == "moevrp-result/1"
    assert (sample.instance, sample.plans) == (fresh.instance, fresh.plans)
    assert (sample.status, sample.notes, sample.seed) == ("unproven", ("The time ran out.",), 2**64)
    assert sample.settings == {"algorithm": "exact", "seconds": 1, "interrupted": True, "cap": None}
    assert [step.front.tolist() for step in sample.history] == [[], [[90, 12]]]
    assert sample.dataset["proof_gap"].item() == 0.1
    assert "numba" in json.loads(sample.dataset.attrs["versions"])


def test_format_1_keeps_all_that_it_stored_and_gains_what_came_later(tmp_path):
    sample, stored = load(SAMPLE), xr.load_dataset(SAMPLE)
    assert all(sample.dataset[name].identical(stored[name]) for name in stored.variables)
    assert set(sample.dataset) == set(paused_result().dataset)
    assert [sample.dataset[name].item() for name in MEASURES[9:]] == [0, 105, 0]
    assert sample.dataset["leg_energy"].values.tolist() == [[0, 0, 0]]
    sample.save(tmp_path / "result.nc")
    assert load(tmp_path) == sample


def test_the_kept_sample_of_format_2_still_loads():
    sample = load(SAMPLE.with_name("result-2.nc"))
    assert sample.dataset.attrs["format"] == "moevrp-result/2"
    assert (sample.instance, sample.plans) == (fleet(), fleet_result().plans)
    assert sample.front.tolist() == [[38, 11.2, 1], [40, 16.2, 0], [315, 0, 5]]
    assert str(sample.plans[0].tours[1]) == "e-van: 3 > 4 > 5"


def test_a_real_fleets_result_has_its_depots_electricity_and_skips():
    result = fleet_result()
    first, data = result.dataset.sel(plan=0), result.dataset
    assert [tour.depot for tour in result.plans[0].tours] == [0, 3]
    assert first["leg_litres"][:5].values == pytest.approx([2, 0, 2, 0, 0])
    assert first["leg_energy"][:5].values == pytest.approx([0, 0, 0, 3, 3])
    costs = first["cost_by_source"].to_series()
    assert costs[costs > 0].to_dict() == {"fixed": 10, "fuel": 11, "per km": 10, "skipped": 7}
    assert data["cost_by_source"].sum("cost_source").values.tolist() == [38, 40, 315]
    assert data["skip_plan"].values.tolist() == [0, 2, 2, 2, 2, 2]
    assert data["skip_node"].values.tolist() == [6, 1, 2, 4, 5, 6]


def test_a_result_of_no_tours_saves_and_loads(tmp_path):
    result = Result.build(fleet(), "cost", [Plan(())])
    result.save(tmp_path / "result.nc")
    assert load(tmp_path) == result and load(tmp_path).plans[0].tours == ()


@pytest.mark.parametrize(
    ("stated", "words"), [("moevrp-result/3", "newer version"), ("moevrp-study/1", "expected")]
)
def test_another_format_is_refused_by_name(tmp_path, stated, words):
    path = tmp_path / "other.nc"
    xr.Dataset(attrs={"format": stated}).to_netcdf(path, engine="h5netcdf")
    with pytest.raises(InputError, match=rf"other\.nc: format: .*{words}"):
        load(path)


@pytest.mark.parametrize("kept", [0, 100, 20_000])
def test_a_file_cut_short_is_refused(tmp_path, kept):
    (tmp_path / "result.nc").write_bytes(SAMPLE.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"result\.nc: damaged"):
        load(tmp_path)


@pytest.mark.parametrize("part", ["leg_to", "leg_km", "instance"])
def test_a_file_that_lacks_a_part_is_refused(tmp_path, part):
    (tmp_path / "result.nc").write_bytes(SAMPLE.read_bytes())
    with h5py.File(tmp_path / "result.nc", "a") as file:
        del file[part]
    with pytest.raises(InputError, match=r"result\.nc: damaged"):
        load(tmp_path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"result\.nc: no such file"):
        load(tmp_path)


def test_a_reference_adds_its_front_and_the_indicators(exact_result, tmp_path):
    exact = exact_result("jandaghi-15")
    half = Result.build(exact.instance, ("fuel", "distance"), exact.plans[:6])
    half.with_reference(half).with_reference(exact).save(tmp_path / "result.nc")
    data = load(tmp_path).dataset
    assert data["coverage"] == 0.5
    assert data["end_gap"].sel(objective="distance") == 0
    assert (data["reference_front"].values == exact.front[:, ::-1]).all()


def test_a_reference_for_another_problem_is_refused(exact_result):
    with pytest.raises(InputError, match="its objectives are"):
        exact_result("hetero-9").with_reference(exact_result("hetero-9", "co2"))
    with pytest.raises(InputError, match="10 customers"):
        exact_result("hetero-9").with_reference(exact_result("jandaghi-10"))
