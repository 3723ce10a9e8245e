"""The blocks that say when things happen. Equation numbers are cited as in `blocks`.

The papers give each customer a time and switch inequalities off with a large M. Here each arc has
a time, which is 0 unless it is driven. That admits the same plans and relaxes far less.
"""

import numpy as np
from scipy import sparse

from moevrp.algorithms.exact.compact.blocks import flow_speeds
from moevrp.algorithms.exact.compact.model import Model
from moevrp.algorithms.exact.compact.network import stop_minutes
from moevrp.algorithms.exact.program import Terms
from moevrp.engine.evaluation.legs import SHORTEST_PART, travel_minutes
from moevrp.engine.evaluation.measures import COST, DURATION, EARLINESS, LATENESS
from moevrp.engine.evaluation.stops import filling, is_depot
from moevrp.engine.evaluation.tables import NEVER
from moevrp.model.depots import DEPOT


def departures(model: Model) -> None:
    """A leg starts in its period, early enough to arrive in time. S (14)-(15); K's limits."""
    model.depart = model.variables("depart", model.net.tail, model.net.head)
    model.at_most("earliest", model.by_arc(model.x * model.ways.earliest), model.depart)
    model.at_most("latest", model.depart, model.by_arc(model.x * model.ways.latest))
    model.arrive = model.depart + model.by_arc(model.driving)


def periods(model: Model) -> None:
    """Each part of a leg lies within its period, with pauses between. M (5)-(6), (9), (12)-(15).

    A leg is known by its customer: slot j leads to j, and slot nodes + i leads home from i.
    """
    assert model.parts is not None
    net, size, count = model.net, len(model.tables.nodes), len(model.net.starts)
    known_by = np.where(is_depot(model.tables, net.head), size + net.tail, net.head)
    slots, slot = np.unique(known_by, return_inverse=True)
    cell, period = np.indices((len(slots), count)).reshape(2, -1)
    cells = (slot[net.arc][:, None] * count + np.arange(count)).ravel()
    whole_leg = travel_minutes(model.ways.km[:, None], flow_speeds(model)).ravel()
    minutes = (model.parts * whole_leg).sum(cells, len(cell))
    driven = model.variables("driven_in", slots[cell], period, binary=True)
    model.at_most("part_in_period", model.parts.sum(cells, len(cell)), driven)
    model.at_most("period_length", minutes, driven * (net.ends - net.starts)[period])

    paused = model.variables("paused", net.tail, net.head)
    model.arrive += paused
    model.at_most("arrival", model.arrive, model.by_arc(model.x * model.ways.due))
    depart, arrive = (times.sum(slot, len(slots))[cell] for times in (model.depart, model.arrive))
    so_far = Terms(sparse.kron(sparse.eye_array(len(slots)), np.tri(count), "csr") @ minutes.matrix)
    to_come = minutes.sum(cell, len(slots))[cell] - so_far + minutes
    margin = net.horizon - net.ends[period]
    model.require("leave_in_time", depart + so_far + driven * margin, upper=net.horizon)
    model.at_most("arrive_after", driven * net.starts[period] + to_come, arrive)


def period_cuts(model: Model) -> None:
    """A leg starts before each of its periods ends and ends after each starts, so also on average.

    The paper lacks these inequalities, which hold without any large M.
    """
    assert model.parts is not None
    net = model.net
    way, period = np.indices((len(model.ways), len(net.starts))).reshape(2, -1)
    ways, arcs = model.ways[way], len(net.tail)
    leaves = np.minimum(net.ends[period], ways.latest)
    model.at_most("leave_by", model.depart, (model.parts * leaves).sum(net.arc[way], arcs))
    arrives = np.maximum(net.starts[period], ways.earliest + travel_minutes(ways.km, ways.speed))
    model.at_most("arrive_from", (model.parts * arrives).sum(net.arc[way], arcs), model.arrive)


def windows(model: Model) -> None:
    """Service starts within its window, after the arrival and before the departure.

    J (5)-(6); K (4.11)-(4.13); S (12); M (16), (21), (24); B (43) onwards.
    """
    nodes, ways = model.tables.nodes[model.customers], model.ways
    due = np.minimum(nodes.due, model.net.horizon)
    start = model.variables("start", model.customers, lower=np.minimum(nodes.ready, due), upper=due)
    model.start = model.by_node(start, model.customers)
    model.at_most("arrive_first", model.by_customer(model.arrive, model.net.head), start)
    busy = model.by_customer(model.x * stop_minutes(model.tables, ways.i, ways.vehicle), ways.i)
    busy += model.by_customer(_refuelling(model), model.stations.j)
    model.at_most("serve_first", start + busy, model.by_customer(model.depart, model.net.tail))


