"""What both kinds of label for a tour share: their state, and the choices on their last leg."""

import math
from typing import NamedTuple

from moevrp.algorithms.exact.routes.pool import ROOT, Pool, draft_served, offer
from moevrp.algorithms.exact.routes.rules import Rules
from moevrp.algorithms.exact.routes.sieve import passes
from moevrp.engine.arrays import whole
from moevrp.engine.evaluation.legs import Way
from moevrp.engine.evaluation.stops import is_depot, is_station
from moevrp.engine.evaluation.tables import SLACK, Tables
from moevrp.engine.jit import inline, rule

NODES = 2**14  # a label's state is its node + NODES * trips finished, and any LOADED
LOADED = NODES * 2**20  # times the place in `Rules.loads` of what it has on board
FINISHED = whole(-1)  # the state of a whole tour


class Hop(NamedTuple):
    """A label to extend, the node that it is at, and the next."""

    label: int
    origin: int
    to: int


class Choice(NamedTuple):
    """How a label's last leg is driven. `refuel` lists the tanks that are filled at its end."""

    road: int
    level: int
    fuel: int
    refuel: list[int]


def start_at_depot(tables: Tables, rules: Rules, pool: Pool) -> float:
    """Put the root label at the vehicle's depot, and return the time at which it can start."""
    pool.labels["state"][ROOT] = tables.vehicles[rules.vehicle].depot
    return float(tables.vehicles[rules.vehicle].opens)


@rule
def limit_columns(rules: Rules) -> int:
    """How many columns a label needs for `use_up`: one for each further unit, and one for km."""
    return rules.units + (rules.most_km < math.inf)


@inline
def use_up(tables: Tables, rules: Rules, pool: Pool, hop: Hop, km: float, first: int) -> bool:
    """Draft the further loads and the km, from column `first` on. False if one is too much."""
    old, new, fits = pool.values[hop.label], pool.draft, True
    for unit in range(rules.units):
        load = old[first + unit] + tables.demands[1 + unit, hop.to]
        new[first + unit] = 0.0 if is_depot(tables, hop.to) else load
        fits &= load <= tables.capacities[1 + unit, rules.vehicle] + SLACK
    if rules.most_km < math.inf:
        new[first + rules.units] = old[first + rules.units] + km
        fits &= new[first + rules.units] <= rules.most_km + SLACK
    return fits


@inline
def pack_choice(tables: Tables, rules: Rules, way: Way, level: int, refuel: int) -> int:
    """The choices on a leg as one number. `refuel` has a bit for each tank."""
    number = (way.road * len(tables.levels) + level) * tables.vehicles[way.vehicle].fuels + way.fuel
    return number << rules.tanks | refuel


def unpack_choice(tables: Tables, rules: Rules, number: int) -> Choice:
    """The choices behind a number from `pack_choice`."""
    refuel = [tank for tank in range(rules.tanks) if number >> tank & 1]
    number, fuel = divmod(number >> rules.tanks, int(tables.vehicles[rules.vehicle].fuels))
    road, level = divmod(number, len(tables.levels))
    return Choice(road, level, fuel, refuel)


@inline
def offer_stop(tables: Tables, rules: Rules, pool: Pool, hop: Hop, choice: int, load: int) -> None:
    """Offer the draft as a tour that goes on: from a customer or a station, or on another trip."""
    trips = pool.labels[hop.label].state % LOADED // NODES
    if is_depot(tables, hop.to):
        trips, truck = trips + 1, tables.vehicles[rules.vehicle]
        if trips >= truck.max_trips or hop.to != truck.depot:
            return
    rules.sieve.draft.trips = trips
    if not len(rules.sieve.sums) or passes(rules.sieve, False):
        served = draft_served(pool, hop.label, hop.to, is_customer(tables, hop.to))
        offer(pool, served, hop.to + NODES * trips + LOADED * load, hop.label, choice)


@inline
def offer_tour(rules: Rules, pool: Pool, hop: Hop, choice: int) -> None:
    """Offer the draft as a whole tour."""
    if not len(rules.sieve.sums) or passes(rules.sieve, True):
        offer(pool, draft_served(pool, hop.label, hop.to, False), FINISHED, hop.label, choice)


@inline
def is_customer(tables: Tables, node: int) -> bool:
    """Whether a node is to be served."""
    return not (is_depot(tables, node) or is_station(tables, node))
