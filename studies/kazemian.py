"""Kazemian and Aref: annealing against the exact method, from 5 to 100 customers."""

from typing import Any

import pandas as pd
from common import SAME, Study, cheapest, duel, percent_above, repeated
from rich.progress import track

import moevrp

SIZES = (5, 6, 7, 8, 9, 10, 11, 12, 20, 50, 70, 80, 90, 100)
UNAIDED = moevrp.algorithms.Exact(warm_up=0)  # with no heuristic plan to start from


def experiment(study: Study, customers: int) -> dict[str, Any]:
    instance = moevrp.generate("speed-limit", customers, seed=customers)
    seeds, budget = 1 if study.quick else 3, study.budget(0.5 if customers <= 12 else 2)
    exact = cheapest(instance, UNAIDED, **study.budget(6))
    annealing = repeated(instance, "annealing", seeds, **budget)
    return {
        "customers": customers,
        "exact": exact["total_cost"],
        "proven": exact["proven"],
        "exact (s)": exact["seconds"],
        "annealing": annealing["total_cost"].mean(),
        "annealing (s)": annealing["seconds"].mean(),
        "default": repeated(instance, "nsga2", seeds, **budget)["total_cost"].mean(),
    }


def main() -> None:
    study = Study.from_arguments("kazemian", __doc__)
    sizes = SIZES[:2] if study.quick else SIZES
    rows = [experiment(study, customers) for customers in track(sizes, "Sizes")]
    table = pd.DataFrame(rows).set_index("customers")
    table["gap (%)"] = percent_above(table["annealing"], table["exact"])
    study.table("annealing-against-exact", table)
    study.lines("time", table[["exact (s)", "annealing (s)"]], "Search time (s)", log=True)
    costs = table[["exact", "annealing", "default"]]
    above = costs.apply(percent_above, base=costs.min(axis=1))
    study.lines("gap", above, "Total cost above the best found (%)")

    proven, rest = table[table["proven"]], table[~table["proven"]]
    study.finding(
        "Annealing is within 3.5% of the optimum on small and middling instances.",
        f"Optima are proven for {list(proven.index)} customers. Annealing's mean of its seeds is "
        f"optimal on {(proven['gap (%)'] < SAME).sum()}, and {proven['gap (%)'].max():.2f}% above "
        "at worst.",
    )
    study.finding(
        "Annealing is faster than the exact method from 8 customers on.",
        "The proof takes less time than annealing is given for "
        f"{list(proven.index[proven['exact (s)'] < proven['annealing (s)']])} customers.",
    )
    study.finding(
        "On large instances annealing matches or beats the exact method under a time limit.",
        f"Of {len(rest)} unproven instances, the exact method has no plan for "
        f"{rest['exact'].isna().sum()} and a dearer one for {(rest['gap (%)'] < 0).sum()}.",
    )
    study.finding("At equal time, against annealing:", duel(table["default"], table["annealing"]))


if __name__ == "__main__":
    main()
