"""The response of OSRM's table service: metres and seconds, with null where there is no road."""

from collections.abc import Mapping
from typing import Any

from moevrp.formats.customers import Sites
from moevrp.formats.matrix import in_node_order
from moevrp.formats.units import KM_PER, MINUTES_PER
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.road_tables import Table

_TABLES = {"distances": ("km", KM_PER["m"]), "durations": ("minutes", MINUTES_PER["s"])}


def osrm_tables(response: Mapping[str, Any], sites: Sites) -> dict[str, Table]:
    """The `km` and `minutes` that it has. Its points follow the rows of the customers."""
    if (code := str(response.get("code") or "Ok").strip()).lower() != "ok":
        raise InputError(f"is OSRM's error {quoted(code)}: {quoted(response.get('message', ''))}")
    tables = {}
    for key, (field, scale) in _TABLES.items():
        if response.get(key) is not None:
            with located(key):
                tables[field] = scale * in_node_order(response[key], sites)
    if not tables:
        raise InputError("is no OSRM table: it has neither 'distances' nor 'durations'")
    return tables
