"""The least that a vehicle can use of a fuel, whatever the road, the load and the speed."""

import math

import numpy as np

from moevrp.model.infeasibility.reach import top_speed
from moevrp.model.instance import Instance
from moevrp.model.parts import Fuel, Vehicle
from moevrp.model.replay.driving import grade, litres_per_km


def least_per_km(instance: Instance, vehicle: Vehicle, fuel: Fuel) -> float:
    """What a km takes when empty of load, on the kindest slope, at the kindest speed."""
    slopes = [0.0]
    for road in instance.roads:
        if road.slope is not None:  # the grade is least at one of the extremes
            extremes = np.nanmin(road.slope), np.nanmax(road.slope)
            slopes += np.clip(extremes, -90, 90).tolist()  # an absent arc may hold any number
    slope = min(slopes, key=lambda slope: grade(slope, fuel.rolling_resistance))
    return min(
        sum(litres_per_km(fuel, speed, slope, vehicle.curb_weight, 0).values())
        for speed in _thrifty_speeds(instance, fuel)
    )


def _thrifty_speeds(instance: Instance, fuel: Fuel) -> list[float]:
    """Speeds, one of which burns no more than any that can be driven."""
    limits = [road.speed for road in instance.roads if road.speed is not None]
    if any(road.minutes is not None for road in instance.roads):  # which may mean any speed
        limits = [np.array([1e-9, math.inf])] * len(instance.roads)
    if instance.speed_levels and not limits:
        return list(instance.speed_levels)
    low, high = min(instance.speed_levels or instance.speed_range or (math.inf,)), 0.0
    for limit in limits:
        low = min(low, float(limit.min(where=limit > 0, initial=math.inf)))
        high = max(high, float(np.nanmax(limit)))
    high = min(high if len(limits) == len(instance.roads) else math.inf, top_speed(instance))
    ideal = (fuel.per_hour / (2 * fuel.drag)) ** (1 / 3) if fuel.drag else math.inf
    return [max(min(max(ideal, low), high, 1e100), 1e-9)]
