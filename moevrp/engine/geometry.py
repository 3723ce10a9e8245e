"""What a search needs to know about an instance's map, whatever it minimises."""

from typing import NamedTuple

import numpy as np

from moevrp.engine.tables import Floats, Ints, Tables

NEIGHBOURS = 100
NO_ARC = 1e6  # km of a missing road: never chosen over a real one, but finite


class Geometry(NamedTuple):
    """Lower bounds on each arc's length and time, and who is near whom."""

    km: Floats  # [i, j] by the shortest road
    quick: Floats  # [i, j] times `quick_minutes`: the least minutes at any time of day
    quick_minutes: float
    near: Ints  # [customer, rank] the nearest customers, starting with itself
    uniform: bool  # one road, on which every arc differs only in length
    symmetric: bool  # uniform, and the same length both ways
    varying: bool  # travel times depend on the time of day


def survey(t: Tables) -> Geometry:
    """Measure an instance's map. Where it can, it shares the instance's own matrix."""
    missing = np.isinf(t.km).all(axis=0)
    km = t.km[0] if len(t.km) == 1 else t.km.min(axis=0)
    tables = (t.toll, t.climb, t.limit, t.emission)
    uniform = len(t.km) == 1 and all(table.shape[1] == 1 for table in tables)
    top = np.minimum(t.limit.max(axis=-1), t.levels[-1])
    quick, minutes = (km, 60 / top.item()) if uniform else (_least_minutes(t.km, top), 1.0)
    if missing.any():
        km, quick = np.where(missing, NO_ARC, km), np.where(missing, 0.0, quick)
    return Geometry(
        km=km,
        quick=quick,
        quick_minutes=minutes,
        near=_nearest(km),
        uniform=uniform,
        symmetric=uniform and np.array_equal(km, km.T),
        varying=bool((t.limit != t.limit[..., :1]).any()),
    )


def _least_minutes(km: Floats, speed: Floats) -> Floats:
    absent = np.full(km.shape, np.inf)
    return np.divide(60 * km, speed, out=absent, where=np.isfinite(km) & (speed > 0)).min(axis=0)


def _nearest(km: Floats) -> Ints:
    customers = len(km) - 1
    count = min(NEIGHBOURS, customers)
    near = np.zeros((customers + 1, count), np.int64)
    for customer in range(1, customers + 1):
        row = km[customer, 1:].copy()
        row[customer - 1] = -1
        closest = np.argpartition(row, count - 1)[:count]
        near[customer] = 1 + closest[np.lexsort((closest, row[closest]))]
    return near
