"""Writing a compact MILP for another solver, or to read beside its paper."""

import math
import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from moevrp.algorithms import highs
from moevrp.algorithms.exact.compact.milp import Compact
from moevrp.algorithms.exact.formulation import TooLargeError
from moevrp.formats.atomic import atomic
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.measures import check_objectives
from moevrp.problems.catalogue import problem_for

MOST_LEGS = 1_000_000


def export_milp(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    minimise: str | None = None,
    caps: Mapping[str, float] | None = None,
) -> None:
    """Write one ε-constraint subproblem of an instance's compact MILP, as .lp or .mps.

    `minimise` is a measure (default: the model's first objective), and `caps` maps measures to
    their ε. These and the model's objectives are variables of the same name in the file.
    """
    if Path(path).suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps")
    problem = problem_for(instance)
    if problem.tables.continuous:
        raise InputError("speed_range: a continuous speed is not linear; give speed_levels")
    (target,) = check_objectives([minimise or problem.objectives[0]])
    limits = {check_objectives([name])[0]: cap for name, cap in (caps or {}).items()}
    for name, cap in limits.items():
        if not cap >= 0:
            raise InputError(f"the cap on {name} must be a number from 0, not {cap}")
    names = list(dict.fromkeys([target, *problem.objectives, *limits]))
    try:
        compact = Compact(instance, problem.tables, names, MOST_LEGS, np.zeros(1, np.int64))
        model = compact.model
        for k, name in enumerate(names):
            total = model.variables(name, upper=limits.get(name, math.inf))
            model.equal(f"define_{name}", total, compact.objectives[[k]])
        cost = (np.arange(model.width) == model.width - len(names)).astype(float)  # the target
        solver = highs.load(model.matrices(), cost, model.names())
    except TooLargeError as error:
        raise InputError(f"too large to export: {error}. Try fewer customers.") from None
    with atomic(path) as temporary:
        temporary.touch()  # fails with the system's reason, which HiGHS would not give
        if solver.writeModel(str(temporary)).name == "kError":
            raise InputError(f"{path}: HiGHS could not write the model")
