"""The distance functions and matrix layouts of TSPLIB, which VRPLIB shares."""

from collections.abc import Callable
from functools import partial

import numpy as np

from moevrp.model.errors import InputError, unknown
from moevrp.model.instance import Table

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


def unfold(weights: Table, layout: str, size: int) -> Table:
    """Arrange the numbers of an EDGE_WEIGHT_SECTION as a full matrix."""
    if layout == "FULL_MATRIX":
        _check_count(weights, size * size, layout, size)
        return weights.reshape(size, size)
    if layout not in TRIANGLES:
        raise InputError(unknown("EDGE_WEIGHT_FORMAT", layout, ["FULL_MATRIX", *TRIANGLES]))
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


def _between(points: Table, metric: str = "euclidean") -> Table:
    from scipy.spatial.distance import cdist

    return cdist(points, points, metric)


def _geographical(points: Table) -> Table:
    """Coordinates are degrees.minutes; the constants and the rounding are TSPLIB's."""
    degrees = np.trunc(points)
    lat, lon = (3.141592 * (degrees + 5 * (points - degrees) / 3) / 180).T
    east, north = np.cos(lon[:, None] - lon), np.cos(lat[:, None] - lat)
    cosine = ((1 + east) * north - (1 - east) * np.cos(lat[:, None] + lat)) / 2
    return np.trunc(6378.388 * np.arccos(cosine.clip(-1, 1)) + 1)


EUCLIDEAN = ("EUC_2D", "EXACT_2D")
FUNCTIONS: dict[str, Callable[[Table], Table]] = {
    "CEIL_2D": lambda points: np.ceil(_between(points)),
    "FLOOR_2D": lambda points: np.floor(_between(points)),
    "MAN_2D": partial(_between, metric="cityblock"),
    "MAX_2D": partial(_between, metric="chebyshev"),
    "ATT": lambda points: np.ceil(np.sqrt(_between(points, "sqeuclidean") / 10)),
    "GEO": _geographical,
}
