"""Reading an instance from a file in any format, which is recognised from its content."""

from pathlib import Path
from typing import NamedTuple

from moevrp.formats.columns import best_header_score
from moevrp.formats.customers import Sites, read_customers
from moevrp.formats.evrptw import is_evrptw, parse_evrptw
from moevrp.formats.foreign import refuse_foreign
from moevrp.formats.instance_json import parse_instance
from moevrp.formats.json_text import is_json
from moevrp.formats.prplib import is_prplib, parse_prplib
from moevrp.formats.sheets import csv_sheet
from moevrp.formats.solomon import FLEET_HEADING, parse_solomon
from moevrp.formats.text import FilePath, decode, read_bytes
from moevrp.formats.vrplib import SIGNATURE, parse_vrplib
from moevrp.formats.vrprep import parse_vrprep
from moevrp.formats.workbooks import is_workbook, workbook_sheet
from moevrp.formats.xml_text import is_xml
from moevrp.model.errors import InputError, located
from moevrp.model.instance import Instance

HDF5 = b"\x89HDF"
START = 20_000  # characters in which a format must show itself


class Content(NamedTuple):
    """What a file holds: an instance, or just customers. `model` is the default for its format."""

    data: Instance | Sites
    model: str | None = None
    rounded: bool = False  # Euclidean lengths, rounded by the custom of a VRPLIB type
    explicit: bool = False  # a VRPLIB matrix, which may hold lengths or times


def read_content(path: FilePath) -> Content:
    """Read JSON, a benchmark's format, CSV or xlsx, whatever the file is called."""
    with located(path):
        data = read_bytes(path)
        refuse_foreign(data)
        if data.startswith(HDF5):
            raise InputError("is a saved result; its instance is in instance.json beside it")
        if is_workbook(data):
            return Content(read_customers(workbook_sheet(data, best_header_score)))
        text = decode(data, path)
        del data
        start, name = text[:START], Path(path).stem
        if is_json(text):
            return Content(parse_instance(text))
        if is_xml(start):
            return Content(parse_vrprep(text, name))
        if is_evrptw(text, START):
            return Content(parse_evrptw(text, name))
        if SIGNATURE.search(start):
            instance, own_fleet, rounded, explicit = parse_vrplib(text, name)
            return Content(instance, "vrptw" if own_fleet else "hetero", rounded, explicit)
        if FLEET_HEADING.search(start):
            return Content(parse_solomon(text, name), "hetero")
        if is_prplib(start):
            return Content(parse_prplib(text, name))
        return Content(read_customers(csv_sheet(text, best_header_score)))
