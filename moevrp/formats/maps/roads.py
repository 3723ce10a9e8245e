"""Giving an instance the shortest and the fastest paths of a map as its two roads."""

import os
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from moevrp.formats.maps.osm import read_streets
from moevrp.formats.maps.progress import Show, map_progress
from moevrp.formats.maps.snapping import snapped
from moevrp.formats.text import FilePath, log
from moevrp.model.errors import InputError, located
from moevrp.model.instance import Instance
from moevrp.model.limits import check_limit
from moevrp.model.parts import Road
from moevrp.model.street_network import PER_DEGREE, Network, Streets, Whole, as_points, pack
from moevrp.model.streets.congestion import with_congestion
from moevrp.model.streets.contraction import contracted, pruned
from moevrp.model.streets.graphs import ROADS, SHORTEST, Floats, graph_of, km_and_minutes

MARGIN = 0.005 * PER_DEGREE  # around the stops, in which streets are kept to be drawn
MOST_ROUNDS = 10  # of contraction
SEARCHES_PER_ROUND = 12  # which take about as long as one
_BATCH = 2**20  # weights that the searches return at once


def with_map(instance: Instance, path: FilePath) -> Instance:
    """Replace an instance's roads by those of an OpenStreetMap file."""
    with located("map"):
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"expected the name of a file, not a {type(path).__name__}")
        check_limit("stops on a map", len(instance.nodes))
        places = _places(instance)
    labels = [instance.label(node) for node in range(len(places))]
    with located(path), map_progress() as show:
        streets = read_streets(path, lambda n: show(f"reading the map: {n:,} segments", None))
        show("putting the stops on the streets", None)
        network, tables = _routed(snapped(*streets, places, labels), show)
    _note_lost(instance)
    shape = (len(instance.periods), len(places), len(places))
    roads = [
        Road(name=name, km=km, minutes=np.broadcast_to(minutes, shape))
        for name, (km, minutes) in zip(ROADS, tables, strict=True)
    ]
    mapped = instance.replace(roads=roads, streets=Streets(network=pack(network)))
    return with_congestion(mapped, instance.streets.congestion) if instance.streets else mapped


def _places(instance: Instance) -> Whole:
    for number, node in enumerate(instance.nodes):
        if node.latitude is None:
            raise InputError(
                f"needs a latitude and a longitude for every stop, but {instance.label(number)} "
                "has none" + "; x and y are read as km" * (node.x is not None)
            )
    return as_points(np.array([(node.longitude, node.latitude) for node in instance.nodes]))


def _note_lost(instance: Instance) -> None:
    fields = ["toll", "slope", "speed", "co2_per_km"] + ["minutes"] * (instance.streets is None)
    if lost := [key for key in fields if any(getattr(r, key) is not None for r in instance.roads)]:
        log.warning(
            "note: the map's roads replace those of %s, whose %s no longer count",
            *(instance.name, ", ".join(lost)),
        )


def _routed(network: Network, show: Show) -> tuple[Network, list[tuple[Floats, Floats]]]:
    """The part of a network that is worth keeping, and the km and minutes of each road."""
    stops, tables = network.stops[:, 2], []
    low, high = network.stops[:, :2].min(axis=0), network.stops[:, :2].max(axis=0)
    kept = np.all((low - MARGIN <= network.points) & (network.points <= high + MARGIN), axis=1)
    for number, road in enumerate(ROADS):

        def report(share: float, number: int = number) -> None:
            show(f"finding the {ROADS[number]} paths", (number + share) / len(ROADS))

        report(0)
        graph = graph_of(network, road)
        # No path between two stops is worse than the one through the first stop.
        out, back = (dijkstra(way, indices=stops[0])[stops].max() for way in (graph, graph.T))
        if road == SHORTEST:
            km = km_and_minutes(np.array([out, back]), road)[0].max()
            check_limit("km by road from the depot", int(km))
        trips = _shortest_trips(graph, stops)
        near = trips <= out + back
        weights = _between(graph[near][:, near], np.cumsum(near, dtype=np.int32)[stops] - 1, report)
        kept |= trips <= weights.max()
        tables.append(km_and_minutes(weights, road))
    return network.only(np.all(kept[network.segments], axis=1)), tables


def _shortest_trips(graph: csr_array, stops: Whole) -> Floats:
    """By point, the least weight from any stop to it and on to any. No path through it has less."""
    there, onward = (dijkstra(way, indices=stops, min_only=True) for way in (graph, graph.T))
    return np.add(there, onward)


def _between(graph: csr_array, stops: Whole, report: Callable[[float], None]) -> Floats:
    """The weights [i][j] of the best paths between stops."""
    rounds = min(MOST_ROUNDS, len(stops) // SEARCHES_PER_ROUND)
    work = len(stops) + rounds * SEARCHES_PER_ROUND
    for done in range(1, rounds + 1):
        graph, stops = contracted(graph, stops)
        graph = graph if done % 2 else pruned(graph)
        report(done * SEARCHES_PER_ROUND / work)
    weights, batch = np.empty((len(stops),) * 2), max(1, _BATCH // graph.shape[0])
    for first in range(0, len(stops), batch):
        report(1 - (len(stops) - first) / work)
        rows = slice(first, first + batch)
        weights[rows] = dijkstra(graph, indices=stops[rows])[:, stops]
    return weights
