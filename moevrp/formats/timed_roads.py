"""Giving roads a table of travel times, with the gaps and the rounding that real ones have."""

from collections.abc import Sequence

import numpy as np

from moevrp.formats.doubts import doubt_minutes
from moevrp.formats.text import log
from moevrp.model.errors import InputError
from moevrp.model.geography import great_circle_km
from moevrp.model.instance import Instance
from moevrp.model.limits import NO_LENGTH
from moevrp.model.parts import Node, Road
from moevrp.model.road_tables import Table

ASSUMED_SPEED = 60  # km/h, at which `distance` is the minutes of driving
ESTIMATED = "km estimated from the travel times"  # starts the name of such a road
LONGEST_INSTANT = 5  # km whose time a table may have rounded to 0


def is_estimated(road: Road) -> bool:
    """Whether a road's lengths, and so the fuel burnt on it, rest on an assumed speed."""
    return (road.name or "").startswith(ESTIMATED)


def estimated(road: Road, minutes: Table) -> Road:
    """Give a road these times, and the lengths that follow at its `speed`, if that is a number."""
    if road.speed is not None and road.speed.ndim:
        raise InputError("speed: must be one number, from which to estimate the km")
    speed = ASSUMED_SPEED if road.speed is None else float(road.speed)
    km = np.fmin.reduce(np.array(minutes, ndmin=3)) * speed / 60
    return road.replace(name=f"{ESTIMATED} at {speed:g} km/h", km=km, minutes=minutes, speed=None)


def settled(road: Road, nodes: Sequence[Node], periods: int) -> Road:
    """Make a road's times fit the model: one table a period, no gaps, and no drive in no time."""
    if road.minutes is None or road.minutes.shape[-2:] != (len(nodes),) * 2:
        return road
    minutes = np.array(road.minutes, ndmin=3)
    km = _straight_km(nodes) if road.km is None else road.km
    if km.shape not in ((), minutes.shape[1:]):
        return road  # for the instance to refuse
    gaps = ~np.isfinite(minutes).all(axis=0)
    km = np.where(gaps, np.nan, km)
    doubt_minutes(minutes[0], km, is_estimated(road))
    _fill_instants(minutes, km, nodes)
    if len(minutes) == 1:
        minutes = np.broadcast_to(minutes, (periods, *km.shape))
    return road.replace(minutes=minutes, km=km if gaps.any() else road.km)


def _straight_km(nodes: Sequence[Node]) -> Table:
    from scipy.spatial.distance import cdist

    log.warning(
        "note: there are travel times but no distances, so the km are straight lines, and fuel "
        "and CO2 are estimated from those; --distances gives the real km"
    )
    if nodes[0].x is None:
        return great_circle_km(np.array([(node.latitude, node.longitude) for node in nodes]))
    points = np.array([(node.x, node.y) for node in nodes], dtype=float)
    return cdist(points, points)


def _fill_instants(minutes: Table, km: Table, nodes: Sequence[Node]) -> None:
    """Let short arcs whose time was rounded to 0 be driven at the table's typical speed."""
    apart = (km > NO_LENGTH) & ~np.eye(len(km), dtype=bool)
    instant, moving = apart & (minutes == 0), apart & (minutes > 0)
    if not instant.any():
        return
    for _, i, j in np.argwhere(instant & (km > LONGEST_INSTANT))[:1]:
        a, b = (nodes[node].name or f"node {node}" for node in (i, j))
        raise InputError(
            f"the time from {a} to {b} is 0, though they are {km[i, j]:g} km apart; "
            "give the time, or leave it empty if there is no road"
        )
    lengths = np.broadcast_to(km, minutes.shape)
    pace = np.median(minutes[moving] / lengths[moving]) if moving.any() else 60 / ASSUMED_SPEED
    minutes[instant] = pace * lengths[instant]
    log.warning(
        "note: %d arcs of up to %.3g km have a time of 0, and get the typical %.0f km/h",
        *(instant.any(axis=0).sum(), lengths[instant].max(), 60 / pace),
    )


def note_times(instance: Instance) -> None:
    """Say where plans will not bear out a table of times, or fuel is only an estimate."""
    fastest = max(instance.speed_levels or instance.speed_range or [np.inf])
    for number, road in enumerate(instance.roads):
        if is_estimated(road):
            log.warning(
                "note: there are no distances: %s. Times are exact, but distance, fuel, CO2 and "
                "their costs are only estimates; --distances gives the real km",
                road.name,
            )
        if road.minutes is None or road.minutes.ndim < 3 or fastest == np.inf:
            continue
        km, minutes = instance.km(number), road.minutes.min(axis=0)
        if slowed := np.count_nonzero(60 * km > 1.001 * fastest * minutes):
            log.warning(
                "note: at the top speed of %g km/h, %d of %d arcs take longer than their travel "
                "times say; allow a higher speed, or set none",
                *(fastest, slowed, km.size - len(km)),
            )
