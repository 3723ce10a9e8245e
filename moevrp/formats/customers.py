"""A table of customers, from CSV, xlsx or a DataFrame."""

import re
from dataclasses import dataclass
from itertools import islice
from typing import Any

from moevrp.formats import doubts
from moevrp.formats.columns import DURATIONS, WINDOWS, Column, header_score, read_header
from moevrp.formats.numbers import Numbers, is_number
from moevrp.formats.plain import check_depot, node_from
from moevrp.formats.sheets import SAMPLE_ROWS, Cell, Row, Sheet, cell_text
from moevrp.formats.times import read_time, read_window
from moevrp.formats.units import KM_PER
from moevrp.formats.windows import Times, settle
from moevrp.model.depots import DEPOT, customers_among
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.limits import check_limit
from moevrp.model.parts import Node

YES = ("1", "x", "y", "yes", "true", "depot", "ja", "oui", "si", "sí", "wahr", "vrai", "✓")
NO = ("0", "n", "no", "false", "customer", "nein", "non", "falsch", "faux", "-")
COORDINATES = ("x", "y", "latitude", "longitude")
LOOK_AHEAD = 300  # rows whose cells show what a column of an unusual title holds
TOTALS = ("total", "totals", "sum", "grand total", "subtotal")


@dataclass(frozen=True)
class Sites:
    """Nodes with the depot first. `rows` is the position that each had in the table."""

    nodes: tuple[Node, ...]
    rows: tuple[int, ...]
    ids: tuple[str, ...] = ()
    demand_unit: str = ""
    length_unit: str = ""  # of x and y, which are in km by now


@dataclass(frozen=True)
class _Site:
    place: str
    fields: dict[str, Any]  # of the node, but for its windows
    times: Times
    id: str
    type: str
    marked: bool
    lacks_demand: bool


def read_customers(sheet: Sheet) -> Sites:
    """Find the header below any title, and read the rows under it."""
    top = list(islice(sheet.rows(), SAMPLE_ROWS))
    header = max(top, key=header_score, default=None)
    if header is None or header_score(header) == 0:
        raise InputError(
            "is not an instance in JSON, Solomon, VRPLIB or PRPLIB format, nor a table of "
            "customers with a header such as: name, x, y, demand, ready, due, service"
        )
    with located(header.place):
        below = list(islice(sheet.rows(), top.index(header) + 1, LOOK_AHEAD))
        columns = read_header(header.cells, below)
    sites: list[_Site] = []
    for row in islice(sheet.rows(), top.index(header) + 1, None):
        if row.filled == header.filled:  # repeated where two exports were joined
            continue
        with located(row.place):
            check_limit("customers", len(sites))
            if sheet.delimiter:
                _check_width(row, header, columns, first=not sites)
            sites.append(_site(row, columns, sheet.numbers))
    if len(sites) < 2:
        raise InputError(f"{header.place}: the depot and at least one customer must follow")
    rows = _depot_first(sites)
    sites = [sites[row] for row in rows]
    nodes, ids = _nodes(sites), tuple(site.id for site in sites)
    served = customers_among(nodes)
    customers, places = tuple(nodes[k] for k in served), [sites[k].place for k in served]
    doubts.doubt_types([sites[k].type for k in served], places)
    doubts.doubt_stations(customers, places)
    doubts.doubt_ids(customers, tuple(ids[k] for k in served))
    units = {column.field: column.unit for column in columns}
    return Sites(nodes, rows, ids, units.get("demand", ""), units.get("x", ""))


def _check_width(row: Row, header: Row, columns: list[Column], first: bool) -> None:
    """In CSV, a cell too many or too few moves all the later ones into the wrong columns."""
    found = f"has {len(row.cells)} cells, but the header has {len(header.filled)}"
    if len(row.filled) > len(header.cells) or len(row.cells) > len(header.cells) + 1:
        raise InputError(f"{found}; put names and numbers that hold a comma in quotes")
    needed = [c.position for c in columns if c.field not in ("depot", "type", "notes")]
    if len(row.cells) <= max(needed, default=0) and not first:
        raise InputError(f"{found}; leave a cell empty where there is no value")


