"""The words of VRPLIB that are read, and what to say about the others."""

import re
from collections.abc import Container, Iterable

from moevrp.model.errors import nearest, quoted

NODE_SECTIONS = {
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("ready", "due"),
    "SERVICE_TIME_SECTION": ("service",),
    "LINEHAUL_SECTION": ("demand",),
    "BACKHAUL_SECTION": ("pickup",),
    "PICKUP_AND_DELIVERY_SECTION": ("unused", "ready", "due", "service", "pickup", "demand"),
    "RELEASE_TIME_SECTION": ("release",),
    "PRIZE_SECTION": ("skip_cost",),
}
LOAD_SECTIONS = ("LINEHAUL_SECTION", "BACKHAUL_SECTION", "PICKUP_AND_DELIVERY_SECTION")
VEHICLE_AMOUNTS = {  # one value for all vehicles, or a section with a row for each
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "km_cost",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_RELOADS": "reloads",
}
VEHICLE_LISTS = {  # sections with node ids for each vehicle
    "VEHICLES_DEPOT_SECTION": "depot",
    "VEHICLES_RELOAD_DEPOT_SECTION": "reload_depots",
    "VEHICLES_ALLOWED_CLIENTS_SECTION": "clients",
}
UNUSED_KEYS = ("COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN")
KEYWORDS = (
    *("NAME", "TYPE", "DIMENSION", "SERVICE_TIME", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("SCALE", "VEHICLES", "DISTANCE", *UNUSED_KEYS, *NODE_SECTIONS),
    *(*VEHICLE_AMOUNTS, *(f"{key}_SECTION" for key in VEHICLE_AMOUNTS), *VEHICLE_LISTS),
    *("EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "EOF"),
)
FLEET_TYPES = (  # whose fleet is part of the problem
    *("HFVRP", "MDVRP", "MDVRPTW", "SDVRPTW", "PCVRPTW", "MTVRPTWR"),
    *("VRPSPD", "VRPSPDTW", "OVRP"),
)
TYPES = ("VRP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW", *FLEET_TYPES)

# What the types and keywords of other variants stand for.
NOT_READ = {
    "PDPTW": "paired pickups and deliveries",
    "TOUR": "a solution, not an instance",
    "VRPB": "backhauls that must follow all deliveries",
    "MUTUALLY_EXCLUSIVE_GROUP_SECTION": "groups of which one customer is served",
    "TOUR_SECTION": "a solution, not an instance",
}
_SECTION = re.compile(r"_?SEC\w{2,5}$")  # however it is spelt


def not_read(word: str) -> str:
    """Say that a word is not read, with its meaning if that is known."""
    return f"{quoted(word)}{f' ({NOT_READ[word]})' if word in NOT_READ else ''} is not read"


def not_among(value: str, choices: Iterable[str]) -> str:
    """Refuse a type. None is suggested, since one letter sets OVRP apart from CVRP."""
    return f"{not_read(value)}; moevrp reads only {', '.join(choices)}"


def unknown_keyword(key: str, present: Container[str]) -> str:
    """Refuse a keyword. Only a slip of the pen, for one that the file lacks, gets a suggestion."""
    alike = {
        _SECTION.sub("", other): other
        for other in KEYWORDS
        if other not in present and bool(_SECTION.search(other)) == bool(_SECTION.search(key))
    }
    if key not in NOT_READ and (stem := nearest(_SECTION.sub("", key), alike, 0.85)):
        return f"unknown keyword {quoted(key)}; did you mean {alike[stem]!r}?"
    return f"the keyword {not_read(key)}, and leaving it out may change the problem"
