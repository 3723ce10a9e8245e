"""When two objective values count as equal, whatever their unit.

A tolerance is a share of a value's *size*: the value itself, or the objective's `least` size if
that is more. HiGHS has absolute tolerances, so what it is given is first scaled by these sizes.
"""

import numpy as np
from numpy.typing import ArrayLike

from moevrp.engine.arrays import Floats
from moevrp.engine.evaluation.measures import CO2, COST, DISTANCE, ENERGY, FUEL
from moevrp.engine.evaluation.tables import Tables
from moevrp.model.measures import UNITS

RESOLUTION = 1e-6  # objective values closer than this share of their size may count as equal
NOISE = RESOLUTION / 8  # the part of that which any one step of a proof may use up
OBJECTIVE_SIZE = 1e4  # weighted sums are scaled to about this, well clear of solver tolerances
CAP_SIZE = 1e3  # and rows that cap an objective, to this
LEAST_MINUTES = 10.0  # times are resolved no more finely than the replay's tolerance


def least_sizes(tables: Tables, rates: Floats) -> Floats:
    """[objective]: about the smallest amount that anything in a plan adds to it.

    A price that is meant to forbid something therefore does not blur the other plans.
    """
    trucks, fuels, km = tables.vehicles, tables.fuels, _smallest(tables.km)
    tonnes = _smallest(trucks.tonnes, tables.nodes.demand * tables.tonnes_per_unit)
    per_km = fuels.per_km + fuels.per_tonne_km * tonnes
    litres = km * (per_km + fuels.per_hour / 100 + fuels.drag * 10**2)  # at 10 to 100 km/h
    tabulated = km * _smallest(tables.emission) * trucks.co2_factor
    charges: tuple[Floats, ...] = (
        tables.toll,
        tables.refuel_fee,
        tables.period_cost,
        trucks.fixed_cost,
    )
    charges += (km * trucks.km_cost, tables.nodes.skip_cost)
    charges += (_smallest(litres) * tables.supply.surcharge,)
    amounts = np.array([LEAST_MINUTES if unit == "min" else 1.0 for unit in UNITS.values()])
    amounts[[DISTANCE, FUEL, ENERGY]] = km, _smallest(litres), _smallest(litres)
    amounts[CO2] = _smallest(litres * fuels.co2, tabulated)
    amounts[COST] = _smallest(litres * fuels.price, *charges)
    return np.array([_smallest(row * amounts) or 1.0 for row in rates])


def size_of(values: Floats | float, least: ArrayLike) -> Floats:
    """What the tolerance on each value is a share of."""
    return np.maximum(np.abs(values), least)


def raised(values: Floats | float, least: ArrayLike, share: float = NOISE) -> Floats:
    """The values, each worse by a share of its size."""
    return values + share * size_of(values, least)


def scaled_caps(caps: Floats, least: Floats) -> tuple[Floats, Floats]:
    """A factor for each objective's row, 0 where it has no cap, and the caps after scaling."""
    factors = CAP_SIZE / size_of(caps, least)
    return factors, caps * np.where(factors, factors, 1)


def _smallest(*tables: Floats) -> float:
    """The least positive, finite entry; 0 if there is none."""
    least = min(float(np.min(table, where=table > 0, initial=np.inf)) for table in tables)
    return least if least < np.inf else 0.0
