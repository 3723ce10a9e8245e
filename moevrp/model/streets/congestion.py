"""Slowing the roads of a map by period."""

from typing import Any

import numpy as np

from moevrp.model.errors import InputError
from moevrp.model.instance import Instance


def with_congestion(instance: Instance, congestion: Any = None, **changes: Any) -> Instance:
    """Replace the factors on a map's free-flowing times, and any fields such as the periods.

    `congestion` is a number or one for each period. None keeps the factors as they are.
    """
    if (streets := instance.streets) is None:
        if congestion is not None:
            raise InputError("congestion: slows the streets of a map, so it needs --map")
        return instance.replace(**changes) if changes else instance
    old = streets.congestion
    if congestion is not None:
        streets = streets.replace(congestion=congestion)
    periods = changes.get("periods", instance.periods)
    count = len(periods) if isinstance(periods, list | tuple | np.ndarray) else 1
    new = streets.congestion[:1] if len(set(streets.congestion)) == 1 else streets.congestion
    if len(new) not in (1, count):
        raise InputError(
            f"congestion: has {len(new)} factors, but needs one for each start time in periods, "
            f"which has {count}"
        )
    factors = np.broadcast_to(new, count)
    if count != len(instance.periods) or (congestion is not None and streets.congestion != old):
        changes["roads"] = [
            road.replace(minutes=np.multiply.outer(factors, road.minutes[0] / old[0]).round(6))
            if road.minutes is not None and road.minutes.ndim
            else road
            for road in instance.roads
        ]
    return instance.replace(streets=streets, **changes)
