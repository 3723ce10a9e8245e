"""Notes on a table that can be read as written, but may well mean something else."""

from collections.abc import Sequence

import numpy as np

from moevrp.formats.text import log
from moevrp.model.errors import quoted
from moevrp.model.geography import great_circle_km
from moevrp.model.parts import Node
from moevrp.model.road_tables import Table

SAMPLE = 200  # nodes by which a matrix is judged


def doubt_coordinates(nodes: Sequence[Node]) -> None:
    """Note an `x` and `y` without a unit that look like degrees or metres."""
    points = np.array([(node.x, node.y) for node in nodes], dtype=float)
    span, reach = np.ptp(points, axis=0).max(), np.abs(points).max(axis=0)
    precise = np.mean(points.round(2) != points) > 0.5
    on_globe = reach.max() <= 180 and reach.min() <= 90
    if on_globe and 0 < span < (20 if precise else 1) and reach.max() > max(3, 2 * span):
        advice = "if they are degrees, title them 'longitude' and 'latitude'"
    elif span > 5000 or reach.max() > 40_000:
        advice = "if they are metres, title them 'x (m)' and 'y (m)'"
    else:
        return
    log.warning("note: x and y are read as km, and span %.6g km; %s", round(span, 2), advice)


def doubt_types(types: Sequence[str], places: Sequence[str]) -> None:
    """Note the customers whose `type` is none that is known."""
    others: dict[str, str] = {}
    for kind, place in zip(types, places, strict=True):
        others.setdefault(kind, place)
    if others:
        log.warning(
            "note: rows of type %s are served as customers. The types that are read are depot, "
            "delivery, pickup and, for a row without a load, station",
            ", ".join([f"{quoted(kind)} ({place})" for kind, place in others.items()][:8]),
        )


def doubt_free_skips(customers: Sequence[Node], places: Sequence[str]) -> None:
    """Note a `skip_cost` of 0, which may be meant as none."""
    rows = zip(customers, places, strict=True)
    if place := next((place for node, place in rows if node.skip_cost == 0), None):
        log.warning(
            "note: %s has a skip_cost of 0, so leaving it out is free; leave the cell empty for a "
            "customer that must be served",
            place,
        )


def doubt_stations(places: Sequence[str]) -> None:
    """Note the rows that are taken for stations without a `type` that says so."""
    if places:
        log.warning(
            "note: %s sells fuel and has no demand, so it is a station, visited only when needed. "
            "If it must be visited, write 'customer' in a column called 'type'",
            places[0] + f" (and {len(places) - 1:,} more)" * (len(places) > 1),
        )


def doubt_depot_chargers(places: Sequence[str]) -> None:
    """Note a power in a depot's row."""
    if places:
        log.warning(
            "note: %s is a depot, whose power is not used: a vehicle leaves it full. To charge "
            "there in the middle of a trip, add a station at the same place",
            places[0],
        )


def doubt_ids(nodes: Sequence[Node], ids: Sequence[str], stops: Sequence[int]) -> None:
    """Note ids that a route would take for the numbers of other customers or stations."""
    numbers = set(map(str, stops))
    for number in stops:
        node, key = nodes[number], ids[number]
        if key in numbers and key not in (str(number), node.name):
            log.warning(
                "note: routes and plans number the customers by row, not by id: %s, with id %s, is "
                "%s %d. Write your own routes by name",
                quoted(node.name),
                key,
                node.kind,
                number,
            )
            return


def doubt_minutes(minutes: Table, km: Table, estimated: bool) -> None:
    """Note travel times that no vehicle would take, and that may be in another unit."""
    minutes, km = minutes[:SAMPLE, :SAMPLE], km[:SAMPLE, :SAMPLE]
    if not (roads := (minutes > 0) & (km > 0)).any():
        return
    leg, speed = np.median(minutes[roads]), np.median(60 * km[roads] / minutes[roads])
    if not (1 < leg < 300 if estimated else 4 < speed < 150):
        log.warning(
            "note: the travel times make a typical leg %.4g minutes%s; if they are in another "
            "unit, give --time-unit s or h, or put 'time (s)' in the corner of the matrix",
            *(leg, "" if estimated else f", at {speed:.3g} km/h"),
        )


def doubt_km(km: Table, nodes: Sequence[Node], source: object) -> None:
    """Note a matrix without a unit that is far from the straight lines between its nodes."""
    nodes, km = nodes[:SAMPLE], km[:SAMPLE, :SAMPLE]
    if not (roads := km > 0).any():
        return
    advice = "if it is in another unit, put 'distance (m)' or 'distance (miles)' in its corner"
    if all(node.latitude is not None for node in nodes):
        straight = great_circle_km(np.array([(n.latitude, n.longitude) for n in nodes]))
        roads &= straight > 0
        ratio = np.median(km[roads] / straight[roads]) if roads.any() else 1
        if not 0.95 < ratio < 5:
            found = f"{ratio:,.2f} times the straight lines"
            log.warning("note: %s is read as km, which is %s; %s", source, found, advice)
    elif (typical := np.median(km[roads])) > 1500:
        found = f"a typical leg {typical:,.0f} km"
        log.warning("note: %s is read as km, which makes %s; %s", source, found, advice)
