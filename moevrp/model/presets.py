"""Ready-made vehicles: today's vans and trucks, and those of Jandaghi, Divsalar and Paydar."""

from typing import Any

from moevrp.model.cmem import cmem
from moevrp.model.design import Design
from moevrp.model.electric import ELECTRICITY, amount, batteries, with_battery, with_electricity
from moevrp.model.errors import InputError, located, unknown
from moevrp.model.fuels import FUELS, figures_of, in_place_of, scope_named
from moevrp.model.parts import Fuel, Vehicle

__all__ = ["DESIGNS", "DIESEL_CO2", "SPEED_LEVELS", "TRUCKS", "cmem", "truck"]

DIESEL_CO2 = 2.669  # kg per litre, in the papers
SPEED_LEVELS = (25.0, 35.0, 45.0, 55.0, 65.0)
TRUCKS = {  # curb weight and payload in kg, then k, N, V, Cd, A and drivetrain efficiency
    "light": (4672, 2585, 0.25, 39.0, 2.77, 0.6, 9.0, 0.40),
    "medium": (6328, 5080, 0.20, 33.0, 5.00, 0.6, 9.0, 0.45),
    "heavy": (13154, 17236, 0.15, 30.2, 6.66, 0.7, 9.8, 0.50),
}
# Curb weight, payload, drag area, base power, efficiency and rolling resistance.
# docs/vehicles.md says what they are fitted to, and which have a source.
DIESELS = {
    "small-van": Design(1500, 700, 1.1, 17, 0.33, 0.015),
    "large-van": Design(2200, 1300, 2.4, 22, 0.33, 0.015),
    "rigid-7.5t": Design(4500, 3000, 5.4, 41, 0.38, 0.015),
    "rigid-17t": Design(7000, 10000, 6.0, 54, 0.38, 0.010),
    "rigid-26t": Design(10500, 15500, 6.3, 72, 0.38, 0.012),
    "articulated": Design(15000, 25000, 6.0, 55, 0.42, 0.009),
}
DESIGNS = DIESELS | {
    "electric-van": Design(2600, 900, 2.4, 2, 0.8, battery=68),
    "electric-truck": Design(4905, 2585, 5.4, 3, 0.8, battery=110),
}


def truck(
    preset: str,
    /,
    *,
    price: float = 0,
    fuel: str | None = None,
    co2_scope: str | None = None,
    battery: float | None = None,
    grid_co2: float | None = None,
    **changes: Any,
) -> Vehicle:
    """Return a ready-made vehicle type, whose `capacity` is its payload in kg.

    Args:
        preset: "small-van", "large-van", "rigid-7.5t", "rigid-17t", "rigid-26t", "articulated",
            "electric-van" or "electric-truck"; or "light", "medium" or "heavy", the trucks of
            Jandaghi et al., which emit more than today's.
        price: Of a litre of its fuel, a kg of CNG or a kWh.
        fuel: "petrol", "hvo" or "cng", in the place of diesel.
        co2_scope: "tailpipe", or "well-to-wheel" to count the making of the fuel too. Either
            takes the UK's factors of 2024. Default: tailpipe, and the paper's own for its trucks.
        battery: The usable kWh of an electric preset.
        grid_co2: The kg of CO2 for each kWh of an electric preset. Default: the UK's.
        **changes: Any fields of `Vehicle`, such as `count`.
    """
    curb_weight, payload, own = _body(preset)
    if fuel is not None:
        with located("fuel"):
            own = in_place_of(own, fuel)
    if co2_scope is not None and (figures := figures_of(own)):
        own = own.replace(co2=figures.co2(scope_named(co2_scope)))
    fuels = (own.replace(price=price),)
    vehicle = Vehicle(name=preset, capacity=payload, curb_weight=curb_weight, fuels=fuels)
    vehicle = vehicle.replace(**changes)
    if grid_co2 is not None:
        if not batteries([vehicle]):
            raise InputError(f"grid_co2: {preset!r} has no fuel in kWh")
        vehicle = with_electricity(vehicle, co2=amount("grid_co2", grid_co2))
    return vehicle if battery is None else with_battery(vehicle, battery)


def _body(preset: str) -> tuple[float, float, Fuel]:
    """The curb weight, the payload and the fuel that it is built for."""
    if preset in TRUCKS:
        curb_weight, payload, k, n, v, cd, a, drivetrain = TRUCKS[preset]
        rates = cmem(k=k, N=n, V=v, Cd=cd, A=a, drivetrain_efficiency=drivetrain)
        return curb_weight, payload, Fuel.from_dict({"name": "diesel", "co2": DIESEL_CO2} | rates)
    if (design := DESIGNS.get(preset)) is None:
        raise InputError(unknown("preset", preset, [*DESIGNS, *TRUCKS]))
    name, unit = ("diesel", "L") if preset in DIESELS else (ELECTRICITY, "kWh")
    fields = {"name": name, "unit": unit, "tank": design.battery, "co2": FUELS[name].direct}
    fuel = Fuel.from_dict(fields | design.rates(FUELS[name].kwh))
    return design.curb_weight, design.payload, fuel
