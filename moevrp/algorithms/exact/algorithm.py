"""The `exact` algorithm: choose a formulation, find its front, and say what is proven."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from moevrp.algorithms.evolutionary.nsga2 import NSGA2
from moevrp.algorithms.exact.certification import as_points, drivable, verdict
from moevrp.algorithms.exact.compact.milp import Compact
from moevrp.algorithms.exact.epsilon import CONTINUOUS_GRID, EpsilonConstraint, Front, on_grid
from moevrp.algorithms.exact.formulation import (
    Formulation,
    Point,
    TooLargeError,
    best_of,
    objective_rates,
    with_levels,
)
from moevrp.algorithms.exact.routes.enumeration import enumerate_tours
from moevrp.algorithms.exact.routes.merging import Merger
from moevrp.algorithms.exact.routes.partition import Partition
from moevrp.algorithms.exact.routes.rules import obstacle
from moevrp.algorithms.exact.supported import supported_points
from moevrp.algorithms.protocol import Budget, Outcome, Run
from moevrp.model.errors import InputError, unknown
from moevrp.model.instance import Instance
from moevrp.model.measures import DEFINITIONS
from moevrp.model.parts import Node, Road, Vehicle
from moevrp.model.plan import Plan
from moevrp.problems.problem import RoutingProblem

FORMULATIONS = ("auto", "enumeration", "compact")
MOST_CUSTOMERS = 200
HOPEFUL_LEGS = 15_000  # "auto" does not turn to a compact MILP with more leg variables
LEGS_PER_GB = 100_000  # what a compact MILP may have if it is asked for
RESCUE = Budget(time=0.5)  # for a heuristic, when the run ends unproven and none has run
ADVICE = "Try fewer customers (--customers N), one objective, or the default algorithm."
UNRELIABLE = (
    "Times, loads or tanks of over a million are too large for the compact MILP to prove anything. "
    "Use smaller numbers, and leave out limits that cannot bind."
)


@dataclass(frozen=True)
class Exact:
    """The exact front, by the augmented ε-constraint method on HiGHS.

    `formulation` is "enumeration" (routes, then set partitioning), "compact" (the papers' MILP) or
    "auto": enumeration where it applies and fits. `memory` is the most GB that a formulation may
    take. `range_levels` is the number of speeds that stand in for a `speed_range`. `warm_up` is the
    number of NSGA-II generations that give the compact MILP its first plans; with 0 no heuristic is
    ever used. Of the budget, only `time` applies.
    """

    formulation: str = "auto"
    memory: float = 2.0
    range_levels: int = 8
    warm_up: int = 10

    def __post_init__(self) -> None:
        if self.formulation not in FORMULATIONS:
            raise InputError(unknown("formulation", self.formulation, FORMULATIONS))
        if not 0 < self.memory < math.inf:
            raise InputError(f"memory: must be a positive number of GB, not {self.memory}")
        for name, least in (("range_levels", 2), ("warm_up", 0)):
            if not isinstance(value := getattr(self, name), int) or value < least:
                raise InputError(f"{name}: must be a whole number from {least}, not {value!r}")

    def prepare(self, problem: RoutingProblem) -> None:
        """Compile the kernels, by solving two customers."""
        _check_size(problem)
        nodes = tuple(Node(x=x, y=0) for x in range(3))
        tiny = Instance(nodes=nodes, vehicles=(Vehicle(name="van"),), roads=(Road(speed=60),))
        Exact("enumeration", 1e-3).search(type(problem)(tiny, ("distance", "duration")), Run())
        if self.warm_up:
            NSGA2().prepare(problem)

    def search(self, problem: RoutingProblem, run: Run) -> Outcome:
        """Find at most `run.points` points, or all of them for 0, unless halted first."""
        _check_size(problem)
        if problem.n_obj == 3 and not run.points:
            raise InputError("points: three objectives are solved on a grid; give its size, not 0")
        formulation, front, scouted = None, Front("unproven"), list(run.start)
        if problem.tables.continuous:
            scouted += self._warm_up(problem, run)
        for formulation in self._formulations(problem, run):
            if isinstance(formulation, Compact) and not problem.tables.continuous:
                scouted += self._warm_up(problem, run)
            floors, front = front.floors, self._front(formulation, problem, run, scouted)
            if isinstance(formulation, Compact) and not formulation.reliable:
                front = front.doubted(UNRELIABLE)
            front = front._replace(floors=[*floors, *front.floors])
            # Enumeration may understate working time or duration, and then gives only a bound.
            if run.halt[0] or len(front.points) > 1 or drivable(problem, formulation, front):
                break
            front = Front("unproven", floors=front.floors, doubt=front.doubt)
        if front.status == "unproven" and len(scouted) == len(run.start) and self.warm_up:
            scouted += NSGA2().search(problem, Run(RESCUE, run.seed)).plans
        return verdict(problem, run, formulation, front, scouted)

    def _formulations(self, problem: RoutingProblem, run: Run) -> Iterator[Formulation]:
        """The formulations to try, in order. Raises InputError if none applies and fits."""
        tables, memory = with_levels(problem.tables, self.range_levels), self.memory * 1e9
        rates, refusals = objective_rates(tables, problem.objectives), []
        if self.formulation != "compact":
            try:
                if reason := obstacle(tables, problem.objectives, rates):
                    raise TooLargeError(f"route enumeration does not apply, since {reason}")
                if (tours := enumerate_tours(tables, rates, memory, run.halt)) is None:
                    return
                yield Partition(problem.instance, tables, tours, memory, run.halt)
            except TooLargeError as error:
                refusals.append(str(error))
        if self.formulation != "enumeration":
            most = int(self.memory * LEGS_PER_GB) if self.formulation == "compact" else HOPEFUL_LEGS
            try:
                yield Compact(problem.instance, tables, problem.objectives, most, run.halt)
                return
            except InputError as error:  # too large, or not covered
                refusals.append(str(error))
        if len(refusals) == (2 if self.formulation == "auto" else 1):
            raise InputError(f"exact: {', and '.join(refusals)}. {ADVICE}")

    def _warm_up(self, problem: RoutingProblem, run: Run) -> Sequence[Plan]:
        if not self.warm_up:
            return ()
        brief = Run(Budget(generations=self.warm_up), run.seed, start=run.start, halt=run.halt)
        return NSGA2().search(problem, brief).plans

    def _front(
        self, formulation: Formulation, problem: RoutingProblem, run: Run, scouted: Sequence[Plan]
    ) -> Front:
        """Take what shortcuts there are, and leave the rest to one program per point."""

        def report(points: Sequence[Point]) -> float:
            run.record(np.array([point.values for point in points]).reshape(-1, problem.n_obj), 1)
            return run.seconds

        known: list[Point] = []
        if isinstance(formulation, Partition) and Merger.applies(formulation):
            whole = np.array([bool(DEFINITIONS[name].counts) for name in problem.objectives])
            for known, complete in Merger(formulation, 0.999 * whole).fronts():
                seconds = report(known)
                known[:] = [point._replace(seconds=point.seconds or seconds) for point in known]
                if complete and not known:
                    return Front("infeasible")
                if complete:
                    points = [point._replace(proven=True) for point in on_grid(known, run.points)]
                    return Front("exact" if len(points) == len(known) else "grid", points)
        if isinstance(formulation, Compact) and not problem.tables.continuous:
            known = as_points(problem, scouted, run.seconds)
            corners = supported_points(problem, self.memory * 1e9, run.halt)
            for point in islice(
                corners, max(2, run.points or CONTINUOUS_GRID) if self.formulation == "auto" else 0
            ):
                known.append(point._replace(seconds=run.seconds))
                report(best_of(known, least=formulation.least))
        return EpsilonConstraint(formulation, problem.n_obj, report, known).run(run.points)


def _check_size(problem: RoutingProblem) -> None:
    if problem.n_obj > 3:
        raise InputError(
            "objectives: exact takes one to three. Drop one, or use the default algorithm."
        )
    if (customers := problem.instance.customers) > MOST_CUSTOMERS:
        raise InputError(f"exact: {customers} customers are far too many. {ADVICE}")
