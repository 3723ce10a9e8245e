"""What a map shows at its nodes: their kinds, their names, stations and refuelling."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from moevrp.model.depots import customer_nodes, is_customer, is_depot, is_station
from moevrp.model.instance import Instance
from moevrp.plots.canvas import ACCENT, CHARGE, INK, MUTED, literal
from moevrp.plots.layout import Layout
from moevrp.plots.streets import along
from moevrp.results.formatting import node_names
from moevrp.results.loads import has_pickup
from moevrp.results.result import Result

Entries = list[tuple[Artist, str]]


def kinds(
    ax: Axes,
    instance: Instance,
    skipped: Collection[int],
    open_ends: Sequence[int],
    places: Layout,
    scale: float,
) -> Entries:
    """Mark the depots, the customers with and without a pickup, those left out, and open ends."""
    served = [k for k in customer_nodes(instance) if k not in skipped]
    pickups = [k for k in served if has_pickup(instance.nodes[k])]
    plain = [k for k in served if not has_pickup(instance.nodes[k])]
    hollow: dict[str, Any] = {"mfc": "white", "mec": INK, "mew": 0.9 * scale, "zorder": 5}
    groups: dict[str, tuple[Collection[int], str, dict[str, Any]]] = {
        "depot": (
            instance.depots,
            "s",
            {"color": INK, "mec": "white", "ms": 10, "zorder": 6},
        ),
        "customer": (plain, "o", hollow | {"ms": 5.5 * scale}),
        "with a pickup": (pickups, "^", hollow | {"ms": 7 * scale}),
        "left out": (skipped, "x", {"color": ACCENT, "ms": 6.5 * scale, "mew": 1.6 * scale}),
        "open tour ends": (open_ends, "o", hollow | {"mfc": "none", "ms": 13 * scale}),
    }
    return [
        (ax.plot(*places.points[list(members)].T, marker, **style)[0], label)
        for label, (members, marker, style) in groups.items()
        if members
    ]


def stations(
    ax: Axes, instance: Instance, used: Sequence[int], places: Layout, scale: float
) -> Entries:
    """Mark the stations. One in use is drawn over a depot, which often has its own."""
    unused = sorted({*instance.stations} - {*used})
    size = 9 * max(scale, 0.7)
    groups: dict[str, tuple[Sequence[int], dict[str, Any]]] = {
        "station, used": (used, {"mfc": CHARGE, "mec": "white", "ms": 1.15 * size, "zorder": 7}),
        "station, not used": (unused, {"mfc": "white", "mec": MUTED, "ms": 0.85 * size}),
    }
    return [
        (ax.plot(*places.points[list(members)].T, "P", mew=0.7, **style)[0], label)
        for label, (members, style) in groups.items()
        if members
    ]


def refuelling(
    ax: Axes, result: Result, number: int, legs: NDArray[np.intp], places: Layout, scale: float
) -> Entries:
    """Mark where these legs of a plan end in refuelling at a customer."""
    every = [leg for tour in result.plans[number].tours for leg in tour.legs]
    stops: dict[str, list[int]] = {}
    for leg in (every[k] for k in legs if every[k].refuel):
        if not is_station(result.instance, leg.to):
            stops.setdefault(" and ".join(sorted(leg.refuel)), []).append(leg.to)
    entries: Entries = []
    for k, (fuels, nodes) in enumerate(sorted(stops.items())):
        fill = (ACCENT, "#F0E442", INK, "white")[k % 4]
        (marks,) = ax.plot(*places.points[nodes].T, "D", mfc=fill, mec=INK, ms=8 * scale, zorder=7)
        entries.append((marks, f"refuels {literal(fuels, 24)}"))
    return entries


def names(
    ax: Axes,
    instance: Instance,
    nodes: Sequence[int],
    places: Layout,
    courses: Sequence[NDArray[np.float64]],
) -> None:
    """Put each name on the side of its node that is furthest from legs, nodes and other names."""
    stretch = np.array([1, places.aspect])
    reach = 0.035 * ((np.ptp(places.points, axis=0) * stretch).max() or 1)
    inked = [along(line, np.linspace(0, 1, 40), places.aspect) for line in courses]
    lines = np.reshape(inked, (-1, 2)) * stretch
    taken = places.points * stretch
    half = np.ptp(taken[:, 0]) / 2
    middle = taken[:, 0].min() + half
    angles = np.arange(8) * np.pi / 4
    sides = np.column_stack([np.cos(angles), np.sin(angles)])
    called = node_names(instance)
    for node in nodes:
        name, depot = literal(called[node], 16), is_depot(instance, node)
        # A label is taken to cover five spots in a row, leading away from its node.
        spread = np.linspace(-1, 1, 5) + np.sign(sides[:, :1].round(3))
        offsets = np.stack([spread * 0.22 * (len(name) - 1), np.zeros_like(spread)], axis=2)
        spots = places.points[node] * stretch + reach * (sides[:, None] + offsets)
        near, far = (
            np.linalg.norm(spots[:, :, None] - others, axis=3).min(axis=(1, 2), initial=np.inf)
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
            xytext=tuple((7 if is_customer(instance, node) else 9) * sides[side]),
            textcoords="offset points",
            ha=("center", "left", "right")[dx],
            va=("center", "bottom", "top")[dy],
            fontsize=8,
            fontweight="bold" if depot else "normal",
            color=CHARGE if is_station(instance, node) else "black",
            zorder=8,
            path_effects=[withStroke(linewidth=2.2, foreground="white")],
        )
