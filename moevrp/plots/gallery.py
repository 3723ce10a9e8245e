"""Which figures saved results, studies and sweeps have, and drawing them by name."""

import inspect
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import xarray as xr

from moevrp import plots
from moevrp.formats.study_file import load_study
from moevrp.model.errors import InputError
from moevrp.plots import runs
from moevrp.plots.batteries import has_levels
from moevrp.results.formatting import listing
from moevrp.results.result import Result, load

Source = Result | list[Result] | xr.Dataset
FIGURES = {
    "a result": (
        *("front", "parallel", "routes", "timetable", "profile", "charge", "breakdown"),
        "convergence",
    ),
    "several results": ("front", "parallel"),
    "a study": ("boxes", "convergence", "front", "parallel", "attainment"),
    "a sweep": ("sensitivity",),
}


def open_sources(paths: Sequence[str | os.PathLike[str]]) -> Source:
    """Load one study, one sweep, or any number of results, from files or output folders."""
    if len(paths) > 1:
        return [load(path) for path in paths]
    path = Path(paths[0])
    if _is_study(path):
        return load_study(path)
    return load(path)


def _is_study(path: Path) -> bool:
    if path.is_dir():
        held = {name for name in ("result", "study", "sweep") if (path / f"{name}.nc").exists()}
        return bool(held) and "result" not in held
    try:
        with xr.open_dataset(path, engine="h5netcdf") as dataset:
            return str(dataset.attrs.get("format")).startswith(("moevrp-study", "moevrp-sweep"))
    except Exception:  # `load` will say what is wrong with it
        return False


def kind(source: Source) -> str:
    """The key of `FIGURES` for a source."""
    if isinstance(source, xr.Dataset):
        return "a sweep" if "parameter" in source.attrs else "a study"
    return "a result" if isinstance(source, Result) else "several results"


def usual_figures(source: Source, instance: str | None = None) -> list[str]:
    """The figures of a source that have something to show."""
    if isinstance(source, xr.Dataset):
        swept = kind(source) == "a sweep"
        count = 1 if swept else len(runs.objectives(runs.one_instance(source, instance)))
    else:
        count = len((source if isinstance(source, Result) else source[0]).objectives)
    pointless = {
        "parallel": count < 3,
        "attainment": count < 2,
        "charge": isinstance(source, Result) and not has_levels(source.instance),
        "convergence": isinstance(source, Result) and not source.dataset.sizes["snapshot"],
    }
    return [name for name in FIGURES[kind(source)] if not pointless.get(name)]


def draw(source: Source, paths: Mapping[str, Path], **options: Any) -> None:
    """Write figures by name, each with the options that it takes. One that none takes is refused.

    `tour` also stands for the `tours` of a map, a timetable or the state of charge.
    """
    given = {name: value for name, value in options.items() if value is not None}
    takes = {figure: inspect.signature(getattr(plots, figure)).parameters for figure in paths}
    for name in given:
        if not any(
            name in taken or (name == "tour" and "tours" in taken) for taken in takes.values()
        ):
            raise InputError(f"{name}: is no option of {listing(list(paths))}")
    if "tour" in given:
        given["tours"] = [given["tour"]]
    for figure, path in paths.items():
        own = {name: value for name, value in given.items() if name in takes[figure]}
        plots.save(getattr(plots, figure)(source, **own), path)


def check_figures(source: Source, figures: Sequence[str]) -> None:
    """Refuse a figure that this kind of source does not have."""
    known = FIGURES[kind(source)]
    for figure in figures:
        if figure not in known:
            raise InputError(
                f"figure: for {kind(source)} choose from {', '.join(known)}, not {figure!r}"
            )
