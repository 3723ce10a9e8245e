"""Fronts in objective space: a scatter plot, a scatter matrix and parallel coordinates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from moevrp.model.errors import InputError
from moevrp.model.measures import MEASURES, check_objectives
from moevrp.plots import canvas, runs
from moevrp.plots.canvas import ACCENT, INK, MUTED, literal, subscripted
from moevrp.results import tradeoffs
from moevrp.results.bounds import OPEN_REGION, open_region
from moevrp.results.formatting import amount, counted, decimals, heading, noun
from moevrp.results.result import Result

Fronts = Result | Sequence[Result] | Mapping[str, Result] | xr.Dataset
Entries = list[tuple[Artist, str]]
_KNEE: dict[str, Any] = {"marker": "o", "ms": 13, "mfc": "none", "mec": ACCENT, "mew": 1.8}


@dataclass(frozen=True)
class _Series:
    """One front to draw. A reference front is drawn in black, behind the others."""

    label: str
    values: Mapping[str, NDArray[np.float64]]
    reference: bool = False


@dataclass(frozen=True)
class _Scene:
    """Fronts over the same objectives, with the knee of the first."""

    name: str
    objectives: tuple[str, ...]
    series: list[_Series]
    knee: tuple[str, Mapping[str, float]] | None = None
    region: NDArray[np.float64] | None = None  # where better plans may lie, from `open_region`

    def styled(self) -> list[tuple[_Series, int | None]]:
        """Each series with its position in the palette, or None for a reference."""
        palette = iter(range(len(self.series)))
        return [(one, None if one.reference else next(palette)) for one in self.series]


def front(
    fronts: Fronts,
    *,
    measures: str | Sequence[str] | None = None,
    instance: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw one or several fronts, with any reference front, and the knee and bound of the first.

    `fronts` is a result, a list of them, a dict of them by label, or a study, of which each
    algorithm's median run on `instance` is drawn. The axes are the objectives, or other
    `measures`. Three or four give a scatter matrix, whose first panel is returned.
    """
    scene = _scene(fronts, instance)
    names = _axes(fronts, measures or scene.objectives)
    if len(names) > 2:
        return _matrix(scene, names, ax)
    crowded = sum(not one.reference for one in scene.series) > 1
    ax = canvas.axes(ax, 7.8 if crowded else 6.4)
    x, y = names if len(names) == 2 else (names[0], _companion(scene, names[0]))
    entries = _scatter(ax, scene, x, y)
    canvas.legend(ax, entries, outside=crowded)
    only = f", minimising {subscripted(noun(x))} alone" if scene.objectives == (x,) else ""
    canvas.titled(ax, literal(scene.name) + only)
    if len(scene.series) == 1 and len(scene.series[0].values[x]) == 1:
        at = [float(scene.series[0].values[name][0]) for name in (x, y)]
        words = ", ".join(f"{noun(m)} {amount(m, v)}" for m, v in zip((x, y), at, strict=True))
        place: dict[str, Any] = {"xytext": (0, 10), "textcoords": "offset points", "ha": "center"}
        ax.annotate(subscripted(words), (at[0], at[1]), fontsize=9, **place)
    return ax


