"""Where the cost and the CO2 of a plan come from."""

from collections.abc import Iterable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import NDArray

from moevrp.model.errors import InputError
from moevrp.plots import canvas
from moevrp.plots.subject import NO_TOURS, PlanLike, plan_name
from moevrp.results import tradeoffs
from moevrp.results.electric import is_mixed
from moevrp.results.formatting import amount, decimals, noun
from moevrp.results.result import Result
from moevrp.results.selection import plan_number

TOTALS = {"cost": "total_cost", "co2": "co2"}  # what the sources of each add up to
NOTHING = {"cost": "The instance has no prices.", "co2": "The instance counts no CO₂."}
_SOURCES = {
    "fixed": "vehicles (fixed)",
    "periods": "period charges",
    "refuelling": "refuelling fees",
    "per km": "cost per km",
    "skipped": "customers left out",
    "carbon": "carbon price",
    "base": "base rate per km",
    "engine": "engine running",
    "curb weight": "vehicle's weight",
    "load": "load carried",
    "drag": "air drag",
    "tabulated": "road's rate per km",
}
_GREY = "#B6BCC6"


def sources(result: Result, measure: str) -> dict[str, list[float]]:
    """The amounts by plan of each source of "cost" or "co2" that is not zero throughout.

    CO2 that has a single physical source is split by fuel instead, or else by vehicle type. So is
    that of a fleet which is partly electric.
    """
    data = result.dataset
    words = _SOURCES
    if data["energy"].any():
        words = words | {"fuel": "fuel and electricity" if data["fuel"].any() else "electricity"}
    if data["energy"].any() and not data["fuel"].any():
        words = words | {"engine": "auxiliaries"}
    if any(node.refuel_surcharge for node in result.instance.nodes):
        words = words | {"refuelling": "fees and surcharges"}
    names = [words.get(name, name) for name in data[f"{measure}_source"].values.tolist()]
    parts = _nonzero(names, data[f"{measure}_by_source"].values.T)
    for by, pattern in (("fuel", "running on {}"), ("vehicle", "{} vehicles")):
        if measure == "co2" and (len(parts) == 1 or is_mixed(result.instance)):
            names = [pattern.format(name) for name in data[f"{by}_type"].values]
            legs = (data["leg_co2"].where(data[f"leg_{by}"] == k) for k in range(len(names)))
            split = _nonzero(names, [co2.sum("leg").values for co2 in legs])
            if len(split) > 1 and np.allclose(np.sum([*split.values()], axis=0), data["co2"]):
                return split
    return parts


def _nonzero(names: list[str], columns: Iterable[NDArray[np.float64]]) -> dict[str, list[float]]:
    pairs = zip(names, columns, strict=True)
    return {name: column.tolist() for name, column in pairs if np.abs(column).max() > 1e-9}


def breakdown(
    result: Result, plan: PlanLike = None, *, measure: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the sources of "cost" or "co2" in a plan (by default the knee) and the cheapest plan.

    Without a `measure`, each that the instance counts gets a panel, and the first is returned.
    """
    if measure not in (None, *TOTALS):
        raise InputError(f"measure: a breakdown is of cost or co2, not {measure!r}")
    numbers = list(dict.fromkeys([plan_number(result, plan), tradeoffs.cheapest(result)]))
    shown = [measure] if measure else [m for m in TOTALS if sources(result, m)] or ["cost"]
    tallest = max(len(sources(result, m)) for m in shown)
    ax = canvas.axes(ax, 2 + 4.2 * len(shown), 1.6 + 0.45 * max(tallest, 2))
    panels = canvas.panels(ax, 1, len(shown), [(0, k) for k in range(len(shown))])
    for panel, name in zip(panels, shown, strict=True):
        _bars(panel, result, name, numbers, tallest)
    return ax


def _bars(ax: Axes, result: Result, measure: str, numbers: list[int], rows: int) -> None:
    parts = sorted(sources(result, measure).items(), key=lambda part: -part[1][numbers[0]])
    if not parts:
        canvas.notice(ax, NOTHING[measure] if result.plans[numbers[0]].tours else NO_TOURS)
        return
    total, height = TOTALS[measure], 0.76 / max(len(numbers), 1.4)
    places = min(decimals([max(column) for _, column in parts]), 1 + (max(parts[0][1]) < 100))
    entries: list[tuple[Artist, str]] = []
    for k, number in enumerate(numbers):
        values = [column[number] for _, column in parts]
        at = np.arange(len(parts)) + (k - (len(numbers) - 1) / 2) * height
        bars = ax.barh(at, values, height, color=_GREY if k else canvas.colour(0))
        ax.bar_label(bars, [f"{value:,.{places}f}" for value in values], padding=3, fontsize=8)
        whole = amount(total, result.plans[number].measures[total])
        entries.append((bars[0], f"{plan_name(result, number)}: {whole} in all"))
    ax.set_yticks(range(len(parts)), [canvas.literal(name, 28) for name, _ in parts])
    ax.set_ylim(max(rows, 2) - 0.4, -0.6)
    ax.margins(x=0.16)
    ax.set_xlim(left=0)
    ax.grid(False, axis="y")
    ax.tick_params(axis="y", length=0)
    canvas.measure_axis(ax.xaxis, total, 5)
    handles, labels = zip(*entries, strict=True)
    ax.legend(handles, labels, loc="lower left", bbox_to_anchor=(0, 1), frameon=False, fontsize=8.5)
    name = canvas.literal(result.instance.name, 24)
    canvas.titled(
        ax, f"{name}: sources of {canvas.subscripted(noun(total))}", 14 + 13 * len(numbers)
    )
