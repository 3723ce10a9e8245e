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
}
FLEET_KEYS = {"VEHICLES": "count", "CAPACITY": "capacity", "DISTANCE": "max_work"}
UNUSED_KEYS = ("COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN")
KEYWORDS = (
    *("NAME", "TYPE", "DIMENSION", "SERVICE_TIME", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("SCALE", *FLEET_KEYS, *UNUSED_KEYS, *NODE_SECTIONS),
    *("EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "EOF"),
)
TYPES = ("VRP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW")

# What the types and keywords of other variants stand for.
NOT_READ = {
    "HFVRP": "a mixed fleet",
    "MDVRP": "several depots",
    "MDVRPTW": "several depots",
    "MTVRPTWR": "several trips, with release times",
    "OVRP": "open routes, which do not return to the depot",
    "PCVRPTW": "optional customers with prizes",
    "PDPTW": "paired pickups and deliveries",
    "SDVRPTW": "customers that only some vehicles may serve",
    "TOUR": "a solution, not an instance",
    "VRPB": "backhauls",
    "VRPSPD": "pickups with the deliveries",
    "BACKHAUL_SECTION": "backhauls",
    "CAPACITY_SECTION": "a capacity for each vehicle",
    "PICKUP_AND_DELIVERY_SECTION": "pickups",
    "PRIZE_SECTION": "prizes for optional customers",
    "RELEASE_TIME_SECTION": "times at which goods are ready at the depot",
    "TOUR_SECTION": "a solution, not an instance",
    "VEHICLES_ALLOWED_CLIENTS_SECTION": "the customers that each vehicle may serve",
    "VEHICLES_DEPOT_SECTION": "a depot for each vehicle",
    "VEHICLES_FIXED_COST_SECTION": "a fixed cost for each vehicle",
    "VEHICLES_MAX_DURATION": "a limit on the duration of a route, waiting included",
    "VEHICLES_RELOAD_DEPOT_SECTION": "depots at which vehicles reload",
    "VEHICLES_UNIT_DISTANCE_COST_SECTION": "a cost per distance for each vehicle",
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
