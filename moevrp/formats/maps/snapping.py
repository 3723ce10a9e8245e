"""Putting each node on the nearest street from which a vehicle can reach all the others."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from moevrp.formats.text import log
from moevrp.model.errors import InputError
from moevrp.model.geography import EARTH_RADIUS
from moevrp.model.street_network import PER_DEGREE, Network, Whole, in_space
from moevrp.model.streets.graphs import SHORTEST, Floats, graph_of

NEAR, FAR = 0.1, 0.5  # km from a street; past the first a node gets a note, and then is refused
TOWN = 1_000  # points, from which a part of the map counts as a network of its own
NAMED = 10  # nodes in a message


def snapped(
    whole: Network, stopping: NDArray[np.bool_], places: Whole, labels: Sequence[str]
) -> Network:
    """The connected part of a network, with a stop for each place. `labels` name those."""
    spots = in_space(places)
    connected = _connected(whole, spots)
    network, stopping = whole.only(connected), stopping[connected]
    segment, share, gap = _nearest(network, stopping if stopping.any() else ~stopping, spots)
    if (far := gap > FAR).any():
        segment[far], share[far], gap[far] = _nearest(network, np.ones_like(stopping), spots[far])
    _judge(gap, places, whole.points, labels)
    return _split(network, segment, share, places)


def _connected(network: Network, spots: Floats) -> NDArray[np.bool_]:
    """The segments of the large, strongly connected component that most places are nearest to."""
    _, part = connected_components(graph_of(network, SHORTEST), connection="strong")
    sizes = np.bincount(part)
    if sizes.max() < 2:
        raise InputError("has only one-way roads, on which no vehicle can drive back")
    large = np.flatnonzero(sizes[part] >= min(TOWN, sizes.max()))
    _, nearest = KDTree(in_space(network.points[large]), balanced_tree=False).query(spots)
    return np.all(part[network.segments] == np.bincount(part[large[nearest]]).argmax(), axis=1)


def _nearest(
    network: Network, among: NDArray[np.bool_], spots: Floats
) -> tuple[NDArray[np.intp], Floats, Floats]:
    """For each spot: the nearest of some segments, how far along it, and the km from there."""
    numbers, space = np.flatnonzero(among), in_space(network.points)
    starts = space[network.segments[numbers, 0]]
    steps = space[network.segments[numbers, 1]] - starts
    squares = np.maximum((steps**2).sum(axis=1), 1e-30)
    middles = KDTree(starts + steps / 2, balanced_tree=False)
    reaches = middles.query(spots)[0] + np.sqrt(squares.max()) / 2 + 1e-9
    found = []
    for spot, reach in zip(spots, reaches, strict=True):
        near = np.sort(middles.query_ball_point(spot, reach))
        offsets = spot - starts[near]
        shares = np.clip((offsets * steps[near]).sum(axis=1) / squares[near], 0, 1)
        gaps = np.linalg.norm(offsets - shares[:, None] * steps[near], axis=1)
        best = gaps.argmin()
        found.append((numbers[near[best]], shares[best], 2 * np.arcsin(min(1, gaps[best] / 2))))
    segment, share, angle = map(np.array, zip(*found, strict=True))
    return segment, share, EARTH_RADIUS * angle


def _judge(gaps: Floats, places: Whole, points: Whole, labels: Sequence[str]) -> None:
    """Refuse the places that are far from a street, and note those that are not near one."""
    low, high = points.min(axis=0), points.max(axis=0)

    def inside(place: Whole) -> bool:
        return bool(np.all((low <= place) & (place <= high)))

    def fault(k: int) -> str:
        where = "is" if inside(places[k]) else "is outside the map,"
        swapped = not inside(places[k]) and inside(places[k, ::-1])
        hint = "; are its latitude and longitude swapped?" * swapped
        return f"{labels[k]} {where} {gaps[k]:,.1f} km from the nearest connected road{hint}"

    if far := np.flatnonzero(gaps > FAR).tolist():
        (west, south), (east, north) = low / PER_DEGREE, high / PER_DEGREE
        head = (
            f"a stop must be within {1000 * FAR:g} m of a road that joins the others. The map's "
            f"roads span latitudes {south:.3f} to {north:.3f} and longitudes {west:.3f} to "
            f"{east:.3f}; correct these stops, or use a map that covers them:"
        )
        raise InputError("\n  ".join([head, *_first([fault(k) for k in far])]))
    if off := [f"{labels[k]}, {1000 * gap:.0f} m" for k, gap in enumerate(gaps) if gap > NEAR]:
        log.warning(
            "note: these stops are far from a connected road, and are served from its nearest "
            "point: %s",
            "; ".join(_first(off)),
        )


def _first(lines: list[str]) -> list[str]:
    return lines[:NAMED] + [f"and {len(lines) - NAMED:,} more"] * (len(lines) > NAMED)


def _split(network: Network, segment: NDArray[np.intp], share: Floats, places: Whole) -> Network:
    """Add a point that far along each segment, unless there is one there."""
    ends = network.points[network.segments[segment]].astype(float)
    spots = (ends[:, 0] + share[:, None] * (ends[:, 1] - ends[:, 0])).round().astype(np.int32)
    segments, stops = network.segments.copy(), np.empty(len(places), np.int32)
    added: list[Whole] = []
    cuts: list[int] = []
    tails: list[int] = []  # of the pieces that go in before what is left of each cut segment
    for k in np.lexsort([share, segment]):
        tail, head = segments[segment[k]]
        at_tail = added[-1] if tail >= len(network.points) else network.points[tail]
        if np.abs(spots[k] - ends[k, 1]).max() <= 1:
            stops[k] = head
        elif np.abs(spots[k] - at_tail).max() <= 1:
            stops[k] = tail
        else:
            stops[k] = segments[segment[k], 0] = len(network.points) + len(added)
            added.append(spots[k])
            cuts.append(segment[k])
            tails.append(tail)
    at = np.array(cuts, dtype=np.intp)
    pieces = np.column_stack([tails, len(network.points) + np.arange(len(added))])
    return Network(
        np.vstack([network.points, *added]),
        np.insert(segments, at, pieces, axis=0),
        np.insert(network.speeds, at, network.speeds[at], axis=0),
        np.column_stack([places, stops]),
    )
