"""Solomon and VRPLIB files state no units. These notes say when km and minutes look wrong."""

import numpy as np

from moevrp.formats.text import log
from moevrp.model.depots import customers_of
from moevrp.model.instance import Instance

WEEK, LONG_SERVICE = 7 * 24 * 60, 10 * 60  # minutes; no classic benchmark comes near either
REGION = 3  # degrees


def note_odd_units(instance: Instance) -> Instance:
    """Warn of times that look like seconds and coordinates that look like degrees."""
    ready = max(node.window[0] for node in instance.nodes)
    service = np.median([node.service for node in customers_of(instance)])
    if ready > WEEK or service >= LONG_SERVICE:
        log.warning(
            "note: %s: times are read as minutes and distances as km, but the times look like "
            "seconds (a typical service takes %g, and the last window opens at %g). If so, fuel, "
            "CO2 and cost mean nothing until the file is in minutes and km",
            instance.name,
            service,
            ready,
        )
    if instance.roads[0].km is None and _like_degrees(instance):
        log.warning(
            "note: %s: the coordinates are read as km, but look like degrees. If so, give the km "
            "with --distances, or use a table with the columns latitude and longitude",
            instance.name,
        )
    return instance


def _like_degrees(instance: Instance) -> bool:
    """Whether the nodes lie in a small patch of the globe, away from the origin."""
    points = np.array([(node.x, node.y) for node in instance.nodes], dtype=float)
    near, far = np.sort(np.abs(points).max(axis=0))
    small = 0 < np.ptp(points, axis=0).max() < REGION
    return bool(small and near <= 90 and REGION < far <= 180 and (points % 1).any())
