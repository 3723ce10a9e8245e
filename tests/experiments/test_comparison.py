import csv
import shutil
import signal
import threading
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from moevrp.algorithms.protocol import Outcome
from moevrp.experiments.comparison import compare
from moevrp.experiments.tables import study_tables
from moevrp.formats.plans_json import read_plans
from moevrp.formats.study_file import load_study, save_study
from moevrp.model.errors import InputError
from moevrp.model.measures import MEASURES
from moevrp.problems.loading import read
from moevrp.results.indicators import hypervolume_history, indicators
from moevrp.results.result import Result, load

REFERENCE = Path(__file__).parents[1] / "reference"
BIFUEL = read(REFERENCE / "bifuel-6.json")
OBJECTIVES, PLANS = read_plans(REFERENCE / "bifuel-6.front.json")
EXACT = Result.build(BIFUEL, OBJECTIVES, PLANS, status="exact")


@dataclass(frozen=True)
class Finds:
    """Finds these plans of the exact front, one in each generation."""

    numbers: tuple[int, ...]
    status: str = "heuristic"

    def prepare(self, problem):
        """It needs no kernels."""

    def search(self, problem, run):
        plans = [PLANS[number] for number in self.numbers]
        points = np.array([[plan.measures[name] for name in OBJECTIVES] for plan in plans])
        for count in range(len(plans)):
            run.record(points[: count + 1], evaluations=10)
        return Outcome(plans, status=self.status)


class Raises:
    prepare = Finds.prepare

    def search(self, problem, run):
        raise ZeroDivisionError("no luck")


@dataclass(frozen=True)
class PressesCtrlC(Finds):
    def search(self, problem, run):
        if run.seed == 1:
            signal.raise_signal(signal.SIGINT)
            while not run.finished:
                time.sleep(0.01)
        return super().search(problem, run)


def run(algorithms, instances=BIFUEL, **options):
    return compare(instances, algorithms, **{"seeds": 1, "generations": 99, "workers": 0} | options)


def reused(*arguments, **options):
    news = []
    run(*arguments, progress=news.append, **options)
    return [one.reused for one in news]


def test_all_runs_are_measured_against_the_union_of_their_fronts():
    study = run({"ends": Finds((0, -1)), "middle": Finds((1,))}).squeeze(["instance", "seed"])
    union = EXACT.front[[0, 1, -1]]
    assert study.reference_kind == "union"
    assert study.reference_front.sel(measure=list(OBJECTIVES)).values == pytest.approx(union)
    assert study.nadir.dropna("measure").sum() == pytest.approx(union.max(axis=0).sum())
    assert study.coverage.values == pytest.approx([2 / 3, 1 / 3])
    expected = indicators(union[1:2], union)
    for name in ("hypervolume", "hypervolume_ratio", "igd_plus", "epsilon"):
        assert study[name].sel(algorithm="middle") == pytest.approx(float(expected[name]))
    costs = np.array([PLANS[number].measures["total_cost"] for number in (0, 1, -1)])
    assert study.gap.sel(algorithm="middle") == pytest.approx(100 * (costs[1] / costs.min() - 1))


def test_a_proven_front_is_the_reference_whether_run_or_given():
    everything = Finds(tuple(range(len(PLANS))), "exact")
    for study in (run([Finds((0,)), everything]), run(Finds((0,)), references=[EXACT])):
        assert study.reference_kind.item() == "exact"
        assert study.coverage[0, 0, 0] == pytest.approx(1 / len(PLANS))


def test_hypervolume_over_time_rises_to_the_final_value(tmp_path):
    one = run(Finds((0, 1, -1)), references=[EXACT], out=tmp_path).squeeze()
    assert one.history_evaluations.values.tolist() == [10, 20, 30]
    assert (one.history_hypervolume.diff("step") > 0).all()
    assert one.history_hypervolume[-1] == pytest.approx(float(one.hypervolume_ratio))
    alone = hypervolume_history(load(tmp_path / one.file.item()), EXACT)
    assert alone.values == pytest.approx(one.history_hypervolume.values)


def test_instances_may_share_a_name_and_differ_in_objectives(tmp_path):
    hetero = read(REFERENCE / "hetero-9.json").replace(name=BIFUEL.name)
    study = run("nsga2", [BIFUEL, hetero], generations=2, out=tmp_path)
    assert study.instance.values.tolist() == [BIFUEL.name, f"{BIFUEL.name} (2)"]
    assert study.objectives.values.tolist() == ["cost,co2", "distance,fuel"]
    assert study.gap_measure.values.tolist() == ["total_cost", "distance"]
    assert study.hypervolume_ratio.values.ravel() == pytest.approx([1, 1])
    assert load_study(tmp_path).identical(study)


@pytest.mark.parametrize("objectives", ["total_cost", "cost,co2,duration"])
def test_any_number_of_objectives_is_scored(objectives):
    one = run("nsga2", generations=2, objectives=objectives).squeeze()
    assert (float(one.hypervolume_ratio), float(one.igd_plus)) == pytest.approx((1, 0))
    assert one.end_gap.count() == len(objectives.split(","))


