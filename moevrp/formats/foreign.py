"""Formats of the field that are not read. Taken for tables, they would get misleading advice."""

import re

from moevrp.model.errors import InputError

START = 2000  # bytes in which one must show itself
_OSM = re.compile(rb"(?s)\A.{6}OSMHeader|\A\W*<(?:[?!].*?<)?osm\b")


def refuse_foreign(data: bytes) -> None:
    """Name the format of a file, if it is a known one that is not read."""
    if _OSM.search(data[:START]):
        raise not_read("an OpenStreetMap extract")


def not_read(name: str) -> InputError:
    """The error for a file in a format of this name."""
    return InputError(
        f"is {name}, which is not read; moevrp reads its own JSON, Solomon, VRPLIB, PRPLIB, "
        "E-VRPTW, VRP-REP, and tables of customers in CSV or xlsx"
    )
