"""VRPLIB instances, in the classic form and in the dialects of PyVRP and LKH."""

import re
from typing import Any, NamedTuple

import numpy as np

from moevrp.formats import vrplib_conventions as conventions
from moevrp.formats.edge_weights import EUCLIDEAN, LAYOUTS, rounded_km, unfold
from moevrp.formats.numbering import ID_NOTE
from moevrp.formats.numbers import lines
from moevrp.formats.plain import check_depot, distance_run, node_from, rows_by_id, vrptw
from moevrp.formats.vrplib_file import File
from moevrp.formats.vrplib_fleet import read_vehicles
from moevrp.formats.vrplib_keywords import FLEET_TYPES, LOAD_SECTIONS, NODE_SECTIONS
from moevrp.model.errors import InputError, located
from moevrp.model.features import FLEETS, features_of
from moevrp.model.instance import Instance
from moevrp.model.parts import Node
from moevrp.model.road_tables import Table

SIGNATURE = re.compile(r'^[ \t\xa0"]*+(?:dimension[ \t]*:|[a-z_]{5,20}_section\b)', re.I | re.M)
Fields = dict[int, dict[str, Any]]  # what the sections say about each id


class Benchmark(NamedTuple):
    """A file as a `vrptw` instance."""

    instance: Instance
    own_fleet: bool  # its fleet is part of the problem, and no mere capacity
    rounded: bool  # its lengths are Euclidean, and rounded only by the custom of its type
    explicit: bool  # it has a matrix


def parse_vrplib(text: str, name: str) -> Benchmark:
    """Read a file, and put its depots first. `name` serves if it states none."""
    file = File(text)
    fields = _node_fields(file)
    depots = _depots(file, list(fields))
    ids = [*depots, *(key for key in fields if key not in depots)]
    km = _distances(file, fields)
    if km is not None and ids != list(fields):
        order = np.argsort(np.argsort(ids))
        km = km[np.ix_(order, order)]
    vehicles, allowed = read_vehicles(file, ids, depots)
    nodes: list[Node] = []
    for key in ids:
        with located(f"node {key}"):
            if key in depots:
                nodes.append(_depot(fields[key], first=not nodes))
            else:
                nodes.append(node_from(fields[key] | {"vehicles": allowed.get(key)}))
    name = file.entries["NAME"].value if "NAME" in file.entries else name
    instance = vrptw(name, nodes, vehicles, km)
    explicit = "EDGE_WEIGHT_SECTION" in file.entries
    if not (file.type in FLEET_TYPES or len(vehicles) > 1 or features_of(instance) & FLEETS):
        return Benchmark(instance, own_fleet=False, rounded=False, explicit=explicit)
    if ids != list(fields):
        nodes[: len(depots)] = [
            node.replace(notes={ID_NOTE: key}) for node, key in zip(nodes, depots, strict=False)
        ]
    published = conventions.as_published(instance.replace(nodes=nodes), file)
    return Benchmark(published, True, km is None and published.roads[0].km is not None, explicit)


def _node_fields(file: File) -> Fields:
    if file.entries.keys().isdisjoint(LOAD_SECTIONS):
        file.need("DEMAND_SECTION")
    shared = {"service": file.amount("SERVICE_TIME")} if "SERVICE_TIME" in file.entries else {}
    fields: Fields = {}
    for key, columns in NODE_SECTIONS.items():
        if not (entry := file.entries.get(key)):
            continue
        rows = rows_by_id(lines(entry.body, entry.line), columns, file.numbers)
        if not rows or len(rows) != (file.size or len(rows)):
            raise InputError(f"{entry.place} has {len(rows)} rows, but DIMENSION is {file.size}")
        fields = fields or {node: dict(shared) for node in rows}
        if odd := rows.keys() ^ fields.keys():
            raise InputError(f"{entry.place}: id {min(odd)} is not in every section")
        for node, (line, values) in rows.items():
            with located(line.place):
                _merge(fields[node], values, key)
    return fields


def _merge(fields: dict[str, Any], values: dict[str, float], section: str) -> None:
    """Add a row to a node. A prize of 0 marks a customer that must be served."""
    if section == "PICKUP_AND_DELIVERY_SECTION":
        del values["unused"]
        if (values["ready"], values["due"]) == conventions.LKH_NO_WINDOW:
            del values["ready"], values["due"]
    if section in LOAD_SECTIONS or section == "PRIZE_SECTION":
        values = {field: value for field, value in values.items() if value or field == "due"}
    for field in values.keys() & fields.keys() & {"demand", "pickup", "ready", "due"}:
        if values[field] != fields[field]:
            raise InputError(
                f"{field} is {values[field]:g}, but {fields[field]:g} in another section"
            )
    fields |= values


def _depots(file: File, ids: list[int]) -> list[int]:
    """The ids of the depots, rising."""
    if not (entry := file.entries.get("DEPOT_SECTION")):
        return ids[:1]
    words = [word for line in lines(entry.value + entry.body) for word in line.words]
    with located(entry.place):
        depots = {node for node in map(file.numbers.read, words) if node != -1}
        if odd := depots - set(ids):
            raise InputError(f"there is no node {min(odd):g}")
    return sorted(map(int, depots)) or ids[:1]


def _depot(fields: dict[str, Any], first: bool) -> Node:
    depot = node_from(fields | {"service": 0} | ({} if first else {"kind": "depot"}))
    check_depot([depot])
    return depot


def _distances(file: File, fields: Fields) -> Table | None:
    """The matrix in the order of the ids, or None for plain Euclidean distances."""
    explicit = "EDGE_WEIGHT_SECTION" in file.entries
    kind = file.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if explicit else "EUC_2D")
    if kind == "EXPLICIT":
        entry = file.need("EDGE_WEIGHT_SECTION")
        if layout := file.entries.get("EDGE_WEIGHT_FORMAT"):
            layout.check_among(LAYOUTS)
        weights = distance_run(entry.body, entry.line, file.numbers)
        with located(entry.place):
            return unfold(weights, file.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX"), len(fields))
    if explicit:
        place = file.need("EDGE_WEIGHT_SECTION").place
        raise InputError(f"{place} is given, but EDGE_WEIGHT_TYPE is {kind}, not EXPLICIT")
    file.need("NODE_COORD_SECTION")
    if kind in EUCLIDEAN:
        return None
    scale = file.amount("SCALE") if "SCALE" in file.entries else 1
    return rounded_km(np.array([(n["x"], n["y"]) for n in fields.values()]), kind, scale or 1)
