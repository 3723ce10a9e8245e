"""Try to refute what the exact method and the diagnosis claim about random tiny mixes.

python -m studies.benchmarks.claims --mixes 2000

Each mix is diagnosed, solved by both formulations, searched by the default heuristic and bounded.
Every plan that any of them finds is replayed, and then held against the claims of all the others.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from unittest.mock import patch

import numpy as np
import typer

from moevrp.algorithms.bounds.weightings import Bounder
from moevrp.algorithms.exact import Exact, search
from moevrp.algorithms.protocol import Bound, Budget, Outcome, Run
from moevrp.algorithms.registry import DEFAULT, algorithm_for
from moevrp.engine.arrays import Floats
from moevrp.model.errors import InfeasibleError, InputError
from moevrp.model.infeasibility.diagnosis import diagnose
from moevrp.model.plan import Plan
from moevrp.model.replay.plans import replay
from moevrp.problems.problem import RoutingProblem
from studies.benchmarks.mixes import Mix

EVALUATIONS = 600  # for the heuristic
POINTS = 6
ROUNDS, MEMORY = 12, 1e7  # for the bound
SHARE, MINUTES = 1e-6, 1e-5  # by which the manual lets two values differ and be equal


def audit(
    seed: int, most: int = 3, fleets: bool = False, stations: bool = False
) -> tuple[dict[str, str], list[str]]:
    """What each method claims about one mix of up to `most` customers, and each false claim."""
    mix = Mix(seed, most, fleets, stations)
    problem = RoutingProblem(mix.instance, mix.objectives)
    # With a warm-up the method checks itself, so half of the mixes go without.
    second = Exact("auto" if seed % 4 == 3 else "compact", warm_up=seed % 2)
    claims = {
        "diagnosis": Outcome([], status="infeasible" if diagnose(mix.instance) else "silent"),
        "enumeration": _claim(problem, Exact("enumeration", warm_up=0)),
        "compact or auto": _claim(problem, second),
    }
    with patch.object(search, "FEW", 0):  # so that even these few tours are sieved
        claims["sieved enumeration"] = _claim(problem, Exact("enumeration", warm_up=1))
    heuristic = algorithm_for(DEFAULT).search(problem, Run(Budget(evaluations=EVALUATIONS)))
    claims["bound"] = bounded(problem, heuristic.plans)
    rivals = _values(problem, [plan for o in (heuristic, *claims.values()) for plan in o.plans])
    false_claims = [
        f"{mix.instance.name} ({mix.objectives}), {name}: {flaw}"
        for name, outcome in claims.items()
        if (flaw := next(flaws(problem, outcome, rivals), None))
    ]
    if claims["enumeration"].status == "exact" != claims["sieved enumeration"].status:
        false_claims.append(f"{mix.instance.name} ({mix.objectives}): the sieve lost a proof")
    return {name: outcome.status for name, outcome in claims.items()}, false_claims


def bounded(problem: RoutingProblem, plans: Sequence[Plan]) -> Outcome:
    """The bounds for the front of some plans, even those that a plan contradicts."""
    if not len(front := _values(problem, plans)):
        return Outcome([], status="silent")
    bounder = Bounder(problem, front, plans, np.zeros(1, np.int64), MEMORY)
    for _ in range(ROUNDS):
        bounder.improve()
    bounds = list(map(Bound, map(tuple, bounder.weights), bounder.values))
    return Outcome([], status="bounded", bounds=bounds)


def flaws(problem: RoutingProblem, outcome: Outcome, rivals: Floats) -> Iterator[str]:
    """What is false in an outcome, given the values [plan, objective] of drivable plans."""
    front = _values(problem, outcome.plans)
    if len(front) < len(outcome.plans):
        yield "a plan breaks a rule"
        return
    timed = np.isin(problem.objectives, ("duration", "earliness", "lateness"))
    for rival in rivals:
        near = rival + np.maximum(SHARE * rival, MINUTES * timed)
        for weights, value in outcome.bounds:
            if rival @ weights < value:
                yield f"the bound on {weights} is {value}, but a plan has {rival @ weights}"
        if outcome.status == "infeasible":
            yield f"called infeasible, but a plan has {rival}"
        if outcome.status == "exact" and not (front <= near).all(axis=1).any():
            yield f"called exact, but {front.tolist()} lacks {rival.tolist()}"
        for point, proof in zip(front, outcome.proofs, strict=True):
            if (rival[1:] <= point[1:]).all() and near[0] < proof.bound:
                yield f"the bound at {point} is {proof.bound}, but a plan has {rival}"
            if outcome.status == "grid" and (rival <= point).all() and (near < point).any():
                yield f"{point} is called efficient, but a plan has {rival}"


def _claim(problem: RoutingProblem, method: Exact) -> Outcome:
    try:
        return method.search(problem, Run(points=POINTS))
    except InfeasibleError:
        return Outcome([], status="infeasible")
    except InputError:
        return Outcome([], status="refused")


def _values(problem: RoutingProblem, plans: Iterable[Plan]) -> Floats:
    traces = (replay(problem.instance, plan) for plan in plans)
    rows = [[t.measures[name] for name in problem.objectives] for t in traces if not t.violations]
    return np.array(rows).reshape(-1, problem.n_obj)


def main(
    mixes: int = 2000,
    first: int = 0,
    customers: int = 3,
    fleets: bool = False,
    stations: bool = False,
) -> None:
    """Check MIXES seeds from FIRST on, with FLEETS and STATIONS or not. Exit 1 on a false claim."""
    began, refuted = time.perf_counter(), 0
    counts: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for seed in range(first, first + mixes):
        statuses, false_claims = audit(seed, customers, fleets, stations)
        for name, status in statuses.items():
            counts[name][status] += 1
        for line in false_claims:
            print(line, flush=True)
        refuted += len(false_claims)
    for name, tally in counts.items():
        print(f"{name}: {', '.join(f'{n} {status}' for status, n in tally.most_common())}")
    seconds = time.perf_counter() - began
    print(f"{refuted} false claims in {seconds:.0f} s ({time.process_time():.0f} s of CPU)")
    raise typer.Exit(int(refuted > 0))


if __name__ == "__main__":
    typer.run(main)
