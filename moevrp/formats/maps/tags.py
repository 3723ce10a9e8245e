"""What OpenStreetMap's tags mean for a delivery vehicle. docs/maps.md states these rules."""

import re
from typing import Protocol

from moevrp.formats.units import KM_PER

SPEEDS = {  # km/h on each kind of `highway` that may be driven, where no limit is tagged
    "motorway": 100, "motorway_link": 50, "trunk": 80, "trunk_link": 40,
    "primary": 50, "primary_link": 30, "secondary": 50, "secondary_link": 30,
    "tertiary": 40, "tertiary_link": 30, "unclassified": 30, "residential": 30, "road": 30,
    "service": 15, "living_street": 10,
}  # fmt: skip
_BY_PERMISSION = {"pedestrian": 10, "track": 15}  # driven only if their tags let vehicles in
_NAMED_LIMITS = {"urban": 50, "walk": 6, "living_street": 10}
_ACCESS = ("goods", "motorcar", "motor_vehicle", "vehicle", "access")  # the most specific first
_ALLOWED = {"yes", "permissive", "designated", "destination", "delivery", "customers", "public"}
_BLOCKS = {
    "block", "bollard", "bus_trap", "chain", "cycle_barrier", "debris", "fence", "jersey_barrier",
    "kissing_gate", "log", "planter", "stile", "sump_buster", "turnstile", "wall",
}  # fmt: skip
_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), (True, False)),
    **dict.fromkeys(("-1", "reverse"), (False, True)),
    **dict.fromkeys(("no", "false", "0", "alternating"), (True, True)),
    "reversible": (False, False),  # its direction changes with the hour
}


class Tags(Protocol):
    """The tags of a way or a node."""

    def get(self, key: str, default: str, /) -> str:
        """The value of a key."""


def speeds_of(tags: Tags) -> tuple[float, float]:
    """The km/h along a way and against it: 0 where that is not allowed."""
    kind = tags.get("highway", "")
    if kind in _BY_PERMISSION and _admits(tags, _ACCESS[:-1]):
        usual = _BY_PERMISSION[kind]
    elif kind in SPEEDS and _admits(tags, _ACCESS) is not False:
        usual = SPEEDS[kind]
    else:
        return 0, 0
    if tags.get("area", "") == "yes" or tags.get("service", "") == "emergency_access":
        return 0, 0
    implied = kind == "motorway" or tags.get("junction", "") in ("roundabout", "circular")
    along, against = _ONE_WAY.get(tags.get("oneway", ""), (True, not implied))
    both = _limit(tags.get("maxspeed", "")) or usual
    return (
        along * (_limit(tags.get("maxspeed:forward", "")) or both),
        against * (_limit(tags.get("maxspeed:backward", "")) or both),
    )


def allows_stopping(tags: Tags) -> bool:
    """Whether a way can be the street of an address, which a motorway or a tunnel seldom is."""
    return not tags.get("highway", "").startswith("motorway") and tags.get("tunnel", "") != "yes"


def blocks(tags: Tags) -> bool:
    """Whether a barrier stops vehicles. A gate does only if its tags say so."""
    admitted = _admits(tags, _ACCESS)
    return tags.get("barrier", "") in _BLOCKS if admitted is None else not admitted


def _admits(tags: Tags, keys: tuple[str, ...]) -> bool | None:
    for key in keys:
        if (value := tags.get(key, "")) and value != "unknown":
            return any(part.strip() in _ALLOWED for part in value.split(";"))
    return None


def _limit(value: str) -> float | None:
    """The km/h of `50`, `30 mph`, `DE:zone30` or `FR:urban`. None if it states no figure."""
    if not value:
        return None
    if match := re.search(r"(\d+(?:\.\d+)?)\s*(mph)?", value):
        speed = float(match[1]) * (KM_PER["mi"] if match[2] else 1)
        return speed if 1 <= speed <= 200 else None
    return _NAMED_LIMITS.get(value.rpartition(":")[2])