def test_failed_and_infeasible_runs_are_recorded_and_only_the_failed_is_retried(tmp_path):
    algorithms = {"raises": Raises(), "empty": Finds(()), "=fine": Finds((0,))}
    study = run(algorithms, out=tmp_path).squeeze(["instance", "seed"])
    assert study.status.values.tolist() == ["failed", "infeasible", "heuristic"]
    assert "ZeroDivisionError: no luck (test_comparison.py, line" in study.message[0].item()
    assert study.hypervolume_ratio.values == pytest.approx([np.nan, 0, 1], nan_ok=True)
    summary = (tmp_path / "summary.md").read_text()
    assert "no luck" in summary and "Too few runs" in summary
    with open(tmp_path / "summary.csv", newline="") as file:
        rows = list(csv.reader(file))
    assert ["Hypervolume ratio", BIFUEL.name, "'=fine", "1.0000", "0.0000", ""] in rows
    assert reused(algorithms, out=tmp_path) == [True, True, False]


def test_a_saved_run_is_reused_only_if_nothing_about_it_changed(tmp_path):
    same = {"algorithms": Finds((0,)), "out": tmp_path}
    assert reused(**same) == [False]
    assert reused(**same, instances=REFERENCE / "bifuel-6.json", seeds=2) == [True, False]
    changes = [
        {"algorithms": Finds((1,))},
        {"instances": BIFUEL.replace(notes="edited")},
        {"generations": 98},
        {"time": 60},
        {"points": 5},
        {"objectives": "co2,cost"},
        {"overwrite": True},
    ]
    assert [reused(**same | change) for change in changes] == [[False]] * len(changes)


def test_a_damaged_run_is_repeated(tmp_path):
    file = tmp_path / run(Finds((0,)), out=tmp_path).file.item()
    file.write_bytes(file.read_bytes()[:999])
    assert reused(Finds((0,)), out=tmp_path) == [False]
    assert len(load(file)) == 1


@pytest.mark.parametrize("numbers", [(0,), ()])
def test_ctrl_c_keeps_the_finished_run_and_not_the_half_done_one(tmp_path, numbers):
    with pytest.raises(KeyboardInterrupt):
        run(PressesCtrlC(numbers), seeds=3, out=tmp_path)
    assert ["seed0" in file.name for file in (tmp_path / "runs").iterdir()] == [True]
    assert not (tmp_path / "study.nc").exists()


def test_an_unusable_folder_is_refused_before_any_run(tmp_path):
    EXACT.save(tmp_path / "result.nc")
    refusals = {tmp_path: "already holds result.nc", tmp_path / "result.nc/x": "cannot be written"}
    for out, message in refusals.items():
        with pytest.raises(InputError, match=message):
            run(Finds((0,)), out=out, progress=pytest.fail)


def test_an_algorithm_that_cannot_travel_is_refused_before_any_run():
    locked = Raises()
    locked.lock = threading.Lock()
    with pytest.raises(InputError, match="cannot be sent to a worker"):
        run([Finds((0,)), locked], workers=1, progress=pytest.fail)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithms": "nsga2,nsag3"}, "nsga3"),
        ({"algorithms": []}, "algorithms: give at least one"),
        ({"seeds": 0}, "seeds: must be a whole number from 1"),
        ({"seeds": [1, 1]}, "different seeds"),
        ({"time": -1}, "time: must be a positive"),
        ({"workers": -1}, "workers: must be"),
        ({"references": [EXACT], "objectives": "distance"}, "matches no instance"),
    ],
)
def test_bad_arguments_are_refused_by_name(options, message):
    with pytest.raises(InputError, match=message):
        run(**{"algorithms": "nsga2"} | options)


def test_a_study_kept_from_format_1_still_loads_and_is_tabulated():
    study = load_study(Path(__file__).parent / "samples" / "study-1.nc")
    assert study.hypervolume.dims == ("instance", "algorithm", "seed")
    tables = {table.title: table for table in study_tables(study)}
    assert tables["Hypervolume ratio"].header == ["instance", "nsga2", "moead"]
    assert tables["Pairwise tests: IGD+"].rows[0][0] == "nsga2 vs moead"


def test_a_study_from_a_newer_version_is_neither_read_nor_replaced(tmp_path):
    study = run(Finds((0,)), out=tmp_path)
    save_study(study.assign_attrs(format="moevrp-study/2"), tmp_path / "study.nc")
    with pytest.raises(InputError, match="newer version"):
        load_study(tmp_path)
    with pytest.raises(InputError, match="newer version"):
        run(Finds((0,)), out=tmp_path)


def test_a_study_of_nine_measures_opens_as_it_was_stored():
    sample = Path(__file__).parent / "samples" / "study-1.nc"
    study = load_study(sample)
    assert study.identical(xr.load_dataset(sample, decode_timedelta=False))
    assert tuple(study.measure.values) == MEASURES[:9]


def test_a_folder_from_an_earlier_version_is_resumed_without_its_runs(tmp_path):
    tests, old_run = Path(__file__).parents[1], tmp_path / "runs" / "bifuel-6-seed0-0123.nc"
    old_run.parent.mkdir()
    shutil.copy(tests / "experiments" / "samples" / "study-1.nc", tmp_path / "study.nc")
    shutil.copy(tests / "results" / "samples" / "result-1.nc", old_run)
    news = []
    run(Finds((0,)), out=tmp_path, progress=news.append)
    study = load_study(tmp_path)
    assert news and not any(one.reused for one in news) and old_run.exists()
    assert tuple(study.measure.values) == MEASURES
    assert np.allclose(study.best.sel(measure="longest"), EXACT.plans[0].measures["longest"])
