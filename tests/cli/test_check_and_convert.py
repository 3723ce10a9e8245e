import sys
from pathlib import Path

import pytest

from moevrp.cli import main
from moevrp.formats.instance_json import read_instance
from moevrp.formats.plans_json import read_plans

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"


@pytest.fixture
def moevrp(monkeypatch, capsys):
    """Run the command, and return its exit status and all that it printed."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["moevrp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, "".join(capsys.readouterr())

    return run


def test_check_passes_a_true_front(moevrp, reference):
    status, text = moevrp("check", reference / "mixed-5.json", reference / "mixed-5.front.json")
    assert status == 0 and text.startswith("OK")


def test_check_fails_with_status_1_and_says_where(moevrp, tmp_path):
    plans = tmp_path / "plans.json"
    plans.write_text((SAMPLES / "plans-1.json").read_text().replace("535.0", "701"))
    status, text = moevrp("check", SAMPLES / "instance-1.json", plans)
    assert status == 1 and "is 1 min late at customer 1 (Mill)" in text


def test_convert_takes_times_and_their_unit(moevrp, tmp_path):
    (table := tmp_path / "towns.csv").write_text("name,demand\nYard,0\nMill,5\n")
    (times := tmp_path / "times.csv").write_text("0,600\n900,0\n")
    out = tmp_path / "towns.json"
    assert moevrp("convert", table, "--times", times, "--time-unit", "s", "--out", out)[0] == 0
    assert read_instance(out).roads[0].minutes.tolist() == [[[0, 10], [15, 0]]]


def test_a_converted_file_scores_own_routes_and_saves_them_as_a_plan(moevrp, tmp_path):
    instance, scored = tmp_path / "tiny.json", tmp_path / "scored.json"
    assert moevrp("convert", SAMPLES / "tiny.vrp", "--round", "dimacs", "--out", instance)[0] == 0
    status, text = moevrp("check", instance, SAMPLES / "tiny.sol", "--out", scored)
    assert status == 0 and "52.800 km" in text
    assert read_plans(scored)[1][0].measures["distance"] == pytest.approx(52.8)


def test_an_impossible_instance_is_explained_with_status_3(moevrp, tmp_path):
    (path := tmp_path / "big.csv").write_text("name,x,y,demand\nYard,0,0,0\nMill,1,1,20000\n")
    status, text = moevrp("check", path)
    assert status == 3 and "customer 1 (Mill) cannot be served: capacity" in text


def test_bad_input_has_status_2_and_writes_nothing(moevrp, tmp_path):
    (path := tmp_path / "bad.csv").write_text("x,y,demand\n0,0,0\n1,1,lots\n")
    status, text = moevrp("convert", path, "--out", tmp_path / "out.json")
    assert (status, text) == (2, f"error: {path}: line 3: demand: 'lots' is not a number\n")
    assert list(tmp_path.iterdir()) == [path]


def test_check_does_not_vouch_for_a_stated_cost_that_differs(moevrp, tmp_path):
    (solution := tmp_path / "tiny.sol").write_text("Route #1: 1 2\nRoute #2: 3\nCost 50\n")
    status, text = moevrp("check", SAMPLES / "tiny.vrp", solution)
    assert status == 0 and "OK: the plan keeps every rule, but its stated cost differs" in text
