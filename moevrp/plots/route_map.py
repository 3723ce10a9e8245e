"""The routes of one plan on a map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from moevrp.model.depots import customer_nodes, depot_nodes
from moevrp.model.instance import Instance
from moevrp.plots import canvas
from moevrp.plots.canvas import ACCENT, INK, MUTED, literal
from moevrp.plots.layout import Layout, layout
from moevrp.plots.pens import Pens, dash, pens
from moevrp.plots.subject import PlanLike, plan_title, tour_numbers
from moevrp.results.formatting import node_name
from moevrp.results.result import Result
from moevrp.results.selection import plan_number

Entries = list[tuple[Artist, str]]
NAMED_UP_TO = 30  # customers; past this, names would hide the routes
CROWDED = 60  # customers; past this, legs to and from the depot are drawn faintly


def routes(
    result: Result,
    plan: PlanLike = None,
    *,
    colour: str | None = None,
    tours: Sequence[int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a plan (by default the knee), or some of its `tours`.

    `colour` is "vehicle", "fuel", "road" or "tour": by default the first of which the instance has
    several. Dashes show the road and fuel, width the speed, and diamonds the refuelling stops.
    Legs are straight lines, whatever the shape of the road.
    """
    number = plan_number(result, plan)
    style, places = pens(result, colour), layout(result.instance)
    data = result.dataset.isel(plan=number)
    legs = np.flatnonzero(np.isin(data["leg_tour"], tour_numbers(result.plans[number], tours)))
    origin, to, speed = (data[f"leg_{name}"].values[legs] for name in ("origin", "to", "speed"))
    colours, dashes = style.colours[number, legs], style.dashes[number, legs]
    depots = depot_nodes(result.instance)
    served = np.setdiff1d(to, depots)
    scale = float(np.clip((NAMED_UP_TO / len(served)) ** 0.3, 0.35, 1))

    ax = canvas.axes(ax, 7.6, 5.8)
    ax.grid(False)
    segments = np.stack([places.points[origin], places.points[to]], axis=1)
    faint = (np.isin(origin, depots) | np.isin(to, depots)) & (len(served) > CROWDED)
    inks = to_rgba_array([canvas.colour(k) for k in colours], alpha=np.where(faint, 0.28, 1))
    widths = scale * style.width(speed)
    lines = LineCollection(
        list(segments),
        colors=inks,
        linewidths=widths.tolist(),
        linestyles=[(0, dash(k) or None) for k in dashes],
    )
    ax.add_collection(lines)
    _arrows(ax, segments[~faint], inks[~faint], widths[~faint], places, scale)

    entries = _keys(result, style, colours, dashes, scale)
    entries += _nodes(ax, result.instance, places, scale)
    if faint.any():
        entries.append((Line2D([], [], color=MUTED, alpha=0.3), "faint: to or from depot"))
    entries += _refuelling(ax, result, number, legs, places, scale)
    if len(served) <= NAMED_UP_TO:
        _names(ax, result, served, places, segments)
    ax.set_aspect(places.aspect, adjustable="datalim")
    ax.margins(0.07)
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(nbins=6)
    ax.set_xlabel(places.labels[0] + (f"; {places.note}" if places.note else ""))
    ax.set_ylabel(places.labels[1])
    canvas.legend(ax, entries)
    canvas.titled(ax, plan_title(result, number))
    return ax


def _arrows(
    ax: Axes,
    segments: NDArray[np.float64],
    inks: NDArray[np.float64],
    widths: NDArray[np.float64],
    places: Layout,
    scale: float,
) -> None:
    """An arrowhead on each leg that has room, past the middle so that out and back both show."""
    steps = (segments[:, 1] - segments[:, 0]) * (1, places.aspect)
    extent = (np.ptp(places.points, axis=0) * (1, places.aspect)).max()
    for k in np.flatnonzero(np.linalg.norm(steps, axis=1) > 0.06 * scale * extent)[:500]:
        angle = np.arctan2(steps[k, 1], steps[k, 0])
        corners = angle + np.array([0, 2.5, -2.5, 0])
        head = np.column_stack([np.cos(corners), np.sin(corners)])
        x, y = segments[k, 0] + 0.6 * (segments[k, 1] - segments[k, 0])
        ax.plot(x, y, marker=head, ms=7 * scale + 1.5 * widths[k], color=inks[k], mew=0)


