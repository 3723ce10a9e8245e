"""Load, speed and tank levels along one tour."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from numpy.typing import NDArray

from moevrp.model.depots import is_depot
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.parts import Vehicle
from moevrp.model.plan import Tour
from moevrp.model.replay.plans import replay
from moevrp.model.replay.trace import LegTrace
from moevrp.plots import canvas
from moevrp.plots.canvas import MUTED, literal
from moevrp.plots.subject import NO_TOURS, PlanLike, plan_name, tour_numbers
from moevrp.results.formatting import node_names
from moevrp.results.loads import Load, on_board, other_units
from moevrp.results.refuelling import level_on_leaving
from moevrp.results.result import Result
from moevrp.results.selection import plan_number

Entries = list[tuple[Artist, str]]
QUANTITIES = ("load", "speed", "fuel")
_WORDS = {"L": ("tank", "burnt", "refuels {}"), "kWh": ("battery", "used", "charges")}


def profile(
    result: Result,
    plan: PlanLike = None,
    *,
    tour: int = 0,
    show: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the load, speed and fuel along one tour of a plan (by default the knee).

    They are stacked panels, of which the first is returned; `show` names just one of the three.
    Each other unit on board gets a panel of load. Fuel is the level in each tank or battery or,
    where none has a size, what has been used so far.
    """
    if show not in (None, *QUANTITIES):
        raise InputError(f"show: choose from {', '.join(QUANTITIES)}, not {show!r}")
    number = plan_number(result, plan)
    instance, whole = result.instance, result.plans[number]
    name = f"{literal(instance.name)}, {plan_name(result, number)}"
    if not whole.tours and tour == 0:
        ax = canvas.notice(canvas.axes(ax, 7.6, 3), NO_TOURS)
        canvas.titled(ax, name)
        return ax
    driven = whole.tours[tour_numbers(whole, [tour])[0]]
    legs = replay(instance, whole).tours[tour].legs
    vehicle = next(v for v in instance.vehicles if v.name == driven.vehicle)
    timed = any(leg.driving for leg in legs) and not any(leg.km for leg in legs)
    along = np.cumsum([0, *(leg.driving if timed else leg.km for leg in legs)])

    loads = {unit: on_board(instance, legs, unit) for unit in (None, *other_units(instance))}
    units = [unit for unit in loads if unit is None or any(load.total for load in loads[unit])]
    usual = ["load"] if timed else QUANTITIES[: 3 if vehicle.fuels else 2]
    shown: list[tuple[str, str | None]] = []
    for quantity in [show] if show else usual:
        shown += [(quantity, unit) for unit in units] if quantity == "load" else [(quantity, None)]
    ax = canvas.axes(ax, 7.6, 1.4 + 1.6 * len(shown))
    panels = canvas.panels(ax, len(shown), 1, [(row, 0) for row in range(len(shown))])
    for panel, (quantity, unit) in zip(panels, shown, strict=True):
        if quantity == "load":
            entries = _load(panel, along, loads[unit], vehicle, unit, instance.kg_per_unit)
        elif quantity == "speed":
            entries = _speed(panel, along, legs, driven)
        else:
            entries = _fuel(panel, along, legs, vehicle)
        canvas.legend(panel, entries)
        panel.vlines(along, 0, 1, transform=panel.get_xaxis_transform(), color=canvas.FAINT, lw=0.7)
        panel.collections[-1].set_zorder(0)
        panel.grid(False, axis="x")
        panel.set_xlim(-0.01 * along[-1], 1.01 * along[-1] or 1)
        panel.set_ylim(0, 1.06 * panel.get_ylim()[1])
        panel.tick_params(labelbottom=panel is panels[-1])
    panels[-1].set_xlabel("Driving time (min)" if timed else "Distance along the tour (km)")
    ax.figure.align_ylabels(panels)
    _stops(ax, instance, along, [driven.depot, *driven.stops])
    canvas.titled(ax, f"{name}, tour {tour} ({literal(driven.vehicle, 20)})", 14)
    return ax


