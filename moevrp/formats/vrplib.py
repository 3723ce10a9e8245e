"""VRPLIB instances with one depot: capacities, time windows and any TSPLIB distances."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile
from typing import Any, NamedTuple

import numpy as np

from moevrp.formats.benchmark_units import note_odd_units
from moevrp.formats.edge_weights import EUCLIDEAN, LAYOUTS, WEIGHT_TYPES, rounded_km, unfold
from moevrp.formats.numbers import is_number, lines, numbers_of
from moevrp.formats.plain import check_depot, distance_run, node_from, rows_by_id, vrptw
from moevrp.formats.text import log
from moevrp.formats.vrplib_keywords import (
    FLEET_KEYS,
    KEYWORDS,
    NODE_SECTIONS,
    NOT_READ,
    TYPES,
    not_among,
    unknown_keyword,
)
from moevrp.model.depots import DEPOT
from moevrp.model.errors import InputError, located, nearest, quoted
from moevrp.model.instance import Instance
from moevrp.model.limits import check_limit
from moevrp.model.parts import Node, Vehicle
from moevrp.model.road_tables import Table

SIGNATURE = re.compile(r'^[ \t\xa0"]*+(?:dimension[ \t]*:|[a-z_]{5,20}_section\b)', re.I | re.M)
_CHOICES = {"TYPE": TYPES, "EDGE_WEIGHT_TYPE": WEIGHT_TYPES}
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

    @property
    def word(self) -> str:
        """The first word of the value, in capitals."""
        return next(iter(self.value.upper().split()), "")

    def check_among(self, choices: Sequence[str]) -> None:
        """Refuse a value that is given, and is none of `choices`."""
        if self.word and self.word not in choices:
            raise InputError(f"{self.place}: {not_among(self.word, choices)}")


def parse_vrplib(text: str, name: str) -> Instance:
    """Read the file as a `vrptw` instance. `name` serves if it states none."""
    file = _File(text)
    ids, fields = file.node_fields()
    depot = file.depot(ids)
    order = [depot, *(index for index in range(len(ids)) if index != depot)]
    fields[depot].pop("service", None)
    nodes: list[Node] = []
    for index in order:
        with located(f"node {ids[index]}"):
            nodes.append(node_from(fields[index]))
            check_depot(nodes)
    km = file.distances(fields)
    if km is not None and depot != DEPOT:
        km = km[np.ix_(order, order)]
    name = file.entries["NAME"].value if "NAME" in file.entries else name
    return note_odd_units(vrptw(name, nodes, file.vehicle(), km))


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
    """Whether a line at the top is prose, rather than a keyword, be it misspelt or unknown."""
    key, numeric = entry.key, is_number(entry.word)
    if key.endswith("_SECTION") or (entry.colon and numeric and "_" in key):
        return False
    formal = entry.colon or is_number(entry.value)
    if formal and (nearest(key, KEYWORDS, 0.8) or ("_" in key and key in NOT_READ)):
        return False
    if formal and (numeric or "_" in key):
        log.warning(
            "note: line %d: %s is no VRPLIB keyword that is read, and was skipped as a title. "
            "If it is only a remark, start the line with #",
            entry.line,
            quoted(key),
        )
    return True


def _entries(text: str) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for entry in dropwhile(_is_title, _split(text)):
        key = entry.key
        if key not in KEYWORDS:
            present = {other.key for other in _split(text)}
            raise InputError(f"line {entry.line}: {unknown_keyword(key, present)}")
        if key in _CHOICES:
            entry.check_among(_CHOICES[key])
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
        return (self.entries[key].word if key in self.entries else "") or default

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
        if kind == "EXPLICIT":
            entry = self.need("EDGE_WEIGHT_SECTION")
            if layout := self.entries.get("EDGE_WEIGHT_FORMAT"):
                layout.check_among(LAYOUTS)
            weights = distance_run(entry.body, entry.line, self.numbers)
            with located(entry.place):
                return unfold(weights, self.word("EDGE_WEIGHT_FORMAT", "FULL_MATRIX"), len(fields))
        if explicit:
            place = self.need("EDGE_WEIGHT_SECTION").place
            raise InputError(f"{place} is given, but EDGE_WEIGHT_TYPE is {kind}, not EXPLICIT")
        self.need("NODE_COORD_SECTION")
        if kind in EUCLIDEAN:
            return None
        scale = self.amount("SCALE") if "SCALE" in self.entries else 1
        return rounded_km(np.array([(node["x"], node["y"]) for node in fields]), kind, scale or 1)
