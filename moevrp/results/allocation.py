"""Each customer's share of the CO2 of its tour."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from moevrp.model.depots import is_customer
from moevrp.model.instance import Instance
from moevrp.model.replay.driving import length
from moevrp.model.replay.trace import TourTrace

DECIMALS = 3  # whole grams


def co2_shares(instance: Instance, tour: TourTrace) -> dict[int, float]:
    """Divide all of a tour's CO2 by load times direct distance from its depot; in kg by node.

    A load is what is delivered plus what is picked up. Where every product is 0, the distances
    alone decide, and failing those the shares are equal.
    """
    depot, driven = tour.legs[0].origin, accumulate(leg.km for leg in tour.legs)
    km = {
        leg.to: _direct_km(instance, depot, leg.to, so_far)
        for leg, so_far in zip(tour.legs, driven, strict=True)
        if is_customer(instance, leg.to)
    }
    if not km:
        return {}
    work = [(instance.nodes[k].demand + instance.nodes[k].pickup) * km[k] for k in km]
    weights = next(each for each in (work, list(km.values()), [1.0] * len(km)) if any(each))
    return dict(zip(km, _divided(tour.measures["co2"], weights), strict=True))


def _direct_km(instance: Instance, depot: int, node: int, driven: float) -> float:
    """The shortest road between the two or, without one, the km driven to get there."""
    lengths = (length(instance, road, depot, node) for road in instance.roads)
    return min((km for km in lengths if not math.isnan(km)), default=driven)


def _divided(total: float, weights: Sequence[float]) -> list[float]:
    """Rounding the running sum, not each part, makes the parts add up."""
    sums = [0.0, *accumulate(weights)]
    marks = [round(total * (so_far / sums[-1]), DECIMALS) for so_far in sums]
    return [round(after - before, DECIMALS) for before, after in pairwise(marks)]
