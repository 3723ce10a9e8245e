"""Benchmarks of the search, one thread a run, beside PyVRP or HGS where they apply.

python studies/benchmarks/search.py run solomon homberger --data FOLDER
python studies/benchmarks/search.py report
python studies/benchmarks/search.py threads

Each finished run adds a line to the log, and is not repeated.
"""

import json
import re
import resource
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
import typer
from suites import SUITES, YARDSTICKS, Case, hypervolume_ratio, widest_hole
from weighted import seven_runs

import moevrp

YARDSTICK_SEED = 100
LOG = Path("out/benchmarks.jsonl")
Log = Annotated[Path, typer.Option(help="The file of finished runs.")]
app = typer.Typer(help=__doc__, add_completion=False)


def measure(suite: str, case: Case, solver: str, seed: int) -> dict[str, Any]:
    """Make one run."""
    instance = case.instance()
    row = {"suite": suite, "case": case.name, "solver": solver, "seed": seed, "best": case.best}
    row["fleet_first"] = case.fleet_first
    if solver.startswith("pyvrp"):
        import peer

        given = case.source if solver == "pyvrp-file" else instance
        plans = getattr(peer, solver.removeprefix("pyvrp-"))(given, case.seconds, seed)
    elif solver == "hgs":
        import hgs

        plans = hgs.shortest(instance, case.seconds, seed)
    elif solver == "weighted":
        plans = seven_runs(instance, case.seconds, seed)
    else:
        limits = {"time": case.seconds, "seed": seed, "threads": 1}
        if solver == "longer":
            solver, limits["time"] = "nsga2", 10 * case.seconds
        try:
            result = moevrp.solve(instance, objectives=case.objectives, algorithm=solver, **limits)
            plans = result.plans
            row |= {name: result.settings[name] for name in ("seconds", "evaluations")}
        except moevrp.InfeasibleError:
            plans = ()
    names = moevrp.problem_for(instance, case.objectives).objectives
    return row | {
        "front": [[plan.measures[name] for name in names] for plan in plans],
        "total_cost": min((plan.measures["total_cost"] for plan in plans), default=None),
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def finished(log: Path) -> list[dict[str, Any]]:
    """The runs in the log."""
    return [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []


@app.command()
def run(
    suites: Annotated[list[str], typer.Argument(help=", ".join(SUITES))],
    data: Annotated[Path, typer.Option(help="Holds the public instances.")] = Path(),
    seeds: int = 3,
    jobs: Annotated[int, typer.Option(help="Runs at a time; at most one per core.")] = 2,
    only: Annotated[str, typer.Option(help="A pattern for the CASE/SOLVER to run.")] = "",
    log: Log = LOG,
) -> None:
    """Run suites. The solvers of one instance and seed run side by side."""
    done = {(row["suite"], row["case"], row["solver"], row["seed"]) for row in finished(log)}
    todo = [
        (suite, case, solver, seed)
        for suite in suites
        for seed in (YARDSTICK_SEED, *range(seeds))
        for case in SUITES[suite](data)
        for solver in case.solvers
        if (solver in YARDSTICKS) == (seed == YARDSTICK_SEED)
        and (suite, case.name, solver, seed) not in done
        and re.search(only, f"{case.name}/{solver}")
    ]
    log.parent.mkdir(parents=True, exist_ok=True)
    moevrp.solve("jandaghi-10", generations=1)  # compile once, not in each worker
    with ProcessPoolExecutor(jobs) as pool:
        for future in [pool.submit(measure, *task) for task in todo]:
            line = json.dumps(future.result())
            with log.open("a") as file:
                print(line, file=file)


def score(row: dict[str, Any], peer: dict[str, Any] | None) -> dict[str, float]:
    """The figures of one run."""
    front, best = np.array(row["front"]), row["best"]
    figures = {"feasible": float(len(front) > 0), "points": len(front), "MB": row["megabytes"]}
    if "evaluations" in row:
        figures |= {"seconds": row["seconds"], "µs/step": 1e6 * row["seconds"] / row["evaluations"]}
    if front.shape[1:] == (2,) and not best:
        figures["widest hole %"] = 100 * widest_hole(front)
    if peer and peer["solver"] in YARDSTICKS:
        theirs = np.array(peer["front"])
        figures["hypervolume / yardstick's"] = hypervolume_ratio(front, theirs, together=False)
        if peer["solver"] == "weighted":
            figures["widest false hole %"] = 100 * widest_hole(front, theirs)
        own_runs = theirs[:2].diagonal() if peer["solver"] == "weighted" else theirs.min(axis=0)
        figures["worst end %"] = 100 * (front.min(axis=0) / own_runs - 1).max()
        if row["total_cost"] and peer["solver"] == "longer":
            figures["total cost above %"] = 100 * (row["total_cost"] / peer["total_cost"] - 1)
    elif row.get("fleet_first") and len(front):
        vehicles, distance = front[front[:, 0].argmin()]
        figures["extra vehicles"] = vehicles - best[0][0]
        if vehicles == best[0][0]:
            figures["gap %"] = 100 * (distance / best[0][1] - 1)
            figures["gap"] = distance - best[0][1]
    elif best and len(best[0]) == 1:
        figures["gap %"] = 100 * (front.min() / best[0][0] - 1) if len(front) else np.inf
    elif best:
        figures["% of exact hypervolume"] = 100 * hypervolume_ratio(front, best, together=False)
    elif row["total_cost"]:
        figures["total cost"] = row["total_cost"]
    elif peer and peer is not row:
        figures["hypervolume / sweep's"] = hypervolume_ratio(front, peer["front"], together=True)
    return figures


@app.command()
def report(
    log: Log = LOG, cases: Annotated[bool, typer.Option(help="One row a case.")] = False
) -> None:
    """Print the mean, least and greatest of each figure."""
    rows = finished(log)
    peers = {(r["suite"], r["case"], r["seed"]): r for r in rows if r["solver"].startswith("pyvrp")}
    yardsticks = {(r["suite"], r["case"]): r for r in rows if r["solver"] in YARDSTICKS}
    for row in rows:
        if yardstick := yardsticks.get((row["suite"], row["case"])):
            peers[row["suite"], row["case"], row["seed"]] = yardstick
    table = pd.DataFrame(
        {key: row[key] for key in ("suite", "case", "solver")}
        | score(row, peers.get((row["suite"], row["case"], row["seed"])))
        for row in rows
    )
    for suite, part in table.groupby("suite", sort=False):
        keys = ["case", "solver"] if cases else ["solver"]
        figures = part.dropna(axis=1, how="all").set_index(keys).select_dtypes("number")
        summary = figures.groupby(keys, sort=False).agg(["mean", "min", "max"]).stack(0)
        print(f"\n{suite}: {len(part)} runs\n{summary.dropna().round(3).to_string()}")


@app.command()
def threads(seconds: float = 10, seeds: int = 3) -> None:
    """Compare the steps made on two threads and on one, in the same time."""
    for model in ("vrptw", "hetero", "multigraph"):
        instance = moevrp.generate(model, 100, 0)
        one, two = (
            sum(
                moevrp.solve(instance, time=seconds, seed=seed, threads=count).settings[
                    "evaluations"
                ]
                for seed in range(seeds)
            )
            for count in (1, 2)
        )
        print(f"{model}: two threads make {two / one:.2f} times the steps of one")


if __name__ == "__main__":
    app()