def parallel(
    fronts: Fronts,
    *,
    measures: str | Sequence[str] | None = None,
    instance: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw fronts in parallel coordinates: one line a plan, with the best values at the bottom."""
    scene = _scene(fronts, instance)
    names = _axes(fronts, measures or scene.objectives)
    if len(names) == 1:
        names = (*names, _companion(scene, names[0]))
    ax = canvas.axes(ax, 3.8 + 1.1 * len(names), 4.2)
    drawn = [(one, k) for one, k in scene.styled() if set(names) <= set(one.values)]
    tables = [np.column_stack([one.values[name] for name in names]) for one, _ in drawn]
    low, high = np.vstack(tables).min(axis=0), np.vstack(tables).max(axis=0)
    span = np.where(high - low > 1e-9, high - low, np.inf)
    entries: Entries = []
    for (one, k), table in zip(drawn, tables, strict=True):
        colour = INK if k is None else canvas.colour(k)
        lines = [list(enumerate(row)) for row in (table - low) / span]
        alpha = float(np.clip(4 / np.sqrt(len(table)), 0.3, 0.9))
        ax.add_collection(LineCollection(lines, colors=colour, linewidths=0.9, alpha=alpha))
        entries.append((Line2D([], [], color=colour), one.label))
    if scene.knee:
        label, values = scene.knee
        heights = ([values[name] for name in names] - low) / span
        entries.append((ax.plot(heights, "o-", color=ACCENT, linewidth=2.4, zorder=4)[0], label))
    for k in range(len(names)):
        ax.plot([k, k], [0, 1], color=MUTED, linewidth=1)
        places = decimals([low[k], high[k]])
        ax.text(k, -0.04, f"{low[k]:,.{places}f}", ha="center", va="top", fontsize=9)
        if np.isfinite(span[k]):
            ax.text(k, 1.03, f"{high[k]:,.{places}f}", ha="center", va="bottom", fontsize=9)
    ax.set_xticks(range(len(names)), [subscripted(heading(m)).replace(" (", "\n(") for m in names])
    ax.set(xlim=(-0.25, len(names) - 0.75), ylim=(-0.1, 1.1), yticks=[])
    ax.set_ylabel("Lowest (bottom) to highest (top)")
    ax.tick_params(length=0, labelsize=10)
    ax.spines[:].set_visible(False)
    ax.grid(False)
    canvas.legend(ax, entries)
    canvas.titled(ax, literal(scene.name))
    return ax


def _axes(fronts: Fronts, measures: str | Sequence[str]) -> tuple[str, ...]:
    if isinstance(fronts, xr.Dataset):
        return runs.stored_measures(fronts, measures)
    return check_objectives(measures)


def _matrix(scene: _Scene, names: Sequence[str], ax: Axes | None) -> Axes:
    size = len(names) - 1
    ax = canvas.axes(ax, 1.6 + 2.3 * size, 1.2 + 2.1 * size)
    cells = [(row, column) for row in range(size) for column in range(row + 1)]
    *grid, corner = canvas.panels(ax, size, size, [*cells, (0, size - 1)])
    for panel, (row, column) in zip(grid, cells, strict=True):
        entries = _scatter(panel, scene, names[column], names[row + 1], ticks=4)
        if row < size - 1:
            panel.set_xlabel("")
            panel.tick_params(labelbottom=False)
        if column:
            panel.set_ylabel("")
            panel.tick_params(labelleft=False)
    corner.set_axis_off()
    handles, labels = zip(*entries, strict=True)
    corner.legend(handles, labels, loc="center", frameon=False, fontsize=8.5)
    canvas.titled(ax, literal(scene.name, 30))
    return ax


def _scatter(ax: Axes, scene: _Scene, x: str, y: str, ticks: int = 7) -> Entries:
    # Only a front in its own two objectives is a staircase; a projection is a cloud of points.
    staircase = {x, y} == set(scene.objectives)
    entries: Entries = []
    for one, k in scene.styled():
        if x not in one.values or y not in one.values:
            if scene.objectives == (x,):
                line = ax.axvline(one.values[x].min(), color=INK, linewidth=1, linestyle="--")
                entries.append((line, one.label))
            continue
        order = np.argsort(one.values[x])
        size = 5.5 if len(order) <= 40 else 4
        style: dict[str, Any] = {"ls": "-" if staircase else "none", "drawstyle": "steps-post"}
        if k is None:
            style |= {"color": INK, "marker": "o", "mfc": "none", "ms": size + 3.5, "mew": 0.7}
        else:
            style |= {"color": canvas.colour(k), "marker": canvas.marker(k), "ms": size}
            style |= {"mec": "white", "mew": 0.4 * (len(order) <= 40), "zorder": 3 - k / 100}
        (line,) = ax.plot(one.values[x][order], one.values[y][order], linewidth=0.8, **style)
        entries.append((line, one.label))
    if staircase and scene.region is not None:
        outline = scene.region[:, [scene.objectives.index(name) for name in (x, y)]]
        (patch,) = ax.fill(*outline.T, color=MUTED, alpha=0.22, linewidth=0, zorder=1)
        entries.append((patch, OPEN_REGION))
    if scene.knee:
        label, values = scene.knee
        entries.append((ax.plot(values[x], values[y], ls="none", zorder=4, **_KNEE)[0], label))
    ax.margins(0.07)
    canvas.measure_axis(ax.xaxis, x, ticks)
    canvas.measure_axis(ax.yaxis, y, ticks)
    return entries


def _companion(scene: _Scene, objective: str) -> str:
    """A second axis for a single objective."""
    values = scene.series[0].values
    useful = (m for m in ("co2", "distance") if m != objective and np.any(values[m]))
    return next(useful, "vehicles" if objective == "duration" else "duration")


def _scene(fronts: Fronts, instance: str | None) -> _Scene:
    if isinstance(fronts, xr.Dataset):
        return _study_scene(runs.one_instance(fronts, instance))
    labelled: list[tuple[str, Result]]
    if isinstance(fronts, Mapping):
        labelled = list(fronts.items())  # type: ignore[arg-type]
    else:
        labelled = _labelled([fronts] if isinstance(fronts, Result) else list(fronts))
    if not labelled:
        raise InputError("fronts: give at least one result")
    first = labelled[0][1]
    series = [
        _Series(
            f"{literal(label)} ({counted(len(result), 'plan')}{_proven(result.status)})",
            {name: result.dataset[name].values for name in MEASURES},
            reference=result.status == "exact" and len(labelled) > 1 and _alone(result, labelled),
        )
        for label, result in labelled
    ]
    if "reference_front" in first.dataset:
        values = dict(zip(first.objectives, first.dataset["reference_front"].values.T, strict=True))
        series.append(_Series(runs.reference_label(first), values, reference=True))
    knee = None
    if len(first) > 2:
        number = tradeoffs.knee(first)
        whose = f" of {literal(labelled[0][0], 20)}" if len(labelled) > 1 else ""
        knee = (f"knee (plan {number}{whose})", first.plans[number].measures)
    name = ", ".join(dict.fromkeys(result.instance.name for _, result in labelled))
    return _Scene(name, first.objectives, series, knee, open_region(first.dataset))


def _alone(exact: Result, labelled: Sequence[tuple[str, Result]]) -> bool:
    return all(result is exact or result.status != "exact" for _, result in labelled)


def _proven(status: str) -> str:
    return {"exact": ", proven complete", "unproven": ", not proven"}.get(status, "")


def _labelled(results: Sequence[Result]) -> list[tuple[str, Result]]:
    """Label results by the first thing that tells them apart."""
    for labels in (
        [result.algorithm for result in results],
        [result.instance.name for result in results],
        [f"{result.algorithm}, seed {result.seed}" for result in results],
        [f"{result.algorithm}, run {k}" for k, result in enumerate(results)],
    ):
        if len(set(labels)) == len(results):
            break
    return list(zip(labels, results, strict=True))


def _study_scene(case: xr.Dataset) -> _Scene:
    series = [
        _Series(f"{literal(name)} (seed {run['seed'].item()})", runs.columns(run["front"]))
        for name, run in runs.median_runs(case).items()
    ]
    if not series:
        raise InputError(f"{case['instance'].item()}: no run of this study found a plan")
    if case["reference_kind"].item() == "exact":
        series.append(_Series("exact front", runs.columns(case["reference_front"]), reference=True))
    return _Scene(f"{case['instance'].item()}, median runs", runs.objectives(case), series)
