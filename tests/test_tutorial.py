import re
import shlex
from pathlib import Path

import pandas as pd
from typer.testing import CliRunner

from moevrp.cli import app

DOCS = Path(__file__).parents[1] / "docs"


def follow(page):
    """Run a page's commands and Python, and find each other block in their output or files."""
    blocks = re.findall(r"```(\w+)\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)
    names, printed = {}, ""
    for language, code in blocks:
        if language == "sh":
            outcome = CliRunner().invoke(app, shlex.split(code)[1:], catch_exceptions=False)
            assert outcome.exit_code == 0, outcome.output
            printed = outcome.output
        elif language == "python":
            exec(code, names)
        elif language == "text":
            assert code.strip() in printed
        else:
            assert code in next(Path().rglob(f"*.{language}")).read_text(encoding="utf-8")
    return names


def test_the_experiment_runs_and_prints_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow("tutorial.md")["choice"].measures["co2"] <= 305
    made = "run/report.html drivers.csv run/figures/timetable.png plan.sol monday.pdf"
    assert all(Path(name).stat().st_size for name in [*made.split(), "study/summary.tex"])


def test_the_page_on_bounds_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (DOCS / "bounds.md").read_text(encoding="utf-8")
    for line in re.findall(r"^moevrp (.*)", page, re.MULTILINE):
        assert CliRunner().invoke(app, shlex.split(line), catch_exceptions=False).exit_code == 0
    assert 0 < pd.read_csv("run/front.csv")["certified_gap"].max() < 0.02


def test_the_delivery_day_runs_and_prints_what_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow("delivery-day.md")
    assert 0 < pd.read_csv("day/drivers.csv")["co2_share_kg"].sum() <= 60
    assert Path("day/batteries/sweep.png").stat().st_size
