"""The result of one run: a front of plans, and an xarray Dataset that describes it."""

import json
import os
import platform
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from html import escape
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
from rich.table import Table

from moevrp._version import __version__
from moevrp.algorithms.protocol import Proof, Snapshot
from moevrp.model.depots import start_of
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.measures import check_objectives
from moevrp.model.plan import Plan, Tour
from moevrp.model.replay.plans import replay
from moevrp.model.replay.trace import Trace
from moevrp.results import result_file
from moevrp.results.dataset import check_whole, plans_in, to_dataset, upgraded, with_later_measures
from moevrp.results.front import Front
from moevrp.results.indicators import indicators
from moevrp.results.printing import front_listing


@dataclass(frozen=True, eq=False, repr=False)
class Result(Front):
    """The plans of a front, numbered from 0 in order of the first objective.

    `dataset` holds the measures by plan, the schedule by leg, the convergence history and, in its
    attributes, the seed, settings and versions. docs/figures.md lists its variables.
    """

    @classmethod
    def build(
        cls,
        instance: Instance,
        objectives: Sequence[str],
        plans: Sequence[Plan],
        *,
        history: Sequence[Snapshot] = (),
        proofs: Sequence[Proof] = (),
        status: str = "heuristic",
        notes: Sequence[str] = (),
        seed: int = 0,
        settings: Mapping[str, Any] | None = None,
        traces: Sequence[Trace] | None = None,
    ) -> "Result":
        """Sort plans into a result. One that breaks a rule is refused.

        Args:
            instance: That the plans are for.
            objectives: The measures to sort by.
            plans: In any order.
            history: The front at moments of the search.
            proofs: What an exact method knows of each plan.
            status: "heuristic", "exact", "grid" or "unproven".
            notes: Sentences for the user.
            seed: Of the run.
            settings: Of the algorithm, with its name under "algorithm".
            traces: Each plan's replay, if that is done already.
        """
        names = check_objectives(objectives)
        if not plans:
            raise InputError("plans: a result needs at least one plan")
        replayed = traces or [replay(instance, plan) for plan in plans]
        for number, trace in enumerate(replayed):
            if trace.violations:
                raise InputError(f"plan {number} breaks a rule: {trace.violations[0].message}")
        depots = {vehicle.name: start_of(vehicle) for vehicle in instance.vehicles}
        plans = [
            Plan(
                tuple(Tour(tour.vehicle, tour.legs, depots[tour.vehicle]) for tour in plan.tours),
                trace.measures | plan.measures,
            )
            for plan, trace in zip(plans, replayed, strict=True)
        ]
        order = sorted(range(len(plans)), key=lambda k: [plans[k].measures[m] for m in names])
        ranked = tuple(plans[k] for k in order)
        proven = [proofs[k] for k in order] if proofs else []
        dataset = to_dataset(instance, names, ranked, [replayed[k] for k in order], history, proven)
        dataset.attrs = {
            "format": result_file.FORMAT,
            "instance": instance.name,
            "model": instance.model,
            "algorithm": str((settings or {}).get("algorithm", "unknown")),
            "status": status,
            "notes": json.dumps(list(notes)),
            "seed": int(seed) if abs(seed) < 2**63 else str(seed),
            "settings": json.dumps(dict(settings or {}), default=_plain),
            "versions": json.dumps(_versions()),
        }
        return cls(instance, names, ranked, dataset)

    def with_reference(self, other: "Result") -> "Result":
        """Return a copy whose Dataset also holds `other`'s front and the indicators against it."""
        check_reference(other, self.instance, self.objectives)
        other = replace(other, objectives=self.objectives)
        scores = indicators(self, other)
        dataset = self.dataset.drop_dims("reference_plan", errors="ignore").assign(scores.data_vars)
        dataset["reference_front"] = (("reference_plan", "objective"), other.front)
        dataset.attrs = self.dataset.attrs | {
            "reference_algorithm": other.algorithm,
            "reference_status": other.status,
            "indicators": ",".join(map(str, scores.data_vars)),
        }
        return replace(self, dataset=dataset)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a netCDF file to `path`, from which `load` restores all, the instance included."""
        result_file.write(path, self.dataset, self.instance)

    def table(self, rows: int = 12) -> Table:
        """Return a Rich table of at most `rows` plans, the ends and the knee among them."""
        return front_listing(self, rows).rich()

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Result)
            and self.instance == other.instance
            and self.dataset.identical(other.dataset)
        )

    def __rich__(self) -> Table:
        return self.table()

    def __repr__(self) -> str:
        return "\n".join([front_listing(self).text(), *self.notes])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return front_listing(self, rows=20).html() + notes


def check_reference(other: Result, instance: Instance, objectives: Sequence[str]) -> None:
    """Refuse a reference that cannot belong to this instance and these objectives."""
    if set(other.objectives) != set(objectives):
        raise InputError(
            f"reference: its objectives are {', '.join(other.objectives)}, "
            f"but this run's are {', '.join(objectives)}"
        )
    if other.instance.customers != instance.customers:
        raise InputError(
            f"reference: {other.instance.name} has {other.instance.customers} customers, "
            f"but this run's instance has {instance.customers}"
        )


def load(path: str | os.PathLike[str]) -> Result:
    """Read a saved result from `path`: a .nc file, or the output folder of `moevrp solve`."""
    file = Path(path) / "result.nc" if Path(path).is_dir() else Path(path)
    if not file.is_file():
        raise InputError(f"{file}: no such file. Give a result.nc, or the folder that holds one.")
    try:
        dataset, instance = result_file.read(file)
        check_whole(dataset := upgraded(dataset))
        dataset = with_later_measures(dataset, instance)
        objectives = check_objectives(dataset["objective"].values.tolist())
        result = Result(instance, objectives, plans_in(dataset, instance), dataset)
        _ = result.status, result.notes, result.settings, result.seed, result.history
    except Exception as error:  # HDF5 reports damage with nearly every kind of exception
        if isinstance(error, InputError) and str(error).startswith(str(file)):
            raise
        raise InputError(f"{file}: damaged, or not a result.nc from moevrp ({error})") from error
    return result


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


@cache
def _versions() -> dict[str, str]:
    versions = {"moevrp": __version__, "python": platform.python_version()}
    for name in ("numpy", "numba", "pymoo", "deap", "highspy", "xarray"):
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
