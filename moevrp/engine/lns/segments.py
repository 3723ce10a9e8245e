"""The timing of a run of stops, in a form in which two runs join in constant time.

After Vidal, Crainic, Gendreau and Prins, "A hybrid genetic algorithm with adaptive diversity
management for a large class of vehicle routing problems with time-windows".
"""

from typing import NamedTuple

from moevrp.engine.arrays import Record, record
from moevrp.engine.jit import inline


class Segment(NamedTuple):
    """A run of stops that takes `duration` if it starts from `earliest` to `latest`."""

    duration: float
    earliest: float
    latest: float
    warp: float  # minutes that would have to be made up to meet its windows


SEGMENT = record(" ".join(Segment._fields))


@inline
def stored(row: Record) -> Segment:
    """The segment in a SEGMENT record."""
    return Segment(row.duration, row.earliest, row.latest, row.warp)


@inline
def store(row: Record, segment: Segment) -> None:
    """Write a segment to a SEGMENT record."""
    row.duration, row.earliest, row.latest, row.warp = segment


@inline
def join(first: Segment, travel: float, second: Segment) -> Segment:
    """The segment of two runs of stops, driven one after the other."""
    shift = first.duration - first.warp + travel
    wait = max(second.earliest - shift - first.latest, 0.0)
    warp = max(first.earliest + shift - second.latest, 0.0)
    return Segment(
        first.duration + second.duration + travel + wait,
        max(second.earliest - shift, first.earliest) - wait,
        min(second.latest - shift, first.latest) + warp,
        first.warp + second.warp + warp,
    )