def _site(row: Row, columns: list[Column], numbers: Numbers) -> _Site:
    fields: dict[str, Any] = {}
    for position, field, unit in columns:
        if position < len(row.cells) and (cell := row.cells[position]) != "":
            if field == "demand" and position in row.merged and cell:
                raise InputError("demand is merged with the row above; give each row its own")
            with located(field.replace(":", " ")):
                found = _read_cell(field, cell, unit, numbers)
            fees = fields.get("refuel", {}) | found.pop("refuel", {})
            if twice := fields.keys() & found.keys():
                raise InputError(f"{min(twice)} is given twice")
            fields |= found | {"refuel": fees}
    key, kind = fields.pop("id", ""), fields.pop("type", "").lower()
    marked = fields.pop("depot", False) or kind == "depot"
    fields.setdefault("name", key or None)
    if cell_text(fields["name"] or row.cells[0]).lower().rstrip(":") in TOTALS:
        raise InputError("looks like a row of totals; delete it, or give the customer another name")
    lacks_demand = "demand" not in fields and any(c.field == "demand" for c in columns)
    times = {field: fields.pop(field) for field in WINDOWS if field in fields}
    return _Site(row.place, fields, times, key, kind, marked, lacks_demand)


def _read_cell(field: str, cell: Cell, unit: str, numbers: Numbers) -> dict[str, Any]:
    text = cell_text(cell)
    if field in ("name", "id", "type", "notes"):
        return {field: text}
    if field == "depot":
        if (mark := text.lower().removesuffix(".0")) not in YES + NO:
            raise InputError(f"{quoted(cell)} is neither yes nor no")
        return {field: mark in YES}
    if field.endswith("window"):
        keys = (field.replace("window", end) for end in ("ready", "due"))
        return dict(zip(keys, read_window(cell, unit, numbers), strict=True))
    if field == "refuel":
        return {field: _fees(text, numbers)}
    if field.startswith("refuel:"):
        return {"refuel": {field.removeprefix("refuel:"): numbers.read(cell)}}
    if field in WINDOWS + DURATIONS:
        time = read_time(cell, unit, numbers)
        if field in DURATIONS and time.midnight:
            raise InputError(f"{quoted(cell)} is a date, not a number of minutes")
        return {field: time if field in WINDOWS else time.minutes}
    scale = KM_PER.get(unit, 1) if field in ("x", "y") else 1
    cell = numbers.ungrouped(cell) if scale < 1 else cell
    return {field: scale * numbers.read(cell, fractional=field in COORDINATES)}


def _fees(text: str, numbers: Numbers) -> dict[str, float]:
    """`diesel: 3; cng` sells diesel for a fee of 3, and cng for none."""
    fees = {}
    for offer in re.split(r"[;|]|,(?!\d)", text.strip("{}")):
        fuel, _, fee = offer.replace("=", ":").partition(":")
        if is_number(fuel := fuel.strip(" '\"")):
            raise InputError(f"{quoted(text)} names no fuel; write it as in 'diesel: 3'")
        if fuel:
            fees[fuel] = numbers.read(fee.strip() or 0)
    return fees


def _depot_first(sites: list[_Site]) -> tuple[int, ...]:
    marked = [row for row, site in enumerate(sites) if site.marked]
    if len(marked) > 1:
        first, second = (sites[row].place for row in marked[:2])
        raise InputError(
            f"{second}: is marked as the depot, but so is {first}; further depots are not read"
        )
    if not marked and sites[0].fields.get("demand"):
        marked = [r for r, site in enumerate(sites) if str(site.fields["name"]).lower() == "depot"]
        marked += [r for r, site in enumerate(sites) if site.type in doubts.DEPOT_TYPES]
    depot = marked[0] if marked else 0
    return depot, *(row for row in range(len(sites)) if row != depot)


def _nodes(sites: list[_Site]) -> tuple[Node, ...]:
    nodes: list[Node] = []
    windows = settle([site.times for site in sites], [site.place for site in sites])
    for site, times in zip(sites, windows, strict=True):
        with located(site.place):
            if nodes and site.lacks_demand:
                raise InputError("demand is empty or NaN; write 0 if there is none")
            nodes.append(node := node_from(site.fields | times))
            check_depot(nodes)
        if _is_placed(node) != _is_placed(nodes[DEPOT]):
            unplaced = sites[DEPOT] if _is_placed(node) else site
            raise InputError(f"{unplaced.place}: the coordinates are empty or NaN")
    return tuple(nodes)


def _is_placed(node: Node) -> bool:
    return node.x is not None or node.latitude is not None
