"""Solomon and VRPLIB files state no units. What to do when km and minutes look wrong."""

import math

import numpy as np

from moevrp.formats.text import log
from moevrp.model.depots import customers_of
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Vehicle

WEEK, LONG = 7 * 24 * 60, 10 * 60  # minutes; no classic benchmark waits, serves or drives so long
REGION = 3  # degrees


def sign_of_seconds(instance: Instance) -> str | None:
    """Why the times look like seconds, if they do."""
    customers, km = customers_of(instance), instance.roads[0].km
    ready = max(node.window[0] for node in instance.nodes)
    service = np.median([node.service for node in customers])
    if ready > WEEK or service >= LONG:
        return f"a typical service takes {service:g}, and the last window opens at {ready:g}"
    timed = any(node.window[1] < math.inf for node in customers)
    if timed and km is not None and (leg := np.median(km)) >= LONG:
        return f"a typical leg takes {leg:g}"
    return None


def with_times_scaled(instance: Instance, minutes: float) -> Instance:
    """Convert the times of a file's nodes and vehicles from a unit of this many minutes."""

    def node(old: Node) -> Node:
        window = [minutes * end for end in old.window]
        service, release = minutes * old.service, minutes * old.release
        return old.replace(window=window, service=service, release=release)

    def vehicle(old: Vehicle) -> Vehicle:
        return old.replace(max_work=minutes * old.max_work, max_duration=minutes * old.max_duration)

    return instance.replace(
        nodes=list(map(node, instance.nodes)), vehicles=list(map(vehicle, instance.vehicles))
    )


def note_degrees(instance: Instance) -> None:
    """Warn of coordinates that give the lengths, and look like degrees."""
    if rests_on_degrees(instance):
        log.warning(
            "note: %s: the coordinates are read as km, but look like degrees. If so, give the km "
            "with --distances, or use a table with the columns latitude and longitude",
            instance.name,
        )


def rests_on_degrees(instance: Instance) -> bool:
    """Whether the lengths come from points in a small patch of the globe, away from the origin."""
    if instance.roads[0].km is not None:
        return False
    points = np.array([(node.x, node.y) for node in instance.nodes], dtype=float)
    near, far = np.sort(np.abs(points).max(axis=0))
    small = 0 < np.ptp(points, axis=0).max() < REGION
    return bool(small and near <= 90 and REGION < far <= 180 and (points % 1).any())
