"""The files that `solve`, `compare` and `sweep` leave in their output folder."""

import os
from pathlib import Path

from moevrp.analysis.exports import write_front
from moevrp.analysis.result import Result
from moevrp.formats.instance_json import write_instance
from moevrp.formats.plans_json import write_plans

FILES = ("instance.json", "plans.json", "result.nc", "front.csv", "front.png")


def write_outputs(result: Result, folder: str | os.PathLike[str]) -> None:
    """Write `FILES` into a folder: the data first, then the figure and the report."""
    out = Path(folder)
    write_plans(out / "plans.json", result.objectives, result.plans)
    write_instance(out / "instance.json", result.instance)
    result.save(out / "result.nc")
    write_front(result, out / "front.csv")

    from moevrp.plots.canvas import save
    from moevrp.plots.fronts import front

    save(front(result), out / "front.png")
