"""What is in a tour's tanks and batteries, and its refuelling in words."""

import math
from collections.abc import Iterator

from moevrp.model.depots import is_depot
from moevrp.model.features import CHARGING, features_of
from moevrp.model.instance import Instance
from moevrp.model.parts import Fuel, Node
from moevrp.model.replay.driving import refuelling_minutes
from moevrp.model.replay.trace import LegTrace, TourTrace
from moevrp.results.formatting import listing

Point = tuple[float, float]  # minute, level


def is_metered(instance: Instance) -> bool:
    """Whether the amounts refuelled matter: there are stations, curves, surcharges or a choice."""
    return bool(features_of(instance) & CHARGING)


def fuels_of(instance: Instance, vehicle: str) -> dict[str, Fuel]:
    """The fuels of a vehicle type, by name."""
    return {f.name: f for one in instance.vehicles if one.name == vehicle for f in one.fuels}


def is_charging(fuels: dict[str, Fuel], leg: LegTrace) -> bool:
    """Whether a leg ends in taking electricity, and nothing else."""
    return {fuels[name].unit for name in leg.taken} == {"kWh"}


def level_on_leaving(leg: LegTrace, fuel: str) -> float:
    """What a tank holds after any refuelling at the end of a leg."""
    return leg.tanks[fuel] + leg.taken.get(fuel, 0.0)


def refuelling_words(fuels: dict[str, Fuel], leg: LegTrace) -> str:
    """Such as "charges 12.0 kWh (20% to 80%) in 18 min". Empty if nothing is taken."""
    parts, charging = [], is_charging(fuels, leg)
    for name, units in leg.taken.items():
        fuel = fuels[name]
        words = f"{units:,.1f} {fuel.unit}" + f" of {name}" * (len(fuels) > 1 or not charging)
        if 0 < fuel.tank < math.inf:
            before, after = max(0.0, leg.tanks[name]), level_on_leaving(leg, name)
            words += f" ({before / fuel.tank:.0%} to {after / fuel.tank:.0%})"
        parts.append(words)
    if not parts:
        return ""
    lasts = f" in {max(1, round(leg.refuelling))} min" if leg.refuelling > 1e-6 else ""
    return f"{'charges' if charging else 'refuels'} {listing(parts)}{lasts}"


def levels(instance: Instance, tour: TourTrace, name: str) -> list[Point]:
    """The level of one finite tank over time: falling evenly on a leg, and rising by the curve."""
    fuels = fuels_of(instance, tour.vehicle)
    points: list[Point] = []
    for leg in tour.legs:
        if is_depot(instance, leg.origin):
            points += [(leg.depart, level) for _, level in points[-1:]]
            points.append((leg.depart, fuels[name].tank))
        else:
            points.append((leg.depart, points[-1][1]))
        points.append((leg.arrival, leg.tanks[name]))
        clock = leg.finish - leg.refuelling
        for filled in leg.taken:
            rise = list(_rise(instance.nodes[leg.to], leg, filled))
            if filled == name:
                points += [(clock + minutes, level) for minutes, level in rise]
            clock += rise[-1][0]
    return list(dict.fromkeys(points))


def _rise(node: Node, leg: LegTrace, name: str) -> Iterator[Point]:
    """Minutes into refuelling, and the level then. With a curve, the fixed time comes first."""
    low, high = leg.tanks[name], level_on_leaving(leg, name)
    if not (curve := node.refuel_curve.get(name)):
        yield from ((0.0, low), (node.refuel_time, high))
        return
    for level in (low, *(bend for bend, _ in curve if low < bend < high), high):
        yield node.refuel_time + refuelling_minutes(curve, low, level - low), level
