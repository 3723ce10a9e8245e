"""Finding the runs to draw in a study."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from moevrp.model.errors import InputError
from moevrp.model.measures import check_objectives
from moevrp.results.result import Result


def one_instance(study: xr.Dataset, instance: str | None) -> xr.Dataset:
    """The part of a study about one instance: by default, the first."""
    if not {"instance", "algorithm", "seed"} <= set(study.dims):
        raise InputError("this figure needs a study from `compare`")
    names = study["instance"].values.tolist()
    if instance is not None and instance not in names:
        raise InputError(f"instance: {instance!r} is not in this study; it has {', '.join(names)}")
    return study.sel(instance=names[0] if instance is None else instance)


def objectives(case: xr.Dataset) -> tuple[str, ...]:
    """The objectives of one instance of a study."""
    return tuple(case["objectives"].item().split(","))


def stored_measures(study: xr.Dataset, measures: str | Sequence[str]) -> tuple[str, ...]:
    """One to four names of measures, none of them newer than the study or the sweep."""
    names = check_objectives(measures)
    for name in names:
        if name not in study["measure"].values:
            raise InputError(
                f"measures: this file was written before {name} was a measure. The results in its "
                "folder runs have it: draw those, or repeat the command."
            )
    return names


def median_runs(case: xr.Dataset) -> dict[str, xr.Dataset]:
    """Each algorithm's run of median hypervolume on one instance, among those that found plans."""
    chosen = {}
    for name in case["algorithm"].values.tolist():
        seeds = case.sel(algorithm=name)
        solved = np.flatnonzero(seeds["points"].values > 0)
        if solved.size:
            ranked = solved[np.argsort(seeds["hypervolume"].values[solved], kind="stable")]
            chosen[name] = seeds.isel(seed=ranked[len(ranked) // 2])
    return chosen


def columns(front: xr.DataArray) -> dict[str, NDArray[np.float64]]:
    """The values by measure of a padded front [point, measure], for the measures that it has."""
    front = front.transpose(..., "measure")
    front = front.dropna(front.dims[0], how="all").dropna("measure")
    return dict(zip(front["measure"].values.tolist(), front.values.T, strict=True))


def reference_label(result: Result) -> str:
    """What to call the reference front of a result: exact only if it is proven complete."""
    exact = result.dataset.attrs["reference_status"] == "exact"
    return "exact front" if exact else "reference front"


def some_instances(study: xr.Dataset, instance: str | None) -> tuple[xr.Dataset, str]:
    """The part of a study about one instance or, by default, all; and what to call that part."""
    name = one_instance(study, instance)["instance"].item()
    if instance is None and study.sizes["instance"] > 1:
        return study, f"{study.sizes['instance']} instances"
    return study.sel(instance=[name]), name
