"""A mixed fleet: which tours go electric, what a tonne of CO2 saved costs, and what moves it."""

from typing import Any

import pandas as pd
from common import Study, percent_above

import moevrp
from moevrp import plots

CUSTOMERS, SEED, SECONDS = 25, 1, 8
BASE = {"battery": 80, "power": 50, "grid_co2": 0.25}
LEVELS = {  # with their unit
    "battery": ("kWh", [50, 80, 120, 200]),
    "power": ("kW", [22, 50, 150, 350]),
    "grid_co2": ("kg/kWh", [0, 0.25, 0.5, 0.75]),
}
PER_TONNE = "cost per tonne"


def mixed_fleet(study: Study, **changes: float) -> moevrp.Instance:
    """The customers and the stations are the same whatever the changes."""
    customers = 6 if study.quick else CUSTOMERS
    settings: dict[str, Any] = BASE | changes
    return moevrp.generate("electric", customers, SEED, diesel=True, partial_refuel=True, **settings)


def solved(study: Study, instance: moevrp.Instance, objectives: str = "cost,co2") -> moevrp.Result:
    return moevrp.solve(instance, objectives=objectives, threads=1, **study.budget(SECONDS))


def cheapest_diesel(study: Study) -> dict[str, float]:
    """The measures of the plan that every saving is set against."""
    instance = mixed_fleet(study)
    fleet = [v if v.name == "diesel" else v.replace(count=0) for v in instance.vehicles]
    return solved(study, instance.replace(vehicles=fleet), "cost").plans[0].measures


def tours_of(result: moevrp.Result) -> pd.DataFrame:
    """A row for each tour of each plan."""
    names = ["leg_tour", "leg_km", "leg_energy", "leg_refuelling"]
    legs = result.dataset[names].to_dataframe().query("leg_tour >= 0")
    legs["stops"] = legs["leg_refuelling"] > 0
    tours = legs.groupby(["plan", "leg_tour"]).sum().rename_axis(["plan", "tour"])
    tours.columns = ["km", "kWh", "charging (min)", "charging stops"]
    return tours.assign(electric=tours["kWh"] > 0)


def plans_of(result: moevrp.Result, diesel: dict[str, float]) -> pd.DataFrame:
    """A row for each plan, with what it saves and costs against the diesel fleet."""
    plans, tours = result.dataset[["cost", "co2"]].to_pandas(), tours_of(result)
    plans["tours"] = tours.groupby("plan").size()
    plans[["electric tours", "charging (min)"]] = (
        tours[["electric", "charging (min)"]].groupby("plan").sum()
    )
    tonnes = (diesel["co2"] - plans["co2"]) / 1000
    plans["co2 (%)"] = percent_above(plans["co2"], diesel["co2"])
    plans["cost (%)"] = percent_above(plans["cost"], diesel["cost"])
    plans[PER_TONNE] = (plans["cost"] - diesel["cost"]) / tonnes.where(tonnes > 1e-6)
    return plans


def lowest(plans: pd.DataFrame, column: str) -> pd.Series:
    """The plan with the least in a column; NaN if there is none."""
    return plans.sort_values(column).reset_index(drop=True).reindex([0]).iloc[0]


def cheapest_tonne(plans: pd.DataFrame) -> pd.Series:
    return lowest(plans[plans["electric tours"] > 0], PER_TONNE)


def all_electric(plans: pd.DataFrame) -> pd.Series:
    """The cheapest such plan. The very greenest pays much for its last kilograms."""
    return lowest(plans[plans["electric tours"] == plans["tours"]], "cost")


def in_words(plan: pd.Series) -> str:
    if pd.isna(plan["tours"]):
        return "no such plan on the front"
    return (
        f"{plan['electric tours']:.0f} of {plan['tours']:.0f} tours electric, "
        f"{plan['co2 (%)']:+.0f}% CO2 for {plan['cost (%)']:+.1f}% cost, "
        f"or {plan[PER_TONNE]:.0f} a tonne"
    )


def describe_front(study: Study, result: moevrp.Result, diesel: dict[str, float]) -> None:
    plans, tours = plans_of(result, diesel), tours_of(result)
    study.table("front", plans)
    plots.save(plots.front(result), study.out / "front.png")
    plots.save(plots.routes(result), study.out / "knee-routes.png")
    plots.save(plots.charge(result, -1), study.out / "greenest-charge.png")
    study.finding(
        "What does a tonne of CO2 saved cost?",
        f"Diesel alone costs {diesel['cost']:.0f} and emits {diesel['co2']:.0f} kg. The cheapest "
        f"tonne: {in_words(cheapest_tonne(plans))}. No diesel: {in_words(all_electric(plans))}.",
    )
    both = tours[tours.groupby("plan")["electric"].transform("nunique") == 2]
    means = both.groupby("electric").mean().reindex([False, True])
    study.table("tours", means.set_axis(pd.Index(["diesel", "electric"], name="mean tour")))
    study.finding(
        "Which tours go electric?",
        f"In the {both.index.unique('plan').size} plans with both kinds, an electric tour averages "
        f"{means['km'][True]:.0f} km with {means['charging stops'][True]:.1f} charging stops, and "
        f"a diesel one {means['km'][False]:.0f} km.",
    )


def sensitivity(study: Study, name: str, base: moevrp.Result, diesel: dict[str, float]) -> None:
    unit, levels = LEVELS[name]
    results, rows = {}, {}
    for level in [BASE[name], levels[-1]] if study.quick else levels:
        result = base if level == BASE[name] else solved(study, mixed_fleet(study, **{name: level}))
        plans = plans_of(result, diesel)
        results[f"{level:g} {unit}"] = result
        rows[level] = all_electric(plans).drop(["cost", "co2"])
        rows[level]["cheapest tonne"] = cheapest_tonne(plans)[PER_TONNE]
    table = pd.DataFrame(rows).T.rename_axis(f"{name} ({unit})")
    study.table(name, table)
    plots.save(plots.front(results), study.out / f"{name}.png")
    study.finding(
        f"How does the cheapest plan without diesel move with {name}?",
        " ".join(f"At {level:g} {unit}: {in_words(row)}." for level, row in table.iterrows()),
    )


def main() -> None:
    study = Study.from_arguments("electrification", __doc__)
    diesel, base = cheapest_diesel(study), solved(study, mixed_fleet(study))
    describe_front(study, base, diesel)
    for name in LEVELS:
        sensitivity(study, name, base, diesel)


if __name__ == "__main__":
    main()
