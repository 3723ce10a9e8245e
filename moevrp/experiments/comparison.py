"""Comparing algorithms: instances × algorithms × seeds under one budget."""

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import xarray as xr

from moevrp.algorithms.protocol import Algorithm
from moevrp.algorithms.registry import algorithm_for, describe
from moevrp.experiments import study_variables as variables
from moevrp.experiments.certifying import check_bounds, widest_gaps
from moevrp.experiments.execution.batch import Batch, Progress, budget_for, whole_number
from moevrp.experiments.execution.jobs import Job, Record
from moevrp.experiments.tables import study_tables, write_tables
from moevrp.formats.study_file import STUDY_FORMAT, save_study
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.problems.catalogue import problem_for
from moevrp.problems.loading import read
from moevrp.results.indicators import NORMALISATION, measures_of
from moevrp.results.result import Result, load

Name: TypeAlias = str | os.PathLike[str]
Item = TypeVar("Item")


def compare(
    instances: Iterable[Instance | Name] | Mapping[str, Instance | Name] | Instance | Name,
    algorithms: Iterable[Algorithm | Name] | Mapping[str, Algorithm | Name] | Algorithm | Name,
    *,
    seeds: int | Iterable[int] = 5,
    time: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    objectives: str | Iterable[str] | None = None,
    points: int = 100,
    references: Iterable[Result | Name] = (),
    out: Name | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    bound: float | None = None,
) -> xr.Dataset:
    """Run every algorithm on every instance with every seed, and return the indicators and fronts.

    Each run has one thread, and stops at the first limit that it reaches. A run that fails is
    recorded, and the rest go on.

    Args:
        instances: Instances, files or names of examples. A mapping chooses their labels.
        algorithms: Names, TOML files or objects with a `search` method, likewise.
        seeds: A list, or a count of seeds from 0.
        time: Seconds for each run; 10 if no limit is given.
        generations: The most for each run.
        evaluations: The most for each run.
        objectives: Default: those of each instance's model.
        points: The most plans on each front, or 0 for all.
        references: Earlier results, such as exact fronts, to measure against.
        out: A folder. Each run is saved there as it ends, followed by study.nc and the summary
            tables. Runs found there are reused.
        overwrite: Repeat the runs that are saved in `out`.
        workers: Local processes. Default: one for each core. With 0, this process does the runs.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Called after each run.
        bound: Seconds of lower bounding for each instance, which gives each run a `certified_gap`.
    """
    batch = Batch(out, overwrite, workers, scheduler, progress)
    budget, points = budget_for(time, generations, evaluations), whole_number("points", points)
    if isinstance(algorithms, str) and not os.path.isfile(algorithms):
        algorithms = [name.strip() for name in algorithms.split(",") if name.strip()]
    solvers = _labelled("algorithms", algorithms, algorithm_for, _algorithm_label)
    cases = _labelled("instances", instances, as_instance, lambda _, instance: instance.name)
    asked = objectives if objectives is None or isinstance(objectives, str) else tuple(objectives)
    goals = {label: tuple(problem_for(one, asked).objectives) for label, one in cases.items()}
    known = _match(references, cases, goals)
    if bound is not None:
        check_bounds(cases, goals, bound)
    axes: dict[str, Sequence[Any]] = {
        "instance": list(cases),
        "algorithm": list(solvers),
        "seed": _seeds(seeds),
    }
    jobs = [
        Job(f"{i}, {a}, seed {seed}", cases[i], goals[i], solvers[a], budget, seed, points)
        for i, a, seed in product(*axes.values())
    ]
    records = batch.run(jobs, "study.nc")

    each = len(records) // len(cases)
    fronts = [
        variables.Reference([*known[label], *records[k * each : (k + 1) * each]], goals[label])
        for k, label in enumerate(cases)
    ]
    scores = variables.score_runs(records, [front for front in fronts for _ in range(each)])
    runs = scores.merge(variables.describe_runs(records, budget), combine_attrs="no_conflicts")
    if bound is not None:
        runs = runs.assign(certified_gap=widest_gaps(cases, goals, fronts, records, bound))
    study = variables.unfold(runs, axes).merge(variables.describe_references(fronts))
    study = _with_inputs(study, cases, goals, solvers)
    study.attrs = {"format": STUDY_FORMAT, "normalisation": NORMALISATION, **runs.attrs}
    if out is not None:
        save_study(study, Path(out, "study.nc"))
        write_tables(study_tables(study), Path(out, "summary"))
    return study


def as_instance(source: Instance | Name) -> Instance:
    """Return an Instance as it is, or read the file or example that is named."""
    return source if isinstance(source, Instance) else read(source)


def _labelled(
    role: str, given: Any, resolve: Callable[[Any], Item], name: Callable[[Any, Item], str]
) -> dict[str, Item]:
    """Resolve one item, a list or a mapping. Equal labels become "name", "name (2)" and so on."""
    if isinstance(given, Mapping):
        pairs = [(str(label), resolve(source)) for label, source in given.items()]
    else:
        alone = isinstance(given, str | Instance) or not isinstance(given, Iterable)
        resolved = [(source, resolve(source)) for source in ([given] if alone else given)]
        pairs = [(name(source, item), item) for source, item in resolved]
    if not pairs:
        raise InputError(f"{role}: give at least one")
    items: dict[str, Item] = {}
    for label, item in pairs:
        choices = [label, *(f"{label} ({copy})" for copy in range(2, len(pairs) + 1))]
        items[next(choice for choice in choices if choice not in items)] = item
    return items


def _algorithm_label(source: Any, algorithm: Algorithm) -> str:
    named = isinstance(source, str | os.PathLike)
    return (
        Path(source).name.removesuffix(".toml") if named else str(describe(algorithm)["algorithm"])
    )


def _seeds(seeds: int | Iterable[int]) -> list[int]:
    if not isinstance(seeds, Iterable):
        return list(range(whole_number("seeds", seeds, least=1)))
    listed = [whole_number("seeds", seed) for seed in seeds]
    if not listed or len(set(listed)) < len(listed):
        raise InputError(f"seeds: give a count, or a list of different seeds, not {listed}")
    return listed


def _match(
    references: Iterable[Result | Name],
    cases: Mapping[str, Instance],
    goals: Mapping[str, tuple[str, ...]],
) -> dict[str, list[Record]]:
    """Give each reference result to the instances that it is a result of."""
    known: dict[str, list[Record]] = {label: [] for label in cases}
    for source in (
        [references] if isinstance(references, str | os.PathLike | Result) else references
    ):
        result = source if isinstance(source, Result) else load(source)
        matches = [
            label
            for label, instance in cases.items()
            if instance == result.instance and set(goals[label]) == set(result.objectives)
        ]
        if not matches:
            raise InputError(
                f"references: the result of {result.instance.name} by "
                f"{', '.join(result.objectives)} matches no instance and objectives of this study"
            )
        for label in matches:
            known[label].append(Record(result.status, front=measures_of(result.plans)))
    return known


def _with_inputs(
    study: xr.Dataset,
    cases: Mapping[str, Instance],
    goals: Mapping[str, tuple[str, ...]],
    solvers: Mapping[str, Algorithm],
) -> xr.Dataset:
    settings = [json.dumps(describe(solver), default=str) for solver in solvers.values()]
    return study.assign(settings=("algorithm", settings)).assign_coords(
        objectives=("instance", [",".join(names) for names in goals.values()]),
        model=("instance", [instance.model for instance in cases.values()]),
        customers=("instance", [instance.customers for instance in cases.values()]),
    )