def _load(
    ax: Axes,
    along: NDArray[np.float64],
    loads: Sequence[Load],
    vehicle: Vehicle,
    unit: str | None,
    kg_per_unit: float,
) -> Entries:
    if unit is None:
        scale, name, capacity = kg_per_unit or 1, "kg" if kg_per_unit else "units", vehicle.capacity
    else:
        scale, name, capacity = 1, literal(unit, 12), vehicle.other_capacity.get(unit, np.inf)
    totals = [scale * load.total for load in loads]
    ax.stairs(totals, along, fill=True, color=canvas.colour(0), alpha=0.15)
    steps = ax.stairs(totals, along, baseline=None, color=canvas.colour(0), linewidth=1.6, zorder=2)
    entries: Entries = [(steps, "on board")]
    if any(picked := [scale * load.picked_up for load in loads]):
        share = ax.stairs(picked, along, fill=True, color=canvas.colour(1), alpha=0.45)
        entries.append((share, "of which picked up"))
    if np.isfinite(capacity):
        limit = [scale * capacity] * 2
        entries.append((ax.plot(along[[0, -1]], limit, "--", color=MUTED, lw=1)[0], "capacity"))
    ax.set_ylabel(f"Load ({name})")
    return entries


def _speed(ax: Axes, along: NDArray[np.float64], legs: Sequence[LegTrace], tour: Tour) -> Entries:
    speeds = [leg.speed if leg.km > 0 else np.nan for leg in legs]
    steps = ax.stairs(speeds, along, baseline=None, color=canvas.colour(0), linewidth=1.6)
    entries: Entries = [(steps, "mean of the leg")]
    chosen = np.array([leg.speed for leg in tour.legs], dtype=float)
    if (chosen > np.array(speeds) + 0.5).any():
        wish = ax.stairs(chosen, along, baseline=None, color=MUTED, linestyle=":", linewidth=1.2)
        entries.append((wish, "chosen, before\nthe road's limit"))
    ax.set_ylabel("Speed (km/h)")
    return entries


def _fuel(
    ax: Axes, along: NDArray[np.float64], legs: Sequence[LegTrace], vehicle: Vehicle
) -> Entries:
    tanks = any(np.isfinite(fuel.tank) for fuel in vehicle.fuels)
    units = sorted({fuel.unit for fuel in vehicle.fuels}) or ["L"]
    entries: Entries = []
    for k, fuel in enumerate(vehicle.fuels):
        burnt = [(leg.litres + leg.energy) * (leg.fuel == fuel.name) for leg in legs]
        style = {"color": canvas.colour(k), "linestyle": ("-", "--", ":", "-.")[k % 4]}
        name = literal(fuel.name, 18)
        store, verb, fills = _WORDS[fuel.unit]
        if not np.isfinite(fuel.tank):
            (line,) = ax.plot(along, np.cumsum([0, *burnt]), **style)  # type: ignore[arg-type]
            name += f" ({fuel.unit})" * (len(units) > 1)
            entries.append((line, f"{name}, {verb} so far" if tanks else name))
            continue
        levels = [
            (leg.tanks[fuel.name] + b, leg.tanks[fuel.name])
            for leg, b in zip(legs, burnt, strict=True)
        ]
        (line,) = ax.plot(np.repeat(along, 2)[1:-1], np.ravel(levels), **style)  # type: ignore[arg-type]
        entries.append((line, f"{name} ({fuel.tank:.4g} {fuel.unit} {store})"))
        filled = [
            (at, level_on_leaving(leg, fuel.name))
            for at, leg in zip(along[1:], legs, strict=True)
            if fuel.name in leg.taken
        ]
        if filled:
            (stops,) = ax.plot(*np.transpose(filled), "D", color=canvas.colour(k), ms=5)
            entries.append((stops, fills.format(name)))
    if len(units) > 1:
        ax.set_ylabel(f"{'Left' if tanks else 'Used'} (L or kWh)")
    elif units == ["kWh"]:
        ax.set_ylabel("In the battery (kWh)" if tanks else "Energy used (kWh)")
    else:
        ax.set_ylabel("In the tank (L)" if tanks else "Fuel burnt (L)")
    return entries


def _stops(ax: Axes, instance: Instance, along: NDArray[np.float64], nodes: Sequence[int]) -> None:
    """Name the stops along the top, leaving out any that would overlap the one before."""
    called = node_names(instance)
    names = [literal(called[node], 14) for node in nodes]
    upright = any(
        len(name) > 3 and not is_depot(instance, node)
        for name, node in zip(names, nodes, strict=True)
    )
    labels, last = [], -np.inf
    for name, at in zip(names, along, strict=True):
        half = along[-1] * (0.012 if upright else 0.007 * len(name) + 0.003)
        fits = at - half > last
        labels.append(name if fits else "")
        last = at + half if fits else last
    top = ax.secondary_xaxis("top")
    named = [k for k, label in enumerate(labels) if label]
    top.set_xticks(along[named], [labels[k] for k in named], rotation=90 * upright)
    top.tick_params(labelsize=8, color=MUTED)
    top.spines["top"].set_visible(False)
    top.set_xlabel("Stops", fontsize=9)
