"""A table of customers, from CSV, xlsx or a DataFrame."""

import re
from dataclasses import dataclass
from itertools import islice
from typing import Any

from moevrp.formats.columns import TIMES, Column, header_score, read_header
from moevrp.formats.numbers import Numbers, is_number
from moevrp.formats.plain import check_depot, node_from
from moevrp.formats.sheets import SAMPLE_ROWS, Cell, Row, Sheet, cell_text
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.fields import minutes
from moevrp.model.instance import Node
from moevrp.model.limits import check_limit

YES = ("1", "x", "y", "yes", "true", "depot", "ja", "oui", "si", "sí", "wahr", "vrai", "✓")
NO = ("0", "n", "no", "false", "customer", "nein", "non", "falsch", "faux", "-")
COORDINATES = ("x", "y", "latitude", "longitude")
TOTALS = ("total", "totals", "sum", "grand total", "subtotal")


@dataclass(frozen=True)
class Sites:
    """Nodes with the depot first. `rows` is the position that each had in the table."""

    nodes: tuple[Node, ...]
    rows: tuple[int, ...]
    ids: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Site:
    place: str
    node: Node
    id: str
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
        columns = read_header(header.cells)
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
    return _depot_first(sites)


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
    for position, field, scale in columns:
        if position < len(row.cells) and (cell := row.cells[position]) != "":
            if field == "demand" and position in row.merged and cell:
                raise InputError("demand is merged with the row above; give each row its own")
            with located(field.replace(":", " ")):
                found = _read_cell(field, cell, scale, numbers)
            fees = fields.get("refuel", {}) | found.pop("refuel", {})
            if twice := fields.keys() & found.keys():
                raise InputError(f"{min(twice)} is given twice")
            fields |= found | {"refuel": fees}
    key, marked = fields.pop("id", ""), fields.pop("depot", False) | fields.pop("type", False)
    fields.setdefault("name", key or None)
    if cell_text(fields["name"] or row.cells[0]).lower().rstrip(":") in TOTALS:
        raise InputError("looks like a row of totals; delete it, or give the customer another name")
    lacks_demand = "demand" not in fields and any(c.field == "demand" for c in columns)
    return _Site(row.place, node_from(fields), key, marked, lacks_demand)


def _read_cell(field: str, cell: Cell, scale: float, numbers: Numbers) -> dict[str, Any]:
    text = cell_text(cell)
    if field in ("name", "id", "notes"):
        return {field: text}
    if field == "type":
        return {field: text.lower() == "depot"}
    if field == "depot":
        if (mark := text.lower().removesuffix(".0")) not in YES + NO:
            raise InputError(f"{quoted(cell)} is neither yes nor no")
        return {field: mark in YES}
    if field.endswith("window"):
        ends = re.split(r"[-–—;]|, |\bto\b", text.strip("[]()"))
        if len(ends) != 2:
            raise InputError(f"{quoted(cell)} is not a window such as 08:30-12:00")
        keys = (field.replace("window", end) for end in ("ready", "due"))
        return {k: _time(end.strip(), 1, numbers) for k, end in zip(keys, ends, strict=True)}
    if field == "refuel":
        return {field: _fees(text, numbers)}
    if field.startswith("refuel:"):
        return {"refuel": {field.removeprefix("refuel:"): numbers.read(cell)}}
    if field in TIMES:
        unlimited = field.endswith("due") and text.lower() in ("inf", "infinity")
        return {field: None if unlimited else _time(cell, scale, numbers)}
    return {field: scale * numbers.read(cell, fractional=field in COORDINATES)}


def _time(cell: Cell, scale: float, numbers: Numbers) -> float:
    value = scale * numbers.read(cell) if is_number(cell) else minutes(cell)
    if isinstance(value, str):
        raise InputError(f"{quoted(cell)} is neither a number of minutes nor a time such as 08:30")
    if value < 0:
        raise InputError(f"must not be negative, not {cell}")
    return value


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


def _depot_first(sites: list[_Site]) -> Sites:
    marked = [row for row, site in enumerate(sites) if site.marked]
    if len(marked) > 1:
        first, second = (sites[row].place for row in marked[:2])
        raise InputError(f"{second}: is marked as the depot, but so is {first}")
    if not marked and sites[0].node.demand:
        marked = [r for r, site in enumerate(sites) if str(site.node.name).lower() == "depot"]
    depot = marked[0] if marked else 0
    with located(sites[depot].place):
        check_depot(sites[depot].node)
    rows = (depot, *(row for row in range(len(sites)) if row != depot))
    for site in (sites[row] for row in rows[1:]):
        if site.lacks_demand:
            raise InputError(f"{site.place}: demand is empty or NaN; write 0 if there is none")
    for site in sites:
        if _is_placed(site.node) != _is_placed(sites[depot].node):
            unplaced = sites[depot] if _is_placed(site.node) else site
            raise InputError(f"{unplaced.place}: the coordinates are empty or NaN")
    return Sites(tuple(sites[r].node for r in rows), rows, tuple(sites[r].id for r in rows))


def _is_placed(node: Node) -> bool:
    return node.x is not None or node.latitude is not None
