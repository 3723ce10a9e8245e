"""The distance functions and matrix layouts of TSPLIB, which VRPLIB shares."""

from collections.abc import Callable

import numpy as np

from moevrp.model.errors import InputError
from moevrp.model.road_tables import Table

# Whether a layout lists the upper triangle row by row, and whether with the diagonal.
# By symmetry, the columns of one triangle are the rows of the other.
TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_ROW": (False, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_COL": (False, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_COL": (False, True),
    "LOWER_DIAG_COL": (True, True),
}
LAYOUTS = ("FULL_MATRIX", *TRIANGLES)


def unfold(weights: Table, layout: str, size: int) -> Table:
    """Arrange the numbers of an EDGE_WEIGHT_SECTION as a full matrix."""
    if layout == "FULL_MATRIX":
        _check_count(weights, size * size, layout, size)
        return weights.reshape(size, size)
    upper, diagonal = TRIANGLES[layout]
    _check_count(weights, size * (size + (1 if diagonal else -1)) // 2, layout, size)
    lower = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    listed = lower.T if upper else lower
    matrix = np.zeros((size, size))
    matrix[listed] = matrix.T[listed] = weights
    return matrix


def _check_count(weights: Table, expected: int, layout: str, size: int) -> None:
    if len(weights) != expected:
        raise InputError(
            f"has {len(weights):,} numbers, but {layout} with {size} nodes needs {expected:,}"
        )


def _geographical(points: Table) -> Table:
    """Coordinates are degrees.minutes; the constants and the rounding are TSPLIB's."""
    degrees = np.trunc(points)
    lat, lon = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    east, north = np.cos(lon[:, None] - lon), np.cos(lat[:, None] - lat)
    cosine = ((1 + east) * north - (1 - east) * np.cos(lat[:, None] + lat)) / 2
    return np.trunc(6378.388 * np.arccos(cosine.clip(-1, 1)) + 1)


def _nearest(lengths: Table) -> Table:
    """TSPLIB's nint, which rounds a half up, not to even."""
    return np.floor(lengths + 0.5)


EUCLIDEAN = ("EUC_2D", "EXACT_2D")
# SciPy's name for the metric, a factor, and the rounding.
_PLANAR: dict[str, tuple[str, float, Callable[[Table], Table]]] = {
    "CEIL_2D": ("euclidean", 1, np.ceil),
    "FLOOR_2D": ("euclidean", 1, np.floor),
    "MAN_2D": ("cityblock", 1, _nearest),
    "MAX_2D": ("chebyshev", 1, _nearest),
    "ATT": ("euclidean", 10**-0.5, np.ceil),
}
WEIGHT_TYPES = ("EXPLICIT", *EUCLIDEAN, *_PLANAR, "GEO")


def rounded_km(points: Table, kind: str, scale: float) -> Table:
    """The distances of a type that rounds: in the plane to 1 / `scale`, as LKH does."""
    from scipy.spatial.distance import cdist

    if kind == "GEO":
        return _geographical(points)
    metric, factor, rounding = _PLANAR[kind]
    lengths = cdist(points, points, metric)
    lengths *= factor * scale
    lengths.round(9, out=lengths)  # or 10 * (0.4 - 0.1), a hair above 3, would go up to 4
    return rounding(lengths) / scale
