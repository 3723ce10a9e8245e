"""The light, medium and heavy diesel trucks of Jandaghi, Divsalar and Paydar."""

from typing import Any

from moevrp.model.cmem import cmem
from moevrp.model.errors import InputError, unknown
from moevrp.model.parts import Fuel, Vehicle

__all__ = ["DIESEL_CO2", "SPEED_LEVELS", "TRUCKS", "cmem", "truck"]

DIESEL_CO2 = 2.669  # kg per litre
SPEED_LEVELS = (25.0, 35.0, 45.0, 55.0, 65.0)
TRUCKS = {  # curb weight and payload in kg, then k, N, V, Cd, A and drivetrain efficiency
    "light": (4672, 2585, 0.25, 39.0, 2.77, 0.6, 9.0, 0.40),
    "medium": (6328, 5080, 0.20, 33.0, 5.00, 0.6, 9.0, 0.45),
    "heavy": (13154, 17236, 0.15, 30.2, 6.66, 0.7, 9.8, 0.50),
}


def truck(preset: str, /, *, price: float = 0, **changes: Any) -> Vehicle:
    """Return the "light", "medium" or "heavy" truck, with any fields of `Vehicle` changed.

    Its `capacity` is its payload in kg, and `price` is that of a litre of its diesel.
    """
    if preset not in TRUCKS:
        raise InputError(unknown("preset", preset, TRUCKS))
    curb_weight, payload, k, n, v, cd, a, drivetrain = TRUCKS[preset]
    rates = cmem(k=k, N=n, V=v, Cd=cd, A=a, drivetrain_efficiency=drivetrain)
    diesel = Fuel.from_dict({"name": "diesel", "price": price, "co2": DIESEL_CO2} | rates)
    vehicle = Vehicle(name=preset, capacity=payload, curb_weight=curb_weight, fuels=(diesel,))
    return vehicle.replace(**changes)
