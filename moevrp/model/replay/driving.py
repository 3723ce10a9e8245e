"""Driving one leg in plain Python: the second copy of the physics, which checks the engine."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from moevrp.model.instance import Instance
from moevrp.model.limits import NO_LENGTH
from moevrp.model.parts import Fuel, Road
from moevrp.model.plan import Leg
from moevrp.model.road_tables import entry


class Stretch(NamedTuple):
    """A part of a leg that is driven at one speed, in one period."""

    period: int
    km: float
    speed: float
    end: float

    @property
    def minutes(self) -> float:
        """How long it takes."""
        return 60 * self.km / self.speed


def length(instance: Instance, road: Road, i: int, j: int) -> float:
    """The km from node i to node j, or NaN where the road does not join them."""
    if road.km is not None:
        return entry(road.km, 0, i, j)
    a, b = instance.nodes[i], instance.nodes[j]
    return math.hypot((a.x or 0) - (b.x or 0), (a.y or 0) - (b.y or 0))


def grade(slope: float, rolling_resistance: float) -> float:
    """Resistance on a slope in degrees, relative to the flat. A descent never yields fuel."""
    angle = math.radians(slope)
    return max(0.0, math.cos(angle) + math.sin(angle) / rolling_resistance)


def litres_per_km(
    fuel: Fuel, speed: float, slope: float, curb_kg: float, load_kg: float
) -> dict[str, float]:
    """Consumption, split by its cause."""
    per_kg = fuel.per_tonne_km * grade(slope, fuel.rolling_resistance) / 1000
    return {
        "base": fuel.per_km,
        "engine": fuel.per_hour / speed,
        "curb weight": per_kg * curb_kg,
        "load": per_kg * load_kg,
        "drag": fuel.drag * speed * speed,
    }


def period_at(instance: Instance, time: float) -> int:
    """The period that holds a time. A boundary belongs to the later period."""
    return max(0, bisect_right(instance.periods, time + 1e-7) - 1)


def minutes_on_the_spot(instance: Instance, road: Road, origin: int, leg: Leg, km: float) -> float:
    """What a leg takes if it has no length, and so no stretches."""
    period = period_at(instance, leg.depart)
    return entry(road.minutes, period, origin, leg.to) if km <= NO_LENGTH else 0.0


def stretches(
    instance: Instance, road: Road, origin: int, leg: Leg, km: float, chosen_speed: float
) -> Iterator[Stretch]:
    """Cut a leg at its pauses and, in flowing traffic, at each period boundary."""
    starts, pauses = instance.periods, sorted(leg.pauses, reverse=True)
    clock, whole = leg.depart, km
    while km > NO_LENGTH:
        while pauses and pauses[-1][0] <= clock + 1e-9:
            clock = max(clock, pauses.pop()[1])
        period = period_at(instance, clock)
        speed = min(chosen_speed, entry(road.speed, period, origin, leg.to, math.inf))
        if least := entry(road.minutes, period, origin, leg.to):
            speed = min(speed, 60 * whole / least)
        change = pauses[-1][0] if pauses else math.inf
        if instance.traffic == "flow" and period + 1 < len(starts):
            change = min(change, starts[period + 1])
        driven = min(km, (change - clock) * speed / 60)
        clock += 60 * driven / speed
        km -= driven
        yield Stretch(period, driven, speed, clock)


def refuelling_minutes(curve: Sequence[tuple[float, float]], level: float, amount: float) -> float:
    """How long it takes to add an amount to a tank at some level. The end slopes go on."""
    points = [(0.0, 0.0), *curve]

    def from_empty(level: float) -> float:
        k = min(max(1, bisect_right(points, (level, math.inf))), len(curve))
        (low, sooner), (high, later) = points[k - 1 : k + 1]
        return sooner + (level - low) * (later - sooner) / (high - low)

    return from_empty(level + amount) - from_empty(level)
