"""Figures that compare runs: hypervolume over time, attainment surfaces and box plots."""

import moocore
import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter
from numpy.typing import NDArray

from moevrp.model.errors import InputError
from moevrp.plots import canvas, runs
from moevrp.plots.canvas import INK, MUTED, literal
from moevrp.results.formatting import counted, noun
from moevrp.results.indicators import INDICATORS, hypervolume_history
from moevrp.results.result import Result

Entries = list[tuple[Artist, str]]
CLOCKS = {"seconds": "Search time (s)", "evaluations": "Evaluations"}
_LINES = ("-", "--", "-.", ":")
_EFFORT = {"seconds": "Run time (s)", "evaluations": "Evaluations", "points": "Plans on the front"}


def convergence(
    source: Result | xr.Dataset,
    *,
    instance: str | None = None,
    against: str = "seconds",
    ax: Axes | None = None,
) -> Axes:
    """Draw the hypervolume ratio `against` "seconds" or "evaluations".

    A result is measured against its reference front, or else the last front of its search. A study
    gives each algorithm's median and quartiles over the seeds, on one `instance` or on all.
    """
    if against not in CLOCKS:
        raise InputError(f"against: choose from {', '.join(CLOCKS)}, not {against!r}")
    if isinstance(source, Result):
        reference = source.dataset.get("reference_front")
        curve = hypervolume_history(source, None if reference is None else reference.values)
        curves = {source.algorithm: (curve[against].values[None], curve.values[None])}
        name = source.instance.name
        base = "end of search" if reference is None else runs.reference_label(source)
    else:
        part, name = runs.some_instances(source, instance)
        curves = {
            algorithm: tuple(
                _by_run(part[f"history_{what}"].sel(algorithm=algorithm))
                for what in (against, "hypervolume")
            )  # type: ignore[misc]
            for algorithm in part["algorithm"].values.tolist()
        }
        base = "reference front"
    ax = canvas.axes(ax, 7.2, 4.2)
    moments = np.concatenate([clock[clock > 0] for clock, _ in curves.values()])
    if not moments.size:
        return canvas.notice(ax, "No search history was recorded.")
    grid = np.unique(moments)
    if len(grid) > 400:
        grid = np.geomspace(grid[0], grid[-1], 400)
    entries: Entries = []
    for k, (algorithm, (clock, ratio)) in enumerate(curves.items()):
        if clock.size:
            entries.append((_progress(ax, grid, clock, ratio, k), literal(algorithm, 24)))
    if any(len(clock) > 1 for clock, _ in curves.values()):
        entries.append((Patch(color=MUTED, alpha=0.2, lw=0), "quartiles about\nthe median"))
    if grid[-1] > 20 * grid[0]:
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(LogLocator(subs=(1,) if grid[-1] > 2e3 * grid[0] else (1, 3)))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.set(xlabel=CLOCKS[against], ylabel=f"Hypervolume ratio ({base} = 1)")
    canvas.legend(ax, entries, outside=len(curves) > 1)
    canvas.titled(ax, f"{literal(name)}: hypervolume over the search")
    return ax


def _by_run(history: xr.DataArray) -> NDArray[np.float64]:
    """The table [run, step] of those runs that have any steps."""
    values = history.transpose(..., "step").values
    return values[np.isfinite(values).any(axis=-1)]


def _progress(
    ax: Axes,
    grid: NDArray[np.float64],
    clocks: NDArray[np.float64],
    ratios: NDArray[np.float64],
    k: int,
) -> Artist:
    """A run counts as 0 before its first record, and keeps its last value after it ends."""
    held = [
        np.append(0, ratio)[np.searchsorted(clock[np.isfinite(clock)], grid, side="right")]
        for clock, ratio in zip(clocks, ratios, strict=True)
    ]
    begun = grid >= np.nanmin(clocks)
    low, median, high = np.percentile(held, [25, 50, 75], axis=0)[:, begun]
    colour = canvas.colour(k)
    ax.fill_between(grid[begun], low, high, step="post", color=colour, alpha=0.15, linewidth=0)
    style = {"linestyle": _LINES[k % 4], "marker": canvas.marker(k), "markevery": [-1], "ms": 5}
    return ax.step(grid[begun], median, where="post", color=colour, **style)[0]  # type: ignore[arg-type]


