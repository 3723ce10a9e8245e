"""Reading the drivable streets of an OpenStreetMap file, with osmium."""

import os
from array import array
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from moevrp.formats.maps.tags import allows_stopping, blocks, speeds_of
from moevrp.formats.text import FilePath, read_bytes
from moevrp.model.errors import InputError
from moevrp.model.limits import LIMITS
from moevrp.model.street_network import PER_DEGREE, PER_KMH, Network

_SIGNS = {b"OSMHeader": "pbf", b"<osm": "osm"}
_MAGIC = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2"}
_CUT = "cut out the area that you serve, for example with `osmium extract`"


def read_streets(
    path: FilePath, report: Callable[[int], None]
) -> tuple[Network, NDArray[np.bool_]]:
    """A map's network, and whether each segment allows stopping. `report` gets the count so far."""
    try:
        import osmium
    except ImportError:
        raise InputError(
            'reading a map needs the extra "maps": run pip install ".[maps]" in moevrp\'s folder, '
            "or pip install osmium"
        ) from None
    if os.path.isfile(path) and os.path.getsize(path) > LIMITS["bytes"]:
        raise InputError(f"is larger than the limit of {LIMITS['bytes'] // 2**20} MiB; {_CUT}")
    data = read_bytes(path)
    source = osmium.io.FileBuffer(data, _format(data))
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()  # an extract lacks the nodes beyond its edge

    def tagged(kind: Any, key: str) -> Any:
        objects = osmium.FileProcessor(source, kind).with_filter(locations)
        return objects.with_filter(osmium.filter.KeyFilter(key))

    try:  # in two passes, as some files have their ways before their nodes
        barriers = [node.id for node in tagged(osmium.osm.NODE, "barrier") if blocks(node.tags)]
        nodes, ways = _drivable(tagged(osmium.osm.WAY, "highway"), report)
    except InputError:
        raise
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"is damaged or cut short ({error})") from None
    return _network(nodes, ways, barriers)


def _format(data: bytes) -> str:
    kinds = [kind for magic, kind in _MAGIC.items() if data.startswith(magic)]
    kinds += [kind for sign, kind in _SIGNS.items() if sign in data[:1000]]
    if not kinds:
        raise InputError("is not an OpenStreetMap file; give one in PBF (.osm.pbf) or XML (.osm)")
    return kinds[0]


def _drivable(highways: Any, report: Callable[[int], None]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Rows of (id, x, y) for the nodes of each way in turn, and (nodes, speeds, stopping)."""
    nodes, ways, segments = array("q"), array("q"), 0
    for way in highways:
        if not any(speeds := speeds_of(tags := way.tags)) or (count := len(way.nodes)) < 2:
            continue
        if (segments := segments + count - 1) > (most := LIMITS["road segments"]):
            raise InputError(f"has more road segments than the limit of {most:,}; {_CUT}")
        for node in way.nodes:
            place = node.location
            nodes.extend((node.ref, place.x, place.y))
        ways.extend((count, *(round(PER_KMH * v) for v in speeds), allows_stopping(tags)))
        if len(ways) % 4000 == 0:
            report(segments)
    return np.array(nodes).reshape(-1, 3), np.array(ways, np.int32).reshape(-1, 4)


def _network(
    nodes: NDArray[Any], ways: NDArray[Any], barriers: list[int]
) -> tuple[Network, NDArray[np.bool_]]:
    ids, way = nodes[:, 0], np.repeat(np.arange(len(ways)), ways[:, 0])
    if (ids < 0).any():
        raise InputError("has negative ids, as an editor saves them; run `osmium renumber` on it")
    placed = np.abs(nodes[:, 2]) <= 90 * PER_DEGREE
    starts = np.flatnonzero((np.diff(way) == 0) & (np.diff(ids) != 0) & placed[:-1] & placed[1:])
    if not len(starts):
        raise InputError("has no road that a vehicle may drive")
    ends = np.column_stack([starts, starts + 1]).ravel()
    # At a barrier each segment ends in a point of its own, which leads nowhere.
    keys = np.where(np.isin(ids[ends], barriers), -1 - np.arange(len(ends)), ids[ends])
    _, first, point = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)  # along the streets, which packs smaller than by id
    points = nodes[ends[first[order]], 1:].astype(np.int32)
    segments = np.argsort(order).astype(np.int32)[point].reshape(-1, 2)
    return Network(points, segments, ways[way[starts], 1:3]), ways[way[starts], 3] > 0
