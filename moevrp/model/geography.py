"""From latitudes and longitudes, in degrees, to km."""

import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS = 6371.0088  # km, the mean


def _on_unit_sphere(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    lat, lon = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def great_circle_km(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """The [i][j] distances, to the metre, between rows of (latitude, longitude)."""
    from scipy.spatial.distance import cdist

    points = _on_unit_sphere(degrees) / 2
    km = cdist(points, points)  # half of each chord
    np.arcsin(np.minimum(km, 1, out=km), out=km)
    km *= 2 * EARTH_RADIUS
    return km.round(3, out=km)


def map_positions(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rows of (km east, km north) of the first row, for drawing a map."""
    north, east = (degrees - degrees[0]).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(degrees[0, 0]))
    return (EARTH_RADIUS * np.radians(np.column_stack([east, north]))).round(3)
