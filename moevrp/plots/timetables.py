"""The timetable of one plan: a row for each stop, and time running to the right."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from moevrp.model.depots import hours_of, is_depot, working_day
from moevrp.model.instance import Instance
from moevrp.model.plan import Tour
from moevrp.model.replay.plans import replay
from moevrp.model.replay.trace import TourTrace
from moevrp.plots import canvas
from moevrp.plots.canvas import INK, MUTED, literal
from moevrp.plots.subject import NO_TOURS, PlanLike, opening, plan_title, time_axis, tour_numbers
from moevrp.results.formatting import node_names
from moevrp.results.refuelling import fuels_of, is_charging
from moevrp.results.result import Result
from moevrp.results.selection import plan_number

# kind: (colour, height in rows), from back to front. The report uses the same.
BARS = {
    "time window": ("#DCE6EF", 0.8),
    "soft window": ("#A9C9E4", 0.8),
    "shift": ("#BFE3D0", 0.5),
    "goods not released": ("#8A919E", 0.3),
    "waiting": ("#E69F00", 0.3),
    "loading": ("#009E73", 0.62),
    "service": (INK, 0.62),
    "refuelling": ("#CC79A7", 0.62),
    "charging": (canvas.CHARGE, 0.62),
}
DRIVING = canvas.COLOURS[0]
MOST_ROWS = 560
NAMED_ROWS = 70

Mark = tuple[str, float, float, float, float]  # kind, from, until, first row, last row


def timetable(
    result: Result,
    plan: PlanLike = None,
    *,
    tours: Sequence[int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw when a plan (by default the knee) drives, waits, serves, refuels and charges.

    Bands are the time windows, the shifts and the time until a trip's goods are released, and
    dashed lines the traffic periods. Without `tours`, as many as fit a page are drawn, and the
    title says so if that is not all.
    """
    number = plan_number(result, plan)
    instance, whole = result.instance, result.plans[number]
    if not (shown := tour_numbers(whole, tours)):
        ax = canvas.notice(canvas.axes(ax, 8.4, 3), NO_TOURS)
        canvas.titled(ax, plan_title(result, number))
        return ax
    firsts = [0, *accumulate(len(whole.tours[t].legs) + 2 for t in shown)]
    if not tours:
        shown = shown[: max(1, int(np.searchsorted(firsts[1:], MOST_ROWS, side="right")))]
    firsts = firsts[: len(shown) + 1]
    traces = replay(instance, whole).tours
    marks: dict[str, list[Sequence[float]]] = defaultdict(list)
    for t, first in zip(shown, firsts, strict=False):
        for kind, begin, until, top, bottom in tour_marks(instance, whole.tours[t], traces[t]):
            marks[kind].append((begin, until, first + top, first + bottom))

    if not has_windows(instance):
        del marks["time window"]

    ax = canvas.axes(ax, 8.4, float(np.clip(1.7 + 0.17 * firsts[-1], 3, max(12, firsts[-1] / 30))))
    ax.grid(False)
    begin, end = opening(instance), max(traces[t].legs[-1].finish for t in shown)
    entries = _draw(ax, marks, end + (end - begin) + 1, firsts[-1])
    time_axis(ax, instance, begin, end)
    entries += _periods(ax, instance)
    _rows(ax, instance, {t: whole.tours[t] for t in shown}, firsts)
    canvas.legend(ax, entries)
    part = f"; {len(shown)} of {len(whole.tours)} tours" if len(shown) < len(whole.tours) else ""
    canvas.titled(ax, plan_title(result, number, part), 20 if len(instance.periods) > 1 else 8)
    return ax


def has_windows(instance: Instance) -> bool:
    """Whether any node's window is narrower than the working day, and so worth drawing."""
    opens, closes = working_day(instance)
    return any(node.window[0] > opens or node.window[1] < closes for node in instance.nodes)


def tour_marks(instance: Instance, tour: Tour, trace: TourTrace) -> Iterator[Mark]:
    """What a tour does and when. Row 0 is its depot, and row k the end of its k-th leg."""
    vehicle = next(v for v in instance.vehicles if v.name == tour.vehicle)
    ready, fuels = hours_of(instance, vehicle)[0], fuels_of(instance, tour.vehicle)
    free = ready if instance.duration_from == "opening" else trace.legs[0].depart
    releases: dict[int, float] = defaultdict(float)
    for done in trace.legs:
        releases[done.trip] = max(releases[done.trip], instance.nodes[done.to].release)
    yield "time window", *instance.nodes[trace.legs[0].origin].window, 0, 0
    if vehicle.shift != (0, math.inf):
        yield "shift", *vehicle.shift, 0, 0
    for row, (leg, done) in enumerate(zip(tour.legs, trace.legs, strict=True), 1):
        node = instance.nodes[leg.to]
        loading = done.depart - (vehicle.load_time if is_depot(instance, done.origin) else 0)
        refuelling = done.finish - done.refuelling
        release = releases.pop(done.trip, ready)
        spans = [
            ("goods not released", ready, release, row - 1),
            ("waiting", max(free, release), loading, row - 1),
            ("loading", loading, done.depart, row - 1),
            ("waiting", done.arrival, done.start, row),
            ("service", done.start, refuelling, row),
            (
                "charging" if is_charging(fuels, done) else "refuelling",
                refuelling,
                done.finish,
                row,
            ),
        ]
        yield from ((kind, a, b, at, at) for kind, a, b, at in spans if b - a > 1e-6)
        yield "time window", *node.window, row, row
        if node.soft_window and not is_depot(instance, leg.to):
            yield "soft window", *node.soft_window, row, row
        time, height = done.depart, row - 1.0
        for pause, resume in sorted(leg.pauses):
            pause, resume = max(pause, time), min(resume, done.arrival)
            if resume > pause:
                reached = height + (pause - time) / done.driving
                yield "driving", time, pause, height, reached
                yield "waiting", pause, resume, reached, reached
                time, height = resume, reached
        yield "driving", time, done.arrival, height, row
        free = ready = done.finish


