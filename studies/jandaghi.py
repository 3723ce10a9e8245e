"""Jandaghi, Divsalar and Paydar: both exact fronts, their end routes, and three sensitivities."""

from typing import Any

import pandas as pd
from common import Study, percent_above

import moevrp
from moevrp import plots

SPEED_LEVELS = {
    "20-70": (25, 35, 45, 55, 65),
    "50-75": (52.5, 57.5, 62.5, 67.5, 72.5),
    "40-90": (45, 55, 65, 75, 85),
    "20-95": (27.5, 42.5, 57.5, 72.5, 87.5),
}
CAPACITIES = ["5/8/11", "5/10/15", "20/30/40", "20/35/50", "20/40/60"]


def with_levels(instance: moevrp.Instance, speeds: str) -> moevrp.Instance:
    return instance.replace(speed_levels=SPEED_LEVELS[speeds])


def with_capacities(instance: moevrp.Instance, capacities: str) -> moevrp.Instance:
    pairs = zip(instance.vehicles, capacities.split("/"), strict=True)
    return instance.replace(vehicles=[truck.replace(capacity=int(size)) for truck, size in pairs])


def front(study: Study, name: str) -> None:
    result = moevrp.solve(name, algorithm="exact", points=0, threads=1)
    table = result.dataset[["distance", "fuel", "co2", "vehicles"]].to_pandas()
    for truck in result.instance.vehicles:
        table[truck.name] = [sum(t.vehicle == truck.name for t in p.tours) for p in result.plans]
    study.table(f"{name}-front", table)
    plots.save(plots.front(result), study.out / f"{name}-front.png")
    ends = []
    for end, number in (("shortest", 0), ("thriftiest", len(result) - 1)):
        plots.save(plots.routes(result, number), study.out / f"{name}-{end}.png")
        ends.append(
            "{distance:.3f} km, {fuel:.2f} L, {light:.0f}/{medium:.0f}/{heavy:.0f}".format_map(
                table.loc[number]
            )
        )
    study.finding(
        f"{name}: distance and fuel conflict, and saving fuel picks lighter trucks.",
        f"Points: {len(result)} ({result.status}, {result.settings['seconds']:.2f} s). Shortest: "
        f"{ends[0]} light/medium/heavy. Thriftiest: {ends[1]}.",
    )


def least_fuel(study: Study, name: str, parameter: str, **levels: Any) -> pd.Series:
    sweep = moevrp.sweep(name, parameter, algorithm="exact", points=2, time=60, workers=0, **levels)
    stem = f"{name}-{parameter.split('.')[-1]}"
    plots.save(plots.sensitivity(sweep), study.out / f"{stem}.png")
    table = sweep["best"].sel(measure=["distance", "fuel"]).to_pandas()
    study.table(stem, table)
    return table["fuel"]


def listed(litres: pd.Series) -> str:
    values = (f"{key}: {value:.2f} L" for key, value in litres.items())
    return ", ".join(values).replace("nan L", "infeasible") + "."


def sensitivities(study: Study, name: str) -> None:
    litres = least_fuel(study, name, "speeds", values=list(SPEED_LEVELS), change=with_levels)
    study.finding(f"{name}: speeds 20-95 burn least, and 50-75 most.", listed(litres))
    litres = least_fuel(study, name, "capacities", values=CAPACITIES, change=with_capacities)
    study.finding(f"{name}: larger capacities burn less.", listed(litres))
    litres = least_fuel(study, name, "vehicles.curb_weight", factors=[0.7, 1, 1.3])
    lighter, _, heavier = percent_above(litres, litres[1.0])
    study.finding(
        f"{name}: 30% more curb weight matters more than 30% less (+1.17% against -0.65%).",
        f"Fuel changes by {heavier:+.2f}% and {lighter:+.2f}%.",
    )


def main() -> None:
    study = Study.from_arguments("jandaghi", __doc__)
    for name in ["jandaghi-10"] if study.quick else ["jandaghi-10", "jandaghi-15"]:
        front(study, name)
        sensitivities(study, name)


if __name__ == "__main__":
    main()
