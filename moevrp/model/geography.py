"""From latitudes and longitudes, in degrees, to km and to lines on a map."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS = 6371.0088  # km, the mean
Position = tuple[float, float]  # longitude, latitude


def on_unit_sphere(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rows of (latitude, longitude) as vectors of length 1."""
    lat, lon = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def great_circle_km(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """The [i][j] distances, to the metre, between rows of (latitude, longitude)."""
    from scipy.spatial.distance import cdist

    points = on_unit_sphere(degrees) / 2
    km = cdist(points, points)  # half of each chord
    np.arcsin(np.minimum(km, 1, out=km), out=km)
    km *= 2 * EARTH_RADIUS
    return km.round(3, out=km)


def map_positions(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """Rows of (km east, km north) of the first row, for drawing a map."""
    north, east = (degrees - degrees[0]).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(degrees[0, 0]))
    return (EARTH_RADIUS * np.radians(np.column_stack([east, north]))).round(3)


def cut_at_antimeridian(line: Sequence[Position]) -> list[list[Position]]:
    """Cut a line, whose steps go the short way round, into parts that do not cross 180°."""
    parts = [[line[0]]]
    for lon, lat in line[1:]:
        from_lon, from_lat = parts[-1][-1]
        edge = math.copysign(180, from_lon)
        if abs(lon - from_lon) <= 180:
            parts[-1].append((lon, lat))
        elif lon == -edge:  # on the antimeridian, which has a longitude on either side
            parts[-1].append((edge, lat))
        else:
            share = (edge - from_lon) / (lon + 2 * edge - from_lon)
            crossing = round(from_lat + share * (lat - from_lat), 9)
            if share:
                parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing), (lon, lat)])
    return [part for part in parts if len(part) > 1]
