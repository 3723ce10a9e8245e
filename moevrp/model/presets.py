"""The diesel trucks of Jandaghi, Divsalar and Paydar, an electric van and an electric truck."""

from typing import Any

from moevrp.model.cmem import cmem
from moevrp.model.electric import Design, amount, batteries, with_battery, with_electricity
from moevrp.model.errors import InputError, unknown
from moevrp.model.parts import Fuel, Vehicle

__all__ = ["DIESEL_CO2", "ELECTRIC", "SPEED_LEVELS", "TRUCKS", "cmem", "truck"]

DIESEL_CO2 = 2.669  # kg per litre
SPEED_LEVELS = (25.0, 35.0, 45.0, 55.0, 65.0)
TRUCKS = {  # curb weight and payload in kg, then k, N, V, Cd, A and drivetrain efficiency
    "light": (4672, 2585, 0.25, 39.0, 2.77, 0.6, 9.0, 0.40),
    "medium": (6328, 5080, 0.20, 33.0, 5.00, 0.6, 9.0, 0.45),
    "heavy": (13154, 17236, 0.15, 30.2, 6.66, 0.7, 9.8, 0.50),
}
ELECTRIC = {  # docs/own-data.md says which figures have a source
    "electric-van": Design(2600, 900, battery=68, drag_area=2.4, auxiliary_power=2),
    "electric-truck": Design(4905, 2585, battery=110, drag_area=5.4, auxiliary_power=3),
}


def truck(
    preset: str,
    /,
    *,
    price: float = 0,
    battery: float | None = None,
    grid_co2: float | None = None,
    **changes: Any,
) -> Vehicle:
    """Return a preset, with any fields of `Vehicle` changed.

    The presets are "light", "medium", "heavy", "electric-van" and "electric-truck". The `capacity`
    is the payload in kg, and `price` is that of a litre of diesel or of a kWh. An electric one
    also takes its usable `battery` in kWh, and `grid_co2` in kg per kWh (default: the UK's).
    """
    curb_weight: float
    payload: float
    if preset in TRUCKS:
        curb_weight, payload, k, n, v, cd, a, drivetrain = TRUCKS[preset]
        rates = cmem(k=k, N=n, V=v, Cd=cd, A=a, drivetrain_efficiency=drivetrain)
        fuel = Fuel.from_dict({"name": "diesel", "co2": DIESEL_CO2} | rates)
    elif design := ELECTRIC.get(preset):
        curb_weight, payload, fuel = design.curb_weight, design.payload, design.electricity()
    else:
        raise InputError(unknown("preset", preset, [*TRUCKS, *ELECTRIC]))
    fuels = (fuel.replace(price=price),)
    vehicle = Vehicle(name=preset, capacity=payload, curb_weight=curb_weight, fuels=fuels)
    vehicle = vehicle.replace(**changes)
    if grid_co2 is not None:
        if not batteries([vehicle]):
            raise InputError(f"grid_co2: {preset!r} has no fuel in kWh")
        vehicle = with_electricity(vehicle, co2=amount("grid_co2", grid_co2))
    return vehicle if battery is None else with_battery(vehicle, battery)
