"""Sensitivity analysis: solving one instance for each value of a parameter."""

import json
from collections.abc import Callable, Iterable
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from moevrp.algorithms.protocol import Algorithm
from moevrp.algorithms.registry import DEFAULT, algorithm_for, describe
from moevrp.experiments.comparison import Name, as_instance
from moevrp.experiments.execution.batch import Batch, Progress, budget_for, whole_number
from moevrp.experiments.execution.jobs import Job, Record
from moevrp.experiments.parameters import vary
from moevrp.experiments.study_variables import describe_runs, unfold
from moevrp.experiments.tables import sweep_tables, write_tables
from moevrp.formats.study_file import SWEEP_FORMAT, save_study
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.measures import MEASURES
from moevrp.problems.catalogue import problem_for


def sweep(
    instance: Instance | Name,
    parameter: str,
    values: Iterable[Any] | None = None,
    *,
    factors: Iterable[float] | None = None,
    change: Callable[[Instance, Any], Instance] | None = None,
    objectives: str | Iterable[str] | None = None,
    algorithm: Algorithm | Name = DEFAULT,
    time: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    points: int = 100,
    out: Name | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> xr.Dataset:
    """Solve an instance for each value of a parameter, and return a Dataset with that dimension.

    A value at which no plan is found has the status "infeasible" and NaN measures. Arguments of the
    same name as in `compare` mean the same.

    Args:
        instance: An Instance, a file or the name of an example.
        parameter: A path, such as `vehicles.capacity` (see `vary`); or with `change`, any name.
        values: To set it to.
        factors: To multiply it by, instead.
        change: A function of the instance and a value, which returns the changed instance.
        objectives: Default: those of the instance's model.
        algorithm: A name, a TOML file or an object with a `search` method.
        time: Seconds for each run; 10 if no limit is given.
        generations: The most for each run.
        evaluations: The most for each run.
        seed: Of every run.
        points: The most plans on each front, or 0 for all.
        out: A folder for the runs, which are reused, and for the Dataset as sweep.nc.
        overwrite: Repeat the runs that are saved in `out`.
        workers: Local processes.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called after each run.
    """
    batch = Batch(out, overwrite, workers, scheduler, progress)
    budget = budget_for(time, generations, evaluations)
    seed, points = whole_number("seed", seed), whole_number("points", points)
    base, solver = as_instance(instance), algorithm_for(algorithm)
    goals = tuple(problem_for(base, objectives).objectives)
    mode, levels = _levels(values, factors)
    labels = _labels(levels)
    _check_dimension(parameter, describe_runs([Record("failed")], budget))
    variants = [
        change(base, level) if change else vary(base, parameter, **{mode: level})
        for level in levels
    ]
    _check_variants(parameter, base, variants)
    sign = "×" if mode == "factor" else "="
    jobs = [
        Job(f"{parameter} {sign} {label}", variant, goals, solver, budget, seed, points)
        for label, variant in zip(labels, variants, strict=True)
    ]
    records = batch.run(jobs, "sweep.nc")

    runs = describe_runs(records, budget)
    runs["cheapest"] = (("run", "measure"), [_cheapest(record) for record in records])
    dataset = unfold(runs, {parameter: labels}).assign_attrs(
        format=SWEEP_FORMAT,
        parameter=parameter,
        mode=mode,
        instance=base.name,
        objectives=",".join(goals),
        settings=json.dumps(describe(solver), default=str),
        seed=seed,
    )
    if out is not None:
        save_study(dataset, Path(out, "sweep.nc"))
        write_tables(sweep_tables(dataset), Path(out, "summary"))
    return dataset


def _levels(values: Any, factors: Any) -> tuple[str, list[Any]]:
    if (values is None) == (factors is None):
        raise InputError("give either values or factors")
    mode, given = ("value", values) if factors is None else ("factor", factors)
    levels = [] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not levels:
        raise InputError(f"{mode}s: give a list of at least one, not {given!r}")
    return mode, levels


def _labels(levels: list[Any]) -> list[Any]:
    """The coordinate: numbers if all levels are, and else text."""

    def text(level: Any) -> str:
        return level if isinstance(level, str) else json.dumps(level, default=plain)

    def plain(part: Any) -> Any:
        return part.tolist() if isinstance(part, np.ndarray | np.generic) else str(part)

    numeric = all(isinstance(level, Real) and not isinstance(level, bool) for level in levels)
    labels = levels if numeric else list(map(text, levels))
    if len(set(labels)) < len(labels):
        raise InputError(f"values: each may appear only once, but they are {labels}")
    return labels


def _check_dimension(parameter: str, runs: xr.Dataset) -> None:
    if not parameter or "/" in parameter or parameter in {*runs.variables, *runs.dims, "cheapest"}:
        raise InputError(
            f"parameter: {parameter!r} cannot name a dimension: it is empty, taken or has a slash"
        )


def _check_variants(parameter: str, base: Instance, variants: list[Any]) -> None:
    if not all(isinstance(variant, Instance) for variant in variants):
        raise InputError("change: must return an Instance, such as instance.replace(...)")
    if len(variants) > 1 and all(variant == base for variant in variants):
        raise InputError(
            f"{parameter}: nothing changes, because in {base.name} it is absent, zero or "
            "unlimited. Check the path, or give values instead of factors."
        )


def _cheapest(record: Record) -> Any:
    """The measures of the plan of lowest total cost; of equals, the first on the front."""
    if not len(record.front):
        return np.full(len(MEASURES), np.nan)
    return record.front[record.front[:, MEASURES.index("total_cost")].argmin()]