def _draw(
    ax: Axes, marks: dict[str, list[Sequence[float]]], horizon: float, rows: int
) -> list[tuple[Artist, str]]:
    drives = [[(a, top), (b, bottom)] for a, b, top, bottom in marks["driving"]]
    width = 1.3 if rows <= NAMED_ROWS else 0.7
    ax.add_collection(LineCollection(drives, colors=DRIVING, linewidths=width, zorder=3))
    entries: list[tuple[Artist, str]] = [(Line2D([], [], color=DRIVING), "driving")]
    for kind, (colour, height) in BARS.items():
        half = (height if rows <= NAMED_ROWS else max(height, 0.6)) / 2
        spans = [(max(a, -horizon), min(b, horizon), y) for a, b, y, _ in marks[kind]]
        boxes = [[(a, y - half), (b, y - half), (b, y + half), (a, y + half)] for a, b, y in spans]
        if boxes:
            # The outline keeps a window of one instant in sight.
            ax.add_collection(PolyCollection(boxes, color=colour, linewidths=0.3))
            entries.append((Patch(color=colour), kind))
    return entries


def _periods(ax: Axes, instance: Instance) -> list[tuple[Artist, str]]:
    if len(instance.periods) < 2:
        return []
    left, right = ax.get_xlim()
    edges = np.clip([left, *instance.periods[1:], right], left, right)
    line = {"color": MUTED, "linewidth": 0.7, "linestyle": (0, (4, 3))}
    for k, label in enumerate(period_labels(instance)):
        if left < edges[k] < right:
            ax.axvline(edges[k], zorder=2, **line)  # type: ignore[arg-type]
        if edges[k + 1] - edges[k] > 0.0115 * len(label) * (right - left):
            middle = (edges[k] + edges[k + 1]) / 2
            where = ax.get_xaxis_transform()
            ax.annotate(label, (middle, 1), (0, 3), where, "offset points", ha="center", fontsize=8)
    named = any(road.speed is not None for road in instance.roads)
    return [(Line2D([], [], **line), "traffic period" + ",\nwith mean road speed" * named)]  # type: ignore[arg-type]


def period_labels(instance: Instance) -> list[str]:
    """Each period's mean road speed (traffic or limit), or its number where roads have none."""
    count = len(instance.periods)
    means = []
    for table in (road.speed for road in instance.roads if road.speed is not None):
        if table.ndim == 3:
            arcs = ~np.eye(table.shape[1], dtype=bool)
            means.append([np.nanmean(speeds, where=arcs) for speeds in table])
        else:
            means.append(list(np.broadcast_to(table, count)))
    speeds = np.mean(means, axis=0) if means else np.full(count, np.inf)
    return [f"{v:.0f} km/h" if np.isfinite(v) else f"period {k}" for k, v in enumerate(speeds)]


def _rows(ax: Axes, instance: Instance, tours: dict[int, Tour], firsts: Sequence[int]) -> None:
    """Name each stop where there is room, and each tour."""
    named = firsts[-1] <= NAMED_ROWS
    names = [literal(name, 24) for name in node_names(instance)]
    if len(depots := instance.depots) == 1:
        names[depots[0]] = "depot"
    ticks, labels = [], []
    for (number, tour), first in zip(tours.items(), firsts, strict=False):
        name = f"tour {number}, {literal(tour.vehicle, 14)}"
        if named:
            ticks += [float(first + row) for row in range(len(tour.legs) + 1)]
            labels += [f"{name}:  {names[tour.depot]}", *(names[node] for node in tour.stops)]
            labels[-1] += "" if tour.stops[-1] in depots else " (open end)"
        else:
            ticks.append(first + len(tour.legs) / 2)
            labels.append(name + f", {names[tour.depot]}" * (len(depots) > 1))
        if first:
            ax.axhline(first - 1, color=MUTED, linewidth=0.4)
    ax.set_yticks(ticks, labels)
    ax.tick_params(axis="y", length=0, labelsize=8 if len(tours) < 50 else 6.5)
    for tick, label in zip(ticks, ax.get_yticklabels(), strict=True):
        label.set_fontweight("bold" if named and tick in firsts else "normal")
    ax.set_ylim(firsts[-1] - 1, -1)
    ax.set_ylabel("Stops, in order" if named else "Tours, with a row for each stop")
