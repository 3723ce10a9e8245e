import shutil
import subprocess
import sys
from pathlib import Path

import moevrp

STORED = Path(__file__).parents[1] / "results" / "samples" / "result-1.nc"
ROWS = """
DEFINITIONS["driving"] = Measure("min", price="duration")
DEFINITIONS["farthest"] = Measure("km", total="maximum")
"""
LINES = '"driving": sum(leg.driving for leg in legs), "farthest": sum(leg.km for leg in legs),'
USE = """
import sys
from math import isclose
from pathlib import Path

import moevrp
from moevrp import plots
from moevrp.results.exports import write_front

old = moevrp.load(sys.argv[1])
paid = old.instance.replace(prices={"duration": 2})
plans = [moevrp.Plan(plan.tours) for plan in old.plans]
trace = moevrp.replay(paid, plans[0])
driving = sum(leg.driving for tour in trace.tours for leg in tour.legs)
assert isclose(old.plans[0].measures["driving"], driving)
assert isclose(sum(tour.costs["driving"] for tour in trace.tours), 2 * driving)
assert trace.measures["farthest"] == max(tour.measures["distance"] for tour in trace.tours)

result = moevrp.Result.build(paid, ["driving", "farthest"], plans)
assert "Driving" in repr(result)
assert "driving" in repr(moevrp.pick(result, minimise="driving"))
result.save("result.nc")
assert moevrp.load("result.nc") == result
moevrp.write_plans("plans.json", result.objectives, result.plans)
assert "farthest" in moevrp.read_plans("plans.json")[1][0].measures
write_front(result, "front.csv")
assert Path("front.csv").read_text().startswith("plan,driving,farthest,")
assert plots.front(result).get_xlabel() == "Driving (min)"
plots.report(result, "report.html")
assert "Farthest (km)" in Path("report.html").read_text(encoding="utf-8")
"""


def test_a_row_and_a_line_in_the_replay_bring_a_measure_to_tables_files_and_figures(tmp_path):
    package = shutil.copytree(Path(moevrp.__file__).parent, tmp_path / "moevrp")
    for file, before, added in (
        (package / "model" / "measures.py", "MEASURES = tuple(DEFINITIONS)", ROWS),
        (package / "model" / "replay" / "driver.py", '"vehicles": 1.0,', LINES),
    ):
        source = file.read_text(encoding="utf-8")
        file.write_text(source.replace(before, added + before), encoding="utf-8")
    run = subprocess.run(
        [sys.executable, "-c", USE, STORED], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
