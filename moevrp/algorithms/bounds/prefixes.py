"""Quick bounds on the first part of a tour, with which pricing drops hopeless last parts.

Each is a dynamic program over one resource, time or load, in whole steps. It forbids no cycle but
going straight back.
"""

import math
from typing import NamedTuple

import numpy as np

from moevrp.algorithms.bounds.network import Network
from moevrp.algorithms.bounds.options import TOLERANCE
from moevrp.engine.arrays import Floats, Ints, Records, record, unsigned
from moevrp.engine.evaluation.tables import NEVER
from moevrp.engine.jit import entry, inline

PASSES = 4  # over arcs that take less than a step, before the bound is given up
ARC = record("cost", "origin steps first")  # `first` is the soonest step at which it can end
CELL = record("best second", "before")  # `second` is the best that does not come from `before`


class Resource(NamedTuple):
    """The arcs in steps of one resource, of which an amount takes (amount - start) * scale."""

    arcs: Records  # of ARC, by the node reached
    pairs: Ints  # [arc]: its place in a table [to, origin]
    ends: Ints  # [node + 1]: where its arcs start
    last: Ints  # [node]: the last step at which it can be left
    start: float
    scale: float  # 0 for a resource that gives no bound
    steps: int


class Tariff(NamedTuple):
    """The reduced costs of a tour, beside those of its options."""

    prices: Floats  # [node]: of serving it
    arcs: Floats  # [to, origin]: what the duals add to an option
    fixed: float  # of using the vehicle


class Prefix(NamedTuple):
    """The least reduced cost of getting ready to leave each node, with no more than an amount."""

    costs: Floats  # [node, step, rent]
    rents: Floats  # each unit of load pays this, and is refunded for all the room that there was
    start: float
    scale: float


def resources(network: Network, most: int) -> tuple[Resource, Resource]:
    """Time and load, in `most` steps."""
    stops, options = network.stops, network.options
    passing = (options.to != network.end) | (options.to == network.depot)
    options = options[passing & ((options.to != network.depot) | (network.most_trips > 1))]
    reached, nodes = stops[options.to], np.arange(len(stops) + 1)
    costs = options.cost + network.wage * (options.lag + reached.busy)

    def steps(amount: Floats, scale: float) -> Ints:
        return np.minimum(np.clip(amount, 0, NEVER**2) * scale + 1e-9, most).astype(np.int64)

    start, span = network.opens, network.closes - network.opens
    scale = most / span if 0 < span < NEVER / 2 else 0.0
    soonest = np.maximum(options.arrives + reached.busy, reached.earliest) - start - TOLERANCE
    columns = costs, options.origin, steps(options.minutes + reached.busy, scale)
    arcs = np.rec.fromarrays([*columns, steps(soonest, scale)], ARC)
    last = steps(stops.latest - start + TOLERANCE, scale)
    pairs = options.to * len(stops) + options.origin
    time = Resource(arcs, pairs, np.searchsorted(options.to, nodes), last, start, scale, most)

    order = np.lexsort((costs, options.origin, options.to))
    order = order[np.diff(pairs[order], prepend=-1) > 0]
    scale = most / network.capacity * (1 + 1e-6) * (network.most_trips == 1) * stops.demand.any()
    taken = steps(reached.demand[order], scale)
    arcs = np.rec.fromarrays([costs[order], options.origin[order], taken, 0 * taken], ARC)
    ends = np.searchsorted(options.to[order], nodes)
    return time, Resource(
        arcs, pairs[order], ends, np.full(len(stops), most), 0.0, float(scale), most
    )


def prefix(
    network: Network, resource: Resource, tariff: Tariff, rents: Floats, halt: Ints
) -> Prefix:
    """The bounds under a tariff. Those that a halt leaves open are minus infinity."""
    prices, arcs, fixed = tariff
    if not (resource.scale and len(rents)):
        return Prefix(np.full((len(prices), 1, 1), -math.inf), np.zeros(1), 0.0, 0.0)
    if arcs.any():
        resource = resource._replace(arcs=resource.arcs.copy())
        resource.arcs.cost += arcs.flat[resource.pairs]
    stops, costs = network.stops, np.zeros((len(prices), resource.steps + 1, len(rents)))
    passes = PASSES if (resource.arcs["steps"] == 0).any() else 1
    for k, rent in enumerate(rents):
        cells = np.zeros((resource.steps + 1, len(prices)), CELL)
        cells[0] = math.inf, math.inf, -1
        cells["best"][0, network.depot] = fixed + network.wage * stops.busy[network.depot]
        rented = prices + rent * stops.demand
        settled = _fill(resource, stops.customer.copy(), rented, cells, passes, halt)
        cells["best"][settled:] = -math.inf
        costs[..., k] = cells["best"].T
    return Prefix(costs, rents, resource.start, resource.scale)


def least_of_all(prefix: Prefix, capacity: float) -> Floats:
    """[node]: the bound for any amount."""
    return (prefix.costs[:, -1] - prefix.rents * capacity).max(axis=1)


@inline
def least_before(prefix: Prefix, node: int, amount: float, room: float) -> float:
    """Look up the bound for an amount, and for the `room` that is left for load."""
    step = min(max(0.0, (amount - prefix.start) * prefix.scale + 1e-6), prefix.costs.shape[1] - 1)
    least = -math.inf
    for k in range(len(prefix.rents)):
        least = max(least, prefix.costs[unsigned(node), unsigned(step), k] - prefix.rents[k] * room)
    return least


@entry
def _fill(
    resource: Resource, customers: Ints, prices: Floats, cells: Records, passes: int, halt: Ints
) -> int:
    """Fill the cells [step, node], and return the number of steps for which that succeeded."""
    for step in range(len(cells)):
        for node in range(len(prices) if step else 0):
            cell, old = cells[step, node], cells[step - 1, node]
            cell.best, cell.second, cell.before = old.best, old.second, old.before
        changed = True
        for _ in range(passes):
            if changed:
                changed = False
                for node in range(len(prices)):
                    if step <= resource.last[node]:
                        back = node if customers[node] else -2
                        changed |= _reach(resource, cells, step, node, back, prices[node])
        if halt[0] or (changed and passes > 1):
            return step
    return len(cells)


@inline
def _reach(
    resource: Resource, cells: Records, step: int, node: int, back: int, price: float
) -> bool:
    cell, changed = cells[step, node], False
    for number in range(resource.ends[node], resource.ends[node + 1]):
        arc = resource.arcs[unsigned(number)]
        if arc.first > step:
            break
        if arc.steps > step:
            continue
        source = cells[unsigned(step - arc.steps), unsigned(arc.origin)]
        cost = (source.second if source.before == back else source.best) + arc.cost + price
        if cost < cell.best:
            cell.second = cell.second if cell.before == arc.origin else cell.best
            cell.best, cell.before, changed = cost, arc.origin, True
        elif cost < cell.second and cell.before != arc.origin:
            cell.second, changed = cost, True
    return changed
