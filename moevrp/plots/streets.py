"""The streets behind the routes, and the courses of legs, for figures and for the report."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.path import Path
from numpy.typing import NDArray

from moevrp.model.instance import Instance
from moevrp.model.street_network import PER_DEGREE, Streets, unpack
from moevrp.model.streets.courses import Arc, street_courses
from moevrp.plots.layout import Layout

Points = NDArray[np.float64]
COLOUR = "#d3d7de"
MOST_SEGMENTS = 60_000  # behind the routes; of more, the slower streets are left out
GRID = 4_000  # steps across the report's map, to which its lines are rounded


def backdrop(streets: Streets, shown: Points, aspect: float) -> Path:
    """The streets around some points, as far as any frame for those reaches."""
    network, (low, high) = unpack(streets.network), (shown.min(axis=0), shown.max(axis=0))
    reach = 0.85 * ((high - low) * (1, aspect)).max() / np.array([1, aspect]) + 1e-3
    points = network.points / PER_DEGREE
    inside = np.all(np.abs(points - (low + high) / 2) <= reach, axis=1)
    near = np.flatnonzero(inside[network.segments].any(axis=1))
    fastest = np.argsort(-network.speeds[near].max(axis=1), kind="stable")[:MOST_SEGMENTS]
    segments = network.segments[np.sort(near[fastest])]
    drawn = np.ones(segments.shape, bool)
    drawn[1:, 0] = segments[1:, 0] != segments[:-1, 1]
    codes = np.broadcast_to([Path.MOVETO, Path.LINETO], segments.shape)
    return Path(points[segments[drawn]], codes[drawn])


def along(line: Points, shares: Points, aspect: float) -> Points:
    """The points at these shares of a line's length."""
    steps = np.linalg.norm(np.diff(line, axis=0) * (1, aspect), axis=1)
    driven = np.concatenate([[0], steps.cumsum()])
    return np.column_stack([np.interp(shares * driven[-1], driven, axis) for axis in line.T])


def page_streets(
    instance: Instance, arcs: Iterable[Arc], places: Layout
) -> Mapping[str, Any] | None:
    """What page/streets.js draws. Lines are whole steps [dx, dy, ...] from the corner of `box`."""
    if instance.streets is None or not (courses := street_courses(instance, arcs)):
        return None
    shown = np.vstack([places.points, *courses.values()])
    low, high = shown.min(axis=0), shown.max(axis=0)
    step = (
        max(((high - low) * (1, places.aspect)).max(), 1e-4) / GRID / np.array([1, places.aspect])
    )

    def lines(path: Path) -> list[list[int]]:
        path = Path((np.asarray(path.vertices) - low) / step, path.codes)
        path.simplify_threshold = 1
        whole = (line.round().astype(int) for line in _simplified(path))
        return [np.diff(line, axis=0, prepend=0).ravel().tolist() for line in whole]

    return {
        "credit": instance.streets.credit,
        "colour": COLOUR,
        "box": [low.tolist(), high.tolist()],
        "step": step.tolist(),
        "network": lines(backdrop(instance.streets, shown, places.aspect)),
        "courses": {
            ",".join(map(str, arc)): lines(Path(line))[0] for arc, line in sorted(courses.items())
        },
    }


def _simplified(path: Path) -> list[Points]:
    """The separate lines of a path, without the points that change them by less than a step."""
    path = path.cleaned(simplify=True)
    vertices, codes = np.asarray(path.vertices)[:-1], np.asarray(path.codes)[:-1]  # less the STOP
    return np.split(vertices, np.flatnonzero(codes == Path.MOVETO)[1:])
