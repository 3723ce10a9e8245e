"""The certified gap of each run of a study, from one bound for each instance."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from moevrp.algorithms.bounds.weightings import check_boundable
from moevrp.algorithms.protocol import Bound, Budget, Run
from moevrp.bounding import find_bounds
from moevrp.experiments.execution.jobs import Record
from moevrp.experiments.study_variables import Reference
from moevrp.model.errors import InputError, located
from moevrp.model.instance import Instance
from moevrp.problems.catalogue import problem_for
from moevrp.results.bounds import certified_gaps

Goals = Mapping[str, Sequence[str]]
ATTRS = {"long_name": "Widest certified gap", "units": "%"}


def check_bounds(cases: Mapping[str, Instance], goals: Goals, seconds: float) -> None:
    """Refuse, before any run, what could not be bounded after them."""
    if not 0 < seconds < math.inf:
        raise InputError(f"bound: must be a positive number of seconds, not {seconds}")
    for label, instance in cases.items():
        with located(label):
            check_boundable(problem_for(instance, goals[label]))


def widest_gaps(
    cases: Mapping[str, Instance],
    goals: Goals,
    references: Sequence[Reference],
    records: Sequence[Record],
    seconds: float,
) -> tuple[Any, ...]:
    """A variable along `run`. The records of each instance lie together."""
    gaps, each = [], len(records) // len(cases)
    for k, ((label, instance), reference) in enumerate(zip(cases.items(), references, strict=True)):
        bounds: Sequence[Bound] = ()
        if len(front := reference.front[:, reference.columns]):
            run = Run(Budget(seconds))
            bounds = find_bounds(problem_for(instance, goals[label]), front, (), run)
            if run.interrupted:
                raise KeyboardInterrupt
        for record in records[k * each : (k + 1) * each]:
            own = certified_gaps(record.front[:, reference.columns], bounds)
            proven = record.status in ("exact", "grid")
            gaps.append(0.0 if proven else 100 * own.max() if len(own) else math.nan)
    return "run", gaps, ATTRS
