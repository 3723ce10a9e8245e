"""The state of charge of a plan's tours over time: a band for each battery or tank."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from moevrp.model.instance import Instance
from moevrp.model.parts import Fuel
from moevrp.model.replay.plans import replay
from moevrp.model.replay.trace import TourTrace
from moevrp.plots import canvas
from moevrp.plots.canvas import CHARGE, MUTED, literal
from moevrp.plots.subject import NO_TOURS, PlanLike, opening, plan_title, time_axis, tour_numbers
from moevrp.results.refuelling import Point, fuels_of, is_metered, levels
from moevrp.results.result import Result
from moevrp.results.selection import plan_number

MOST_BANDS = 40
NO_TANKS = "None of these tours has a battery, or a tank of known size."
_STEP = 1.55  # from one band to the next, each being 1 high
_LEVEL = canvas.COLOURS[0]


class Gauge(NamedTuple):
    """One battery or tank over a tour. The report draws the same."""

    size: str  # such as "60 kWh"
    points: list[Point]  # with the level as a share of the size
    fills: list[tuple[float, float, str]]  # from, until, and words such as "+12.0 kWh"


def _sized(instance: Instance) -> list[Fuel]:
    return [f for vehicle in instance.vehicles for f in vehicle.fuels if 0 < f.tank < math.inf]


def has_levels(instance: Instance) -> bool:
    """Whether the levels are worth a figure: those of batteries, or of tanks filled by amount."""
    units = {fuel.unit for fuel in _sized(instance)}
    return "kWh" in units or (bool(units) and is_metered(instance))


def subject(instance: Instance) -> str:
    """What to call the levels."""
    units = {fuel.unit for fuel in _sized(instance)}
    return "State of charge" if "kWh" in units else "Level in the tank"


def gauges(instance: Instance, tour: TourTrace) -> Iterator[Gauge]:
    """A gauge for each tank of the tour's vehicle that has a size."""
    fuels = fuels_of(instance, tour.vehicle)
    for name, fuel in fuels.items():
        if 0 < fuel.tank < math.inf:
            yield Gauge(
                f"{fuel.tank:.4g} {fuel.unit}" + f" {name}" * (len(fuels) > 1 or fuel.unit == "L"),
                [(at, max(0.0, level) / fuel.tank) for at, level in levels(instance, tour, name)],
                [
                    (leg.finish - leg.refuelling, leg.finish, f"+{units:,.1f} {fuel.unit}")
                    for leg in tour.legs
                    if (units := leg.taken.get(name))
                ],
            )


def charge(
    result: Result,
    plan: PlanLike = None,
    *,
    tours: Sequence[int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the state of charge over time on each tour of a plan (by default the knee).

    Each battery, and each tank that has a size, gets a band from empty to full. Without `tours`,
    as many as fit a page are drawn, and the title says so if that is not all.
    """
    number = plan_number(result, plan)
    instance, whole = result.instance, result.plans[number]
    traces = replay(instance, whole).tours
    every = [(t, one) for t in tour_numbers(whole, tours) for one in gauges(instance, traces[t])]
    bands = every if tours else every[:MOST_BANDS]
    if not bands:
        ax = canvas.notice(canvas.axes(ax, 8.4, 3), NO_TANKS if whole.tours else NO_TOURS)
        canvas.titled(ax, plan_title(result, number))
        return ax

    ax = canvas.axes(ax, 8.4, max(3, 1.5 + 0.62 * len(bands)))
    ax.grid(False, axis="y")
    time_axis(ax, instance, opening(instance), max(traces[t].legs[-1].finish for t, _ in bands))
    floors = -_STEP * np.arange(len(bands))
    for floor, (_, gauge) in zip(floors, bands, strict=True):
        _band(ax, gauge, floor)
    names = [f"tour {t}, {literal(traces[t].vehicle, 14)}\n{literal(g.size, 22)}" for t, g in bands]
    ax.set_yticks(floors + 0.5, names)
    ax.tick_params(axis="y", length=0, labelsize=8)
    ax.set_ylim(floors[-1] - 0.15, 1.45)
    right = ax.secondary_yaxis("right")
    right.set_yticks([*floors, *floors + 1], ["0%"] * len(bands) + ["100%"] * len(bands))
    right.tick_params(length=0, labelsize=7, labelcolor=MUTED)
    right.spines["right"].set_visible(False)
    _legend(ax, instance, any(gauge.fills for _, gauge in bands))
    part = f"; {len(bands)} of {len(every)} tanks" if len(bands) < len(every) else ""
    canvas.titled(ax, plan_title(result, number, part))
    return ax


def _band(ax: Axes, gauge: Gauge, floor: float) -> None:
    minutes, shares = np.transpose(gauge.points)
    left, right = ax.get_xlim()
    ax.hlines([floor, floor + 1], left, right, color=canvas.FAINT, linewidth=0.8)
    ax.fill_between(minutes, floor, floor + shares, color=_LEVEL, alpha=0.12, linewidth=0)
    ax.plot(minutes, floor + shares, color=_LEVEL, linewidth=1.4)
    free = -math.inf  # where the last label ends
    for begin, until, words in gauge.fills:
        ax.fill_between([begin, until], floor, floor + 1, color=CHARGE, alpha=0.35)
        middle, half = (begin + until) / 2, 0.006 * len(words) * (right - left)
        if middle - half > free:
            ax.text(middle, floor + 1.08, words, ha="center", fontsize=7.5, color=CHARGE)
            free = middle + half


def _legend(ax: Axes, instance: Instance, fills: bool) -> None:
    entries: list[tuple[Artist, str]] = [(Line2D([], [], color=_LEVEL), subject(instance).lower())]
    if fills:
        units = {fuel.unit for fuel in _sized(instance)}
        verbs = [verb for unit, verb in (("kWh", "charging"), ("L", "refuelling")) if unit in units]
        entries.append((Patch(color=CHARGE, alpha=0.35), " or\n".join(verbs)))
    handles, labels = zip(*entries, strict=True)
    ax.legend(
        handles, labels, loc="upper left", bbox_to_anchor=(1.05, 1), frameon=False, fontsize=8.5
    )
