"""What an exact run has found and proven so far, saved so that another can take it up."""

import hashlib
import json
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from moevrp.algorithms import checkpoint
from moevrp.algorithms.exact.certification import as_points, replayed
from moevrp.algorithms.exact.formulation import Answer, Formulation, Point, best_of
from moevrp.algorithms.protocol import Bound, Run, best_bounds
from moevrp.engine.arrays import Floats
from moevrp.formats.atomic import atomic
from moevrp.formats.plans_json import plans_from_dict, plans_to_dict
from moevrp.model.plan import Plan
from moevrp.problems.problem import RoutingProblem

FORMAT = "moevrp-proof/1"
MOST_PLANS = 1000  # that are saved besides the answers
Subproblem = tuple[tuple[float, ...], tuple[float, ...]]  # weights and caps


class Ledger:
    """Drivable `plans`, lower `bounds`, and the subproblems of the ε-constraint method that are
    solved. The file is `run.checkpoint`: a NumPy .npz whose header is all this as JSON.
    """

    def __init__(self, problem: RoutingProblem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.plans: list[Plan] = list(run.start)
        self.bounds: list[Bound] = []
        self.notes: list[str] = []
        self._answers: dict[Subproblem, Answer] = {}
        self._identity = _fingerprint(problem) if run.checkpoint else ""
        self._due = time.perf_counter() + checkpoint.INTERVAL
        if run.resume and run.checkpoint:
            self._restore(run.checkpoint)

    def front(self) -> list[Point]:
        """The best of the plans, in order."""
        return best_of(as_points(self.problem, self.plans, 0.0), 0.0)

    def add_bounds(self, bounds: Iterable[Bound]) -> None:
        """Keep the best bound under each weighting."""
        self.bounds = best_bounds([*self.bounds, *bounds])

    def recall(self, weights: Floats, caps: Floats) -> Answer | None:
        """The answer to a subproblem, if it is proven."""
        return self._answers.get(_subproblem(weights, caps))

    def note(self, formulation: Formulation, weights: Floats, caps: Floats, answer: Answer) -> None:
        """Keep a proven answer, if its plan is what the formulation took it for."""
        if self.run.checkpoint and answer.point and answer.proven and formulation.reliable:
            for true in replayed(self.problem, formulation, [answer.point._replace(proven=True)]):
                if true.proven:
                    point = answer.point._replace(solution=true.solution)
                    self._answers[_subproblem(weights, caps)] = answer._replace(point=point)
            self.save()

    def save(self, now: bool = False) -> None:
        """Write the file, if it is time."""
        began = time.perf_counter()
        if not self.run.checkpoint or (began < self._due and not now):
            return
        points = [answer.point for answer in self._answers.values() if answer.point]
        plans = [*(point.solution for point in points), *self.plans[-MOST_PLANS:]]
        answers = [
            (*subproblem, point.values.tolist(), answer.bound)
            for (subproblem, answer), point in zip(self._answers.items(), points, strict=True)
        ]
        header: dict[str, Any] = {"format": FORMAT, "problem": self._identity, "answers": answers}
        header |= {"bounds": self.bounds, "plans": plans_to_dict(self.problem.objectives, plans)}
        with atomic(self.run.checkpoint) as temporary, temporary.open("wb") as file:
            np.savez_compressed(file, header=json.dumps(header).encode())
        spent = time.perf_counter() - began
        self._due = began + max(checkpoint.INTERVAL, spent / checkpoint.MOST_SHARE)

    def _restore(self, path: Path) -> None:
        with checkpoint.reading(path) as (header, _):
            if header["format"] == checkpoint.FORMAT:
                self.notes.append("The checkpoint is a heuristic's, so the run started afresh.")
            else:
                checkpoint.check_header(header, FORMAT, self._identity)
                self._take(header)

    def _take(self, header: dict[str, Any]) -> None:
        plans = plans_from_dict(header["plans"])[1]
        self.plans += plans
        self.bounds = [Bound(tuple(weights), value) for weights, value in header["bounds"]]
        for (weights, caps, values, bound), plan in zip(header["answers"], plans, strict=False):
            answer = Answer(Point(np.array(values), plan), True, bound)
            self._answers[tuple(weights), tuple(caps)] = answer


def _subproblem(weights: Floats, caps: Floats) -> Subproblem:
    return tuple(weights.tolist()), tuple(caps.tolist())


def _fingerprint(problem: RoutingProblem) -> str:
    """A proof holds for exactly these numbers, so none is rounded."""
    text = json.dumps([problem.objectives, problem.instance.to_dict()], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
