"""The numbers that a VRPLIB file gives to vehicles and depots, kept in notes for its solutions."""

import re
from itertools import groupby
from typing import Any

from moevrp.model.depots import is_depot
from moevrp.model.instance import Instance

ID_NOTE = "vrplib_id"  # of a depot that was moved to the front
NUMBERS_NOTE = "vrplib_vehicles"  # of a vehicle type, as in "1-3 7-7"


def numbers_note(numbers: list[int]) -> dict[str, str]:
    """The notes of the type that stands for these vehicles, whose numbers rise."""
    runs = [list(run) for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return {NUMBERS_NOTE: " ".join(f"{run[0][1]}-{run[-1][1]}" for run in runs)}


def vehicle_numbers(instance: Instance) -> dict[int, str]:
    """The type of each numbered vehicle. Empty unless the fleet is still a VRPLIB file's."""
    types: dict[int, str] = {}
    for vehicle in instance.vehicles:
        runs = re.findall(r"(\d{1,6})-(\d{1,6})", str(_noted(vehicle.notes, NUMBERS_NOTE)))
        spans = [range(int(first), int(last) + 1) for first, last in runs]
        if not spans or sum(map(len, spans)) != vehicle.count:
            return {}
        types |= {number: vehicle.name for span in spans for number in span}
    return dict(sorted(types.items()))


def nodes_by_id(instance: Instance) -> dict[int, int]:
    """The node that has each id of a VRPLIB file, where ids count from 1."""
    nodes = {}
    for node in instance.depots:
        key = _noted(instance.nodes[node].notes, ID_NOTE)
        nodes[key if isinstance(key, int) else node + 1] = node
    free = (key for key in range(1, len(instance.nodes) + 1) if key not in nodes)
    stops = (node for node in range(len(instance.nodes)) if not is_depot(instance, node))
    return nodes | dict(zip(free, stops, strict=False))


def _noted(notes: Any, key: str) -> Any:
    return notes.get(key) if isinstance(notes, dict) else None