def attainment(
    study: xr.Dataset,
    *,
    instance: str | None = None,
    measures: str | tuple[str, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw what half of each algorithm's seeds attain on one instance (by default the first).

    The band runs from what any seed attains to what all do. The axes are the first two objectives,
    or two other `measures`. See Fonseca and Fleming, "On the performance assessment and comparison
    of stochastic multiobjective optimizers".
    """
    case = runs.one_instance(study, instance)
    names = runs.stored_measures(case, measures) if measures else runs.objectives(case)[:2]
    if len(names) != 2:
        raise InputError(f"measures: attainment surfaces need two, not {', '.join(names)}")
    ax = canvas.axes(ax, 7.4, 4.4)
    fronts = case["front"].sel(measure=list(names)).transpose("algorithm", "seed", ..., "measure")
    points = fronts.values.reshape(-1, 2)
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        return canvas.notice(ax, "No run found a plan.")
    pad = 0.06 * np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), points[0] + 1)
    corner = points.max(axis=0) + pad
    entries: Entries = []
    for k, algorithm in enumerate(case["algorithm"].values.tolist()):
        seeds, _ = found = np.nonzero(np.isfinite(fronts.values[k]).all(axis=2))
        if not seeds.size:
            continue
        best, median, worst = (
            _stairs(moocore.eaf(fronts.values[k][found], seeds, percentiles=[p])[:, :2], corner)
            for p in (1e-6, 50, 100)
        )
        colour = canvas.colour(k)
        ax.fill(*np.vstack([best, worst[::-1]]).T, color=colour, alpha=0.14, linewidth=0)
        (line,) = ax.plot(*median.T, color=colour, linestyle=_LINES[k % 4], linewidth=1.5)
        entries.append((line, f"{literal(algorithm, 24)} ({counted(len(set(seeds)), 'seed')})"))
    entries.append((Patch(color=MUTED, alpha=0.2, lw=0), "best to worst seed"))
    if case["reference_kind"].item() == "exact":
        exact = case["reference_front"].sel(measure=list(names)).transpose("measure", ...).values
        entries.append((ax.plot(*exact, "o", color=INK, mfc="none", mew=0.7)[0], "exact front"))
    ax.set_xlim(right=corner[0])
    ax.set_ylim(top=corner[1])
    canvas.measure_axis(ax.xaxis, names[0])
    canvas.measure_axis(ax.yaxis, names[1])
    canvas.legend(ax, entries)
    canvas.titled(ax, f"{literal(case['instance'].item())}: median attainment surfaces")
    return ax


def _stairs(points: NDArray[np.float64], corner: NDArray[np.float64]) -> NDArray[np.float64]:
    """The outline of what points dominate, from the top edge of the figure to its right edge."""
    x, y = points[np.argsort(points[:, 0])].T
    return np.column_stack([[*np.repeat(x, 2), corner[0]], [corner[1], *np.repeat(y, 2)]])


def boxes(
    study: xr.Dataset,
    indicator: str = "hypervolume_ratio",
    *,
    instance: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a box for each algorithm and a dot for each run, on one `instance` or on all."""
    part, name = runs.some_instances(study, instance)
    label = _indicator_label(part, indicator)
    algorithms = part["algorithm"].values.tolist()
    ax = canvas.axes(ax, 6.8, 1.5 + 0.45 * len(algorithms))
    names = []
    for k, algorithm in enumerate(algorithms):
        every = part[indicator].sel(algorithm=algorithm).values.ravel()
        values = every[np.isfinite(every)]
        missing = f"\n({len(values)} of {len(every)} runs)" if len(values) < len(every) else ""
        names.append(literal(algorithm, 24) + missing)
        ax.boxplot(
            [values],
            positions=[k],
            orientation="horizontal",
            widths=0.6,
            whis=(0, 100),
            patch_artist=True,
            manage_ticks=False,
            boxprops={"facecolor": (canvas.colour(k), 0.25), "edgecolor": canvas.colour(k)},
            medianprops={"color": INK, "linewidth": 1.6},
            whiskerprops={"color": MUTED},
            capprops={"color": MUTED},
        )
        offsets = np.linspace(-0.25, 0.25, len(values) + 2)[1:-1]
        ax.plot(values, k + offsets, "o", color=canvas.colour(k), ms=4, mec="white", mew=0.4)
    ax.set_yticks(range(len(names)), names)
    ax.set(xlabel=label, ylim=(len(names) - 0.4, -0.6))
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=6)
    ax.tick_params(axis="y", length=0)
    ax.grid(False, axis="y")
    canvas.titled(ax, f"{literal(name)}, {counted(part.sizes['seed'], 'seed')}: one dot a run")
    return ax


def _indicator_label(study: xr.Dataset, indicator: str) -> str:
    if indicator in _EFFORT:
        return _EFFORT[indicator]
    if indicator not in INDICATORS:
        choices = ", ".join([*INDICATORS, *_EFFORT])
        raise InputError(f"indicator: choose from {choices}, not {indicator!r}")
    name, unit, higher_is_better = INDICATORS[indicator]
    if indicator == "gap":
        name += " in " + " or ".join(map(noun, np.unique(study["gap_measure"])))
    unit = "no unit" if unit == "1" else unit
    better = "higher" if higher_is_better else "lower"
    return canvas.subscripted(f"{name} ({unit}; {better} is better)")
