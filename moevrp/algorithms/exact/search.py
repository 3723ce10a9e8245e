"""One run of the exact method: choose a formulation, find its front, and say what is proven."""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from moevrp.algorithms.bounds.coverage import SUPPORT
from moevrp.algorithms.bounds.network import HaltedError, TooManyWaysError
from moevrp.algorithms.bounds.weightings import MEMORY, Bounder
from moevrp.algorithms.evolutionary.nsga2 import NSGA2
from moevrp.algorithms.exact.certification import as_points, drivable, verdict
from moevrp.algorithms.exact.compact.milp import Compact
from moevrp.algorithms.exact.epsilon import CONTINUOUS_GRID, EpsilonConstraint, Front, on_grid
from moevrp.algorithms.exact.formulation import (
    Formulation,
    Point,
    TooLargeError,
    best_of,
    with_levels,
)
from moevrp.algorithms.exact.ledger import Ledger
from moevrp.algorithms.exact.narrowing import (
    OUT_OF_REACH,
    choices_of_a_tour,
    closes_the_gap,
    is_handy,
    narrowed_tours,
)
from moevrp.algorithms.exact.routes.enumeration import Tours, enumerate_tours
from moevrp.algorithms.exact.routes.merging import Merger
from moevrp.algorithms.exact.routes.partition import Partition
from moevrp.algorithms.exact.routes.rules import obstacle
from moevrp.algorithms.exact.supported import supported_points
from moevrp.algorithms.protocol import Budget, Outcome, Run
from moevrp.engine.arrays import Ints
from moevrp.engine.evaluation.prices import measures_in, objective_rates
from moevrp.formats.text import log
from moevrp.model.errors import InputError
from moevrp.model.measures import DEFINITIONS
from moevrp.model.plan import Plan
from moevrp.problems.problem import RoutingProblem

HOPEFUL_LEGS = 15_000  # "auto" does not turn to a compact MILP with more leg variables
LEGS_PER_GB = 100_000  # what a compact MILP may have if it is asked for
RESCUE = Budget(time=0.5)  # for a heuristic, when the run ends unproven and none has run
LAST_BOUNDS = 1.0  # seconds, likewise for bounds
FEW = 3e7  # bytes of labels, within which enumeration is quicker without bounds
SMALL = 25  # customers, up to which an integer program over those tours is too
THOROUGH = 3  # times the warm-up, for the front that rules tours out
CUSTOMERS_A_SECOND, SCOUTING = 6, 0.25  # the heuristic's time, and its most of a time limit
ADVICE = "Try fewer customers (--customers N), one objective, or the default algorithm."
TRY_ANYWAY = "With --time, it tries bounds all the same, and gives a front with a certified gap."
UNRELIABLE = (
    "Times, loads or tanks of over a million are too large for the compact MILP to prove anything. "
    "Use smaller numbers, and leave out limits that cannot bind."
)


@dataclass(frozen=True)
class Settings:
    """The fields of `Exact`, which explains them."""

    formulation: str = "auto"
    memory: float = 2.0
    range_levels: int = 8
    warm_up: int = 10


