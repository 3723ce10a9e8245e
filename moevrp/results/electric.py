"""Which tours of a mixed fleet are electric, and what a tonne of CO2 saved then costs."""

import numpy as np

from moevrp.model.instance import Instance
from moevrp.model.measures import MONEY, UNITS
from moevrp.results import tradeoffs
from moevrp.results.formatting import amount, listing, percent
from moevrp.results.front import Front

KG_PER_TONNE = 1000


def is_mixed(instance: Instance) -> bool:
    """Whether the fleet can drive both on electricity and without it."""
    fleet = [vehicle for vehicle in instance.vehicles if vehicle.count != 0]
    units = {unit for v in fleet for unit in [fuel.unit for fuel in v.fuels] or ["L"]}
    return len(units) > 1


def electric_tours(result: Front, plan: int) -> list[int]:
    """The tours of a plan that use electricity, and burn no fuel."""
    names = ("leg_tour", "leg_energy", "leg_litres")
    tours, kwh, litres = (result.dataset[name].values[plan] for name in names)
    return [int(tour) for tour in np.setdiff1d(tours[kwh > 0], tours[litres > 0])]


def electric_count(result: Front, plan: int) -> str:
    """How many of a plan's tours are electric: "2 of 5"."""
    return f"{len(electric_tours(result, plan))} of {len(result.plans[plan].tours)}"


def electric_words(result: Front, plan: int) -> str:
    """Sentences on a plan of a mixed fleet, and none for any other."""
    if not is_mixed(result.instance) or not result.plans[plan].tours:
        return ""
    return " ".join(filter(None, [_which(result, plan), _price(result, plan)]))


def _which(result: Front, plan: int) -> str:
    tours = electric_tours(result, plan)
    if len(tours) == len(result.plans[plan].tours):
        return "Every tour is electric."
    km, kwh = (result.dataset[name].values[plan] for name in ("leg_km", "leg_energy"))
    driven = km[kwh > 0].sum()
    share = f"; {percent(driven / np.nansum(km))} of the km are on electricity" if driven else ""
    if len(tours) < 2:
        return f"{f'Tour {tours[0]}' if tours else 'No tour'} is electric{share}."
    return f"Tours {listing([str(tour) for tour in tours])} are electric{share}."


def _price(result: Front, plan: int) -> str:
    """Serving fewer customers is no saving, so it gets no price."""
    money = tradeoffs.cost_measure(result)
    ours, base = (result.plans[k].measures for k in (plan, tradeoffs.cheapest(result)))
    saved = (base["co2"] - ours["co2"]) / KG_PER_TONNE
    if UNITS[money] != MONEY or saved < 1e-9 or ours["unserved"] != base["unserved"]:
        return ""
    price = round((ours[money] - base[money]) / saved)
    return f"A tonne of CO2 saved costs {amount(money, price)}."
