"""The words under `type` in a table of customers: depot, delivery, pickup or station."""

import re
from typing import Any

from moevrp.model.errors import InputError, misspelt, quoted

LOADS = ("demand", "pickup", "other_demand", "other_pickup")
DEPOTS = ("depot", "warehouse", "hub", "dc")
DELIVERIES = ("", "customer", "client", "delivery", "deliver", "dropoff", "drop", "stop")
PICKUPS = ("pickup", "collection", "collect", "return", "backhaul")
BOTH = ("both", "pickupdelivery", "deliverypickup", "exchange")
STATIONS = {  # by the unit of what they sell, if their name says
    "kWh": "(?:ev|fast|rapid|slow|dc|ac|public)?(?:charger|(?:re)?charg(?:e|ing)(?:station|point)?)"
    "|evstation|evse",
    "L": "(?:fuel|petrol|gas|filling)(?:station|pump)|pump",
    None: "(?:refuel(?:l?ing)?)?station",
}


def _word(kind: str) -> str:
    return re.sub(r"\band\b|[\W_]+", "", kind).replace("ies", "y").removesuffix("s")


def is_depot_type(kind: str) -> bool:
    """Whether a row of this type is a depot, unless it has a load."""
    return _word(kind) in DEPOTS


def is_station_type(kind: str) -> bool:
    """Whether a row of this type is a station, unless it has a load."""
    return any(re.fullmatch(words, _word(kind)) for words in STATIONS.values())


def unit_sold(kind: str) -> str | None:
    """The unit of the fuels that a type of station is known for."""
    return next((u for u, words in STATIONS.items() if re.fullmatch(words, _word(kind))), None)


def is_known_type(kind: str) -> bool:
    """Whether a type says what is done at a customer."""
    return _word(kind) in (*DELIVERIES, *PICKUPS, *BOTH)


def typed(fields: dict[str, Any], kind: str) -> dict[str, Any]:
    """A row's fields by its type: the amounts of a pickup are collected, whatever their column."""
    known = is_known_type(kind) or is_depot_type(kind) or is_station_type(kind)
    loaded = any(fields.get(field) for field in LOADS)
    choices = ("depot", "pickup") if loaded else ("depot", "pickup", "station", "charger")
    if not known and (meant := misspelt(kind, choices)):
        raise InputError(f"type: unknown type {quoted(kind)}; did you mean {meant!r}?")
    if _word(kind) not in PICKUPS:
        return fields
    moved = dict(fields)
    for brought, collected in (("demand", "pickup"), ("other_demand", "other_pickup")):
        if moved.get(brought) and moved.get(collected):
            raise InputError(
                f"is of type {quoted(kind)}, but has both a {brought} and a {collected}; "
                "for a stop with both, leave the type empty"
            )
        if moved.get(brought):
            moved[collected] = moved.pop(brought)
    return moved
