"""From an instance to a result."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from time import perf_counter

import numpy as np

from moevrp.algorithms.fronts import non_dominated, thin
from moevrp.algorithms.protocol import Algorithm, Budget, Outcome, Run
from moevrp.algorithms.registry import DEFAULT, algorithm_for, describe
from moevrp.algorithms.supervision import deferred_signals, supervise
from moevrp.formats.timed_roads import is_estimated
from moevrp.model.errors import InfeasibleError
from moevrp.model.infeasibility.diagnosis import diagnose
from moevrp.model.instance import Instance
from moevrp.model.plan import Plan
from moevrp.model.replay.plans import replay, replay_all
from moevrp.problems.catalogue import problem_for
from moevrp.problems.loading import read
from moevrp.problems.problem import RoutingProblem
from moevrp.results.bounds import with_bounds
from moevrp.results.convergence import has_converged, outlook
from moevrp.results.result import Result, check_reference, load

DEFAULT_SECONDS, MOST_SECONDS, CUSTOMERS_A_SECOND = 10.0, 300.0, 20
STOP_EARLY = ("nsga2", "moead")  # the others stall for long spells, and then go on
MOST_LISTED = 200  # reasons in the message of an InfeasibleError
FilePath = str | os.PathLike[str]


def solve(
    instance: Instance | FilePath,
    *,
    objectives: str | Iterable[str] | None = None,
    algorithm: str | os.PathLike[str] | Algorithm = DEFAULT,
    time: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    points: int = 100,
    start: Sequence[Plan] = (),
    reference: Result | FilePath | None = None,
    checkpoint: FilePath | None = None,
    resume: bool = False,
    progress: Callable[[Run], None] | None = None,
) -> Result:
    """Find the trade-off between an instance's objectives, with a drivable plan for each point.

    Ctrl-C or SIGTERM ends the search early, and returns the front found so far.

    Args:
        instance: An instance, or what `read` takes.
        objectives: One to four measures. Default: those of the instance's model.
        algorithm: A name, a TOML file of settings, or an object with a `search` method.
        time: Seconds of search, compilation excluded. With no limit at all, a heuristic gets
            from 10 to 300 by size, and NSGA-II and MOEA/D stop once they have converged. The exact
            method takes as long as it needs.
        generations: A limit under which the same seed gives the same front on any threads.
        evaluations: A limit on plans scored, each step of local search included.
        seed: The random seed.
        threads: Default: all cores.
        points: The most plans to return; 0 keeps all. For the exact method, its grid.
        start: Plans to start from.
        reference: A result to measure this one against.
        checkpoint: A file in which to save the run every few seconds.
        resume: Continue from `checkpoint`, counting what it used against the limits.
        progress: Called with the `Run` before the search and after each generation.

    Raises:
        InputError: An argument cannot be used.
        InfeasibleError: No plan can exist, or none was found. The message says why.
    """
    instance = instance if isinstance(instance, Instance) else read(instance)
    method = algorithm_for(algorithm)
    settings = describe(method)
    automatic = time is generations is evaluations is None and settings["algorithm"] != "exact"
    if automatic:
        time = min(MOST_SECONDS, max(DEFAULT_SECONDS, instance.customers / CUSTOMERS_A_SECOND))
        if settings["algorithm"] in STOP_EARLY:
            progress = _stopping_once_converged(instance.customers, progress)
    run = Run(
        Budget(time, generations, evaluations),
        seed=seed,
        threads=available_cores() if threads is None else threads,
        points=points,
        start=start,
        checkpoint=Path(checkpoint) if checkpoint else None,
        resume=resume,
        on_progress=progress,
    )
    if reasons := diagnose(instance):
        raise InfeasibleError(_listing(f"{instance.name} has no feasible plan:", reasons))
    problem = problem_for(instance, objectives)
    if reference is not None:
        reference = reference if isinstance(reference, Result) else load(reference)
        check_reference(reference, instance, problem.objectives)
    prepare(problem, method)

    with deferred_signals(run.interrupt):
        run.began = perf_counter()
        if progress:
            progress(run)
        outcome = supervise(lambda: method.search(problem, run), run)
        if automatic and run.history and outcome.plans and not run.interrupted:
            note = outlook(run.history, settings["algorithm"] in STOP_EARLY and run.progress < 1)
            outcome = replace(outcome, notes=[*outcome.notes, note])
        result = _report(problem, run, outcome, settings)
    return result if reference is None else result.with_reference(reference)


def _stopping_once_converged(
    customers: int, progress: Callable[[Run], None] | None
) -> Callable[[Run], None]:
    def watch(run: Run) -> None:
        if progress:
            progress(run)
        if has_converged(run.history, customers):
            run.halt[0] = 1

    return watch


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def prepare(problem: RoutingProblem, algorithm: Algorithm) -> None:
    """Compile or load the kernels that this algorithm needs."""
    if prepare_own := getattr(algorithm, "prepare", None):
        prepare_own(problem)
    else:
        problem.prepare()


def _report(problem: RoutingProblem, run: Run, outcome: Outcome, settings: dict) -> Result:
    """Replay the plans, and keep the drivable ones that are not dominated."""
    instance, seconds = problem.instance, run.seconds
    traces = replay_all(instance, outcome.plans)
    kept = np.flatnonzero([not trace.violations for trace in traces])
    if not len(kept):
        raise InfeasibleError(_nothing_found(instance, run, outcome))
    notes = list(outcome.notes)
    for road in filter(is_estimated, instance.roads):
        notes.insert(0, f"Distance, fuel and CO2 are only estimates: {road.name}.")
    if broken := len(traces) - len(kept):
        notes.append(f"{broken} of the algorithm's plans broke a rule and were left out.")
    if run.interrupted:
        notes.append("Interrupted: this is the front found so far.")
    values = np.array([[trace.measures[name] for name in problem.objectives] for trace in traces])
    # A proven front keeps every point, also in units so large that its values would round to equal.
    units = values.min(axis=0, where=values > 0, initial=1.0) if outcome.proofs else 1.0
    kept = kept[non_dominated(values[kept] / units)]
    if not outcome.proofs:
        cheapest = np.argmin([traces[k].measures["total_cost"] for k in kept.tolist()])
        kept = kept[thin(values[kept], run.points, [int(cheapest)])]
    used = {"seconds": seconds, "generations": run.generation, "evaluations": run.evaluations}
    given = {"budget": asdict(run.budget), "threads": run.threads, "points": run.points}
    result = Result.build(
        instance,
        problem.objectives,
        [Plan(outcome.plans[k].tours, traces[k].measures) for k in kept.tolist()],
        traces=[traces[k] for k in kept.tolist()],
        history=run.history,
        proofs=[outcome.proofs[k] for k in kept.tolist()] if outcome.proofs else (),
        status="unproven" if broken and outcome.proofs else outcome.status,
        notes=notes,
        seed=run.seed,
        settings=settings | used | given | {"interrupted": run.interrupted},
    )
    if outcome.bounds:
        return replace(result, dataset=with_bounds(result.dataset, instance, outcome.bounds))
    return result


def _nothing_found(instance: Instance, run: Run, outcome: Outcome) -> str:
    attempt = outcome.attempt or next(iter(outcome.plans), None)
    if attempt is None and outcome.notes:
        return " ".join(outcome.notes)
    cause = "the run was interrupted" if run.interrupted else "a longer search may find one"
    text = f"no feasible plan was found for {instance.name}. "
    text += f"That is no proof that none exists: {cause}."
    if attempt is None:
        return text
    broken = [violation.message for violation in replay(instance, attempt).violations]
    return _listing(f"{text} The best attempt breaks these rules:", broken)


def _listing(title: str, lines: Sequence[str]) -> str:
    more = [f"and {len(lines) - MOST_LISTED} more"] if len(lines) > MOST_LISTED else []
    return "\n  - ".join([title, *lines[:MOST_LISTED], *more])
