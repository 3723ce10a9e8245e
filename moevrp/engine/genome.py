"""The genome: an order of the customers, then one block per gene, indexed by customer.

An instance has only the genes that it has choices for. `SPEED` to `RESUME` describe the leg that
reaches the customer; the same plus `HOME` describe the leg from it to the depot, if there is one.
"""

import math
from typing import NamedTuple

import numpy as np

from moevrp.engine.jit import inline, kernel
from moevrp.engine.tables import NEVER, Floats, Ints, Record, Records, Tables

SPEED, ROAD, FUEL, WAIT, PAUSE, RESUME = range(6)
HOME = 6
REFUEL, VEHICLE, CUT = range(12, 15)
NO_CUT, NEW_TOUR, NEW_TRIP = range(3)  # what CUT says happens before the customer


class Layout(NamedTuple):
    """Where each gene's block starts in a genome (0 for a gene that is absent), and its bounds."""

    offset: Ints  # [gene]
    lower: Floats  # [variable]
    upper: Floats  # [variable]


def lay_out(t: Tables) -> Layout:
    """Choose the genes of an instance. Whole-number genes are rounded when they are read."""
    customers, nodes = len(t.nodes) - 1, t.nodes
    times = np.concatenate(
        [t.periods, *(nodes[f] for f in ("ready", "due", "soft_ready", "soft_due"))]
    )
    day = (nodes[0]["ready"], min(nodes[0]["due"], times[times < NEVER].max()))
    waits = len(t.periods) > 2 or t.from_departure or (nodes["soft_ready"] > -NEVER).any()
    fuels = t.fuels.shape[1]
    leg = [
        (t.levels[0], t.levels[-1]) if t.continuous else (0, len(t.levels) - 1),
        (0, len(t.km) - 1),
        (0, fuels - 1),
        day if waits else (0, 0),
        *[day if t.flow else (0, 0)] * 2,
    ]
    bounds = [
        *leg * 2,
        (0, 2**fuels - 1 if (t.refuel_fee >= 0).any() else 0),
        (0, len(t.vehicles) - 1),
        (NO_CUT, NEW_TRIP if t.vehicles["max_trips"].max() > 1 else NEW_TOUR),
    ]
    present = np.array([low < high for low, high in bounds])
    blocks = np.array([(0, customers - 1), *np.array(bounds)[present]], float)
    lower, upper = np.repeat(blocks.T, customers, axis=1)
    return Layout(np.cumsum(present) * present * customers, lower.copy(), upper.copy())


@inline
def real_gene(layout: Layout, genome: Floats, gene: int, customer: int, default: float) -> float:
    """Read a gene, held to its bounds."""
    if not layout.offset[gene]:
        return default
    at = layout.offset[gene] + customer - 1
    return min(layout.upper[at], max(layout.lower[at], genome[at]))


@inline
def whole_gene(layout: Layout, genome: Floats, gene: int, customer: int) -> int:
    """Read a gene that picks one of a few options."""
    return int(real_gene(layout, genome, gene, customer, 0.0) + 0.5)


@inline
def _set_gene(layout: Layout, genome: Floats, gene: int, customer: int, value: float) -> None:
    if layout.offset[gene]:
        at = layout.offset[gene] + customer - 1
        genome[at] = min(layout.upper[at], max(layout.lower[at], value))


@kernel
def read_leg(
    t: Tables, layout: Layout, genome: Floats, customer: int, shift: int, leg: Record
) -> None:
    """Read the leg to a customer (`shift` 0) or from it to the depot (`shift` HOME)."""
    leg.to = 0 if shift else customer
    if t.continuous:
        leg.speed = real_gene(layout, genome, SPEED + shift, customer, t.levels[0])
    else:
        leg.speed = t.levels[whole_gene(layout, genome, SPEED + shift, customer)]
    leg.road = whole_gene(layout, genome, ROAD + shift, customer)
    leg.fuel = whole_gene(layout, genome, FUEL + shift, customer)
    leg.wait = real_gene(layout, genome, WAIT + shift, customer, -math.inf)
    leg.pause = real_gene(layout, genome, PAUSE + shift, customer, math.inf)
    leg.resume = real_gene(layout, genome, RESUME + shift, customer, 0.0)
    leg.refuel = 0 if shift else whole_gene(layout, genome, REFUEL, customer)


@kernel
def _write_leg(
    t: Tables, layout: Layout, genome: Floats, customer: int, shift: int, leg: Record
) -> None:
    level = 0
    while level + 1 < len(t.levels) and t.levels[level] < leg.speed - 1e-4:
        level += 1
    _set_gene(layout, genome, SPEED + shift, customer, leg.speed if t.continuous else level)
    _set_gene(layout, genome, ROAD + shift, customer, leg.road)
    _set_gene(layout, genome, FUEL + shift, customer, leg.fuel)
    _set_gene(layout, genome, WAIT + shift, customer, leg.wait)
    paused = leg.pause < math.inf
    _set_gene(layout, genome, PAUSE + shift, customer, leg.pause if paused else -math.inf)
    _set_gene(layout, genome, RESUME + shift, customer, leg.resume if paused else -math.inf)


@kernel
def write_tour(
    t: Tables,
    layout: Layout,
    genome: Floats,
    position: int,
    vehicle: int,
    legs: Records,
    count: int,
) -> int:
    """Write a tour's customers into the order from `position` on, with their genes.

    Returns the next free position.
    """
    cut = NEW_TOUR
    for k in range(count):
        leg = legs[k]
        if leg.to == 0:
            _write_leg(t, layout, genome, legs[k - 1].to, HOME, leg)
            cut = NEW_TRIP
            continue
        genome[position] = leg.to - 1
        _write_leg(t, layout, genome, leg.to, 0, leg)
        _write_leg(t, layout, genome, leg.to, HOME, leg)  # a likely choice, should a cut follow
        _set_gene(layout, genome, REFUEL, leg.to, leg.refuel)
        _set_gene(layout, genome, VEHICLE, leg.to, vehicle)
        _set_gene(layout, genome, CUT, leg.to, cut)
        position += 1
        cut = NO_CUT
    return position


def orders(genomes: Floats, customers: int) -> Ints:
    """Each genome's customers (from 1) in order. Values that are no permutation count by rank."""
    return genomes[..., :customers].argsort(kind="stable").argsort() + 1
