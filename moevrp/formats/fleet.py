"""The fleet, roads and prices that go with a table of customers, from TOML or a dict."""

import os
import re
from collections.abc import Mapping, Sequence
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np

from moevrp.formats.customers import Sites
from moevrp.formats.matching import with_depots_found
from moevrp.formats.numbers import numbers_of
from moevrp.formats.text import FilePath, log
from moevrp.formats.times import read_window
from moevrp.formats.toml_text import read_toml
from moevrp.formats.travel import read_table
from moevrp.formats.windows import settle
from moevrp.model.consistency import ARC_TABLES, PERIOD_TABLES, check_counts
from moevrp.model.depots import DEPOT
from moevrp.model.electric import amount, batteries, with_battery
from moevrp.model.errors import InputError, located
from moevrp.model.fields import named_fields, plain_key
from moevrp.model.instance import Instance
from moevrp.model.limits import UNLIMITED, check_limit
from moevrp.model.parts import Fuel, Road, Vehicle
from moevrp.model.presets import ELECTRIC, SPEED_LEVELS, TRUCKS, truck
from moevrp.model.versions import without_format

Fleet = FilePath | Mapping[str, Any] | Sequence[Vehicle]
FLEET_FORMAT = "moevrp-fleet/1"
DIESEL_PRICE = 1.4  # a litre, for the presets
ELECTRICITY_PRICE = 0.25  # a kWh, likewise
GRID = {"grid_co2": "co2", "electricity_price": "price"}  # what each sets in the fuels in kWh
DIRTIEST_GRID = 2  # kg per kWh, which is well above coal
_SETTINGS = {field: None for field in (*Instance.model_fields, *GRID) if field != "nodes"}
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

    If it lists no vehicles, its grid is that of the `present` ones, or of the model's default.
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
        grid = {GRID[key]: amount(key, fields.pop(key)) for key in GRID if key in fields}
        if "vehicles" in fields:
            fields["vehicles"] = _each(
                fields,
                "vehicles",
                lambda v: with_depots_found(_on_grid(_vehicle(v, kg_per_unit), grid, v), sites),
            )
        elif grid and batteries(present := present or _default_vehicles(fields, model)):
            fields["vehicles"] = [_on_grid(vehicle, grid, None) for vehicle in present]
        _doubt_grid(grid, fields.get("vehicles", ()), fleet_name(fleet))
        if "roads" in fields:
            fields["roads"] = _each(fields, "roads", _RoadReader(folder, sites))
    return fields


def with_defaults(fields: dict[str, Any], model: str | None = None) -> dict[str, Any]:
    """Add the trucks, speeds and a model, where a fleet leaves them open.

    `model` is the one that the fleet will be used as, whatever it says itself.
    """
    defaults: dict[str, Any] = {"model": "custom" if "prices" in fields else "hetero"}
    if "vehicles" not in fields:
        defaults["vehicles"] = _default_vehicles(fields, model)
    roads = fields.get("roads", [Road()])
    if "speed_range" not in fields and any(r.speed is None and r.minutes is None for r in roads):
        defaults["speed_levels"] = (60,) if _model(fields, model) == "vrptw" else SPEED_LEVELS
    return defaults | fields


def _model(fields: dict[str, Any], model: str | None) -> str:
    return str(model or fields.get("model")).strip().lower()


def _default_vehicles(fields: dict[str, Any], model: str | None) -> list[Vehicle]:
    presets = ["electric-truck"] if _model(fields, model) == "electric" else TRUCKS
    return [_vehicle(name, fields.get("kg_per_unit", 1)) for name in presets]


def _with_colons(times: Sequence[Any]) -> Sequence[Any]:
    """A time such as "0700" shows that "1600" is a clock time too."""
    if not any(re.fullmatch(r"0(?!000)\d[0-5]\d", str(time)) for time in times):
        return times
    return [re.sub(r"^(\d\d)(\d\d)$", r"\1:\2", t) if isinstance(t, str) else t for t in times]


