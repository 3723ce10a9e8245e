"""A table of customers, from CSV, xlsx or a DataFrame."""

import re
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from moevrp.formats import doubts, offers
from moevrp.formats.columns import DURATIONS, MOMENTS, Column, header_score, read_header
from moevrp.formats.numbers import Numbers
from moevrp.formats.plain import check_depot, node_from
from moevrp.formats.row_types import (
    LOADS,
    is_depot_type,
    is_known_type,
    is_station_type,
    typed,
    unit_sold,
)
from moevrp.formats.sheets import SAMPLE_ROWS, Cell, Row, Sheet, cell_text
from moevrp.formats.times import is_always, read_time, read_window
from moevrp.formats.units import KG_PER, KM_PER
from moevrp.formats.windows import Times, settle
from moevrp.model.depots import DEPOT, customers_among
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.limits import check_limit
from moevrp.model.parts import Node

YES = ("1", "x", "y", "yes", "true", "depot", "ja", "oui", "si", "sí", "wahr", "vrai", "✓")
NO = ("0", "n", "no", "false", "customer", "nein", "non", "falsch", "faux", "-")
ANY_VEHICLE = ("all", "any", "*", "-")
COORDINATES = ("x", "y", "latitude", "longitude")
LOOK_AHEAD = 300  # rows whose cells show what a column of an unusual title holds
TOTALS = ("total", "totals", "sum", "grand total", "subtotal")


@dataclass(frozen=True)
class Sites:
    """Nodes with a depot first. `rows` is the position that each had in the table."""

    nodes: tuple[Node, ...]
    rows: tuple[int, ...]
    ids: tuple[str, ...] = ()
    demand_unit: str = ""
    length_unit: str = ""  # of x and y, which are in km by now
    has_loads: bool = True  # a column of demands or of pickups
    offered: tuple[tuple[int, offers.Offer], ...] = ()  # by node

    @property
    def depots(self) -> list[int]:
        """The numbers of the depots, rising."""
        return [k for k, node in enumerate(self.nodes) if k == DEPOT or node.kind == "depot"]


@dataclass(frozen=True)
class _Site:
    place: str
    fields: dict[str, Any]  # of the node, but for its windows
    times: Times
    id: str
    type: str
    marked: bool
    lacks_demand: bool
    offer: offers.Offer

    @property
    def loaded(self) -> bool:
        return bool(self.fields.get("demand") or self.fields.get("pickup"))

    @property
    def is_station(self) -> bool:
        return is_station_type(self.type) and not (self.marked or any(map(self.fields.get, LOADS)))

    @property
    def sells(self) -> bool:
        return self.is_station or any(getattr(self.offer, field) for field in offers.FIELDS)

    @property
    def only_sells(self) -> bool:
        served = any(map(self.fields.get, (*LOADS, "service", "skip_cost"))) or (
            self.times.keys() - {"ready", "due"}
        )
        fuel = self.fields.get("refuel") or self.offer.power or self.offer.fuels
        return bool(fuel) and not (served or self.type)


