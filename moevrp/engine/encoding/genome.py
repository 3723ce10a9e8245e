"""The genome: an order of the customers, then one block per gene, indexed by customer.

An instance has only the genes that it has choices for. `SPEED` to `RESUME` describe the leg that
reaches the customer; the same plus `HOME` describe the leg from it to the depot, if there is one.
A customer whose `SKIP` is set is left out, if it may be, whatever its place in the order.
With stations, the last genes note the calls before each of those two legs, if there are any.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from moevrp.engine.arrays import Floats, Ints, Record, Records, whole
from moevrp.engine.evaluation.measures import DISTANCE, MEASURE_COUNT
from moevrp.engine.evaluation.prices import TIE_BREAK
from moevrp.engine.evaluation.stops import is_depot, is_station
from moevrp.engine.evaluation.tables import NEVER, NO_NODE, OPTIONAL, PARTIAL, Tables
from moevrp.engine.jit import inline, kernel

SPEED, ROAD, FUEL, WAIT, PAUSE, RESUME = map(whole, range(6))
INBOUND, HOME = whole(0), whole(6)
REFUEL, VEHICLE, CUT, SKIP, AMOUNT, CALLS = map(whole, range(12, 18))
# A call has the genes of a leg, and then these. STATION is 0 for no call, or else its place plus 1.
STATION, UNFILLED, TAKEN, CALL_GENES = map(whole, range(6, 10))
NO_CUT, NEW_TOUR, NEW_TRIP = map(whole, range(3))  # what CUT says happens before the customer
Route = tuple[int, Ints]  # a vehicle type, and the stops from depot to depot


class Layout(NamedTuple):
    """Where each gene's block starts in a genome (0 for a gene that is absent), and its bounds."""

    offset: Ints  # [gene]
    place: Ints  # [node] a customer's place in each block, which is also its value in the order
    lower: Floats  # [variable]
    upper: Floats  # [variable]
    chosen: int  # how many variables come before the calls, which are for the scheduler to choose
    weights: Floats  # [measure] by which the decoder finds the calls that a genome lacks


def lay_out(tables: Tables, objectives: Ints) -> Layout:
    """Choose the genes of an instance. Whole-number genes are rounded when they are read."""
    customers, nodes, trucks = len(tables.customers), tables.nodes, tables.vehicles
    moments = [nodes[name] for name in ("ready", "due", "soft_ready", "soft_due", "release")]
    times = np.concatenate([tables.periods, *moments, trucks["opens"], trucks["closes"]])
    day = (trucks["opens"].min(), min(trucks["closes"].max(), times[times < NEVER].max()))
    waits = len(tables.periods) > 2 or tables.from_departure or (nodes["soft_ready"] > -NEVER).any()
    fuels = tables.fuels.shape[1]
    leg = [
        (tables.levels[0], tables.levels[-1]) if tables.continuous else (0, len(tables.levels) - 1),
        (0, len(tables.km) - 1),
        (0, fuels - 1),
        day if waits else (0, 0),
        *[day if tables.flow else (0, 0)] * 2,
    ]
    tanks = tables.fuels["tank"]
    amount = (0, tanks.max(where=tanks < NEVER, initial=0) if tables.features & PARTIAL else 0)
    call = [*leg, (0, len(tables.supply.stations)), (0, 2**fuels - 1), amount]
    sold = (tables.refuel_fee[..., tables.customers] >= 0).any()
    bounds = [
        *leg * 2,
        (0, 2**fuels - 1 if sold else 0),
        (0, len(tables.vehicles) - 1),
        (NO_CUT, NEW_TRIP if tables.vehicles["max_trips"].max() > 1 else NEW_TOUR),
        (0, int(tables.features & OPTIONAL > 0)),
        amount if sold else (0, 0),
        *call * 2 * tables.supply.in_a_row,
    ]
    present = np.array([low < high for low, high in bounds])
    blocks = np.array([(0, customers - 1), *np.array(bounds)[present]], float)
    lower, upper = np.repeat(blocks.T, customers, axis=1)
    place = np.full(len(nodes), -1)
    place[tables.customers] = range(customers)
    offset, chosen = np.cumsum(present) * present * customers, 1 + present[:CALLS].sum()
    weights = np.zeros(MEASURE_COUNT)
    weights[DISTANCE] = TIE_BREAK
    weights[objectives] = 1
    return Layout(offset, place, lower.copy(), upper.copy(), int(chosen * customers), weights)


@inline
def real_gene(layout: Layout, genome: Floats, gene: int, customer: int, default: float) -> float:
    """Read a gene, held to its bounds."""
    if not layout.offset[gene]:
        return default
    at = layout.offset[gene] + layout.place[customer]
    return min(layout.upper[at], max(layout.lower[at], genome[at]))


