"""The distances and travel times that a user gives: matrices, from-to lists or OSRM tables."""

import os
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from moevrp.formats.customers import Sites
from moevrp.formats.from_to import fields_of, list_header, list_tables
from moevrp.formats.json_text import is_json, parse_json
from moevrp.formats.matrix import matrix_from, matrix_score, sheet_matrix
from moevrp.formats.osrm import osrm_tables
from moevrp.formats.sheets import Row, Sheet, csv_sheet, frame_sheet
from moevrp.formats.text import FilePath, decode, log, read_bytes
from moevrp.formats.units import MINUTES_PER
from moevrp.formats.workbooks import is_workbook, workbook_sheet
from moevrp.model.errors import InputError, located, unknown
from moevrp.model.road_tables import Table

Distances = FilePath | ArrayLike | Mapping[str, Any]
_WORDS = {"km": "distance", "minutes": "time"}
_LIST_SCORE = 1e6  # more than any matrix has


class Travel(NamedTuple):
    """[i][j] in the order of the nodes. NaN stands for no road."""

    km: Table | None = None
    minutes: Table | None = None


def known_time_unit(unit: str | None) -> str:
    """The unit of bare times, as a key of MINUTES_PER."""
    if (key := "min" if unit is None else str(unit).strip().lower()) not in MINUTES_PER:
        raise InputError(f"time_unit: {unknown('unit', unit, ('s', 'min', 'h'))}")
    return key


def read_travel(
    sites: Sites, distances: Distances | None, times: Distances | None, time_unit: str | None
) -> Travel:
    """Read both. Either may hold the other's table as well, which counts if that is not given."""
    unit = known_time_unit(time_unit)
    far = {} if distances is None else read_tables(distances, sites, "km", unit)
    long = {} if times is None else read_tables(times, sites, "minutes", unit)
    if times is not None and "minutes" not in long:
        raise InputError(f"{_name(times, 'minutes')}: has distances, but no times")
    return Travel(far.get("km", long.get("km")), long.get("minutes", far.get("minutes")))


def read_table(path: FilePath, sites: Sites, field: str) -> Table:
    """Read one table of a road from a file."""
    if field not in (tables := read_tables(path, sites, field)):
        raise InputError(f"{path}: has {' and '.join(tables)}, but no {field}")
    return tables[field]


def read_tables(
    source: Distances, sites: Sites, field: str, time_unit: str = "min"
) -> dict[str, Table]:
    """The tables of a road that a source holds. A mere matrix is taken for `field`."""
    name = _name(source, field)
    with located(name):
        data = _open(source, sites, field) if isinstance(source, str | os.PathLike) else source
        sheet = frame_sheet(data) if _has_titles(data) else data
        if isinstance(sheet, Sheet) and (header := list_header(sheet.rows())):
            tables = list_tables(sheet, header, sites, time_unit, name)
        elif isinstance(data, Sheet):
            tables = {field: sheet_matrix(data, sites, field, time_unit, name)}
        elif isinstance(data, Mapping):
            tables = osrm_tables(data, sites)
        else:
            tables = {field: matrix_from(data, sites, field, time_unit)}
        for key in tables.keys() & _WORDS.keys():
            _check_signs(tables[key], _WORDS[key], sites)
    absent = np.logical_or.reduce([np.isnan(table) for table in tables.values()])
    if missing := absent.sum() - absent.trace():
        log.warning("note: %s has no value, and so no road, for %d pairs of nodes", name, missing)
    return tables


def _name(source: Distances, field: str) -> str:
    return str(source) if isinstance(source, str | os.PathLike) else f"{_WORDS[field]}s"


def _has_titles(data: Any) -> bool:
    """Whether it is a DataFrame that may be a from-to list."""
    return hasattr(data, "columns") and bool(list_header([Row("", list(map(str, data.columns)))]))


def _open(path: FilePath, sites: Sites, field: str) -> Any:
    """A sheet, or what a JSON file holds."""
    data, score = read_bytes(path), partial(_score, sites, field)
    if is_workbook(data):
        return workbook_sheet(data, score)
    text = decode(data, path)
    return parse_json(text) if is_json(text) else csv_sheet(text, score)


def _score(sites: Sites, field: str, rows: list[Row]) -> float:
    if not (header := list_header(rows)):
        return matrix_score(sites, field, rows)
    return _LIST_SCORE + len(fields := fields_of(header)) + 10 * (field in fields)


def _check_signs(table: Table, word: str, sites: Sites) -> None:
    for i, j in np.argwhere(table < 0)[: len(table) + 1]:
        if i != j:
            a, b = (sites.nodes[node].name or f"node {node}" for node in (i, j))
            raise InputError(f"the {word} from {a} to {b} is negative: {table[i, j]:g}")
