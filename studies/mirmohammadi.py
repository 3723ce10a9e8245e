"""Mirmohammadi et al.: problems P1 to P10, and their sensitivity to demand and working time."""

from typing import Any

import pandas as pd
from common import Study, cheapest, percent_above
from rich.progress import track

import moevrp

# The paper's Table 1: customers, small vehicles and large vehicles.
PROBLEMS = [
    *[(5, 1, 1), (7, 2, 1), (8, 2, 2), (10, 3, 2), (13, 3, 3)],
    *[(16, 4, 3), (20, 4, 4), (25, 5, 5), (30, 6, 5), (35, 7, 5)],
]
DEMAND = {"demand × 0.8": 0.8, "demand × 1.2": 1.2}
WORK = {"6 h": 360, "9 h": 540, "10 h": 600}


def experiment(study: Study, number: int, customers: int, small: int, large: int) -> dict[str, Any]:
    base = moevrp.generate("periodic", customers, number, small=small, large=large)
    cases = {name: moevrp.vary(base, "customers.demand", factor=f) for name, f in DEMAND.items()}
    cases |= {name: moevrp.vary(base, "vehicles.max_work", limit) for name, limit in WORK.items()}
    budget = study.budget(0.5 + customers / 25)
    found = cheapest(base, **budget)
    exact = cheapest(base, "exact", **study.budget(8)) if number <= 4 else {}
    return {
        "problem": f"P{number}",
        "customers": customers,
        "base": found["total_cost"],
        "vehicles": found["vehicles"],
        "second trips": found["reloads"],
        "exact": exact.get("total_cost"),
        "proven": exact.get("proven", False),
        "exact (s)": exact.get("seconds"),
    } | {name: cheapest(case, **budget)["total_cost"] for name, case in cases.items()}


def summary(changes: pd.DataFrame) -> str:
    return " ".join(
        f"{name}: {change.mean():+.1f}% on average ({change.min():+.1f}% to {change.max():+.1f}%"
        f"; no plan for {change.isna().sum()})."
        for name, change in changes.items()
    )


def main() -> None:
    study = Study.from_arguments("mirmohammadi", __doc__)
    problems = track([(3, 1, 1)] if study.quick else PROBLEMS, "Problems")
    table = pd.DataFrame([experiment(study, k, *size) for k, size in enumerate(problems, 1)])
    study.table("total-cost", table.set_index("problem"))
    table = table.set_index("customers")
    changes = table[[*DEMAND, *WORK]].apply(percent_above, base=table["base"])
    study.table("change-in-percent", changes)
    study.lines("demand", table[["base", *DEMAND]], "Total cost (currency)")
    study.lines(
        "working-time",
        table[["base", *WORK]].rename(columns={"base": "8 h"}),
        "Total cost (currency)",
    )

    study.finding(
        "Cost rises with size, and exact solution stops at about 30 customers.",
        f"Total cost goes from {table['base'].iloc[0]:.0f} to {table['base'].iloc[-1]:.0f}, with "
        f"{table['second trips'].sum():.0f} second trips in all. Of P1 to P4, optima are proven "
        f"for {list(table.index[table['proven']])} customers.",
    )
    study.finding(
        "20% more demand costs much more (+28%) than 20% less saves (-9%).",
        summary(changes[list(DEMAND)]),
    )
    study.finding(
        "Against 8 hours of work, 6 cost much more (+31%); 9 save (-14%), and 10 a little more.",
        summary(changes[list(WORK)]),
    )


if __name__ == "__main__":
    main()
