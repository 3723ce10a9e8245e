"""What a search needs to know about an instance's map, whatever it minimises."""

from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Ints
from moevrp.engine.evaluation.legs import travel_minutes
from moevrp.engine.evaluation.tables import NEVER, Tables
from moevrp.engine.jit import inline

NEAREST = 100  # customers listed for each, which bounds the reach of a ruin or an insertion
NO_ARC = 1e6  # km of a missing road: never chosen over a real one, but finite


class Neighbourhood(NamedTuple):
    """Lower bounds on each arc's length and time, and who is near whom."""

    km: Floats  # [i, j] by the shortest road
    quick: Floats  # [i, j] times `quick_minutes`: the least minutes at any time of day
    quick_minutes: float
    near: Ints  # [customer, rank] the nearest customers, starting with itself
    remoteness: Floats  # [node] km from the nearest depot that has vehicles
    day: float  # minutes from the first start to the last finish; 0 if there is no last
    uniform: bool  # one road, on which every arc differs only in length
    symmetric: bool  # uniform, and the same length both ways
    varying: bool  # travel times depend on the time of day


def make_neighbourhood(tables: Tables) -> Neighbourhood:
    """Measure an instance's map. Where it can, it shares the instance's own matrix."""
    missing = np.isinf(tables.km).all(axis=0)
    km = tables.km[0] if len(tables.km) == 1 else tables.km.min(axis=0)
    by_arc = (tables.toll, tables.climb, tables.limit, tables.emission)
    uniform = len(tables.km) == 1 and all(table.shape[1] == 1 for table in by_arc)
    top = np.minimum(tables.limit.max(axis=-1), tables.levels[-1])
    quick = km if uniform else _least_minutes(tables, top)
    if missing.any():
        km, quick = np.where(missing, NO_ARC, km), np.where(missing, 0.0, quick)
    trucks, by_period = tables.vehicles, (tables.limit, tables.standing)
    day = trucks["closes"].max() - trucks["opens"].min()
    return Neighbourhood(
        km=km,
        quick=quick,
        quick_minutes=travel_minutes(1.0, top.item()) if uniform else 1.0,
        near=_nearest(km, tables.customers),
        remoteness=km[np.unique(trucks["depot"])].min(axis=0),
        day=float(day if day < NEVER / 2 else 0),
        uniform=uniform,
        symmetric=uniform and np.array_equal(km, km.T),
        varying=any((table != table[..., :1]).any() for table in by_period),
    )


@inline
def arc_km(neighbourhood: Neighbourhood, i: int, j: int) -> float:
    """The length of an arc, from the row of `j` if the map allows: scans keep `j` fixed."""
    return neighbourhood.km[j, i] if neighbourhood.symmetric else neighbourhood.km[i, j]


@inline
def least_minutes(neighbourhood: Neighbourhood, i: int, j: int) -> float:
    """The least time that an arc takes at any time of day, looked up in the same way."""
    quick = neighbourhood.quick
    return neighbourhood.quick_minutes * (quick[j, i] if neighbourhood.symmetric else quick[i, j])


def _least_minutes(tables: Tables, speed: Floats) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        minutes = travel_minutes(tables.km, speed) + tables.standing.min(axis=-1)
    minutes[~(np.isfinite(tables.km) & (speed > 0))] = np.inf
    return minutes.min(axis=0)


def _nearest(km: Floats, customers: Ints) -> Ints:
    count = min(NEAREST, len(customers))
    near = np.zeros((len(km), count), np.int64)
    for place, customer in enumerate(customers):
        row = km[customer].take(customers)
        row[place] = -1
        closest = np.argpartition(row, count - 1)[:count]
        near[customer] = customers[closest[np.lexsort((closest, row[closest]))]]
    return near
