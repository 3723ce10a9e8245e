"""A user's own routes: orders of stops alone, in text or JSON, or a benchmark's solution.

They use the instance's node numbers, and a depot between customers starts another trip. They may
name stations.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from numbers import Integral
from typing import Any, NamedTuple

from moevrp.formats.lkh_tours import TOUR_SECTION, tour_routes
from moevrp.formats.numbering import vehicle_numbers
from moevrp.formats.numbers import Line, lines_until_eof
from moevrp.formats.solutions import TYPES_LINE, TYPES_SEPARATOR
from moevrp.formats.text import log, tidy
from moevrp.formats.vrprep import solution_routes
from moevrp.formats.xml_text import is_xml
from moevrp.model.depots import (
    DEPOT,
    customer_nodes,
    customers_of,
    end_of,
    is_depot,
    start_of,
)
from moevrp.model.errors import InputError, located, quoted, unknown
from moevrp.model.instance import Instance
from moevrp.model.parts import Vehicle

_ROUTE = re.compile(r"(?:route|tour)\s*+(\d{1,9}+)\s*+(?:\(([^)]*)\)\s*+)?[:,;]", re.I)
_VRPLIB_ROUTE = re.compile(r"route[^\S\n]*+#", re.I)
_ARROW = re.compile(r"->|→|[,;\t>]| - ")


class Ends(NamedTuple):
    """The depots that a route names as its start and as its end, where there are several."""

    start: int | None = None
    end: int | None = None

    def suit(self, vehicle: Vehicle) -> bool:
        """Whether a vehicle of this type starts and ends there."""
        return self.start in (None, start_of(vehicle)) and self.end in (None, end_of(vehicle))


@dataclass(frozen=True)
class Routes:
    """Each vehicle's stops in order, DEPOT between trips, and its type if all are stated."""

    orders: list[list[int]]
    vehicles: list[str] | None = None
    ends: list[Ends] = field(default_factory=list, compare=False)


@dataclass(frozen=True)
class _Written:
    place: str
    stops: Sequence[Any]
    vehicle: str | None = None


def parse_routes(text: str, instance: Instance) -> Routes:
    """Read a solution of VRPLIB, LKH or VRP-REP, or one route a line, by numbers or by names."""
    if is_xml(text):
        written = [_Written(place, ids) for place, ids in solution_routes(text)]
        return _resolve(written, instance, prefer_names=True)
    if TOUR_SECTION.search(text):
        return Routes(tour_routes(text, instance))
    found = list(lines_until_eof(re.sub(r"(?i)(route|tour)[^\S\n]*+#", r"\1 ", text)))
    names = _names(instance)
    if solution := [(line, match) for line in found if (match := _ROUTE.match(line.text))]:
        written = [
            _Written(line.place, _stops(line.text[match.end() :], names), match[2])
            for line, match in solution
        ]
        if not any(route.vehicle for route in written):
            written = _with_vehicles(written, [int(m[1]) for _, m in solution], found, instance)
        return _resolve(written, instance, prefer_names=not _VRPLIB_ROUTE.search(text))
    return _resolve([_plain_route(line, names) for line in found], instance, prefer_names=True)


def _with_vehicles(
    written: list[_Written], numbers: list[int], found: list[Line], instance: Instance
) -> list[_Written]:
    """Route k takes the k-th of the types that a solution lists, or vehicle k of a VRPLIB fleet."""
    types = vehicle_numbers(instance)
    for line in found:
        if line.text.startswith(TYPES_LINE) and len(instance.vehicles) > 1:
            types = dict(enumerate(line.text.removeprefix(TYPES_LINE).split(TYPES_SEPARATOR), 1))
    if not types:
        return written
    for route, number in zip(written, numbers, strict=True):
        if number not in types and any(route.stops):
            raise InputError(
                f"{route.place}: route {number} belongs to vehicle {number}, "
                f"but the vehicles are 1 to {len(types)}"
            )
    return [_Written(r.place, r.stops, types.get(k)) for r, k in zip(written, numbers, strict=True)]


def routes_from(orders: Any, instance: Instance, prefer_names: bool = False) -> Routes:
    """Read a list of routes. Each is a list of customers, or has a `vehicle` and `customers`.

    Where names are numbers too, integers count by row unless `prefer_names`.
    """
    if isinstance(orders, str | dict) or not isinstance(orders, Iterable):
        raise InputError(f"routes: must be a list of routes, not {quoted(orders)}")
    written = []
    for number, route in enumerate(orders):
        place, vehicle = f"routes[{number}]", None
        if isinstance(route, dict) and route.keys() <= {"vehicle", "customers"}:
            vehicle, route = route.get("vehicle"), route.get("customers")
        if isinstance(route, str | dict) or not isinstance(route, Iterable):
            raise InputError(f"{place}: must be a list of customers, not {quoted(route)}")
        written.append(_Written(place, list(route), None if vehicle is None else str(vehicle)))
    in_words = all(isinstance(stop, str) for route in written for stop in route.stops)
    return _resolve(written, instance, prefer_names or in_words)


def _names(instance: Instance) -> dict[str, list[int]]:
    names: dict[str, list[int]] = {}
    for number, node in enumerate(instance.nodes):
        if node.name:
            names.setdefault(tidy(node.name).casefold(), []).append(number)
    return {"depot": [DEPOT]} | names


def _plain_route(line: Line, names: dict[str, list[int]]) -> _Written:
    vehicle, colon, stops = line.text.partition(":")
    if colon and _stops(line.text, names)[0].casefold() not in names:
        return _Written(line.place, _stops(stops, names), vehicle)
    return _Written(line.place, _stops(line.text, names))