@inline
def whole_gene(layout: Layout, genome: Floats, gene: int, customer: int) -> int:
    """Read a gene that picks one of a few options."""
    return int(real_gene(layout, genome, gene, customer, 0.0) + 0.5)


@inline
def _set_gene(layout: Layout, genome: Floats, gene: int, customer: int, value: float) -> None:
    if layout.offset[gene]:
        at = layout.offset[gene] + layout.place[customer]
        genome[at] = min(layout.upper[at], max(layout.lower[at], value))


@inline
def _first_call(tables: Tables, shift: int) -> int:
    """The first gene of the calls before a customer's INBOUND or HOME leg."""
    return CALLS + (tables.supply.in_a_row * CALL_GENES if shift == HOME else 0)


@kernel
def read_legs(
    tables: Tables, layout: Layout, genome: Floats, origin: int, to: int, legs: Records
) -> int:
    """Read the legs between two stops, which the customer reached or left has. Count them."""
    customer, shift = (origin, HOME) if is_depot(tables, to) else (to, INBOUND)
    count, gene = 0, _first_call(tables, shift)
    for _ in range(0 if to == tables.open_end else tables.supply.in_a_row):
        place, leg = whole_gene(layout, genome, gene + STATION, customer) - 1, legs[count]
        if place >= 0 and not (count and legs[count - 1].to == tables.supply.stations[place]):
            _read_leg(tables, layout, genome, customer, gene, leg)
            leg.to, count = tables.supply.stations[place], count + 1
            leg.refuel = ~whole_gene(layout, genome, gene + UNFILLED, customer)
            leg.amount = real_gene(layout, genome, gene + TAKEN, customer, math.inf)
        gene += CALL_GENES
    leg = legs[count]
    _read_leg(tables, layout, genome, customer, shift, leg)
    leg.to, leg.refuel = to, 0 if shift == HOME else whole_gene(layout, genome, REFUEL, customer)
    leg.amount = real_gene(layout, genome, AMOUNT, customer, math.inf)
    return count + 1


@kernel
def _read_leg(
    tables: Tables, layout: Layout, genome: Floats, customer: int, shift: int, leg: Record
) -> None:
    if tables.continuous:
        leg.speed = real_gene(layout, genome, SPEED + shift, customer, tables.levels[0])
    else:
        leg.speed = tables.levels[whole_gene(layout, genome, SPEED + shift, customer)]
    leg.road = whole_gene(layout, genome, ROAD + shift, customer)
    leg.fuel = whole_gene(layout, genome, FUEL + shift, customer)
    leg.wait = real_gene(layout, genome, WAIT + shift, customer, -math.inf)
    leg.pause = real_gene(layout, genome, PAUSE + shift, customer, math.inf)
    leg.resume = real_gene(layout, genome, RESUME + shift, customer, 0.0)


@kernel
def _write_leg(
    tables: Tables, layout: Layout, genome: Floats, customer: int, shift: int, leg: Record
) -> None:
    level = 0
    while level + 1 < len(tables.levels) and tables.levels[level] < leg.speed - 1e-4:
        level += 1
    _set_gene(layout, genome, SPEED + shift, customer, leg.speed if tables.continuous else level)
    _set_gene(layout, genome, ROAD + shift, customer, leg.road)
    _set_gene(layout, genome, FUEL + shift, customer, leg.fuel)
    _set_gene(layout, genome, WAIT + shift, customer, leg.wait)
    paused = leg.pause < math.inf
    _set_gene(layout, genome, PAUSE + shift, customer, leg.pause if paused else -math.inf)
    _set_gene(layout, genome, RESUME + shift, customer, leg.resume if paused else -math.inf)


@kernel
def _write_calls(
    tables: Tables, layout: Layout, genome: Floats, customer: int, shift: int, calls: Records
) -> None:
    gene = _first_call(tables, shift)
    for k in range(tables.supply.in_a_row):
        place = tables.supply.place[calls[k].to] if k < len(calls) else -1
        _set_gene(layout, genome, gene + STATION, customer, place + 1)
        if k < len(calls):
            _write_leg(tables, layout, genome, customer, gene, calls[k])
            unfilled = ~calls[k].refuel & (1 << tables.fuels.shape[1]) - 1
            _set_gene(layout, genome, gene + UNFILLED, customer, unfilled)
            _set_gene(layout, genome, gene + TAKEN, customer, calls[k].amount)
        gene += CALL_GENES


