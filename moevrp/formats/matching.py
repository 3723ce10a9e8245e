"""Matching the names that a table of customers and its fleet share: depots, types and units."""

import math
from collections.abc import Sequence
from typing import Any

from moevrp.formats.customers import Sites
from moevrp.formats.load_columns import VOLUME, VOLUMES, unit_name
from moevrp.formats.offers import with_offers
from moevrp.formats.text import log, tidy
from moevrp.model.depots import DEPOT, end_of, start_of
from moevrp.model.errors import InputError, located, quoted, unknown
from moevrp.model.instance import Instance
from moevrp.model.parts import OPEN, Node, Vehicle


def with_depots_found(vehicle: Vehicle, sites: Sites) -> Vehicle:
    """Number a vehicle's depots, which it may give by name in any letter case, or by id."""
    found = {}
    for field in ("depot", "end"):
        if (place := getattr(vehicle, field)) not in (None, OPEN, DEPOT):
            with located(field):
                found[field] = _depot(place, sites)
    return vehicle.replace(**found)


def _depot(place: int | str, sites: Sites) -> int | str:
    key, depots = _key(str(place)), sites.depots
    named = [node for node in depots if key == _key(sites.nodes[node].name or "")]
    named = named or [node for node in depots if sites.ids and key == _key(sites.ids[node])]
    if len(named) != 1:
        return place  # for the instance to number, or to refuse
    if place in depots and place != named[0]:
        raise InputError(
            f'{place} is the id of one depot and the node number of another; write "{place}" in '
            "quotes for the id, or give the name"
        )
    return named[0]


def _key(name: str) -> str:
    return tidy(name).casefold()


def at_each_depot(vehicles: Sequence[Vehicle], sites: Sites) -> dict[str, list[Vehicle]]:
    """For each type, a copy of it at every depot."""
    if len(sites.depots) == 1:
        return {vehicle.name: [vehicle] for vehicle in vehicles}
    labels = depot_labels(sites.nodes, sites.depots)
    return {
        v.name: [v.replace(name=f"{v.name} at {labels[node]}", depot=node) for node in sites.depots]
        for v in vehicles
    }


def depot_labels(nodes: Sequence[Node], depots: Sequence[int]) -> dict[int, str]:
    """A different word for each depot: its name, if all have their own."""
    names = {node: nodes[node].name or "" for node in depots}
    distinct = len(set(names.values()) - {""}) == len(depots)
    return names if distinct else {node: f"depot {node}" for node in depots}


def matched_nodes(sites: Sites, types: dict[str, list[Vehicle]]) -> list[Node]:
    """The nodes, with the fleet's own words for vehicle types, units and fuels."""
    limited = {unit for copies in types.values() for v in copies for unit in v.other_capacity}
    used = {unit for node in sites.nodes for unit in (*node.other_demand, *node.other_pickup)}
    units = {unit: _unit(unit, limited) for unit in used}
    if used and not limited and not sites.has_loads:
        raise InputError(
            f"no column is called 'demand', and no vehicle has a limit on {quoted(min(used))}; "
            "rename that column, or give the vehicles an other_capacity"
        )
    nodes, fleet = [], [vehicle for copies in types.values() for vehicle in copies]
    for number, node in enumerate(with_offers(sites.nodes, dict(sites.offered), fleet)):
        changes: dict[str, Any] = {
            field: {units[unit]: amount for unit, amount in amounts.items()}
            for field in ("other_demand", "other_pickup")
            if (amounts := getattr(node, field))
        }
        if node.vehicles:
            with located(f"{node.kind} {node.name or number}: vehicles"):
                allowed = [name for word in node.vehicles for name in _types(word, list(types))]
            changes["vehicles"] = [v.name for name in dict.fromkeys(allowed) for v in types[name]]
        nodes.append(node.replace(**changes) if changes else node)
    return nodes


def _unit(unit: str, limited: set[str]) -> str:
    """The fleet's spelling of a unit. A mere `volume` is in the unit that the other side has."""
    same = [known for known in sorted(limited) if unit_name(known) == unit]
    alike = [
        known
        for known in limited
        if VOLUME in (pair := {unit, unit_name(known)}) and pair & VOLUMES.keys()
    ]
    return same[0] if same else alike[0] if len(alike) == 1 else unit


def _types(text: str, names: list[str]) -> list[str]:
    """The type with this name, or else those that spaces or slashes set apart in it."""
    known = {_key(name): name for name in names}
    if text in names or _key(text) in known:
        return [text if text in names else known[_key(text)]]
    words = [word for word in _key(text).replace("/", " ").split() if word not in ("or", "and")]
    if not words or not known.keys() >= set(words):
        raise InputError(unknown("vehicle", text, names))
    return [known[word] for word in words]


def note_unmatched(instance: Instance) -> None:
    """Note the depots, fuels and units that only the table, or only the fleet, knows of."""
    used = {place for v in instance.vehicles for place in (start_of(v), end_of(v))}
    if idle := [instance.label(node) for node in instance.depots if node not in used]:
        log.warning(
            "note: no vehicle starts or ends at %s; give a vehicle type its name as `depot`",
            ", ".join(idle[:8]),
        )
    _note_idle_stations(instance)
    limited = {unit for vehicle in instance.vehicles for unit in vehicle.other_capacity}
    loaded = {unit for n in instance.nodes for unit in (*n.other_demand, *n.other_pickup)}
    for unit in sorted(loaded - limited):
        log.warning(
            "note: no vehicle has a limit on %s; set one, as in other_capacity = { %s = 10 }",
            *(quoted(unit), unit if unit.isidentifier() else f'"{unit}"'),
        )
    for unit in sorted(limited - loaded):
        log.warning("note: the fleet has a capacity in %s, but no customer a load", quoted(unit))


def _note_idle_stations(instance: Instance) -> None:
    tanks = {f.name for vehicle in instance.vehicles for f in vehicle.fuels if f.tank < math.inf}
    if idle := [k for k in instance.stations if tanks.isdisjoint(instance.nodes[k].refuel)]:
        sold = sorted({name for station in idle for name in instance.nodes[station].refuel})
        log.warning(
            "note: no vehicle has a tank for what is sold at %s%s: %s. Give the fleet such a "
            'fuel with a `tank`, or a type with preset = "electric-van"',
            instance.label(idle[0]),
            f" and {len(idle) - 1} more" * (len(idle) > 1),
            ", ".join(map(quoted, sold[:8])) or "nothing",
        )
