import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import moevrp
from moevrp.problems import catalogue

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_page(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(catalogue, "_MODELS", dict(catalogue._MODELS))
    names = {"__name__": "page"}
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    return names


def test_the_added_model_and_algorithm_work(monkeypatch, tmp_path):
    study = run_page("architecture.md", monkeypatch, tmp_path)["study"]
    assert study.objectives.item() == "duration,co2"
    assert (study.status == "heuristic").all()


def test_the_pymoo_example_finds_the_shortest_plan(monkeypatch, tmp_path):
    found = run_page("algorithms.md", monkeypatch, tmp_path)["memetic"]
    assert found.F[:, 0].min() == pytest.approx(365.858, abs=1e-3)


@pytest.mark.parametrize("package", [moevrp, moevrp.algorithms, moevrp.plots])
def test_every_public_name_exists_and_is_in_the_api_page(package):
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in package.__all__:
        assert getattr(package, name) is not None
        assert f"{name}`" in text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(
        r"\]\(([^)#:]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


WITH_DRIVING = """
import moevrp
instance, search = moevrp.generate("hetero", 3, 1), moevrp.algorithms.NSGA2(steps=120)
instance = instance.replace(vehicles=instance.vehicles[-1:], speed_levels=[35, 65])
result = moevrp.solve(instance, objectives="driving,fuel", algorithm=search, generations=2)
quickest = result.plans[0].measures
km = moevrp.solve(instance, objectives="distance", algorithm=search, generations=2).front.item()
assert abs(quickest["driving"] - 60 * km / 65) < 1e-6, (quickest, km)
assert len(result) > 2
result.save("run.nc")
moevrp.plots.report(result, "report.html")
assert moevrp.load("run.nc").dataset["driving"].min() == quickest["driving"]
moevrp.solve(instance, objectives="driving", algorithm=moevrp.algorithms.Exact(warm_up=0))
"""


def test_the_added_measure_works_and_the_exact_method_refuses_it_by_name(tmp_path):
    package = shutil.copytree(Path(moevrp.__file__).parent, tmp_path / "moevrp")
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    changes = re.findall(r"^--- (.*)\n (.*\n)((?:\+.*\n)+)", text, re.MULTILINE)
    for name, before, added in changes:
        source = (package / name).read_text(encoding="utf-8")
        assert source.count(before) == 1, name
        added = re.sub(r"^\+", "", added, flags=re.MULTILINE)
        (package / name).write_text(source.replace(before, before + added), encoding="utf-8")
    env = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": ""}
    command = [sys.executable, "-c", WITH_DRIVING]
    errors = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True).stderr
    assert re.search(r"InputError: exact: .*does not cover the measure driving", errors), errors