class Search:
    """One run of the exact method."""

    def __init__(self, settings: Settings, problem: RoutingProblem, run: Run) -> None:
        self.settings, self.problem, self.run = settings, problem, run
        self.ledger, self.memory = Ledger(problem, run), settings.memory * 1e9
        self.tables = with_levels(problem.tables, settings.range_levels)
        self.rates = objective_rates(self.tables, problem.objectives)
        self.boundable = bool(settings.warm_up) and SUPPORT.covers(
            self.tables.features, measures_in(self.tables, problem.objectives)
        )
        self._scouted = 0  # the most generations that the heuristic has had

    def outcome(self) -> Outcome:
        """Try each formulation in turn, and bound what is left unproven."""
        problem, run, ledger = self.problem, self.run, self.ledger
        formulation, front = None, Front("unproven")
        if problem.tables.continuous:
            self._scout(self.settings.warm_up)
        for formulation in self._formulations():
            if isinstance(formulation, Compact):
                self._scout(self.settings.warm_up)
            floors, front = front.floors, self._front(formulation)
            if not formulation.reliable:
                front = front.doubted(UNRELIABLE)
            front = front._replace(floors=[*floors, *front.floors])
            # Enumeration may understate working time or duration, and then gives only a bound.
            if run.halt[0] or len(front.points) > 1 or drivable(problem, formulation, front):
                break
            front = Front("unproven", floors=front.floors, doubt=front.doubt)
        if formulation is None and not run.halt[0]:
            front = self._proven_by_bounds() or front
        if front.status == "unproven" and self.settings.warm_up and not ledger.plans:
            ledger.plans += NSGA2().search(problem, Run(RESCUE, run.seed)).plans
        outcome = verdict(problem, run, formulation, front, ledger.plans)
        if outcome.status == "unproven":
            ledger.plans = list(outcome.plans)
            self._last_bounds()
        if outcome.status == "unproven" and run.halt[0]:
            ledger.save(now=True)
        bounds = ledger.bounds if outcome.status == "unproven" else ()
        return replace(outcome, notes=[*ledger.notes, *outcome.notes], bounds=bounds)

    def _proven_by_bounds(self) -> Front | None:
        points = self.ledger.front()
        if not closes_the_gap(self.ledger.bounds, np.array([point.values for point in points])):
            return None
        return Front("exact", [points[0]._replace(proven=True, seconds=self.run.seconds)])

    def _formulations(self) -> Iterator[Formulation]:
        """The formulations to try, in order. Raises InputError if there is nothing to be had."""
        problem, tables, halt = self.problem, self.tables, self.run.halt
        asked, refusals = self.settings.formulation, []
        if asked != "compact":
            try:
                if reason := obstacle(tables, problem.objectives, self.rates):
                    raise TooLargeError(f"route enumeration does not apply, since {reason}")
                if (tours := self._tours()) is None:
                    return
                yield Partition(problem.instance, tables, tours, self.memory, halt)
            except TooLargeError as error:
                refusals.append(str(error))
        if asked != "enumeration":
            most = int(self.settings.memory * LEGS_PER_GB) if asked == "compact" else HOPEFUL_LEGS
            try:
                yield Compact(problem.instance, tables, problem.objectives, most, halt)
                return
            except InputError as error:  # too large, or not covered
                refusals.append(str(error))
        if len(refusals) == (2 if asked == "auto" else 1):
            if not self.ledger.bounds:
                raise InputError(f"exact: {', and '.join(refusals)}. {ADVICE}")
            self.ledger.notes.append(f"No proof fits in memory: {', and '.join(refusals)}.")

    def _tours(self) -> Tours | None:
        """All tours if they are few, and otherwise those that bounds do not rule out."""
        problem, halt = self.problem, self.run.halt
        if self.boundable and problem.n_obj < 3 and not problem.tables.continuous:
            with suppress(TooLargeError):
                tours = enumerate_tours(self.tables, self.rates, min(FEW, self.memory), halt)
                if tours is None or problem.instance.customers <= SMALL or is_handy(tours):
                    return tours
            hopeless = self._warn_if_out_of_reach() and problem.n_obj > 1
            if hopeless and not (self.run.budget.time or self.run.resume):
                try:  # narrow windows may leave few enough tours even so
                    return enumerate_tours(self.tables, self.rates, self.memory, halt)
                except TooLargeError as error:
                    raise InputError(f"exact: {error}. {TRY_ANYWAY} {ADVICE}") from None
            self._scout(THOROUGH * self.settings.warm_up)
            if bounder := self._bounder(halt):
                with suppress(TooManyWaysError, HaltedError):
                    return narrowed_tours(bounder, self.memory, partial(self._take_stock, bounder))
        return enumerate_tours(self.tables, self.rates, self.memory, halt)

    def _warn_if_out_of_reach(self) -> bool:
        """Judge by the length of a quick plan's tours whether bounds could make a proof fit."""
        self._scout(1)
        plans = [point.solution for point in self.ledger.front()]
        if (choices := choices_of_a_tour(self.problem.instance.customers, plans)) < OUT_OF_REACH:
            return False
        outlook = "is unlikely to fit" if self.problem.n_obj > 1 else "may not fit"
        log.warning(
            f"note: a proof {outlook} in memory, since there are some {choices:.0e} ways to choose "
            "the customers of one tour. A run that is stopped gives a certified gap."
        )
        return True

    def _take_stock(self, bounder: Bounder) -> None:
        """After a round of bounding, follow up any plans that it has come upon, and save."""
        problem, ledger, run = self.problem, self.ledger, self.run
        if found := as_points(problem, bounder.better_plans(problem), 0.0):
            before = ledger.front()
            ledger.plans += [point.solution for point in found]
            after = ledger.front()
            if {tuple(p.values) for p in after} != {tuple(p.values) for p in before}:
                self._run_heuristic(self.settings.warm_up, [point.solution for point in after])
                bounder.meet(np.array([point.values for point in ledger.front()]))
        ledger.add_bounds(bounder.bounds)
        run.record(bounder.front)
        ledger.save()

    def _scout(self, generations: int) -> None:
        """Have the heuristic find plans, unless it has had as long already."""
        if generations > self._scouted:
            self._scouted = generations
            self._run_heuristic(generations, self.run.start)

    def _run_heuristic(self, generations: int, start: Sequence[Plan]) -> None:
        run = self.run
        seconds = max(1, self.problem.instance.customers / CUSTOMERS_A_SECOND)
        budget = Budget(min(seconds, SCOUTING * (run.budget.time or math.inf)), generations)
        brief = Run(budget, run.seed, run.threads, start=start, halt=run.halt)
        self.ledger.plans += NSGA2().search(self.problem, brief).plans

    def _bounder(self, halt: Ints) -> Bounder | None:
        if not (front := self.ledger.front()):
            return None
        values, plans = np.array([p.values for p in front]), [p.solution for p in front]
        memory = float(np.clip(self.memory / 4, 1e7, MEMORY))
        return Bounder(self.problem, values, plans, halt, memory)

    def _last_bounds(self) -> None:
        """Spend a moment on bounds, for a run that has found none on its way."""
        halt = np.zeros(1, np.int64)
        if self.boundable and not self.ledger.bounds and (bounder := self._bounder(halt)):
            timer = threading.Timer(LAST_BOUNDS, halt.fill, [1])
            timer.start()
            with suppress(TooManyWaysError):
                while bounder.improve():
                    pass
            timer.cancel()
            self.ledger.add_bounds(bounder.bounds)

    def _front(self, formulation: Formulation) -> Front:
        """Take what shortcuts there are, and leave the rest to one program per point."""
        problem, run = self.problem, self.run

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
        if not problem.tables.continuous:
            known += as_points(problem, self.ledger.plans, run.seconds)
        if isinstance(formulation, Compact) and not problem.tables.continuous:
            corners = supported_points(problem, self.memory, run.halt)
            most = max(2, run.points or CONTINUOUS_GRID) * (self.settings.formulation == "auto")
            for point in islice(corners, most):
                known.append(point._replace(seconds=run.seconds))
                report(best_of(known, least=formulation.least))
        record = None if problem.tables.continuous else self.ledger
        return EpsilonConstraint(formulation, problem.n_obj, report, known, record).run(run.points)
