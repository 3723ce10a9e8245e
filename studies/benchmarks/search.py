"""Benchmarks of the search, one thread a run, beside PyVRP where it applies.

python studies/benchmarks/search.py run solomon homberger --data FOLDER
python studies/benchmarks/search.py report
python studies/benchmarks/search.py threads

Each finished run adds a line to the log, and is not repeated.
"""

import json
import resource
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
import typer
from suites import SUITES, Case, hypervolume_ratio

import moevrp

LOG = Path("out/benchmarks.jsonl")
Log = Annotated[Path, typer.Option(help="The file of finished runs.")]
app = typer.Typer(help=__doc__, add_completion=False)


def measure(suite: str, case: Case, solver: str, seed: int) -> dict[str, Any]:
    """Make one run."""
    instance = case.instance()
    row = {"suite": suite, "case": case.name, "solver": solver, "seed": seed, "best": case.best}
    if solver.startswith("pyvrp"):
        import peer

        plans = getattr(peer, solver.removeprefix("pyvrp-"))(instance, case.seconds, seed)
    else:
        limits = {"time": case.seconds, "seed": seed, "threads": 1}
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
    data: Annotated[Path, typer.Option(help="Holds solomon, homberger, prplib, dabia.")] = Path(),
    seeds: int = 3,
    jobs: Annotated[int, typer.Option(help="Runs at a time; at most one per core.")] = 2,
    log: Log = LOG,
) -> None:
    """Run suites. The solvers of one instance and seed run side by side."""
    done = {(row["suite"], row["case"], row["solver"], row["seed"]) for row in finished(log)}
    todo = [
        (suite, case, solver, seed)
        for suite in suites
        for seed in range(seeds)
        for case in SUITES[suite](data)
        for solver in case.solvers
        if (suite, case.name, solver, seed) not in done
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
    if best and len(best[0]) == 1:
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
