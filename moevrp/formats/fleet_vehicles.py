"""The vehicle types of a fleet file: presets, their fuels, and what holds for every fuel."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import chain, repeat
from typing import Any, NamedTuple

from moevrp.formats.numbers import numbers_of
from moevrp.formats.text import log
from moevrp.formats.times import read_window
from moevrp.formats.windows import settle
from moevrp.model.electric import ELECTRICITY, amount, batteries, with_battery
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.fields import named_fields, plain_key
from moevrp.model.fuels import FUELS, RATES, figures_of, in_place_of, scope_named
from moevrp.model.parts import Fuel, Vehicle
from moevrp.model.presets import TRUCKS, truck

GRID = {"grid_co2": "co2", "electricity_price": "price"}  # what each sets in the fuels in kWh
SUPPLY = (*GRID, "co2_scope")
DIRTIEST_GRID = 2  # kg per kWh, which is well above coal
_KEYS = Vehicle.model_fields | dict.fromkeys(("preset", "battery", "fuel"))


class Supply(NamedTuple):
    """The settings that hold for every fuel which does not state its own `co2` or `price`."""

    grid: dict[str, float]  # by the field of a fuel in kWh
    scope: str | None

    @classmethod
    def taken_from(cls, fields: dict[str, Any]) -> "Supply":
        """Remove them from the fields of a fleet."""
        grid = {GRID[key]: amount(key, fields.pop(key)) for key in GRID if key in fields}
        return cls(grid, scope_named(fields.pop("co2_scope")) if "co2_scope" in fields else None)

    def applied(self, vehicle: Vehicle, written: Any = None) -> Vehicle:
        """Give them to a vehicle, which may have been `written` with figures of its own."""
        keys = _keyed(written)
        own = chain(map(_keyed, _listed(keys.get("fuels") or keys.get("fuel") or ())), repeat({}))
        fuels = [
            fuel.replace(**{k: v for k, v in self._figures(fuel).items() if k not in stated})
            for fuel, stated in zip(vehicle.fuels, own, strict=False)
        ]
        return vehicle.replace(fuels=fuels)

    def _figures(self, fuel: Fuel) -> dict[str, float]:
        known = figures_of(fuel)
        fields = {"co2": known.co2(self.scope)} if known and self.scope else {}
        return fields | self.grid if fuel.unit == "kWh" else fields

    def doubt(self, vehicles: Sequence[Vehicle], source: str) -> None:
        """Note a setting that changes nothing, or that seems to be in another unit."""
        if self.grid and not batteries(vehicles):
            given = " or ".join(key for key, field in GRID.items() if field in self.grid)
            doubt = f"no vehicle has a fuel in kWh, so {given} changes nothing"
        elif (co2 := self.grid.get("co2", 0)) > DIRTIEST_GRID:
            doubt = f"grid_co2 is in kg per kWh, but {co2:g} looks like grams"
        elif self.scope and (odd := [f for v in vehicles for f in v.fuels if not figures_of(f)]):
            doubt = f"co2_scope has no factor for {quoted(odd[0].name)}, which keeps its own co2"
        else:
            return
        log.warning("note: %s: %s", source, doubt)


def read_each(fields: dict[str, Any], key: str, read: Callable[[Any], Any]) -> list[Any]:
    """Read the items under a key, or the only one, and name the place of any fault."""
    parts = []
    for number, item in enumerate(_listed(fields[key])):
        with located(f"{key}[{number}]"):
            parts.append(read(item))
    return parts


def read_vehicle(item: Any, kg_per_unit: float) -> Vehicle:
    """A vehicle type from its fields, from a preset with changes, or from a preset's name."""
    if isinstance(item, str):
        item = {"preset": item}
    if not isinstance(item, Mapping):
        return Vehicle.from_dict(item)
    fields = named_fields(item, _KEYS)
    if (battery := fields.pop("battery", None)) is not None:
        return with_battery(read_vehicle(fields, kg_per_unit), battery)
    if "shift" in fields:
        fields["shift"] = _shift(fields["shift"])
    if "fuel" in fields and ("fuels" in fields or "preset" not in fields):
        raise InputError("fuel: goes with a preset, and in the place of fuels; or give only fuels")
    if "preset" not in fields:
        return Vehicle.from_dict(fields)
    preset = truck(plain_key(fields.pop("preset")).replace("_", "-"))
    [own] = preset.fuels
    if "fuel" in fields:
        with located("fuel"):
            fields["fuels"] = [_fuel(fields.pop("fuel"), own)]
    else:
        read = partial(_fuel, own=own, as_written=preset.name in TRUCKS)
        fields["fuels"] = read_each({"fuels": own.name} | fields, "fuels", read)
    if kg_per_unit == 0 and "capacity" not in fields:
        raise InputError("capacity: is needed when kg_per_unit is 0")
    return preset.replace(**{"capacity": preset.capacity / (kg_per_unit or 1)} | fields)


def _listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]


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


def _fuel(item: Any, own: Fuel, as_written: bool = False) -> Fuel:
    """A preset's own fuel keeps whatever is not changed, and a named one does the same work.

    Any other fuel starts from nothing. So does one with a consumption of its own, if it needs
    another kind of motor or is to be taken `as_written`.
    """
    if isinstance(item, str):
        return _priced(in_place_of(own, item))
    if not isinstance(item, Mapping):
        return Fuel.from_dict(item)
    given = _keyed(item)
    name, stated = plain_key(given.get("name", own.name)), given.keys() & {"engine", *RATES}
    apart = as_written or ELECTRICITY in (name, own.name)
    if name != own.name and (name not in FUELS or (stated and apart)):
        if not stated:
            log.warning("note: the fuel %s has no consumption; give its per_km", quoted(name))
        return Fuel.from_dict(item)
    base, replaced = _priced(in_place_of(own, name)), stated & {"engine", "per_km"}
    kept = base.model_dump(include={"name", "unit", "tank", "price", "co2"} if replaced else None)
    fuel = Fuel.from_dict(kept | given)
    if replaced or "per_tonne_km" in given:
        return fuel
    tyres = fuel.rolling_resistance / base.rolling_resistance  # per_tonne_km has it as a factor
    return fuel.replace(per_tonne_km=base.per_tonne_km * tyres)


def _priced(fuel: Fuel) -> Fuel:
    return fuel.replace(price=FUELS[fuel.name].price)