def _stops(text: str, names: dict[str, list[int]]) -> list[str]:
    """Cut a route into stops. Spaces and hyphens separate them, except within a name."""
    stops = []
    for part in (part.strip(' "[]') for part in _ARROW.split(tidy(text))):
        words = part.split()
        if part.casefold() in names:
            stops.append(part)
        elif re.fullmatch(r"\d++(?:-\d++)++", part):
            stops += part.split("-")
        elif all(word.casefold() in names or _index(word) is not None for word in words):
            stops += words
        else:
            stops += [part] if any(" " in name for name in names) else words
    return stops or [""]


def _index(stop: Any) -> int | None:
    if isinstance(stop, Integral) and not isinstance(stop, bool):
        return int(stop)
    match = re.fullmatch(r"(-?\d{1,9})(?:\.0*)?", str(stop))
    return int(match[1]) if match else None


def _resolve(written: list[_Written], instance: Instance, prefer_names: bool) -> Routes:
    names = _names(instance)
    stops = [stop for route in written for stop in route.stops if stop != ""]
    by_name = _reads_as_names(stops, names, instance, prefer_names)
    orders, vehicles, ends = [], [], []
    for route in written:
        with located(route.place):
            nodes = [_node(s, names, by_name, instance) for s in route.stops if s != ""]
            runs = groupby(nodes, lambda node: is_depot(instance, node))
            trips = [[*trip, DEPOT] for at_depot, trip in runs if not at_depot]
            if trips:
                orders.append([node for trip in trips for node in trip][:-1])
                vehicles.append(_vehicle(route.vehicle, instance))
                ends.append(_ends(nodes, vehicles[-1], instance))
    if not orders and any(node.skip_cost is None for node in customers_of(instance)):
        raise InputError("holds no routes")
    stated = [name for name in vehicles if name is not None]
    if stated and len(stated) < len(orders):
        raise InputError("name the vehicle of every route, or of none")
    return Routes(orders, stated or None, ends)


def _ends(nodes: list[int], vehicle: str | None, instance: Instance) -> Ends:
    """Read the depots of a route, and refuse those that none of its possible vehicles has.

    A 0 between trips is any depot.
    """
    if len(instance.depots) == 1:
        return Ends()
    loads_at = {
        node for k, node in enumerate(nodes[:-1]) if is_depot(instance, node) and (node or not k)
    }
    if len(loads_at) > 1:
        first, second = map(instance.label, sorted(loads_at)[:2])
        raise InputError(f"loads at {first} and at {second}, but a vehicle loads only at its own")
    ends = Ends(min(loads_at, default=None), nodes[-1] if is_depot(instance, nodes[-1]) else None)
    if not any(ends.suit(v) for v in instance.vehicles if vehicle in (None, v.name)):
        said = zip(("starts", "ends"), ends, strict=True)
        rule = " and ".join(f"{verb} at {instance.label(n)}" for verb, n in said if n is not None)
        raise InputError(f"no vehicle{f' of type {quoted(vehicle)}' if vehicle else ''} {rule}")
    return ends


def _reads_as_names(
    stops: list[Any], names: dict[str, list[int]], instance: Instance, prefer_names: bool
) -> bool:
    """Where names are numbers too, take the reading under which more customers are served."""
    numbers = [(n, _key(stop, names)) for stop in stops if (n := _index(stop)) is not None]
    named = [(number, names[key][0]) for number, key in numbers if key in names]
    customers = set(customer_nodes(instance))
    by_name = {node for _, node in named} & customers
    by_row = {number for number, _ in numbers} & customers
    if len(by_name) != len(by_row):
        return len(by_name) > len(by_row)
    if odd := next(((number, node) for number, node in named if number != node), None):
        log.warning(
            "note: the ids differ from the row numbers (id %d is customer %d), and these routes "
            "are read by %s. VRPLIB's 'Route #1:' and Python's integers count by row, others by id",
            *odd,
            "id" if prefer_names else "row",
        )
    return prefer_names


def _key(stop: Any, names: dict[str, list[int]]) -> str:
    """A stop as a name. A spreadsheet may have made 3.0 of the id 3."""
    key, index = tidy(str(stop)).casefold(), _index(stop)
    return key if key in names or index is None else str(index)


def _node(stop: Any, names: dict[str, list[int]], by_name: bool, instance: Instance) -> int:
    index, key = _index(stop), _key(stop, names)
    kind = "customer or station" if instance.stations else "customer"
    if key in names and (by_name or index is None):
        if len(names[key]) > 1:
            raise InputError(f"{quoted(stop)} is the name of nodes {names[key]}; use their numbers")
        return names[key][0]
    if index is None:
        if len(names) > 1:
            raise InputError(unknown(kind, key, names))
        raise InputError(f"{quoted(stop)} is not the number of a {kind}")
    if not 0 <= index < len(instance.nodes):
        first, last = min(stops := [*customer_nodes(instance), *instance.stations]), max(stops)
        raise InputError(f"there is no {kind} {index}; they are numbered {first} to {last}, by row")
    return index


def _vehicle(name: str | None, instance: Instance) -> str | None:
    if name is None:
        return None
    names = [vehicle.name for vehicle in instance.vehicles]
    for match in (name.strip().__eq__, lambda known: known.casefold() == name.strip().casefold()):
        if found := next(filter(match, names), None):
            return found
    raise InputError(unknown("vehicle", name.strip(), names))