def _each(fields: dict[str, Any], key: str, read: Any) -> list[Any]:
    items = fields[key] if isinstance(fields[key], list | tuple) else [fields[key]]
    parts = []
    for number, item in enumerate(items):
        with located(f"{key}[{number}]"):
            parts.append(read(item))
    return parts


def _vehicle(item: Any, kg_per_unit: float) -> Vehicle:
    if isinstance(item, str):
        item = {"preset": item}
    if not isinstance(item, Mapping):
        return Vehicle.from_dict(item)
    fields = named_fields(item, Vehicle.model_fields | {"preset": None, "battery": None})
    if (battery := fields.pop("battery", None)) is not None:
        return with_battery(_vehicle(fields, kg_per_unit), battery)
    if "shift" in fields:
        fields["shift"] = _shift(fields["shift"])
    if "preset" not in fields:
        return Vehicle.from_dict(fields)
    name = plain_key(fields.pop("preset")).replace("_", "-")
    preset = truck(name, price=ELECTRICITY_PRICE if name in ELECTRIC else DIESEL_PRICE)
    if "fuels" in fields:
        fields["fuels"] = _each(fields, "fuels", lambda fuel: _fuel(fuel, preset.fuels[0]))
    if kg_per_unit == 0 and "capacity" not in fields:
        raise InputError("capacity: is needed when kg_per_unit is 0")
    return preset.replace(**{"capacity": preset.capacity / (kg_per_unit or 1)} | fields)


def _on_grid(vehicle: Vehicle, grid: dict[str, float], written: Any) -> Vehicle:
    """Give the fuels in kWh the grid's CO2 and price, unless they are `written` with their own."""
    listed = _keyed(written).get("fuels") or ()
    own = [_keyed(fuel) for fuel in (listed if isinstance(listed, list | tuple) else [listed])]
    fuels = [
        fuel.replace(**{k: v for k, v in grid.items() if k not in stated and fuel.unit == "kWh"})
        for fuel, stated in zip(vehicle.fuels, chain(own, repeat({})), strict=False)
    ]
    return vehicle.replace(fuels=fuels)


def _doubt_grid(grid: dict[str, float], vehicles: Sequence[Vehicle], source: str) -> None:
    if grid and not batteries(vehicles):
        given = " or ".join(key for key, field in GRID.items() if field in grid)
        log.warning("note: %s: no vehicle has a fuel in kWh, so %s changes nothing", source, given)
    elif (co2 := grid.get("co2", 0)) > DIRTIEST_GRID:
        log.warning("note: %s: grid_co2 is in kg per kWh, but %g looks like grams", source, co2)


def _keyed(item: Any) -> dict[str, Any]:
    return (
        {plain_key(key): value for key, value in item.items()} if isinstance(item, Mapping) else {}
    )


def _shift(value: Any) -> Any:
    """Clock times read as a table's windows do: "8am-4pm", or ["22:00", "06:00"] for a night."""
    if isinstance(value, list | tuple) and all(isinstance(end, str) for end in value):
        value = " to ".join(value)
    if not isinstance(value, str):
        return value
    with located("shift"):
        ready, due = read_window(value, "", numbers_of(value))
    [ends] = settle([{"ready": ready, "due": due}], ["shift"])
    return ends["ready"], ends["due"]


def _fuel(item: Any, own: Fuel) -> Fuel:
    """A preset's own fuel keeps whatever is not changed. Any other fuel starts from nothing."""
    if not isinstance(item, Mapping):
        return Fuel.from_dict(item)
    given = _keyed(item)
    if str(given.get("name", own.name)).strip().lower() != own.name:
        return Fuel.from_dict(item)
    rates_given = given.keys() & {"engine", "per_km"}
    beside_rates = {"name", "unit", "tank", "price", "co2"}
    kept = own.model_dump(include=beside_rates if rates_given else None)
    fuel = Fuel.from_dict(kept | given)
    if rates_given or "per_tonne_km" in given:
        return fuel
    tyres = fuel.rolling_resistance / own.rolling_resistance  # per_tonne_km has it as a factor
    return fuel.replace(per_tonne_km=own.per_tonne_km * tyres)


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
