"""Fuels known by name, with the UK government's conversion factors of 2024 (DESNZ).

The factors are in kg CO2e, and the energy contents follow from the factors per net kWh.
"""

from typing import NamedTuple

from moevrp.model.electric import ELECTRICITY, GRID_CO2
from moevrp.model.errors import InputError, unknown
from moevrp.model.fields import plain_key
from moevrp.model.parts import Fuel

WELL_TO_WHEEL = "well-to-wheel"
SCOPES = ("tailpipe", WELL_TO_WHEEL)
RATES = ("per_km", "per_hour", "per_tonne_km", "drag")
SPARK_IGNITION = 1.26  # energy for a km against diesel, as in DESNZ's petrol and CNG vans


class NamedFuel(NamedTuple):
    """The figures of one litre, kg or kWh."""

    kwh: float
    direct: float  # from the tailpipe, or from the power station
    upstream: float  # from making and delivering it
    price: float  # our assumption, for a fleet file that gives none
    thirst: float = 1  # the energy that its engine takes, against a diesel

    def co2(self, scope: str) -> float:
        """The kg of CO2e that count in one of `SCOPES`."""
        return round(self.direct + self.upstream * (scope == WELL_TO_WHEEL), 5)


DIESEL = NamedFuel(9.892, 2.51279, 0.61101, price=1.4)  # the average blend, as is the petrol
FUELS = {
    "diesel": DIESEL,
    "petrol": NamedFuel(8.969, 2.0844, 0.58094, price=1.35, thirst=SPARK_IGNITION),
    "hvo": NamedFuel(9.533, 0.03558, 0.559, price=1.7),
    "cng": NamedFuel(12.674, 2.56816, 0.53078, price=1.2, thirst=SPARK_IGNITION),  # a kg
    ELECTRICITY: NamedFuel(1, GRID_CO2, 0.06817, price=0.25),
}


def scope_named(name: object) -> str:
    """One of `SCOPES`, however it is spaced or capitalised."""
    if (scope := plain_key(name).replace("_", "-")) not in SCOPES:
        raise InputError(f"co2_scope: {unknown('scope', name, SCOPES)}")
    return scope


def figures_of(fuel: Fuel) -> NamedFuel | None:
    """What is known of a fuel by its name. Anything in kWh is electricity."""
    if fuel.unit == "kWh":
        return FUELS[ELECTRICITY]
    return None if (name := plain_key(fuel.name)) == ELECTRICITY else FUELS.get(name)


def in_place_of(own: Fuel, name: object) -> Fuel:
    """Another named fuel, which does the same work in the vehicle of a preset."""
    if (key := plain_key(name)) not in FUELS:
        raise InputError(unknown("fuel", name, FUELS))
    if key == own.name:
        return own
    if ELECTRICITY in (key, own.name):
        raise InputError(f"a preset for {own.name} cannot run on {key}; choose another preset")
    new = FUELS[key]
    scale = new.thirst * DIESEL.kwh / new.kwh
    rates = {rate: scale * getattr(own, rate) for rate in RATES}
    return own.replace(name=key, co2=new.direct, **rates)
