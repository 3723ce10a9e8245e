"""The fleet, roads and prices that go with a table of customers, from TOML or a dict."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from moevrp.formats.customers import Sites
from moevrp.formats.fleet_vehicles import SUPPLY, Supply, read_each, read_vehicle
from moevrp.formats.matching import with_depots_found
from moevrp.formats.text import FilePath
from moevrp.formats.toml_text import read_toml
from moevrp.formats.travel import read_table
from moevrp.model.consistency import ARC_TABLES, PERIOD_TABLES, check_counts
from moevrp.model.depots import DEPOT
from moevrp.model.electric import ELECTRICITY, amount, batteries
from moevrp.model.errors import InputError, located
from moevrp.model.fields import named_fields
from moevrp.model.fuels import DIESEL, FUELS
from moevrp.model.instance import Instance
from moevrp.model.limits import UNLIMITED, check_limit
from moevrp.model.parts import Road, Vehicle
from moevrp.model.presets import SPEED_LEVELS, TRUCKS
from moevrp.model.versions import without_format

Fleet = FilePath | Mapping[str, Any] | Sequence[Vehicle]
FLEET_FORMAT = "moevrp-fleet/1"
DIESEL_PRICE, ELECTRICITY_PRICE = DIESEL.price, FUELS[ELECTRICITY].price
_SETTINGS = {field: None for field in (*Instance.model_fields, *SUPPLY) if field != "nodes"}
_SETTINGS["congestion"] = _SETTINGS.pop("streets")  # the one part of them that a fleet sets


def fleet_name(fleet: Fleet) -> str:
    """How messages call a fleet."""
    return str(fleet) if isinstance(fleet, str | os.PathLike) else "fleet"


def read_fleet(
    fleet: Fleet,
    sites: Sites,
    kg_per_unit: float = 1,
    present: Sequence[Vehicle] = (),
    model: str | None = None,
) -> dict[str, Any]:
    """Return the instance fields that a fleet sets, with presets and matrix files resolved.

    If it lists no vehicles, its grid and scope apply to the `present` ones. Without those, they
    apply to the model's own, which `with_defaults` finds under `default_vehicles`.
    """
    if isinstance(fleet, str | os.PathLike):
        document, folder = read_toml(fleet), Path(fleet).parent
    else:
        document, folder = (
            dict(fleet) if isinstance(fleet, Mapping) else {"vehicles": fleet},
            Path(),
        )
    with located(fleet_name(fleet)):
        fields = named_fields(without_format(document, FLEET_FORMAT), _SETTINGS)
        check_counts(fields)
        if "kg_per_unit" in fields:
            kg_per_unit = fields["kg_per_unit"] = amount("kg_per_unit", fields["kg_per_unit"])
        if isinstance(periods := fields.get("periods"), list | tuple):
            fields["periods"] = _with_colons(periods)
        supply = Supply.taken_from(fields)

        def vehicle(item: Any) -> Vehicle:
            return with_depots_found(supply.applied(read_vehicle(item, kg_per_unit), item), sites)

        if "vehicles" in fields:
            vehicles = fields["vehicles"] = read_each(fields, "vehicles", vehicle)
        else:
            vehicles = list(map(supply.applied, present or _default_vehicles(fields, model)))
            if any(supply):
                fields["vehicles" if present else "default_vehicles"] = vehicles
        supply.doubt(vehicles, fleet_name(fleet))
        if "roads" in fields:
            fields["roads"] = read_each(fields, "roads", _RoadReader(folder, sites))
    return fields


def with_defaults(fields: dict[str, Any], model: str | None = None) -> dict[str, Any]:
    """Add the trucks, speeds and a model, where a fleet leaves them open.

    `model` is the one that the fleet will be used as, whatever it says itself. By default it is
    `hetero`, unless that model's distance and litres would overlook prices or kWh.
    """
    fields, custom = dict(fields), "prices" in fields or batteries(fields.get("vehicles", ()))
    if "vehicles" not in fields:
        fields["vehicles"] = fields.pop("default_vehicles", ()) or _default_vehicles(fields, model)
    defaults: dict[str, Any] = {"model": "custom" if custom else "hetero"}
    roads = fields.get("roads", [Road()])
    if "speed_range" not in fields and any(r.speed is None and r.minutes is None for r in roads):
        defaults["speed_levels"] = (60,) if _model(fields, model) == "vrptw" else SPEED_LEVELS
    return defaults | fields


def _model(fields: dict[str, Any], model: str | None) -> str:
    return str(model or fields.get("model")).strip().lower()


def _default_vehicles(fields: dict[str, Any], model: str | None) -> list[Vehicle]:
    presets = ["electric-truck"] if _model(fields, model) == "electric" else TRUCKS
    return [read_vehicle(name, fields.get("kg_per_unit", 1)) for name in presets]


def _with_colons(times: Sequence[Any]) -> Sequence[Any]:
    """A time such as "0700" shows that "1600" is a clock time too."""
    if not any(re.fullmatch(r"0(?!000)\d[0-5]\d", str(time)) for time in times):
        return times
    return [re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", t) if isinstance(t, str) else t for t in times]


class _RoadReader:
    """Reads roads whose tables may be the names of matrix files."""

    def __init__(self, folder: Path, sites: Sites) -> None:
        self.folder, self.sites, self.entries = folder, sites, 0

    def __call__(self, item: Any) -> Road:
        if not isinstance(item, Mapping):
            return self._in_node_order(Road.from_dict(item))
        fields = named_fields(item, Road.model_fields)
        files = {}
        for key in (*ARC_TABLES, *PERIOD_TABLES):
            value = fields.get(key)
            with located(key):
                if isinstance(value, str):
                    files[key] = self._stack(key, [fields.pop(key)])[0]
                elif isinstance(value, list) and any(isinstance(entry, str) for entry in value):
                    files[key] = self._stack(key, fields.pop(key))
        return self._in_node_order(Road.from_dict(fields)).replace(**files)

    def _stack(self, key: str, entries: list[Any]) -> Any:
        size = len(self.sites.nodes)
        self.entries += len(entries) * size * size
        check_limit("table entries", self.entries)
        stack = np.empty((len(entries), size, size))
        for layer, entry in zip(stack, entries, strict=True):
            if isinstance(entry, str):
                layer[:] = read_table(self.folder / entry.replace("\\", "/"), self.sites, key)
            elif type(entry) in (int, float) and abs(entry) <= UNLIMITED:
                layer[:] = entry
            else:
                raise InputError("each entry must be a number or the name of a file")
        return stack

    def _in_node_order(self, road: Road) -> Road:
        """Tables written out follow the rows of the customers, where the depot may be anywhere."""
        rows = self.sites.rows
        moved = {
            key: table[..., rows, :][..., rows]
            for key, table in road
            if rows[DEPOT] != DEPOT
            and isinstance(table, np.ndarray)
            and table.shape[-2:] == (len(rows),) * 2
        }
        return road.replace(**moved) if moved else road
