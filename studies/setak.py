"""Setak, Shakeri and Patoghi: tabu against exact on 28 sizes; multigraph against simple graph."""

from typing import Any

import numpy as np
import pandas as pd
from common import SAME, Study, cheapest, duel, percent_above, repeated
from rich.progress import track

import moevrp

# The paper's Table 2 as customers: {vehicles: capacity}. Problem 20 is as in its Table 3.
SIZES = {
    4: {1: 100, 2: 62},
    5: {1: 130, 2: 82, 3: 60},
    6: {1: 130, 2: 80, 3: 55},
    7: {1: 130, 2: 80, 3: 55, 4: 35},
    8: {1: 150, 2: 80, 3: 55, 4: 40},
    9: {1: 220, 2: 120, 3: 80, 4: 80},
    13: {6: 70, 4: 100, 1: 400},
    15: {1: 500, 4: 200},
    25: {3: 300},
    35: {4: 400},
    45: {6: 300},
}
PUBLISHED = moevrp.algorithms.Tabu(restart=False)  # one search of 14 N iterations


def simple_graph(instance: moevrp.Instance, seed: int) -> moevrp.Instance:
    """Keep one road, at random, from each node to each other."""
    (street, highway), km = instance.roads, instance.km(1)
    tolled = ~np.isnan(km) & (np.random.default_rng(seed).random(km.shape) < 0.5)
    street = street.replace(km=np.where(tolled, np.nan, instance.km(0)))
    return instance.replace(roads=[street, highway.replace(km=np.where(tolled, km, np.nan))])


def experiment(study: Study, seed: int, customers: int, vehicles: int) -> dict[str, Any]:
    capacity = SIZES[customers][vehicles]
    instance = moevrp.generate("multigraph", customers, seed, vehicles=vehicles, capacity=capacity)
    exact = cheapest(instance, "exact", **study.budget(4))
    tabu = repeated(instance, PUBLISHED, 2 if study.quick else 3, **study.budget(3))
    equal_time = study.budget(0.25 if customers < 10 else 1.5)
    simple = (
        cheapest(simple_graph(instance, seed), "exact", **study.budget(4))
        if exact["proven"]
        else {}
    )
    return {
        "problem": f"C{customers}V{vehicles}",
        "customers": customers,
        "optimum": exact["total_cost"] if exact["proven"] else np.nan,
        "exact (s)": exact["seconds"] if exact["proven"] else np.nan,
        "tabu best": tabu["total_cost"].min(),
        "tabu mean": tabu["total_cost"].mean(),
        "tabu (s)": tabu["seconds"].mean(),
        "tabu, equal time": cheapest(instance, "tabu", **equal_time)["total_cost"],
        "default": cheapest(instance, **equal_time)["total_cost"],
        "simple graph": simple["total_cost"] if simple.get("proven") else np.nan,
    }


def main() -> None:
    study = Study.from_arguments("setak", __doc__)
    sizes = [(customers, vehicles) for customers, fleets in SIZES.items() for vehicles in fleets]
    sizes = sizes[:2] if study.quick else sizes
    rows = [experiment(study, k, *size) for k, size in enumerate(track(sizes, "Sizes"))]
    table = pd.DataFrame(rows).set_index("problem")
    table["RPD (%)"] = percent_above(table["tabu best"], table["optimum"])
    table["simple graph (%)"] = percent_above(table["simple graph"], table["optimum"])
    study.table("tabu-against-exact", table)
    by_size = table.groupby("customers").mean()
    study.lines("time", by_size[["exact (s)", "tabu (s)"]], "Mean search time (s)", log=True)
    study.lines("deviation", by_size[["RPD (%)", "simple graph (%)"]], "Above the optimum (%)")

    proven, extra = table.dropna(subset="optimum"), table["simple graph (%)"].dropna()
    study.finding(
        "Tabu search finds the optimum of small instances, or comes within 0.5%.",
        f"Its best run is optimal on {(proven['RPD (%)'] < SAME).sum()} of the {len(proven)} "
        f"proven instances, and {proven['RPD (%)'].max():.2f}% above at worst.",
    )
    study.finding(
        "Exact solution takes far longer than tabu search, and fails from 13 customers.",
        f"{len(proven)} of {len(table)} are proven, the largest with {proven['customers'].max()} "
        f"customers. On those, proofs take {proven['exact (s)'].sum():.2f} s in all, and one tabu "
        f"search each {proven['tabu (s)'].sum():.2f} s.",
    )
    study.finding(
        "A multigraph is cheaper than a simple graph (by 0% to 2.1%).",
        f"The simple graph costs more on {(extra > SAME).sum()} of {len(extra)} instances: "
        f"{extra.mean():.2f}% on average, from {extra.min():.2f}% to {extra.max():.2f}%.",
    )
    study.finding("At equal time, against tabu:", duel(table["default"], table["tabu, equal time"]))


if __name__ == "__main__":
    main()
