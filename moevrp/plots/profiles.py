"""Load, speed and tank levels along one tour."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import NDArray

from moevrp.model.depots import DEPOT, is_depot
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.parts import Vehicle
from moevrp.model.plan import Tour
from moevrp.model.replay.plans import replay
from moevrp.model.replay.trace import LegTrace
from moevrp.plots import canvas
from moevrp.plots.canvas import MUTED, literal
from moevrp.plots.subject import PlanLike, plan_name, tour_numbers
from moevrp.results.formatting import node_name
from moevrp.results.result import Result
from moevrp.results.selection import plan_number

Entries = list[tuple[Artist, str]]
QUANTITIES = ("load", "speed", "fuel")


def profile(
    result: Result,
    plan: PlanLike = None,
    *,
    tour: int = 0,
    show: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the load, speed and fuel along one tour of a plan (by default the knee).

    They are stacked panels, of which the first is returned; `show` names just one. Fuel is the
    level in each tank or, where no tank has a size, the litres burnt so far.
    """
    if show not in (None, *QUANTITIES):
        raise InputError(f"show: choose from {', '.join(QUANTITIES)}, not {show!r}")
    number = plan_number(result, plan)
    instance, whole = result.instance, result.plans[number]
    driven = whole.tours[tour_numbers(whole, [tour])[0]]
    legs = replay(instance, whole).tours[tour].legs
    vehicle = next(v for v in instance.vehicles if v.name == driven.vehicle)
    km = np.cumsum([0, *(leg.km for leg in legs)])

    shown = [show] if show else QUANTITIES[: 3 if vehicle.fuels else 2]
    ax = canvas.axes(ax, 7.6, 1.4 + 1.6 * len(shown))
    panels = canvas.panels(ax, len(shown), 1, [(row, 0) for row in range(len(shown))])
    for panel, quantity in zip(panels, shown, strict=True):
        if quantity == "load":
            entries = _load(panel, km, legs, vehicle, instance.kg_per_unit)
        elif quantity == "speed":
            entries = _speed(panel, km, legs, driven)
        else:
            entries = _fuel(panel, km, legs, driven, vehicle)
        canvas.legend(panel, entries)
        panel.vlines(km, 0, 1, transform=panel.get_xaxis_transform(), color=canvas.FAINT, lw=0.7)
        panel.collections[-1].set_zorder(0)
        panel.grid(False, axis="x")
        panel.set_xlim(-0.01 * km[-1], 1.01 * km[-1] or 1)
        panel.set_ylim(0, 1.06 * panel.get_ylim()[1])
        panel.tick_params(labelbottom=panel is panels[-1])
    panels[-1].set_xlabel("Distance along the tour (km)")
    ax.figure.align_ylabels(panels)
    _stops(ax, instance, km, [DEPOT, *driven.stops])
    name = f"{literal(instance.name)}, {plan_name(result, number)}"
    canvas.titled(ax, f"{name}, tour {tour} ({literal(driven.vehicle, 20)})", 14)
    return ax


def _load(
    ax: Axes, km: NDArray[np.float64], legs: Sequence[LegTrace], vehicle: Vehicle, kg: float
) -> Entries:
    scale = kg or 1
    loads = [scale * leg.load for leg in legs]
    ax.stairs(loads, km, fill=True, color=canvas.colour(0), alpha=0.15)
    steps = ax.stairs(loads, km, baseline=None, color=canvas.colour(0), linewidth=1.6)
    entries: Entries = [(steps, "on board")]
    if np.isfinite(vehicle.capacity):
        limit = [scale * vehicle.capacity] * 2
        entries.append((ax.plot(km[[0, -1]], limit, "--", color=MUTED, lw=1)[0], "capacity"))
    ax.set_ylabel("Load (kg)" if kg else "Load (units)")
    return entries


def _speed(ax: Axes, km: NDArray[np.float64], legs: Sequence[LegTrace], tour: Tour) -> Entries:
    speeds = [leg.speed if leg.km > 0 else np.nan for leg in legs]
    steps = ax.stairs(speeds, km, baseline=None, color=canvas.colour(0), linewidth=1.6)
    entries: Entries = [(steps, "mean of the leg")]
    chosen = np.array([leg.speed for leg in tour.legs], dtype=float)
    if (chosen > np.array(speeds) + 0.5).any():
        wish = ax.stairs(chosen, km, baseline=None, color=MUTED, linestyle=":", linewidth=1.2)
        entries.append((wish, "chosen, before\nthe road's limit"))
    ax.set_ylabel("Speed (km/h)")
    return entries


def _fuel(
    ax: Axes, km: NDArray[np.float64], legs: Sequence[LegTrace], tour: Tour, vehicle: Vehicle
) -> Entries:
    tanks = any(np.isfinite(fuel.tank) for fuel in vehicle.fuels)
    entries: Entries = []
    for k, fuel in enumerate(vehicle.fuels):
        burnt = [leg.litres * (leg.fuel == fuel.name) for leg in legs]
        style = {"color": canvas.colour(k), "linestyle": ("-", "--", ":", "-.")[k % 4]}
        name = literal(fuel.name, 18)
        if not np.isfinite(fuel.tank):
            (line,) = ax.plot(km, np.cumsum([0, *burnt]), **style)  # type: ignore[arg-type]
            entries.append((line, f"{name}, burnt so far" if tanks else name))
            continue
        levels = [
            (leg.tanks[fuel.name] + b, leg.tanks[fuel.name])
            for leg, b in zip(legs, burnt, strict=True)
        ]
        (line,) = ax.plot(np.repeat(km, 2)[1:-1], np.ravel(levels), **style)  # type: ignore[arg-type]
        entries.append((line, f"{name} ({fuel.tank:.3g} L tank)"))
        filled = [at for at, leg in zip(km[1:], tour.legs, strict=True) if fuel.name in leg.refuel]
        if filled:
            (stops,) = ax.plot(filled, [fuel.tank] * len(filled), "D", color=canvas.colour(k), ms=5)
            entries.append((stops, f"refuels {name}"))
    ax.set_ylabel("In the tank (L)" if tanks else "Fuel burnt (L)")
    return entries


def _stops(ax: Axes, instance: Instance, km: NDArray[np.float64], nodes: Sequence[int]) -> None:
    """Name the stops along the top, leaving out any that would overlap the one before."""
    names = [literal(node_name(instance, node), 14) for node in nodes]
    upright = any(
        len(name) > 3 and not is_depot(instance, node)
        for name, node in zip(names, nodes, strict=True)
    )
    labels, last = [], -np.inf
    for name, at in zip(names, km, strict=True):
        half = km[-1] * (0.012 if upright else 0.007 * len(name) + 0.003)
        fits = at - half > last
        labels.append(name if fits else "")
        last = at + half if fits else last
    top = ax.secondary_xaxis("top")
    named = [k for k, label in enumerate(labels) if label]
    top.set_xticks(km[named], [labels[k] for k in named], rotation=90 * upright)
    top.tick_params(labelsize=8, color=MUTED)
    top.spines["top"].set_visible(False)
    top.set_xlabel("Stops", fontsize=9)
