"""The files that `solve`, `compare` and `sweep` leave in their output folder."""

import os
from pathlib import Path

import xarray as xr

from moevrp import plots
from moevrp.formats.instance_json import write_instance
from moevrp.formats.plans_json import write_plans
from moevrp.results.exports import write_front
from moevrp.results.result import Result

FILES = ("instance.json", "plans.json", "result.nc", "front.csv", "front.png", "report.html")


def write_outputs(result: Result, folder: str | os.PathLike[str]) -> None:
    """Write `FILES` into a folder: the data first, then the figure and the report."""
    out = Path(folder)
    result.save(out / "result.nc")
    write_plans(out / "plans.json", result.objectives, result.plans)
    write_instance(out / "instance.json", result.instance)
    write_front(result, out / "front.csv")
    plots.save(plots.front(result), out / "front.png")
    plots.report(result, out / "report.html")


def write_study_report(study: xr.Dataset, folder: str | os.PathLike[str]) -> None:
    """Write report.html into the folder of a study, with plans from the runs saved there."""
    plots.report(study, Path(folder) / "report.html", folder=folder)


def write_sweep_figure(sweep: xr.Dataset, folder: str | os.PathLike[str]) -> None:
    """Write sweep.png into a folder."""
    plots.save(plots.sensitivity(sweep), Path(folder) / "sweep.png")
