"""Prices: the money that measures come to, and weights on the measures as prices of their own."""

from collections.abc import Sequence

import numpy as np

from moevrp.engine.arrays import Floats, Ints, Record, Records, record
from moevrp.engine.evaluation.legs import Drive
from moevrp.engine.evaluation.measures import COST, MEASURE_COUNT, TOTAL_COST, UNSERVED, weighted
from moevrp.engine.evaluation.tables import Tables
from moevrp.engine.jit import inline, rule
from moevrp.model.measures import MEASURES

# A weighted sum of measures, as the weight of each thing that a tour uses up. `money` is what it
# pays out directly: for the vehicle, its km, periods, fuel, tolls, fees and customers left out.
CRITERION = record(" ".join("money" if name == "cost" else name for name in MEASURES))
TIE_BREAK = 1e-7  # the weight of a measure that only settles ties


def unit_weights(tables: Tables, weights: Floats) -> Floats:
    """Rewrite weights [row, measure] so that each price counts with the measure that it is on.

    COST then weighs only the money that is paid out directly, and TOTAL_COST nothing.
    """
    total = weights[:, [TOTAL_COST]]
    money = weights[:, [COST]] + total
    units = weights + money * tables.cost_prices + total * tables.social_prices
    units[:, [COST]], units[:, TOTAL_COST] = money, 0.0
    return np.ascontiguousarray(units)


def objective_rates(tables: Tables, objectives: Sequence[str]) -> Floats:
    """[objective, measure]: each objective as `unit_weights`, so COST is money paid directly."""
    places = [MEASURES.index(name) for name in objectives]
    return unit_weights(tables, np.eye(MEASURE_COUNT)[places])


def measures_in(tables: Tables, objectives: Sequence[str]) -> list[str]:
    """The objectives, and the measures that have a price in them."""
    return list(dict.fromkeys([*objectives, *weighted(objective_rates(tables, objectives))]))


def as_criteria(units: Floats) -> Records:
    """Rows of `unit_weights` as CRITERION records."""
    return np.ascontiguousarray(units, float).view(CRITERION)[:, 0]


@inline
def add_prices(tables: Tables, measures: Floats, money: float) -> None:
    """Complete a tour's costs, from the money that it paid out directly and its other measures."""
    social = 0.0
    for measure in range(MEASURE_COUNT):
        money += tables.cost_prices[measure] * measures[measure]
        social += tables.social_prices[measure] * measures[measure]
    measures[COST], measures[TOTAL_COST] = money, money + social


@rule
def litre_cost(criterion: Record, fuel: Record) -> float:
    """What burning a litre, or using a kWh, costs under a criterion."""
    use = criterion.energy if fuel.electric else criterion.fuel
    return use + criterion.co2 * fuel.co2 + criterion.money * fuel.price


@inline
def drive_cost(criterion: Record, drive: Drive) -> float:
    """What a leg costs under a criterion, apart from the time of day at which it ends."""
    use = criterion.energy if drive.electric else criterion.fuel
    cost = criterion.distance * drive.km + use * drive.litres
    return cost + criterion.co2 * drive.co2 + criterion.money * drive.money


def skip_prices(tables: Tables, criterion: Record) -> Floats:
    """[node]: what leaving a customer out costs under a criterion; infinite if that is barred."""
    costs = tables.nodes["skip_cost"]
    prices = criterion["unserved"] + criterion["money"] * np.nan_to_num(costs, posinf=0)
    return np.where(np.isfinite(costs), prices, np.inf)


@rule
def tour_cost(criterion: Record, truck: Record) -> float:
    """What it costs under a criterion just to send out a vehicle."""
    return criterion.vehicles + criterion.money * truck.fixed_cost


def skip_measures(tables: Tables, customers: Ints) -> Floats:
    """[customer, measure]: what leaving each of these out adds to a plan."""
    measures = np.zeros((len(customers), MEASURE_COUNT))
    measures[:, COST] = measures[:, TOTAL_COST] = tables.nodes["skip_cost"][customers]
    measures[:, UNSERVED] = 1
    return measures
