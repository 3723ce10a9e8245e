"""Sensitivity curves: how the best plans respond to one parameter of the instance."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from moevrp.model.errors import InputError
from moevrp.model.measures import DEFINITIONS, MONEY
from moevrp.plots import canvas, runs
from moevrp.plots.canvas import ACCENT, literal
from moevrp.results.formatting import lowest_of

_UNITS = {
    "min": "service window soft_window refuel_time max_work load_time periods release shift "
    "max_duration minutes",
    "km/h": "speed speed_levels speed_range",
    "km": "km x y max_distance",
    "kg": "curb_weight kg_per_unit",
    "units of demand": "demand pickup capacity",
    "min per unit": "unload_time",
    "L": "tank",
    MONEY: "fixed_cost period_cost toll refuel skip_cost",
    f"{MONEY}/km": "km_cost",
    f"{MONEY}/L": "price refuel_surcharge",
    "kg/L": "co2",
    "kg/km": "co2_per_km",
    "L/km": "per_km",
    "L/h": "per_hour",
    "degrees": "slope",
    "kWh": "battery",
    "kW": "power",
    "kg/kWh": "grid_co2",
    f"{MONEY}/kWh": "electricity_price",
}
_UNIT_OF = {field: unit for unit, fields in _UNITS.items() for field in fields.split()}
_UNIT_OF |= {f"prices.{m.price}": f"{MONEY}/{m.unit}" for m in DEFINITIONS.values() if m.price}


def sensitivity(
    sweep: xr.Dataset, measures: str | Sequence[str] | None = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the lowest value of some `measures` (by default the objectives) over a sweep.

    Each gets a panel, and the first is returned. A dashed line follows the plan of lowest total
    cost where that differs, and a cross marks a value at which no plan was found.
    """
    if "parameter" not in sweep.attrs:
        raise InputError("this figure needs a sweep from `sweep`")
    names = runs.stored_measures(sweep, measures or sweep.attrs["objectives"])
    parameter = sweep.attrs["parameter"]
    values = sweep[parameter].values
    numeric = np.issubdtype(values.dtype, np.number) and np.isfinite(values).all()
    if numeric:
        sweep = sweep.sortby(parameter)
    x = sweep[parameter].values if numeric else np.arange(len(values))
    ax = canvas.axes(ax, 7.2, 1.4 + 2 * len(names))
    panels = canvas.panels(ax, len(names), 1, [(row, 0) for row in range(len(names))])
    for panel, name in zip(panels, names, strict=True):
        canvas.legend(panel, _curves(panel, sweep, name, x, "-" if numeric else "none"))
        canvas.measure_axis(panel.yaxis, name, 7)
        panel.tick_params(labelbottom=panel is panels[-1])
        if not numeric:
            labels = [literal(value, 24) for value in values]
            long = sum(map(len, labels)) > 50
            panel.set_xticks(x, labels, rotation=25 * long, ha="right" if long else "center")
        panel.update_datalim([(x.min(), 0), (x.max(), 0)], updatey=False)
        panel.margins(0.06, 0.12)
    panels[-1].set_xlabel(_parameter_label(sweep))
    ax.figure.align_ylabels(panels)
    canvas.titled(ax, f"{literal(sweep.attrs['instance'])}: sensitivity to {literal(parameter)}")
    return ax


def _curves(
    ax: Axes, sweep: xr.Dataset, name: str, x: np.ndarray, joined: str
) -> list[tuple[Artist, str]]:
    best, cheapest = (sweep[part].sel(measure=name).values for part in ("best", "cheapest"))
    (line,) = ax.plot(x, best, marker="o", linestyle=joined, color=canvas.colour(0), zorder=3)
    entries: list[tuple[Artist, str]] = [(line, canvas.subscripted(lowest_of(name)))]
    priced = (sweep["best"].sel(measure="total_cost") > 0).any()
    if priced and not np.allclose(best, cheapest, rtol=1e-3, equal_nan=True):
        dashed = joined.replace("-", "--")
        (line,) = ax.plot(x, cheapest, marker="s", linestyle=dashed, color=canvas.colour(1))
        entries.append((line, "in the plan of\nlowest total cost"))
    if (missing := np.isnan(best)).any():
        floor: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "color": ACCENT}
        (crosses,) = ax.plot(
            x[missing], [0] * missing.sum(), "X", ms=8, clip_on=False, zorder=4, **floor
        )
        entries.append((crosses, "no plan found"))
    return entries


def _parameter_label(sweep: xr.Dataset) -> str:
    parameter = sweep.attrs["parameter"]
    if sweep.attrs.get("mode") == "factor":
        return f"{literal(parameter)} (multiple of the instance's value)"
    fields = [parameter, *reversed(parameter.split("."))]
    unit = next((_UNIT_OF[field] for field in fields if field in _UNIT_OF), None)
    if unit and "L" in unit:
        unit = " or ".join(unit.replace("L", one) for one in _fuel_units(sweep))
    return literal(parameter) + (f" ({unit})" if unit else "")


def _fuel_units(sweep: xr.Dataset) -> list[str]:
    """Litres, kWh or both, by what the plans use: a sweep does not keep its instance."""
    used = sweep["measure"].values[(sweep["front"] > 0).any([sweep.attrs["parameter"], "point"])]
    return [DEFINITIONS[name].unit for name in ("fuel", "energy") if name in used] or ["L"]
