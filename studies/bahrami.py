"""Bahrami and Bashiri: four fuel variants against refuelling access, window tightness and size."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import pandas as pd
from common import Study, cheapest, percent_above
from rich.progress import track

import moevrp

VARIANTS = ["no-refuelling", "fossil", "bifuel", "green"]
HALF_TANK = "green, half tank"  # which, like the paper's green truck, needs stations to get home
BASE: dict[str, Any] = {"customers": 7, "access": 1.0, "tightness": 0.0}


def optimum(variant: str, seed: int, customers: int, access: float, tightness: float) -> Any:
    """As in the paper, the bi-fuel truck finds diesel everywhere while access to gas varies."""
    instance = moevrp.generate(
        "bifuel",
        customers,
        seed,
        variant="green" if variant == HALF_TANK else variant,
        fossil_access=access if variant == "fossil" else 1,
        green_access=access,
        tightness=tightness,
    )
    if variant == HALF_TANK:
        instance = moevrp.vary(instance, "vehicles.fuels.tank", factor=0.5)
    return cheapest(instance, "exact")


def experiment(study: Study, name: str, levels: Sequence[float]) -> pd.DataFrame:
    """The mean optimum of each variant, over several instances, at each level of one setting."""
    levels = (
        [levels[0], levels[1] if name == "customers" else levels[-1]] if study.quick else levels
    )
    variants = [*VARIANTS, HALF_TANK] if name == "access" else VARIANTS
    cases = list(product(levels, variants, range(1 if study.quick else 8)))
    runs = pd.DataFrame(
        {name: level, "variant": variant} | optimum(variant, seed, **(BASE | {name: level}))
        for level, variant, seed in track(cases, name)
    )
    groups = runs.groupby([name, "variant"])
    table = groups[["total_cost", "co2", "distance", "vehicles"]].mean()
    table["feasible (%)"] = 100 * groups["total_cost"].count() / groups.size()
    study.table(name, table)
    wide = table.unstack()
    study.lines(name, wide["total_cost"][VARIANTS], "Mean total cost (currency)")
    return wide


def listed(values: pd.Series, style: str = "{:.1f}") -> str:
    return ", ".join(f"{key}: {style.format(value)}" for key, value in values.items())


def main() -> None:
    study = Study.from_arguments("bahrami", __doc__)
    access = experiment(study, "access", [0, 2 / 7, 3 / 7, 5 / 7, 1]).rename(lambda a: round(a, 2))
    windows = experiment(study, "tightness", [0, 0.4, 0.6, 0.8, 0.9, 1])["total_cost"]
    sizes = experiment(study, "customers", [3, 5, 7, 9, 10])["total_cost"]

    full = access.iloc[-1]
    study.finding(
        "At full access, green < bi-fuel < fossil < no refuelling, which needs more trucks.",
        f"Total cost: {listed(full['total_cost'][VARIANTS])}. Trucks: "
        f"{listed(full['vehicles'][VARIANTS])}.",
    )
    study.finding("The bi-fuel truck pollutes less.", f"kg CO2: {listed(full['co2'][VARIANTS])}.")
    study.finding(
        "Cost falls as access to stations rises.",
        " ".join(f"{v}: {listed(access['total_cost', v])}." for v in VARIANTS[1:]),
    )
    study.finding(
        "A green-only truck becomes infeasible as stations close.",
        f"Feasible with half a tank: {listed(access['feasible (%)', HALF_TANK], '{:.0f}%')}.",
    )
    study.finding(
        "Tighter windows cost more. At the tightest, refuelling is useless and bi-fuel is dearer.",
        f"Loosest: {listed(windows.iloc[0])}. Tightest: {listed(windows.iloc[-1])}.",
    )
    study.finding(
        "Bi-fuel's saving over fossil grows with size, from a loss at 3 customers.",
        f"Change in cost: {listed(percent_above(sizes['bifuel'], sizes['fossil']), '{:+.1f}%')}.",
    )


if __name__ == "__main__":
    main()