@kernel
def write_tour(
    tables: Tables, layout: Layout, genome: Floats, position: int, vehicle: int, legs: Records
) -> int:
    """Write a tour's customers into the order from `position` on, with their genes.

    Legs to NO_NODE are padding. Returns the next free position.
    """
    cut, first = NEW_TOUR, 0
    for k in range(len(legs)):
        leg = legs[k]
        if leg.to == NO_NODE or is_station(tables, leg.to):
            continue
        calls, before, first = legs[first:k], legs[first - 1].to, k + 1
        if is_depot(tables, leg.to):
            if cut == NO_CUT:  # a genome has no place for an empty trip
                _write_leg(tables, layout, genome, before, HOME, leg)
                _write_calls(tables, layout, genome, before, HOME, calls)
                cut = NEW_TRIP
            continue
        genome[position] = layout.place[leg.to]
        _write_leg(tables, layout, genome, leg.to, INBOUND, leg)
        _write_leg(tables, layout, genome, leg.to, HOME, leg)  # a guess, should a cut follow
        if tables.supply.in_a_row:
            _write_calls(tables, layout, genome, leg.to, INBOUND, calls)
            _write_calls(tables, layout, genome, leg.to, HOME, legs[k:k])
        _set_gene(layout, genome, AMOUNT, leg.to, leg.amount)
        _set_gene(layout, genome, REFUEL, leg.to, leg.refuel)
        _set_gene(layout, genome, VEHICLE, leg.to, vehicle)
        _set_gene(layout, genome, CUT, leg.to, cut)
        _set_gene(layout, genome, SKIP, leg.to, 0)
        position += 1
        cut = NO_CUT
    return position


@kernel
def skip_everyone(tables: Tables, layout: Layout, genome: Floats) -> None:
    """Begin to write a plan. `write_tour` follows for each tour, and `write_skipped` last."""
    for customer in tables.customers:
        _set_gene(layout, genome, SKIP, customer, 1)


@kernel
def write_skipped(tables: Tables, layout: Layout, genome: Floats, position: int) -> None:
    """Complete the order with the customers that no tour has, each as if on a tour of its own."""
    for customer in tables.customers:
        if whole_gene(layout, genome, SKIP, customer):
            genome[position], position = layout.place[customer], position + 1
            _set_gene(layout, genome, CUT, customer, NEW_TOUR)


@inline
def count_served(tables: Tables, layout: Layout, genome: Floats, order: Ints) -> int:
    """How many customers of a `visiting_orders` come before those that the genome leaves out."""
    count = len(order)
    while count and whole_gene(layout, genome, SKIP, order[count - 1]):
        if tables.nodes[order[count - 1]].skip_cost == math.inf:
            break
        count -= 1
    return count


def genome_of(tables: Tables, layout: Layout, routes: Sequence[Route]) -> Floats:
    """A genome with these routes, which is left for the search to schedule."""
    genome = layout.lower.copy()
    stops = np.concatenate([np.zeros(0, np.int64), *(stops for _, stops in routes)])
    served, lengths = np.flatnonzero(~is_depot(tables, stops)), [len(s) for _, s in routes]
    order, first = layout.place[stops[served]], np.isin(served - 1, np.cumsum([0, *lengths]))
    reloads = np.where(is_depot(tables, stops[served - 1]), NEW_TRIP, NO_CUT)
    skipped = np.setdiff1d(layout.place[tables.customers], order)
    genome[: len(tables.customers)] = np.append(order, skipped)
    genome[layout.offset[CUT] + skipped], genome[layout.offset[SKIP] + skipped] = NEW_TOUR, 1
    genome[layout.offset[CUT] + order] = np.where(first, NEW_TOUR, reloads)
    if layout.offset[VEHICLE]:
        genome[layout.offset[VEHICLE] + order] = np.repeat([v for v, _ in routes], lengths)[served]
    return genome


def orders(genomes: Floats, customers: int) -> Ints:
    """The places of each genome's customers, in order. Any other values count by their rank."""
    return genomes[..., :customers].argsort(kind="stable").argsort()


def visiting_orders(tables: Tables, layout: Layout, genomes: Floats) -> Ints:
    """Each genome's customers in order, as nodes. Those that it leaves out come last."""
    order = orders(genomes, len(tables.customers))
    if layout.offset[SKIP]:
        skipped = np.take_along_axis(genomes, layout.offset[SKIP] + order, -1) >= 0.5
        skipped &= np.isfinite(tables.nodes["skip_cost"][tables.customers[order]])
        order = np.take_along_axis(order, skipped.argsort(kind="stable"), -1)
    return tables.customers[order]
