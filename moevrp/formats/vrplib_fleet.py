"""The vehicles of a VRPLIB file, which lists them one by one, as types with counts."""

from collections import defaultdict
from typing import Any

from moevrp.formats.numbering import numbers_note
from moevrp.formats.numbers import lines
from moevrp.formats.vrplib_file import Entry, File
from moevrp.formats.vrplib_keywords import VEHICLE_AMOUNTS, VEHICLE_LISTS
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.limits import check_limit
from moevrp.model.parts import OPEN, Vehicle

Traits = dict[str, Any]  # fields of `Vehicle`, and the ids under the names of VEHICLE_LISTS


def read_vehicles(
    file: File, ids: list[int], depots: list[int]
) -> tuple[list[Vehicle], dict[int, list[str]]]:
    """The types, and those allowed at each customer that does not take all of them.

    `ids` are those of the nodes, in their order, which starts with the `depots`.
    """
    if "CAPACITY_SECTION" not in file.entries:
        file.need("CAPACITY")
    count = _count(file)
    shared, listed = _shared(file), _listed(file, count)
    alike: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for number, traits in listed.items():
        alike[tuple(traits.items())].append(number)
    check_limit("vehicle types", len(alike))
    if len(depots) > 1 and "VEHICLES_DEPOT_SECTION" not in file.entries:
        raise InputError(
            f"{file.need('DEPOT_SECTION').place}: lists {len(depots)} depots; "
            "add a VEHICLES_DEPOT_SECTION with a row of vehicle and depot for each vehicle"
        )
    vehicles, clients = [], {}
    for position, (own, numbers) in enumerate(alike.items() or [((), [])], 1):
        traits = shared | dict(own) | {"name": "truck", "count": len(numbers) or count}
        if len(alike) > 1:
            traits |= {"name": f"type {position}", "notes": numbers_note(numbers)}
        with located(f"vehicle {numbers[0]}" if numbers else "the fleet"):
            clients[traits["name"]] = _clients(traits.pop("clients", None), ids)
            vehicles.append(_vehicle(traits, depots, len(ids) - len(depots)))
    allowed = {key: [name for name in clients if key in clients[name]] for key in ids}
    return vehicles, {key: names for key, names in allowed.items() if len(names) < len(vehicles)}


def _count(file: File) -> int | None:
    if "VEHICLES" not in file.entries or not (count := file.amount("VEHICLES")):
        return None
    with located(file.need("VEHICLES").place):
        return Vehicle.from_dict({"name": "truck", "count": count}).count


def _shared(file: File) -> Traits:
    """What holds for every vehicle. A limit of 0 on `DISTANCE` is none."""
    traits: Traits = {"end": OPEN} if file.type == "OVRP" else {}
    for key, field in VEHICLE_AMOUNTS.items():
        if key in file.entries and f"{key}_SECTION" in file.entries:
            raise InputError(f"{file.need(key).place}: give either this or {key}_SECTION")
        if key in file.entries:
            traits[field] = file.amount(key)
    if "DISTANCE" in file.entries and (limit := file.amount("DISTANCE")):
        traits["max_work"] = limit
    return traits


def _listed(file: File, count: int | None) -> dict[int, Traits]:
    """What the sections say about each vehicle, by its number."""
    amounts = {f"{key}_SECTION": field for key, field in VEHICLE_AMOUNTS.items()}
    listed: dict[int, Traits] = defaultdict(dict)
    for key, field in (amounts | VEHICLE_LISTS).items():
        if not (entry := file.entries.get(key)):
            continue
        rows = _rows(entry, file, single=key in amounts or field == "depot")
        count = count or len(rows)
        if not rows or len(rows) != count:
            raise InputError(f"{entry.place} has {len(rows)} rows, but there are {count} VEHICLES")
        if odd := [number for number in rows if not 1 <= number <= len(rows)]:
            raise InputError(f"{entry.place}: the vehicles are 1 to {count}, and not {odd[0]}")
        for number in sorted(rows):
            listed[number][field] = rows[number]
    return listed


def _rows(entry: Entry, file: File, single: bool) -> dict[int, Any]:
    """Each vehicle's one amount, or its set of ids."""
    rows: dict[int, Any] = {}
    for line in lines(entry.body, entry.line):
        with located(line.place):
            if not (words := line.words) or (single and len(words) != 2):
                raise InputError(f"expected a vehicle and one value, found {quoted(line.text)}")
            if (number := file.numbers.whole(words[0])) in rows:
                raise InputError(f"vehicle {number} is listed twice in {entry.key}")
            if not single:
                rows[number] = frozenset(map(file.numbers.whole, words[1:]))
            elif (value := file.numbers.read(words[1])) < 0:
                raise InputError(f"must not be negative, not {words[1]}")
            else:
                rows[number] = value
    return rows


def _clients(listed: frozenset[int] | None, ids: list[int]) -> frozenset[int]:
    if listed and (odd := listed.difference(ids)):
        raise InputError(f"VEHICLES_ALLOWED_CLIENTS_SECTION: there is no node {min(odd)}")
    return frozenset(ids) if listed is None else listed


def _vehicle(traits: Traits, depots: list[int], customers: int) -> Vehicle:
    if (depot := traits.pop("depot", depots[0])) not in depots:
        raise InputError(f"VEHICLES_DEPOT_SECTION: node {depot:g} is not in DEPOT_SECTION")
    reloads_at, reloads = traits.pop("reload_depots", frozenset()), traits.pop("reloads", customers)
    if others := reloads_at - {depot}:
        raise InputError(
            f"VEHICLES_RELOAD_DEPOT_SECTION: it reloads at node {min(others)}, but a vehicle can "
            f"reload only where it starts, which is node {depot:g}"
        )
    trips = min(reloads + 1, max(customers, 1)) if reloads_at else 1
    return Vehicle.from_dict(traits | {"depot": depots.index(depot), "max_trips": trips})