def _keys(
    result: Result, style: Pens, colours: NDArray[Any], dashes: NDArray[Any], scale: float
) -> Entries:
    used = np.unique(colours)
    entries: Entries = [
        (Line2D([], [], color=canvas.colour(k), lw=2.2), literal(style.colour_names[k], 24))
        for k in used
    ]
    if len(used) > len(canvas.COLOURS):
        entries = [(Line2D([], [], lw=0), f"colours tell {style.colour_by}s apart")]
    if len(result.instance.vehicles) == 1:
        name = literal(result.instance.vehicles[0].name, 18)
        entries.insert(0, (Line2D([], [], lw=0), f"all vehicles: {name}"))
    if len(style.dash_names) > 1:
        entries += [
            (Line2D([], [], color=MUTED, ls=(0, dash(k) or None)), literal(style.dash_names[k], 24))
            for k in np.unique(dashes)
        ]
    return entries + [
        (Line2D([], [], color=MUTED, lw=scale * float(style.width(v))), f"{v:.0f} km/h")
        for v in style.speeds
    ]


def _nodes(ax: Axes, instance: Instance, places: Layout, scale: float) -> Entries:
    x, y = places.points[list(depot_nodes(instance))].T
    (depot,) = ax.plot(x, y, "s", color=INK, mec="white", ms=10, zorder=6)
    x, y = places.points[customer_nodes(instance)].T
    (customers,) = ax.plot(
        x, y, "o", mfc="white", mec=INK, ms=5.5 * scale, mew=0.9 * scale, zorder=5
    )
    return [(depot, "depot"), (customers, "customer")]


def _refuelling(
    ax: Axes, result: Result, number: int, legs: NDArray[np.intp], places: Layout, scale: float
) -> Entries:
    every = [leg for tour in result.plans[number].tours for leg in tour.legs]
    stops: dict[str, list[int]] = {}
    for leg in (every[k] for k in legs if every[k].refuel):
        stops.setdefault(" and ".join(sorted(leg.refuel)), []).append(leg.to)
    entries: Entries = []
    for k, (fuels, nodes) in enumerate(sorted(stops.items())):
        fill = (ACCENT, "#F0E442", INK, "white")[k % 4]
        (marks,) = ax.plot(*places.points[nodes].T, "D", mfc=fill, mec=INK, ms=8 * scale, zorder=7)
        entries.append((marks, f"refuels {literal(fuels, 24)}"))
    return entries


def _names(
    ax: Axes, result: Result, served: NDArray[Any], places: Layout, segments: NDArray[np.float64]
) -> None:
    """Put each name on the side of its node that is furthest from legs, nodes and other names."""
    stretch = np.array([1, places.aspect])
    reach = 0.035 * ((np.ptp(places.points, axis=0) * stretch).max() or 1)
    along = np.linspace(0, 1, 40)[:, None, None]
    lines = (segments[:, 0] + along * (segments[:, 1] - segments[:, 0])).reshape(-1, 2) * stretch
    taken = places.points * stretch
    half = np.ptp(taken[:, 0]) / 2
    middle = taken[:, 0].min() + half
    angles = np.arange(8) * np.pi / 4
    sides = np.column_stack([np.cos(angles), np.sin(angles)])
    for node in served:
        name = literal(node_name(result.instance, node), 16)
        # A label is taken to cover five spots in a row, leading away from its node.
        spread = np.linspace(-1, 1, 5) + np.sign(sides[:, :1].round(3))
        offsets = np.stack([spread * 0.22 * (len(name) - 1), np.zeros_like(spread)], axis=2)
        spots = places.points[node] * stretch + reach * (sides[:, None] + offsets)
        near, far = (
            np.linalg.norm(spots[:, :, None] - others, axis=3).min(axis=(1, 2))
            for others in (lines, taken)
        )
        outside = np.maximum(np.abs(spots[..., 0] - middle) - half, 0).max(axis=1)
        side = int(
            np.argmax(3 * np.minimum(far, 0.95 * reach) + np.minimum(near, reach) - outside / 8)
        )
        taken = np.vstack([taken, spots[side]])
        ax.update_datalim(spots[side] / stretch)
        dx, dy = np.sign(sides[side].round(3)).astype(int)
        ax.annotate(
            name,
            tuple(places.points[node]),
            xytext=tuple(7 * sides[side]),
            textcoords="offset points",
            ha=("center", "left", "right")[dx],
            va=("center", "bottom", "top")[dy],
            fontsize=8,
            zorder=8,
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
        )
