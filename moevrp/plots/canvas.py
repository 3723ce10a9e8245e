"""What all figures share: colours, axes, labels that stay text, and saving."""

import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from moevrp.formats.atomic import atomic
from moevrp.model.errors import InputError
from moevrp.model.measures import DEFINITIONS
from moevrp.results.formatting import heading, printable

# Okabe and Ito's palette, then colours from Paul Tol's muted one. Both are colour-blind safe.
COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9",
    "#D55E00", "#332288", "#999933", "#882255", "#44AA99",
)  # fmt: skip
MARKERS = "os^DvPX<>p"
INK, MUTED, FAINT, ACCENT = "#222222", "#6B7280", "#E5E7EB", "#D55E00"
CHARGE = "#AA4499"  # of stations and of charging
FORMATS = ("png", "svg", "pdf")


def colour(k: int) -> str:
    """The colour of series `k`."""
    return COLOURS[k % len(COLOURS)]


def marker(k: int) -> str:
    """The marker of series `k`, so that colour is never the only cue."""
    return MARKERS[(k + k // len(COLOURS)) % len(MARKERS)]


def literal(name: object, limit: int = 40) -> str:
    """A name from a user's file as a label: one line, not too long, and a `$` is no formula."""
    text = printable(str(name))
    return (text if len(text) <= limit else text[: limit - 1] + "…").replace("$", r"\$")


def subscripted(text: str) -> str:
    """Our own words as typeset: CO₂."""
    return text.replace("CO2", "CO₂")


def axes(ax: Axes | None, width: float = 6.4, height: float = 4.2) -> Axes:
    """Style and return `ax`, or the Axes of a new figure of this size in inches.

    The figure belongs to pyplot only in a notebook or where the caller has imported pyplot, so
    that it shows there, and needs no display anywhere else.
    """
    if ax is None:
        options: dict[str, Any] = {"figsize": (width, height), "layout": "constrained"}
        if {"matplotlib.pyplot", "ipykernel"} & sys.modules.keys():
            from matplotlib import pyplot

            ax = pyplot.figure(**options).add_subplot()
        else:
            ax = Figure(**options).add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(color=MUTED, labelsize=9)
    ax.set_axisbelow(True)
    ax.grid(color=FAINT, linewidth=0.6)
    return ax


def panels(ax: Axes, rows: int, columns: int, cells: Sequence[tuple[int, int]]) -> list[Axes]:
    """Divide the space of `ax` into a grid, and return Axes for these cells. `ax` is the first."""
    if (space := ax.get_subplotspec()) is not None:
        grid: Any = space.subgridspec(rows, columns)
    else:
        left, bottom, right, top = ax.get_position().extents
        grid = GridSpec(rows, columns, left=left, bottom=bottom, right=right, top=top)
    ax.set_subplotspec(grid[cells[0]])
    return [ax, *(axes(ax.figure.add_subplot(grid[cell])) for cell in cells[1:])]


def measure_axis(axis: Any, measure: str, ticks: int = 6) -> None:
    """Give an x or y axis a measure's name and unit, and ticks that need no offset."""
    axis.set_label_text(subscripted(heading(measure)))
    whole = bool(DEFINITIONS[measure].counts)
    steps = [1, 2, 5, 10]
    axis.set_major_locator(MaxNLocator(ticks, steps=steps, integer=whole, min_n_ticks=2 - whole))
    axis.set_major_formatter(ScalarFormatter(useOffset=False))


def titled(ax: Axes, text: str, pad: float = 8) -> None:
    """Set the title, which `ax.set_title("")` removes again."""
    ax.set_title(text, fontsize=10.5, color=INK, pad=pad)


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]], outside: bool = True) -> None:
    """Add a legend: to the right of the Axes, or where it hides least."""
    if not entries:
        return
    place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}
    if not outside:
        place = {"loc": "best", "edgecolor": FAINT, "framealpha": 0.9}
    handles, labels = zip(*entries, strict=True)
    ax.legend(handles, labels, fontsize=8.5, handlelength=2.6, borderaxespad=0.3, **place)


def notice(ax: Axes, text: str) -> Axes:
    """Say why there is nothing to draw."""
    ax.text(0.5, 0.5, text, ha="center", va="center", color=MUTED, transform=ax.transAxes)
    ax.set_axis_off()
    return ax


@contextmanager
def rendering(ax: Axes) -> Iterator[Figure]:
    """Yield the figure of `ax` for saving with embedded fonts, and release it from pyplot after."""
    figure = cast(Figure, ax.figure.figure)
    with warnings.catch_warnings(), matplotlib.rc_context({"pdf.fonttype": 42}):
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield figure
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(figure)


def save(ax: Axes, path: str | os.PathLike[str], dpi: int = 200) -> None:
    """Write the figure that holds `ax` as PNG, SVG or PDF, by the suffix of `path`.

    If pyplot holds the figure it lets go of it, so a loop of figures does not fill the memory.
    """
    if Path(path).suffix.lower().lstrip(".") not in FORMATS:
        raise InputError(f"{path}: a figure's name must end with .png, .svg or .pdf")
    with rendering(ax) as figure, atomic(path) as temporary:
        figure.savefig(temporary, dpi=dpi, bbox_inches="tight", pad_inches=0.08)
