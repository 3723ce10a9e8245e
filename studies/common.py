"""What the study scripts share: their options, one run on the papers' objective, and output."""

import argparse
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

import moevrp
from moevrp import plots

STYLES = ["o-", "s--", "^-.", "D:", "v-"]
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"]
SAME = 1e-4  # percent: costs this close are equal


@dataclass(frozen=True)
class Study:
    """Where a study writes, and how long its runs are."""

    out: Path
    quick: bool
    scale: float

    @classmethod
    def from_arguments(cls, name: str, description: str | None) -> "Study":
        """Read the command line, and start an empty findings.md."""
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("--out", type=Path, default=Path("results", name), help="the folder")
        parser.add_argument("--quick", action="store_true", help="a few tiny runs, as a check")
        parser.add_argument("--scale", type=float, default=1, help="multiply every time limit")
        study = cls(**vars(parser.parse_args()))
        study.out.mkdir(parents=True, exist_ok=True)
        (study.out / "findings.md").write_text("", encoding="utf-8")
        return study

    def budget(self, seconds: float) -> dict[str, Any]:
        """The limit of one run. A quick study counts generations, so it is reproducible."""
        return {"generations": 2} if self.quick else {"time": seconds * self.scale}

    def table(self, name: str, frame: pd.DataFrame) -> None:
        """Print a table, and write it as CSV and LaTeX."""
        print(f"\n{name}\n{frame.round(3).to_string()}\n", flush=True)
        frame.to_csv(self.out / f"{name}.csv")
        frame.to_latex(self.out / f"{name}.tex", float_format="%.2f", na_rep="n/a", escape=True)

    def lines(self, name: str, frame: pd.DataFrame, label: str, log: bool = False) -> None:
        """Draw each column against the index."""
        ax = Figure(figsize=(6, 4), layout="constrained").subplots()
        for column, style, colour in zip(frame, STYLES, COLOURS, strict=False):
            ax.plot(frame.index, frame[column], style, color=colour, label=str(column))
        ax.set(xlabel=str(frame.index.name), ylabel=label, yscale="log" if log else "linear")
        ax.legend(title=frame.columns.name)
        plots.save(ax, self.out / f"{name}.png")

    def finding(self, claim: str, figures: str) -> None:
        """Print and note a paper's claim, or a question, with the figures that decide it."""
        print(f"* {claim}\n    {figures}", flush=True)
        with (self.out / "findings.md").open("a", encoding="utf-8") as file:
            file.write(f"- **{claim}** {figures}\n")


def cheapest(instance: moevrp.Instance, algorithm: Any = "nsga2", **options: Any) -> dict[str, Any]:
    """Minimise `total_cost` on one thread, and return the measures, seconds and `proven`.

    They are NaN if there is no plan, or the instance is too large for the exact method.
    """
    try:
        result = moevrp.solve(
            instance, objectives="total_cost", algorithm=algorithm, threads=1, points=0, **options
        )
    except (moevrp.InfeasibleError, moevrp.InputError) as error:
        if isinstance(error, moevrp.InputError) and not str(error).startswith("exact:"):
            raise
        return dict.fromkeys([*moevrp.MEASURES, "seconds", "reloads"], math.nan) | {"proven": False}
    plan = result.plans[0]
    reloads = sum(tour.stops.count(0) - 1 for tour in plan.tours)
    run = {"seconds": result.settings["seconds"], "proven": result.status == "exact"}
    return plan.measures | run | {"reloads": reloads}


def repeated(instance: moevrp.Instance, algorithm: Any, seeds: int, **budget: Any) -> pd.DataFrame:
    """`cheapest` for each of a number of seeds."""
    return pd.DataFrame([cheapest(instance, algorithm, seed=s, **budget) for s in range(seeds)])


def percent_above(values: Any, base: Any) -> Any:
    """The papers' gap, or relative percentage deviation."""
    return 100 * (values / base - 1)


def duel(ours: pd.Series, theirs: pd.Series) -> str:
    """Say how the default algorithm's costs compare with a baseline's."""
    lead = percent_above(theirs, ours)
    return (
        f"The default is cheaper on {(lead > SAME).sum()} of {len(lead)} instances and dearer on "
        f"{(lead < -SAME).sum()}. The baseline costs {lead.mean():.2f}% more on average, and "
        f"{lead.max():.2f}% at most."
    )
