"""VRPLIB instances with one depot: capacities, time windows and any TSPLIB distances."""

import re
from collections.abc import Iterator
from itertools import dropwhile
from typing import Any, NamedTuple

import numpy as np

from moevrp.formats.edge_weights import EUCLIDEAN, FUNCTIONS, unfold
from moevrp.formats.numbers import is_number, lines, numbers_of
from moevrp.formats.plain import check_depot, distance_run, node_from, rows_by_id, vrptw
from moevrp.model.errors import InputError, located, nearest, quoted, unknown
from moevrp.model.instance import Instance, Node, Table, Vehicle
from moevrp.model.limits import check_limit

NODE_SECTIONS = {
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("ready", "due"),
    "SERVICE_TIME_SECTION": ("service",),
}
FLEET_KEYS = {"VEHICLES": "count", "CAPACITY": "capacity", "DISTANCE": "max_work"}
UNUSED_KEYS = ("COMMENT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "BEST_KNOWN", "SCALE")
KEYWORDS = (
    *("NAME", "TYPE", "DIMENSION", "SERVICE_TIME", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *(*FLEET_KEYS, *UNUSED_KEYS, *NODE_SECTIONS, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "EOF"),
)
TYPES = ("VRP", "CVRP", "ACVRP", "DCVRP", "VRPTW", "CVRPTW")
SIGNATURE = re.compile(r'^[ \t\xa0"]*+(?:dimension[ \t]*:|[a-z_]{5,20}_section\b)', re.I | re.M)
_KEYWORD_LINE = re.compile(r'\n[ \t\xa0"]*+([^\W\d]\w*+)([^\n]*+)')


class Entry(NamedTuple):
    """A keyword, the value on its line, and the lines below it."""

    key: str
    line: int
    colon: bool
    value: str
    body: str

    @property
    def place(self) -> str:
        """How messages call it."""
        return f"line {self.line}: {self.key}"


def parse_vrplib(text: str, name: str) -> Instance:
    """Read the file as a `vrptw` instance. `name` serves if it states none."""
    file = _File(text)
    if (kind := file.word("TYPE", "VRP")) not in TYPES:
        raise InputError(f"{file.need('TYPE').place}: {unknown('type', kind, TYPES)}")
    ids, fields = file.node_fields()
    depot = file.depot(ids)
    order = [depot, *(index for index in range(len(ids)) if index != depot)]
    fields[depot].pop("service", None)
    nodes: list[Node] = []
    for index in order:
        with located(f"node {ids[index]}"):
            nodes.append(node_from(fields[index]))
            check_depot(nodes[0])
    km = file.distances(fields)
    if km is not None and depot != 0:
        km = km[np.ix_(order, order)]
    name = file.entries["NAME"].value if "NAME" in file.entries else name
    return vrptw(name, nodes, file.vehicle(), km)


def _split(text: str) -> Iterator[Entry]:
    text = f"\n{text}"
    line, match = 0, _KEYWORD_LINE.search(text)
    position = 0
    while match:
        line += text.count("\n", position, match.start() + 1)
        position, following = match.start() + 1, _KEYWORD_LINE.search(text, match.end())
        body = text[match.end() : following.start() if following else None]
        colon = match[2].lstrip().startswith(":")
        yield Entry(match[1].upper(), line, colon, match[2].strip(' \t\xa0:=;,"'), body)
        match = following


def _is_title(entry: Entry) -> bool:
    """Whether a line at the top is prose, rather than a keyword or a misspelling of one."""
    formal = entry.colon or is_number(entry.value) or entry.key.endswith("_SECTION")
    return not (formal and nearest(entry.key, KEYWORDS, 0.8))


def _entries(text: str) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for entry in dropwhile(_is_title, _split(text)):
        key = entry.key
        if key not in KEYWORDS:
            raise InputError(f"line {entry.line}: {unknown('keyword', key, KEYWORDS)}")
        if "EOF" in entries and key != "EOF":
            raise InputError(f"{entry.place} comes after EOF")
        if key in entries and key not in ("COMMENT", "EOF"):
            raise InputError(f"{entry.place} is already given on line {entries[key].line}")
        if not key.endswith("_SECTION") and (stray := next(lines(entry.body, entry.line), None)):
            raise InputError(f"{stray.place}: {quoted(stray.text)} belongs to no section")
        entries[key] = entry
    return entries


class _File:
    """The entries of one file, read on demand."""

    def __init__(self, text: str) -> None:
        self.entries, self.numbers = _entries(text), numbers_of(text)
        self.size = None
        if dimension := self.entries.get("DIMENSION"):
            with located(dimension.place):
                self.size = self.numbers.whole(dimension.value)
                check_limit("customers", self.size - 1)

    def need(self, key: str) -> Entry:
        if key not in self.entries:
            raise InputError(f"{key} is missing")
        return self.entries[key]

    def word(self, key: str, default: str) -> str:
        value = self.entries[key].value if key in self.entries else ""
        return (value.upper().split() or [default])[0]

    def amount(self, key: str) -> float:
        entry = self.entries[key]
        with located(entry.place):
            if (value := self.numbers.read(entry.value.split("#")[0].strip())) < 0:
                raise InputError(f"must not be negative, not {value:g}")
        return value

    def vehicle(self) -> Vehicle:
        self.need("CAPACITY")
        vehicle = Vehicle(name="truck")
        for key, field in FLEET_KEYS.items():
            if key in self.entries and ((value := self.amount(key)) or key == "CAPACITY"):
                with located(self.entries[key].place):
                    vehicle = vehicle.replace(**{field: value})
        return vehicle

    def node_fields(self) -> tuple[list[int], list[dict[str, Any]]]:
        """The ids, rising, and what the sections say about each."""
        self.need("DEMAND_SECTION")
        shared = {"service": self.amount("SERVICE_TIME")} if "SERVICE_TIME" in self.entries else {}
        fields: dict[int, dict[str, Any]] = {}
        for key, columns in NODE_SECTIONS.items():
            if not (entry := self.entries.get(key)):
                continue
            rows = rows_by_id(lines(entry.body, entry.line), columns, self.numbers)
            if not rows or len(rows) != (self.size or len(rows)):
                raise InputError(
                    f"{entry.place} has {len(rows)} rows, but DIMENSION is {self.size}"
                )
            fields = fields or {node: dict(shared) for node in rows}
            if odd := rows.keys() ^ fields.keys():
                raise InputError(f"{entry.place}: id {min(odd)} is not in every section")
            for node, (_, values) in rows.items():
                fields[node] |= values
        return list(fields), list(fields.values())

    def depot(self, ids: list[int]) -> int:
        """The position of the depot among the ids."""
        if not (entry := self.entries.get("DEPOT_SECTION")):
            return 0
        words = [word for line in lines(entry.value + entry.body) for word in line.words]
        with located(entry.place):
            depots = [node for node in map(self.numbers.read, words) if node != -1]
            if len(depots) > 1:
                raise InputError(f"lists {len(depots)} depots, and only one is supported")
            if depots and depots[0] not in ids:
                raise InputError(f"there is no node {depots[0]:g}")
        return ids.index(int(depots[0])) if depots else 0

    def distances(self, fields: list[dict[str, Any]]) -> Table | None:
        """The matrix in the order of the ids, or None for plain Euclidean distances."""
        explicit = "EDGE_WEIGHT_SECTION" in self.entries
        kind = self.word("EDGE_WEIGHT_TYPE", "EXPLICIT" if explicit else "EUC_2D")
        if kind not in (kinds := ("EXPLICIT", *EUCLIDEAN, *FUNCTIONS)):
            raise InputError(
                f"{self.need('EDGE_WEIGHT_TYPE').place}: {unknown('type', kind, kinds)}"
            )
        if kind == "EXPLICIT":
            entry = self.need("EDGE_WEIGHT_SECTION")
            weights = distance_run(entry.body, entry.line, self.numbers)
            with located(entry.place):
                return unfold(weights, self.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX"), len(fields))
        if explicit:
            place = self.need("EDGE_WEIGHT_SECTION").place
            raise InputError(f"{place} is given, but EDGE_WEIGHT_TYPE is {kind}, not EXPLICIT")
        self.need("NODE_COORD_SECTION")
        if kind in EUCLIDEAN:
            return None
        return FUNCTIONS[kind](np.array([(node["x"], node["y"]) for node in fields]))
