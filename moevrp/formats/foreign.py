"""Formats of the field that are not read. Taken for tables, they would get misleading advice."""

import re

from moevrp.model.errors import InputError

START = 2000  # bytes in which one must show itself
_FOREIGN = {
    rb"(?s)\A.{6}OSMHeader|\A\W*<(?:[?!].*?<)?osm\b": "an OpenStreetMap extract",
    rb"(?s)\A\W*<(?:[?!].*?<)?instance\b.*<(?:info|network)>": "a VRP-REP instance in XML",
    rb"\A\W*<\?xml\b": "XML",
    rb"(?i)\A\W*StringID\s+Type\s+x\s+y\s+demand\s(?s:.*)\nS\d+\s+f\s": (
        "an E-VRPTW instance, with charging stations"
    ),
}


def refuse_foreign(data: bytes) -> None:
    """Name the format of a file, if it is a known one that is not read."""
    for signature, name in _FOREIGN.items():
        if re.search(signature, data[:START]):
            raise InputError(
                f"is {name}, which is not read; moevrp reads its own JSON, Solomon, VRPLIB, "
                "PRPLIB, and tables of customers in CSV or xlsx"
            )
