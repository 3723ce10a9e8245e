"""Slowing the roads of a map by period."""

from typing import Any

import numpy as np

from moevrp.model.errors import InputError
from moevrp.model.fields import Part
from moevrp.model.instance import Instance
from moevrp.model.street_network import Factors


class _Setting(Part):
    congestion: Factors


def period_factors(congestion: Any, periods: Any) -> tuple[float, ...]:
    """A factor for each of these start times, from a number or a list."""
    factors = _Setting(congestion=congestion).congestion
    count = len(periods) if isinstance(periods, list | tuple | np.ndarray) else 1
    if len(set(factors)) == 1:
        return factors[:1] * max(1, count)
    if len(factors) != count:
        raise InputError(
            f"congestion: has {len(factors)} factors, but needs one for each start time in "
            f"periods, which has {count}"
        )
    return factors


def with_congestion(instance: Instance, congestion: Any = None, **changes: Any) -> Instance:
    """Replace the factors on a map's free-flowing times, and any fields such as the periods.

    A `congestion` of None keeps the factors as they are.
    """
    if (streets := instance.streets) is None:
        if congestion is not None:
            raise InputError("congestion: slows the streets of a map, so it needs --map")
        return instance.replace(**changes) if changes else instance
    old, periods = streets.congestion, changes.get("periods", instance.periods)
    new = period_factors(old if congestion is None else congestion, periods)
    if new != old or len(new) != len(instance.periods):
        changes["roads"] = [
            road.replace(minutes=np.multiply.outer(new, road.minutes[0] / old[0]).round(6))
            if road.minutes is not None and road.minutes.ndim
            else road
            for road in instance.roads
        ]
    return instance.replace(streets=streets.model_copy(update={"congestion": new}), **changes)
