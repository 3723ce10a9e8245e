"""Electric vehicles: their batteries and chargers."""

from collections.abc import Iterable
from typing import Any

from moevrp.model.errors import InputError, quoted
from moevrp.model.parts import Curve, Fuel, Vehicle

ELECTRICITY = "electricity"
GRID_CO2 = 0.20705  # kg CO2e per kWh generated in the UK: DESNZ conversion factors 2024


def batteries(vehicles: Iterable[Vehicle]) -> list[Fuel]:
    """The fuels in kWh of some vehicles."""
    return [fuel for vehicle in vehicles for fuel in vehicle.fuels if fuel.unit == "kWh"]


def with_electricity(vehicle: Vehicle, **changes: Any) -> Vehicle:
    """Change some fields of each fuel in kWh that a vehicle has."""
    fuels = [fuel.replace(**changes) if fuel.unit == "kWh" else fuel for fuel in vehicle.fuels]
    return vehicle.replace(fuels=fuels)


def with_battery(vehicle: Vehicle, kwh: Any) -> Vehicle:
    """Give an electric vehicle a battery of another usable size, and of the same weight."""
    if not batteries([vehicle]):
        raise InputError(f"battery: {quoted(vehicle.name)} has no fuel in kWh")
    return with_electricity(vehicle, tank=amount("battery", kwh))


def amount(setting: str, value: Any) -> float:
    """Check a number of 0 or more, and call it by the setting's name if it is none."""
    try:
        return Fuel(name=ELECTRICITY, price=value).price
    except InputError as error:
        raise InputError(str(error).replace("price", setting, 1)) from None


def steady_curve(kw: float) -> Curve:
    """The curve of a charger that gives the same power at every level."""
    return ((kw, 60.0),)


def peak_power(curve: Curve) -> float | None:
    """The most kW that a battery's curve gives where it takes time; None if it takes none."""
    steps = zip(((0.0, 0.0), *curve), curve, strict=False)
    slopes = [(later - sooner) / (high - low) for (low, sooner), (high, later) in steps]
    return max((60 / slope for slope in slopes if slope), default=None)
