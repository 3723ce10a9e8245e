import re
from pathlib import Path

import pytest

import moevrp
from moevrp.algorithms import MOEAD, NSGA2, Tuning
from moevrp.algorithms.registry import algorithm_for


def test_a_toml_file_changes_the_search_and_the_result_records_how(tmp_path):
    (tmp_path / "mine.toml").write_text("algorithm = 'moead'\n[tuning.ruin]\nsplit = 0.9")
    assert algorithm_for(tmp_path / "mine.toml") == MOEAD(tuning=Tuning(ruin={"split": 0.9}))
    instance = moevrp.generate("vrptw", 60, 0)
    usual, mine = (
        moevrp.solve(instance, algorithm=algorithm, generations=1)
        for algorithm in ("moead", tmp_path / "mine.toml")
    )
    assert mine.settings["tuning"] == {"ruin": {"split": 0.9}}
    assert mine.plans != usual.plans


def test_the_explanation_is_a_file_with_every_default_and_a_reason_for_each(tmp_path):
    text = Tuning().explain()
    (tmp_path / "all.toml").write_text(text)
    assert algorithm_for(tmp_path / "all.toml") == NSGA2()
    assert "# None" not in text


def test_every_setting_is_read_somewhere():
    files = Path(moevrp.__file__).parent.rglob("*.py")
    source = "".join(file.read_text() for file in files if file.name != "tuning.py")
    names = [name for _, section in Tuning() for name, _ in section]
    assert [name for name in names if not re.search(rf"\.{name}\b", source)] == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[tuning.ruin]\nsplit = 2", "tuning: ruin: split: .*1"),
        ("[tuning.ruin]\nspilt = 0.1", "did you mean 'split'"),
        ("[tuning.ruin]\nstring = [30, 10]", "string: is reversed"),
        ("[tuning.screening]\nwidth = 65", "width: .*64"),
        ("[tuning.runi]\nsplit = 0.1", "did you mean 'ruin'"),
    ],
)
def test_a_bad_number_is_refused_by_name(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(moevrp.InputError, match=message):
        algorithm_for(tmp_path / "mine.toml")
