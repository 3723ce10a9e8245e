"""Which instances a bound can be found for, and which of their rules it eases."""

from moevrp.model.features import (
    CHARGING,
    FLEETS,
    PAPERS,
    PAPERS_MEASURES,
    Feature,
    Support,
    features_of,
    names_of,
)
from moevrp.model.instance import Instance

SUPPORT = Support("the bound", PAPERS | FLEETS | CHARGING, PAPERS_MEASURES | {"energy", "unserved"})
MOST_CUSTOMERS = 1000

IGNORED = (
    Feature.TANKS | Feature.REFUELLING | Feature.REFUELLING_CURVES | Feature.SURCHARGES
    | Feature.PICKUPS | Feature.OTHER_CAPACITIES | Feature.RELEASE_TIMES | Feature.DISTANCE_LIMITS
)  # fmt: skip
"""These only forbid tours or make them dearer, so a bound without them holds."""

LOOSENED = Feature.SPEED_RANGE | Feature.FLOWING_TRAFFIC | Feature.DURATION_LIMITS
"""These are priced in the vehicle's favour. A limit on duration counts as one on work."""


def relaxed_features(instance: Instance) -> tuple[str, ...]:
    """The features for which the bound is valid, but lower than it could be."""
    return names_of(features_of(instance) & (IGNORED | LOOSENED))