def soft_windows(model: Model) -> None:
    """Earliness and lateness. M (25)-(26)."""
    nodes = model.tables.nodes
    j = np.flatnonzero(nodes.soft_ready > nodes.ready)
    early = model.variables("early", j)
    model.require("earliness", model.start[j] + early, lower=nodes.soft_ready[j])
    model.count(EARLINESS, early)
    j = np.flatnonzero(nodes.soft_due < nodes.due)
    late = model.variables("late", j)
    model.require("lateness", model.start[j] - late, upper=nodes.soft_due[j])
    model.count(LATENESS, late)


def day(model: Model) -> None:
    """When each tour begins and ends, with its trips in order. S (1.b), (11), (13); K (4.23)."""
    tables, ways, net, links = model.tables, model.ways, model.net, model.links
    opening = tables.nodes[DEPOT].ready
    out, back = model.x * ways.sets_out, model.x * ways.comes_home
    first = model.by_customer(out, ways.j) - model.by_customer(model.link, links.j)
    last = model.by_customer(back, ways.i) - model.by_customer(model.link, links.i)
    begin, end = model.variables("begin", model.customers), model.variables("end", model.customers)
    reload = model.variables("reload", links.i, links.j, links.k)  # when the next loading starts
    model.at_most("after_opening", first * opening, begin)
    model.at_most("depot_wait", begin, first * (net.horizon if tables.depot_wait else opening))
    model.at_most("before_closing", end, last * net.horizon)
    model.at_most("reload_if_linked", reload, model.link * net.horizon)
    loading = model.by_customer(out * stop_minutes(tables, ways.i, ways.vehicle), ways.j)
    leaves = model.by_customer(model.depart * is_depot(tables, net.tail), net.head)
    model.equal("set_out", leaves, begin + model.by_customer(reload, links.j) + loading)
    home = model.by_customer(model.arrive * is_depot(tables, net.head), net.tail)
    model.at_most("come_home", home, end + model.by_customer(reload, links.i))
    model.count(DURATION, end - (begin if tables.from_departure else first * opening))


def working_time(model: Model) -> None:
    """Driving, loading, service and refuelling fit in a vehicle's working time. M (19)-(20)."""
    ways, most = model.ways, model.tables.vehicles.max_work[model.net.fleet]
    handling = model.x * stop_minutes(model.tables, ways.i, ways.vehicle)
    work = model.by_vehicle(model.driving + handling, ways.k)
    work += model.by_vehicle(_refuelling(model), model.stations.k)
    limited = most < NEVER
    model.at_most("working_time", work[limited], (model.tours * most)[limited])


def period_charges(model: Model) -> None:
    """A vehicle pays for each period in which it drives. M (1), (12), (22)."""
    net, count, size = model.net, len(model.net.starts), len(model.tables.nodes)
    if not model.tables.period_cost.any():
        return
    ways, shares, period, speed = model.ways, model.x, model.ways.period, model.ways.speed
    if model.parts is not None:
        way, period = np.indices((len(ways), count)).reshape(2, -1)
        ways, shares, speed = ways[way], model.parts, flow_speeds(model).ravel()
    k, charged = np.indices((len(net.fleet), count)).reshape(2, -1)
    used = model.variables("used", k, charged, binary=True)
    cell, shares = ways.k * count + period, shares * (ways.km > SHORTEST_PART)
    for name, node in (("charge_to", ways.j), ("charge_from", ways.i)):
        by_customer = model.at_customers(shares.sum(node * len(used) + cell, size * len(used)))
        model.at_most(name, by_customer, used[np.tile(np.arange(len(used)), len(model.customers))])
    if model.parts is not None:
        minutes = (shares * travel_minutes(ways.km, speed)).sum(cell, len(used))
        model.at_most("vehicle_period", minutes, used * (net.ends - net.starts)[charged])
    model.count(COST, used * model.tables.period_cost[net.fleet[k], charged])


def _refuelling(model: Model) -> Terms:
    """[station] minutes."""
    stations = model.stations
    minutes, _ = filling(model.tables, model.net.fleet[stations.k], stations.fuel, stations.j)
    return model.refuel * minutes
