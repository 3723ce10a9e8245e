"""Turning points into plans, each checked by replay and labelled with what is known of it."""

from collections.abc import Iterator, Sequence

import numpy as np

from moevrp.algorithms.exact.epsilon import Front, on_grid
from moevrp.algorithms.exact.formulation import Formulation, Point, best_of
from moevrp.algorithms.exact.precision import RESOLUTION, least_sizes, raised, size_of
from moevrp.algorithms.protocol import Outcome, Proof, Run
from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.prices import objective_rates
from moevrp.model.errors import InfeasibleError
from moevrp.model.plan import Plan
from moevrp.model.replay.plans import replay_all
from moevrp.problems.problem import RoutingProblem


def as_points(problem: RoutingProblem, plans: Sequence[Plan], seconds: float) -> list[Point]:
    """The plans that keep every rule, as unproven points with their replayed measures."""
    return [point._replace(seconds=seconds) for point in _true_points(problem, plans) if point]


def _true_points(problem: RoutingProblem, plans: Sequence[Plan]) -> Iterator[Point | None]:
    for plan, trace in zip(plans, replay_all(problem.instance, plans), strict=True):
        values = np.array([trace.measures[name] for name in problem.objectives])
        yield None if trace.violations else Point(values, Plan(plan.tours, trace.measures))


def drivable(problem: RoutingProblem, formulation: Formulation, front: Front) -> bool:
    """Whether every plan of a front keeps every rule."""
    return len(replayed(problem, formulation, front.points)) == len(front.points)


def verdict(
    problem: RoutingProblem,
    run: Run,
    formulation: Formulation | None,
    front: Front,
    scouted: Sequence[Plan],
) -> Outcome:
    """The outcome of a run, or InfeasibleError. Heuristic plans fill in where there is no proof.

    Every claim is withdrawn if one of those plans contradicts any.
    """
    least = least_sizes(problem.tables, objective_rates(problem.tables, problem.objectives))
    others = as_points(problem, scouted, run.seconds)
    if problem.tables.continuous or front.refuted_by(others, least):
        front = front.doubted()
    if front.status == "infeasible":
        raise InfeasibleError("no plan keeps every rule: the exact method has proven it")
    points = replayed(problem, formulation, front.points) if formulation else list(front.points)
    status = front.status
    if sum(point.proven for point in points) < len(front.points):
        status = "unproven"
    if problem.tables.continuous:
        retimed = [_retimed(problem, point.solution) for point in points[-1:]]
        others += as_points(problem, retimed, run.seconds)
    if status == "unproven":
        points = on_grid(best_of([*points, *others], least=least), run.points)
    return Outcome(
        plans=[point.solution for point in points],
        proofs=[_proof(point, front, least) for point in points],
        status=status,
        notes=_notes(problem, run, status, front, points),
    )


def replayed(
    problem: RoutingProblem, formulation: Formulation, found: Sequence[Point]
) -> list[Point]:
    """A point stays proven only if its plan, replayed, is what the formulation took it for."""
    points = []
    plans = [p.solution if isinstance(p.solution, Plan) else formulation.plan(p) for p in found]
    for point, true in zip(found, _true_points(problem, plans), strict=True):
        if true:
            off = np.abs(true.values - point.values) / size_of(point.values, formulation.least)
            agrees = bool((off <= RESOLUTION / 2).all())
            points.append(true._replace(proven=point.proven and agrees, seconds=point.seconds))
    return points


def _retimed(problem: RoutingProblem, plan: Plan) -> Plan:
    """The same routes at the best continuous speeds for the last objective."""
    routes, vehicles = [tour.stops for tour in plan.tours], [tour.vehicle for tour in plan.tours]
    return problem.schedule(routes, vehicles, {problem.objectives[-1]: 1.0})


def _proof(point: Point, front: Front, least: Floats) -> Proof:
    """The bound is on the first objective, over all plans that are no worse in the others."""
    value = float(point.values[0])
    if point.proven:
        return Proof("optimal", value, 0.0, point.seconds)
    lowered = raised(point.values, least, -1e-12)  # a replay rounds otherwise than a solver
    floors = (floor for caps, floor in front.floors if (lowered[1:] <= caps[1:]).all())
    bound = min(value, max([0.0, *floors]))
    return Proof("feasible", bound, 1 - bound / value if value else 0.0, point.seconds)


def _notes(
    problem: RoutingProblem, run: Run, status: str, front: Front, points: Sequence[Point]
) -> list[str]:
    notes = []
    if not points:
        notes.append("The exact method found no plan before it stopped, which is no proof of none.")
    elif problem.tables.continuous:
        notes.append(
            "speed_range is continuous and was searched on a grid of speeds, so no point is "
            "proven. Give speed_levels for an exact front."
        )
    elif status == "unproven":
        cause = "The run was stopped early" if run.halt[0] else "The proof could not be completed"
        proven = sum(point.proven for point in points)
        notes.append(f"{cause}: {proven} of {len(points)} points are proven, and more may exist.")
    elif front.continuous:
        notes.append("Waiting makes part of this front continuous, so it is given on a grid.")
    elif status == "grid":
        more = "--points 0 gives the complete front" if problem.n_obj == 2 else "more may exist"
        notes.append(f"Each point is proven, on a grid of at most {run.points}; {more}.")
    return [*notes, front.doubt] if front.doubt else notes
