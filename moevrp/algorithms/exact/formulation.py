"""What the ε-constraint driver asks of a formulation, and what both formulations share."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from moevrp.engine.tables import CO2, COST, DURATION, EARLINESS, LATENESS, Floats, Tables
from moevrp.model.errors import InputError
from moevrp.model.measures import MEASURES
from moevrp.model.plan import Plan

RESOLUTION = 1e-6  # objective values closer than this share of their size count as equal


class TooLargeError(InputError):
    """A formulation would not fit in memory."""


class Point(NamedTuple):
    """A solution in its formulation's own terms. `proven` means optimal under its ε bounds."""

    values: Floats
    solution: Any
    proven: bool = False
    seconds: float = 0.0


class Answer(NamedTuple):
    """The result of one subproblem. `proven` with no `point` means that it is infeasible."""

    point: Point | None
    proven: bool
    bound: float


class Formulation(Protocol):
    """A model of all feasible plans."""

    def minimise(self, weights: Floats, caps: Floats, start: Point | None) -> Answer:
        """Minimise a weighted sum of the objectives, with each at most its cap."""
        ...

    def plan(self, point: Point) -> Plan:
        """The plan behind a point."""
        ...


def objective_rates(t: Tables, objectives: Sequence[str]) -> Floats:
    """[objective, measure]: each objective as a sum of the first eight measures.

    Here COST stands only for money paid out directly: vehicles, periods, fuel, tolls and fees.
    """
    rates = np.eye(len(MEASURES), COST + 1)
    priced = [DURATION, EARLINESS, LATENESS, COST]
    rates[COST:, priced] = t.wage, t.earliness_price, t.lateness_price, 1
    rates[-1, CO2] = t.co2_price
    return rates[[MEASURES.index(name) for name in objectives]]


def with_levels(t: Tables, levels: int) -> Tables:
    """The tables with a speed range replaced by this many evenly spaced speeds."""
    if not t.continuous:
        return t
    return t._replace(levels=np.unique(np.linspace(t.levels[0], t.levels[-1], levels)))


def quickest_minutes(t: Tables) -> tuple[Floats, Floats]:
    """Lower bounds on the drive from the depot to each node, and from each node back."""
    speed = np.minimum(t.limit.max(axis=3), t.levels[-1])
    with np.errstate(divide="ignore", invalid="ignore"):
        minutes = np.where(np.isfinite(t.km), 60 * t.km / speed, math.inf).min(axis=0)
    graph = csgraph_from_dense(minutes, null_value=math.inf)
    return shortest_path(graph, indices=0), shortest_path(graph.T, indices=0)


def efficient(values: Floats, tolerance: float = 1e-9) -> list[int]:
    """The rows that no other row dominates, in lexicographic order; the first of equal ones."""
    if not len(values):
        return []
    slack = tolerance * np.maximum(1, np.abs(values).max(axis=0))
    kept = np.zeros(0, int)
    for row in range(len(values)):
        if not (values[kept] <= values[row] + slack).all(axis=1).any():
            kept = np.append(kept[~(values[row] <= values[kept] + slack).all(axis=1)], row)
    return kept[np.lexsort(values[kept].T[::-1])].tolist()
