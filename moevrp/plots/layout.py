"""Where to draw the nodes: at their coordinates or, lacking any, where the distances put them."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from moevrp.model.depots import DEPOT, customer_nodes
from moevrp.model.instance import Instance

_LANDMARKS = 300
_LARGEST_DETOUR_SEARCH = 600


@dataclass(frozen=True)
class Layout:
    """Points [node, 2], their axis labels, and the length of a unit of y in units of x."""

    points: NDArray[np.float64]
    labels: tuple[str, str]
    aspect: float = 1.0
    note: str = ""


def layout(instance: Instance) -> Layout:
    """Place the nodes by latitude and longitude, else by x and y, else by their distances."""
    globe = np.array([(node.longitude, node.latitude) for node in instance.nodes], dtype=float)
    if np.isfinite(globe).all():
        if np.ptp(globe[:, 0]) > 180:  # the region straddles the date line
            globe[:, 0] %= 360
        aspect = 1 / max(np.cos(np.radians(globe[:, 1].mean())), 0.05)
        return Layout(globe, ("Longitude (°E)", "Latitude (°N)"), float(aspect))
    plane = np.array([(node.x, node.y) for node in instance.nodes], dtype=float)
    if np.isfinite(plane).all():
        unit = "km" if _in_km(instance, plane) else "the file's units"
        return Layout(plane, (f"x ({unit})", f"y ({unit})"))
    unit, source = "km", "distances"
    apart = _distances(instance.km(road) for road in range(len(instance.roads)))
    if not apart.max() > 1e-3 and (times := _travel_times(instance)):
        unit, source, apart = "min", "travel times", _distances(times)
    note = f"positions estimated from the {source}"
    return Layout(_scaling(apart), (f"x ({unit})", f"y ({unit})"), 1, note)


def _in_km(instance: Instance, points: NDArray[np.float64]) -> bool:
    """Whether the roads from the depot are about as long as the coordinates say."""
    table = instance.roads[0].km
    if table is None:
        return True
    customers = customer_nodes(instance)
    roads = np.broadcast_to(table, (len(points),) * 2)[DEPOT, customers]
    straight = np.linalg.norm(points[customers] - points[DEPOT], axis=1)[np.isfinite(roads)].sum()
    return bool(0.9 * straight <= np.nansum(roads) <= 1.5 * straight)


def _travel_times(instance: Instance) -> list[NDArray[np.float64]]:
    """The first period's minutes [i][j] of each road that states them."""
    apart = 1 - np.eye(len(instance.nodes))
    tables = (road.minutes for road in instance.roads if road.minutes is not None)
    return [apart * (table[0] if table.ndim else table) for table in tables]


def _distances(roads: Iterable[NDArray[np.float64]]) -> NDArray[np.float64]:
    """Symmetric lengths by the shortest road, through other nodes where no road joins a pair."""
    km = reduce(np.fmin, roads)
    km = np.fmin(km, km.T)
    if np.isnan(km).any() and len(km) <= _LARGEST_DETOUR_SEARCH:
        from scipy.sparse.csgraph import shortest_path

        km = shortest_path(km + 1e-6)  # it reads 0 as no road
    return np.where(np.isfinite(km), km, km[np.isfinite(km)].max())


def _scaling(km: NDArray[np.float64]) -> NDArray[np.float64]:
    """Classical multidimensional scaling of some landmarks, which then locate the other nodes.

    See de Silva and Tenenbaum, "Sparse multidimensional scaling using landmark points".
    """
    landmarks = np.unique(np.linspace(0, len(km) - 1, _LANDMARKS).astype(int))
    squared = km[:, landmarks] ** 2
    among = squared[landmarks]
    means = among.mean(axis=0)
    values, vectors = np.linalg.eigh(-(among - means - means[:, None] + means.mean()) / 2)
    values, vectors = values[:-3:-1], vectors[:, :-3:-1]
    lengths = np.where(values > 1e-9, np.sqrt(np.abs(values)), np.inf)
    points = -(squared - means) @ (vectors / lengths) / 2
    points -= points[DEPOT]
    # An eigenvector's sign is arbitrary: fix it, so that a map never flips between runs.
    return points * np.where(points.sum(axis=0) < 0, -1, 1)