def read_customers(sheet: Sheet) -> Sites:
    """Find the header below any title, and read the rows under it."""
    top = list(islice(sheet.rows(), SAMPLE_ROWS))
    header = max(top, key=header_score, default=None)
    if header is None or header_score(header) == 0:
        raise InputError(
            "is not an instance in JSON, Solomon, VRPLIB, PRPLIB, E-VRPTW or VRP-REP format, nor "
            "a table of customers with a header such as: name, x, y, demand, ready, due, service"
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
            sites.append(_site(row, columns, sheet.numbers, sites[-1].fields if sites else {}))
    if sum(not site.is_station for site in sites) < 2:
        hint = "; a station is none" * any(site.is_station for site in sites)
        raise InputError(f"{header.place}: the depot and at least one customer must follow{hint}")
    depots = _depot_rows(sites)
    sites = _with_unmarked_stations(sites, depots)
    rows = (depots[0], *(row for row in range(len(sites)) if row != depots[0]))
    sites = [sites[row] for row in rows]
    nodes, ids = _nodes(sites, [row in depots for row in rows]), tuple(site.id for site in sites)
    served = customers_among(nodes)
    at_depots = [site for site, row in zip(sites, rows, strict=True) if row in depots]
    stops = [k for k, row in enumerate(rows) if row not in depots]
    customers, places = tuple(nodes[k] for k in served), [sites[k].place for k in served]
    odd = [sites[k] for k in served if not is_known_type(sites[k].type)]
    doubts.doubt_types([site.type for site in odd], [site.place for site in odd])
    doubts.doubt_depot_chargers([site.place for site in at_depots if site.offer.power])
    doubts.doubt_free_skips(customers, places)
    doubts.doubt_ids(nodes, ids, stops)
    units = {column.field: column.unit for column in columns}
    nodes = _in_one_unit(nodes, units.get("demand", ""), units.get("pickup", ""))
    unit = units.get("demand", units.get("pickup"))
    offered = tuple((k, sites[k].offer) for k in stops if sites[k].sells)
    return Sites(nodes, rows, ids, unit or "", units.get("x", ""), unit is not None, offered)


def _in_one_unit(nodes: tuple[Node, ...], demand: str, pickup: str) -> tuple[Node, ...]:
    """Convert pickups to the weight in which demands are, which is kg unless they say."""
    if pickup not in KG_PER or (not any(node.demand for node in nodes) and not demand):
        return nodes
    if (demand or "kg") not in KG_PER:
        raise InputError(f"pickup is in {pickup}, but demand in {quoted(demand)}; use one unit")
    scale = KG_PER[pickup] / KG_PER[demand or "kg"]
    return nodes if scale == 1 else tuple(n.replace(pickup=scale * n.pickup) for n in nodes)


def _check_width(row: Row, header: Row, columns: list[Column], first: bool) -> None:
    """In CSV, a cell too many or too few moves all the later ones into the wrong columns."""
    found = f"has {len(row.cells)} cells, but the header has {len(header.filled)}"
    if len(row.filled) > len(header.cells) or len(row.cells) > len(header.cells) + 1:
        raise InputError(f"{found}; put names and numbers that hold a comma in quotes")
    optional = ("depot", "type", "notes", *offers.FIELDS)
    needed = [c.position for c in columns if c.field not in optional]
    if len(row.cells) <= max(needed, default=0) and not first:
        raise InputError(f"{found}; leave a cell empty where there is no value")


def _site(row: Row, columns: list[Column], numbers: Numbers, above: dict[str, Any]) -> _Site:
    fields: dict[str, Any] = {}
    for position, field, unit in columns:
        if position < len(row.cells) and (cell := row.cells[position]) != "":
            if position in row.merged and cell and re.search("demand|pickup", field):
                raise InputError(f"{field} is merged with the row above; give each row its own")
            with located(field.replace(":", " ")):
                found = _read_cell(field, cell, unit, numbers)
            for name in found.keys() & fields.keys():
                if not isinstance(found[name], dict):
                    raise InputError(f"{name} is given twice")
                found[name] = fields[name] | found[name]
            fields |= found
    key, kind = fields.pop("id", ""), fields.pop("type", "").lower()
    marked = fields.pop("depot", False) or kind == "depot"
    fields.setdefault("name", key or None)
    label = cell_text(fields["name"] or row.cells[0]).lower().rstrip(":")
    if label in TOTALS and not _are_close(fields, above):  # Total is also a brand
        raise InputError("looks like a row of totals; delete it, or give the customer another name")
    fields = typed(fields, kind)
    lacks_demand = any(column.field == "demand" for column in columns) and not (
        "demand" in fields or fields.get("pickup") or fields.get("other_pickup")
    )
    times = {field: fields.pop(field) for field in MOMENTS if field in fields}
    sales = {field: fields.pop(field) for field in offers.FIELDS if field in fields}
    offer = offers.Offer(row.place, unit_sold(kind), **sales)
    return _Site(row.place, fields, times, key, kind, marked, lacks_demand, offer)


def _are_close(one: dict[str, Any], other: dict[str, Any]) -> bool:
    """Whether two rows lie within a degree of each other, as no sum of places would."""
    return all(
        key in one and key in other and abs(one[key] - other[key]) < 1
        for key in ("latitude", "longitude")
    )


def _read_cell(field: str, cell: Cell, unit: str, numbers: Numbers) -> dict[str, Any]:
    text = cell_text(cell)
    if field in ("name", "id", "type", "notes"):
        return {field: text}
    if field == "depot":
        if (mark := text.lower().removesuffix(".0")) not in YES + NO:
            raise InputError(f"{quoted(cell)} is neither yes nor no")
        return {field: mark in YES}
    if field.endswith("window") and is_always(cell):
        return {}
    if field.endswith("window"):
        keys = (field.replace("window", end) for end in ("ready", "due"))
        return dict(zip(keys, read_window(cell, unit, numbers), strict=True))
    if field in offers.FIELDS and offers.is_nothing(cell):
        return {}
    if field in ("refuel", "fuels"):
        return {field: offers.read_fees(text, numbers)}
    if field == "power":
        return {field: offers.read_power(cell, unit, numbers)}
    if field in offers.FIELDS:
        return {field: offers.read_money(cell, numbers)}
    if field == "vehicles":
        names = [name.strip(" '\"") for name in re.split("[;,|]", text.strip("[]{}"))]
        return {} if text.lower() in ANY_VEHICLE else {field: [name for name in names if name]}
    if ":" in field:
        table, _, name = field.partition(":")
        amount = numbers.read(cell, fractional=name == "m3")
        return {table: {name: amount}} if amount or table == "refuel" else {}
    if field in MOMENTS + DURATIONS:
        time = read_time(cell, unit, numbers)
        if field in DURATIONS and time.midnight:
            raise InputError(f"{quoted(cell)} is a date, not a number of minutes")
        return {field: time if field in MOMENTS else time.minutes}
    scale = KM_PER.get(unit, 1) if field in ("x", "y") else 1
    cell = numbers.ungrouped(cell) if scale < 1 else cell
    return {field: scale * numbers.read(cell, fractional=field in COORDINATES)}


def _depot_rows(sites: list[_Site]) -> list[int]:
    """The marked rows, and warehouses without a load. Failing a mark, the first row is one.

    That is the first which is no station.
    """
    first = next(row for row, site in enumerate(sites) if not site.is_station)
    marked = [row for row, site in enumerate(sites) if site.marked]
    stores = [row for row, site in enumerate(sites) if is_depot_type(site.type) and not site.loaded]
    if not marked and not sites[first].loaded and not (stores and sites[first].type):
        marked = [first]
    elif not marked:
        marked = [r for r, site in enumerate(sites) if str(site.fields["name"]).lower() == "depot"]
    return sorted({*marked, *stores}) or [first]


def _with_unmarked_stations(sites: list[_Site], depots: list[int]) -> list[_Site]:
    """Among customers with loads, a row that has no type and only sells fuel is a station."""
    stops = [row for row in range(len(sites)) if row not in depots]
    if not any(sites[row].loaded for row in stops):
        return sites
    found = {row: replace(sites[row], type="station") for row in stops if sites[row].only_sells}
    doubts.doubt_stations([site.place for site in found.values()])
    return [found.get(row, site) for row, site in enumerate(sites)]


def _depot(fields: dict[str, Any], first: bool) -> Node:
    """A depot's row may be filled with zeros, but has nothing that only a customer has."""
    check_depot([node := node_from(fields)])
    for field in ("other_demand", "other_pickup", "release", "vehicles", "skip_cost"):
        if getattr(node, field):
            raise InputError(f"this row is taken as a depot, but {field} is only for customers")
    return node.replace(kind=node.kind if first else "depot", skip_cost=None, vehicles=None)


def _station(fields: dict[str, Any]) -> Node:
    """A station's row may be filled with zeros too."""
    node = node_from(fields)
    for field in ("release", "skip_cost", "soft_window"):
        if getattr(node, field) not in (None, 0, (0, 0)):
            raise InputError(f"this row is a station, but {field} is only for customers")
    return node.replace(kind="station", skip_cost=None, soft_window=None)


def _nodes(sites: list[_Site], depots: list[bool]) -> tuple[Node, ...]:
    nodes: list[Node] = []
    windows = settle([site.times for site in sites], [site.place for site in sites])
    for site, times, depot in zip(sites, windows, depots, strict=True):
        with located(site.place):
            fields = site.fields | times
            if depot:
                node = _depot(fields, first=not nodes)
            elif site.is_station:
                node = _station(fields)
            elif site.lacks_demand:
                raise InputError("demand is empty or NaN; write 0 if there is none")
            else:
                node = node_from(fields)
            nodes.append(node)
        if _is_placed(node) != _is_placed(nodes[DEPOT]):
            unplaced = sites[DEPOT] if _is_placed(node) else site
            raise InputError(f"{unplaced.place}: the coordinates are empty or NaN")
    return tuple(nodes)


def _is_placed(node: Node) -> bool:
    return node.x is not None or node.latitude is not None
