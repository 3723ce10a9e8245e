"""Benchmarks of the exact method. Each part uses one thread and adds a CSV row after each run.

python studies/benchmarks/exact.py ratio
python studies/benchmarks/exact.py solomon FOLDER
python studies/benchmarks/exact.py solomon FOLDER --customers 50 --objectives distance
python studies/benchmarks/exact.py ladder --models hetero,bifuel --sizes 20,25,30
"""

import csv
import time
from pathlib import Path
from typing import Annotated

import typer

from moevrp.algorithms.exact import Exact
from moevrp.model.errors import InfeasibleError, InputError
from moevrp.model.instance import Instance
from moevrp.problems.catalogue import generate, problem_for
from moevrp.problems.loading import read
from moevrp.solver import prepare, solve

SIZES = {
    "hetero": "50,70",
    "speed-limit": "20",
    "multigraph": "15,20",
    "periodic": "30",
    "bifuel": "20,25",
}
Out = Annotated[Path, typer.Option(help="The CSV file that results are added to.")]
OUT = Path("results/exact.csv")
app = typer.Typer(help=__doc__, add_completion=False)


def measure(
    out: Path, instance: Instance, limit: float, formulation: str = "auto", objectives: str = ""
) -> tuple[bool, float]:
    """Seek the complete front. Returns whether it was proven, and the seconds of search."""
    problem, method = problem_for(instance, objectives or None), Exact(formulation)
    prepare(problem, method)
    began, points, note = time.perf_counter(), 0, ""
    try:
        result = solve(
            instance,
            objectives=problem.objectives,
            algorithm=method,
            time=limit,
            points=0,
            threads=1,
        )
        status, points, seconds = result.status, len(result.plans), result.settings["seconds"]
    except (InputError, InfeasibleError) as error:
        status, note, seconds = "none", str(error), time.perf_counter() - began
    row = {
        "instance": instance.name,
        "customers": instance.customers,
        "objectives": "+".join(problem.objectives),
        "formulation": formulation,
        "status": status,
        "points": points,
        "seconds": round(seconds, 3),
        "note": note,
    }
    print(*row.values(), flush=True)
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("a", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([row.values()] if file.tell() else [row, row.values()])
    return status == "exact", seconds


@app.command()
def ratio(cap: float = 60, out: Out = OUT) -> None:
    """Time jandaghi-15 by enumeration, and by the compact MILP for at most CAP seconds."""
    instance = read("jandaghi-15")
    _, quick = measure(out, instance, cap, "enumeration")
    finished, slow = measure(out, instance, cap, "compact")
    print(f"Enumeration is {'' if finished else 'at least '}{slow / quick:.0f} times as fast.")


@app.command()
def solomon(
    folder: Path,
    names: Annotated[str, typer.Option(help="Default: the 29 of type 1.")] = "",
    customers: int = 25,
    objectives: str = "",
    limit: float = 120,
    out: Out = OUT,
) -> None:
    """Prove the complete hetero fronts of the first customers of Solomon's instances."""
    chosen = names.split(",") if names else sorted(path.stem for path in folder.glob("*1??.txt"))
    for name in chosen:
        instance = read(folder / f"{name}.txt", customers=customers)
        measure(out, instance, limit, objectives=objectives)


@app.command()
def ladder(
    models: str = ",".join(SIZES),
    sizes: str = "",
    seed: int = 1,
    limit: float = 300,
    out: Out = OUT,
) -> None:
    """Try rising sizes of each model until one is not proven. Periodic has only total_cost."""
    for model in models.split(","):
        largest, objectives = 0, "total_cost" if model == "periodic" else ""
        for size in sorted(map(int, (sizes or SIZES.get(model, "10,15,20")).split(","))):
            # The compact MILP is far slower on these models, so it is not waited for.
            if not measure(out, generate(model, size, seed), limit, "enumeration", objectives)[0]:
                break
            largest = size
        print(f"{model}: {largest} customers proven within {limit:g} s")


if __name__ == "__main__":
    app()
