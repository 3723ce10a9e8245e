"""Benchmarks of the lower bounds, on one thread. Each run adds a CSV row.

python studies/benchmarks/bounds.py fronts FOLDER/solomon/R1*.txt
python studies/benchmarks/bounds.py cheapest FOLDER/prplib/UK100_*.txt
python studies/benchmarks/bounds.py known FOLDER
"""

import csv
import time
from pathlib import Path
from typing import Annotated

import typer

import moevrp

Out = Annotated[Path, typer.Option(help="The CSV file that results are added to.")]
OUT = Path("results/bounds.csv")
app = typer.Typer(help=__doc__, add_completion=False)


def bounded(result: moevrp.Result, seconds: float, out: Path, known: float = 0) -> moevrp.Result:
    """Bound a result, and log its gaps in percent. `known` is the best value of one objective."""
    began = time.perf_counter()
    result = moevrp.bound(result, time=seconds)
    gaps = 100 * result.dataset["certified_gap"].values
    row = {
        "instance": result.instance.name,
        "customers": result.instance.customers,
        "objectives": "+".join(result.objectives),
        "plans": len(result),
        "least gap": round(gaps.min(), 3),
        "widest gap": round(gaps.max(), 3),
        "bound over known": round(result.dataset["bound_value"].max().item() / known, 7)
        if known
        else "",
        "seconds": round(time.perf_counter() - began, 1),
    }
    print(*row.values(), flush=True)
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("a", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([row.values()] if file.tell() else [row, row.values()])
    return result


@app.command()
def fronts(files: list[Path], seconds: float = 120, out: Out = OUT) -> None:
    """Bound the front that a default run finds."""
    for file in files:
        bounded(moevrp.solve(file, threads=1), seconds, out)


@app.command()
def cheapest(files: list[Path], seconds: float = 120, out: Out = OUT) -> None:
    """Bound the lowest total cost that a default run finds."""
    for file in files:
        bounded(moevrp.solve(file, objectives="total_cost", threads=1), seconds, out)


@app.command()
def known(data: Path, seconds: float = 3, out: Out = OUT) -> None:
    """Hold bounds against the PRPLIB optima and Solomon's best values. Exit 1 if any is above."""
    cases = []
    with (data / "prplib" / "optima.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            instance = moevrp.read(data / "prplib" / f"{row['instance']}.txt")
            cases.append((instance, "total_cost", float(row["total_cost"])))
    with (data / "solomon" / "best_known.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            path, customers = data / "solomon" / f"{row['instance']}.txt", int(row["customers"])
            instance = moevrp.read(path, model="vrptw", round="dimacs", customers=customers)
            cases.append((instance, "distance", float(row["distance"])))
    above = 0
    for instance, objective, best in cases:
        result = moevrp.solve(instance, objectives=objective, evaluations=5000, threads=1)
        values = bounded(result, seconds, out, best).dataset["bound_value"]
        above += (
            not values.size or values.max().item() > best + 5e-4
        )  # they are listed to three places
    print(f"{above} of {len(cases)} bounds are above the known value, or were withdrawn")
    raise typer.Exit(int(above > 0))


if __name__ == "__main__":
    app()
