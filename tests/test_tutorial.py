import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from moevrp.cli import app

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"


def test_the_tutorial_runs_and_prints_what_it_shows(tmp_path, monkeypatch):
    blocks = re.findall(r"```(\w+)\n(.*?)```", TUTORIAL.read_text(encoding="utf-8"), re.DOTALL)
    monkeypatch.chdir(tmp_path)
    names, printed = {}, ""
    for language, code in blocks:
        if language == "sh":
            outcome = CliRunner().invoke(app, shlex.split(code)[1:], catch_exceptions=False)
            assert outcome.exit_code == 0, outcome.output
            printed = outcome.output
        elif language == "python":
            exec(code, names)
        else:
            assert code in printed
    assert names["choice"].measures["co2"] <= 305
    made = "run/report.html drivers.csv run/figures/timetable.png plan.sol monday.pdf"
    assert all(Path(name).stat().st_size for name in made.split())
