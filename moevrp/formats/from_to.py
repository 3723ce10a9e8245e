"""A list with a row for each pair of places, and its distance, its time or both."""

import math
import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np

from moevrp.formats.customers import Sites
from moevrp.formats.doubts import doubt_km
from moevrp.formats.matrix import NO_ROAD
from moevrp.formats.sheets import SAMPLE_ROWS, Cell, Row, Sheet, cell_text
from moevrp.formats.text import log
from moevrp.formats.times import read_time
from moevrp.formats.units import KM_PER, MINUTES_PER
from moevrp.model.errors import InputError, located, quoted, unknown
from moevrp.model.road_tables import Table

_PLACE = "(?:id|name|node|no|location|site|stop|customer|place|index)*"
_TITLES = {  # without spaces and units
    "from": f"(?:from|origin|orig|source|src|start){_PLACE}|i",
    "to": f"(?:to|destination|dest|dst|target|end){_PLACE}|j",
    "km": "(?:road|travel|driving|total)?(?:distance|dist|length)s?",
    "minutes": "(?:travel|drive|driving|total)?(?:time|duration)s?",
}
_UNITS = {"km": KM_PER, "minutes": MINUTES_PER}


class _Column(NamedTuple):
    position: int
    unit: str


def list_header(rows: Iterable[Row]) -> Row | None:
    """The row that has titles for both places and for a value, if there is one."""
    for row in islice(rows, SAMPLE_ROWS):
        if (fields := fields_of(row)) >= {"from", "to"} and fields & _UNITS.keys():
            return row
    return None


def fields_of(header: Row) -> set[str]:
    """What the titles in a row stand for, among `from`, `to`, `km` and `minutes`."""
    return {_title(cell)[0] for cell in header.cells[:30] if isinstance(cell, str)} - {""}


def _title(cell: Cell) -> tuple[str, str]:
    """A column's field and unit, both of which may be empty. `km` alone is a title."""
    text = cell_text(cell)[:100].lower()
    title, _, bracketed = text.replace("[", "(").partition("(")
    words = [word for word in re.findall(r"[^\W_]+", title) if word != "in"]
    unit = bracketed.strip(" )].").removeprefix("in ")
    if not unit and words and any(words[-1] in units for units in _UNITS.values()):
        unit = words.pop()
    for field, pattern in _TITLES.items():
        bare = words in ([], ["road"], ["travel"], ["driving"], ["total"])
        if re.fullmatch(pattern, "".join(words)) or (bare and unit in _UNITS.get(field, ())):
            return field, unit
    return "", ""


def _columns(header: Row) -> dict[str, _Column]:
    columns: dict[str, _Column] = {}
    for position, cell in enumerate(header.cells):
        field, unit = _title(cell)
        if unit and field in _UNITS and unit not in (*_UNITS[field], "h:mm", "hh:mm", "hh:mm:ss"):
            raise InputError(f"{quoted(cell)}: {unknown('unit', unit, _UNITS[field])}")
        if field in columns and field in _UNITS:
            earlier = header.cells[columns[field].position]
            raise InputError(f"columns {quoted(earlier)} and {quoted(cell)} both give {field}")
        if field:
            columns.setdefault(field, _Column(position, unit))
    used = {column.position for column in columns.values()}
    if others := [quoted(c) for k, c in enumerate(header.cells) if c != "" and k not in used]:
        log.warning("note: these columns are not used: %s", ", ".join(others[:20]))
    return columns


def list_tables(
    sheet: Sheet, header: Row, sites: Sites, time_unit: str, source: object
) -> dict[str, Table]:
    """The `km` and `minutes` that it has. A pair that is listed one way only holds both ways."""
    with located(header.place):
        columns = _columns(header)
    body = [row for row in _below(sheet, header) if row.filled != header.filled]
    nodes = _nodes({_label(row, columns[end]) for row in body for end in ("from", "to")}, sites)
    size = len(sites.nodes)
    tables = {field: np.full((size, size), math.nan) for field in _UNITS if field in columns}
    listed = np.zeros((size, size), dtype=bool)
    for row in body:
        with located(row.place):
            if sheet.delimiter and len(row.filled) > len(header.cells):
                raise InputError(f"has {len(row.filled)} cells, but the header {len(header.cells)}")
            i, j = (_node(_label(row, columns[end]), nodes) for end in ("from", "to"))
            for field, table in tables.items():
                with located(_cell(header, columns[field])):
                    value = _value(row, field, columns[field], time_unit, sheet)
                if listed[i, j] and not np.array_equal(value, table[i, j], equal_nan=True):
                    raise InputError("this pair is listed before, with another value")
                table[i, j] = value
            listed[i, j] = True
    if absent := np.flatnonzero(~(listed | listed.T).any(axis=0)).tolist():
        raise InputError(f"has no row for {sites.nodes[absent[0]].name or f'node {absent[0]}'}")
    tables = {field: np.where(listed, table, table.T) for field, table in tables.items()}
    if "km" in tables and not columns["km"].unit:
        doubt_km(tables["km"], sites.nodes, source)
    return tables


def _below(sheet: Sheet, header: Row) -> Iterable[Row]:
    rows = sheet.rows()
    next(row for row in rows if row.place == header.place)
    return rows


def _cell(row: Row, column: _Column) -> Cell:
    return row.cells[column.position] if column.position < len(row.cells) else ""


def _label(row: Row, column: _Column) -> str:
    return re.sub(r"^(\d+)\.0+$", r"\1", cell_text(_cell(row, column)).casefold())


def _nodes(labels: set[str], sites: Sites) -> dict[str, int]:
    """The reading that knows most labels: names, ids, or rows counted from 0 or from 1."""
    names = [(node.name or "").casefold() for node in sites.nodes]
    counted = ([str(row + base) for row in sites.rows] for base in (0, 1))
    readings = (names, [key.casefold() for key in sites.ids], *counted)
    keys = max(readings, key=lambda keys: len(labels.intersection(keys) - {""}))
    nodes = {key: node for node, key in enumerate(keys) if key}
    if twice := [key for node, key in enumerate(keys) if key and nodes[key] != node]:
        raise InputError(f"several rows of the customers are called {quoted(twice[0])}; use ids")
    return nodes


def _node(label: str, nodes: dict[str, int]) -> int:
    if label not in nodes:
        raise InputError(unknown("place", label, nodes))
    return nodes[label]


def _value(row: Row, field: str, column: _Column, time_unit: str, sheet: Sheet) -> float:
    cell = _cell(row, column)
    if str(cell).lower() in NO_ROAD:
        return math.nan
    unit = column.unit or ("km" if field == "km" else time_unit)
    if _UNITS[field].get(unit, 1) < 1:
        cell = sheet.numbers.ungrouped(cell)
    if field == "km":
        return KM_PER[unit] * sheet.numbers.read(cell, fractional=True)
    return read_time(cell, unit, sheet.numbers).minutes
