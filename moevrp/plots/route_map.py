"""The routes of one plan on a map."""

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from numpy.typing import NDArray

from moevrp.model.depots import customer_nodes
from moevrp.model.street_network import Streets
from moevrp.model.streets.courses import street_courses
from moevrp.plots import canvas, map_marks, streets
from moevrp.plots.canvas import MUTED, literal
from moevrp.plots.layout import Layout, layout
from moevrp.plots.map_marks import Entries
from moevrp.plots.pens import Pens, dash, pens
from moevrp.plots.subject import PlanLike, plan_title, tour_numbers
from moevrp.results.dataset import skipped_in
from moevrp.results.result import Result
from moevrp.results.selection import plan_number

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
    several. Dashes show the road and fuel, width the speed, and diamonds refuelling at customers.
    Triangles are pickups, crosses the customers left out, and a ring ends an open tour. Plus signs
    are stations, filled where a tour calls. Legs are straight, unless the roads are a map's.
    """
    number = plan_number(result, plan)
    style, places = pens(result, colour), layout(result.instance)
    data = result.dataset.isel(plan=number)
    whole, skipped = result.plans[number], skipped_in(result.dataset, number)
    shown = tour_numbers(whole, tours)
    legs = np.flatnonzero(np.isin(data["leg_tour"], shown))
    origin, to, road, speed = (
        data[f"leg_{name}"].values[legs] for name in ("origin", "to", "road", "speed")
    )
    colours, dashes = style.colours[number, legs], style.dashes[number, legs]
    depots = result.instance.depots
    served = np.intersect1d(to, customer_nodes(result.instance)).tolist()
    stations = [k for k in result.instance.stations if k in to]
    marked = served if tours else [*served, *skipped]
    scale = float(np.clip((NAMED_UP_TO / max(1, len(marked))) ** 0.3, 0.35, 1))
    open_ends = [end for t in shown if (end := whole.tours[t].stops[-1]) not in depots]

    ax = canvas.axes(ax, 7.6, 5.8)
    ax.grid(False)
    arcs = list(zip(origin.tolist(), to.tolist(), road.tolist(), strict=True))
    on_streets = street_courses(result.instance, arcs)
    courses = [on_streets.get(arc, places.points[list(arc[:2])]) for arc in arcs]
    if on_streets and result.instance.streets:
        _backdrop(ax, result.instance.streets, np.vstack([places.points, *courses]), places)
    faint = (np.isin(origin, depots) | np.isin(to, depots)) & (len(served) > CROWDED)
    inks = to_rgba_array([canvas.colour(k) for k in colours], alpha=np.where(faint, 0.28, 1))
    widths = scale * style.width(speed)
    lines = LineCollection(
        courses,
        colors=inks,
        linewidths=widths.tolist(),
        linestyles=[(0, dash(k) or None) for k in dashes],
    )
    ax.add_collection(lines)
    bold = list(compress(courses, ~faint))
    _arrows(ax, bold, inks[~faint], widths[~faint], places, scale)

    entries = _keys(result, style, colours, dashes, scale)
    entries += map_marks.kinds(ax, result.instance, skipped, open_ends, places, scale)
    entries += map_marks.stations(ax, result.instance, stations, places, scale)
    if faint.any():
        entries.append((Line2D([], [], color=MUTED, alpha=0.3), "faint: to or from depot"))
    entries += map_marks.refuelling(ax, result, number, legs, places, scale)
    named = [*depots] if 1 < len(depots) <= NAMED_UP_TO else []
    named += [*marked, *stations[:NAMED_UP_TO]] if len(marked) <= NAMED_UP_TO else []
    map_marks.names(ax, result.instance, named, places, courses)
    ax.set_aspect(places.aspect, adjustable="datalim")
    ax.margins(0.07)
    ax.ticklabel_format(useOffset=False)
    ax.locator_params(nbins=6)
    ax.set_xlabel(places.labels[0] + (f"; {places.note}" if places.note else ""))
    ax.set_ylabel(places.labels[1])
    canvas.legend(ax, entries)
    canvas.titled(ax, plan_title(result, number))
    return ax


def _backdrop(ax: Axes, network: Streets, shown: NDArray[np.float64], places: Layout) -> None:
    """The streets, which do not widen the frame, and the credit for them."""
    path = streets.backdrop(network, shown, places.aspect)
    ax.add_artist(PathPatch(path, fill=False, color=streets.COLOUR, lw=0.6, in_layout=False))
    corner: dict[str, Any] = {"ha": "right", "va": "bottom", "transform": ax.transAxes}
    ax.text(0.995, 0.005, literal(network.credit, 80), fontsize=7, color=MUTED, zorder=9, **corner)


def _arrows(
    ax: Axes,
    courses: Sequence[NDArray[np.float64]],
    inks: NDArray[np.float64],
    widths: NDArray[np.float64],
    places: Layout,
    scale: float,
) -> None:
    """An arrowhead on each leg that has room, past the middle so that out and back both show."""
    steps = np.reshape([line[-1] - line[0] for line in courses], (-1, 2)) * (1, places.aspect)
    extent = (np.ptp(places.points, axis=0) * (1, places.aspect)).max()
    for k in np.flatnonzero(np.linalg.norm(steps, axis=1) > 0.06 * scale * extent)[:500]:
        before, (x, y), after = streets.along(
            courses[k], np.array([0.57, 0.6, 0.63]), places.aspect
        )
        east, north = (after - before) * (1, places.aspect)
        corners = np.arctan2(north, east) + np.array([0, 2.5, -2.5, 0])
        head = np.column_stack([np.cos(corners), np.sin(corners)])
        ax.plot(x, y, marker=head, ms=7 * scale + 1.5 * widths[k], color=inks[k], mew=0)


def _keys(
    result: Result, style: Pens, colours: NDArray[Any], dashes: NDArray[Any], scale: float
) -> Entries:
    if not (used := np.unique(colours)).size:
        return []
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
