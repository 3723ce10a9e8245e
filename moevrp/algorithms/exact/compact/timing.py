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
from moevrp.engine.legs import SHORTEST_PART
from moevrp.engine.tables import COST, DURATION, EARLINESS, LATENESS, NEVER


def departures(m: Model) -> None:
    """A leg starts in its period, early enough to arrive in time. S (14)-(15); K's limits."""
    m.depart = m.variables("depart", m.net.tail, m.net.head)
    m.at_most("earliest", m.by_arc(m.x * m.ways.earliest), m.depart)
    m.at_most("latest", m.depart, m.by_arc(m.x * m.ways.latest))
    m.arrive = m.depart + m.by_arc(m.driving)


def periods(m: Model) -> None:
    """Each part of a leg lies within its period, with pauses between. M (5)-(6), (9), (12)-(15).

    A leg is known by its customer: slot j leads to j, and slot nodes + i leads home from i.
    """
    assert m.parts is not None
    net, size, count = m.net, len(m.t.nodes), len(m.net.starts)
    slots, slot = np.unique(np.where(net.head, net.head, size + net.tail), return_inverse=True)
    cell, period = np.indices((len(slots), count)).reshape(2, -1)
    cells = (slot[net.arc][:, None] * count + np.arange(count)).ravel()
    minutes = (m.parts * (60 * m.ways.km[:, None] / flow_speeds(m)).ravel()).sum(cells, len(cell))
    driven = m.variables("driven_in", slots[cell], period, binary=True)
    m.at_most("part_in_period", m.parts.sum(cells, len(cell)), driven)
    m.at_most("period_length", minutes, driven * (net.ends - net.starts)[period])

    paused = m.variables("paused", net.tail, net.head)
    m.arrive += paused
    m.at_most("arrival", m.arrive, m.by_arc(m.x * m.ways.due))
    depart, arrive = (times.sum(slot, len(slots))[cell] for times in (m.depart, m.arrive))
    so_far = Terms(sparse.kron(sparse.eye_array(len(slots)), np.tri(count), "csr") @ minutes.matrix)
    to_come = minutes.sum(cell, len(slots))[cell] - so_far + minutes
    margin = net.horizon - net.ends[period]
    m.require("leave_in_time", depart + so_far + driven * margin, upper=net.horizon)
    m.at_most("arrive_after", driven * net.starts[period] + to_come, arrive)


def period_cuts(m: Model) -> None:
    """A leg starts before each of its periods ends and ends after each starts, so also on average.

    The paper lacks these inequalities, which hold without any large M.
    """
    assert m.parts is not None
    net = m.net
    way, period = np.indices((len(m.ways), len(net.starts))).reshape(2, -1)
    w, arcs = m.ways[way], len(net.tail)
    leaves = np.minimum(net.ends[period], w.latest)
    m.at_most("leave_by", m.depart, (m.parts * leaves).sum(net.arc[way], arcs))
    arrives = np.maximum(net.starts[period], w.earliest + 60 * w.km / w.speed)
    m.at_most("arrive_from", (m.parts * arrives).sum(net.arc[way], arcs), m.arrive)


def windows(m: Model) -> None:
    """Service starts within its window, after the arrival and before the departure.

    J (5)-(6); K (4.11)-(4.13); S (12); M (16), (21), (24); B (43) onwards.
    """
    nodes, w = m.t.nodes[1:], m.ways
    due = np.minimum(nodes["due"], m.net.horizon)
    start = m.variables("start", m.customers, lower=np.minimum(nodes["ready"], due), upper=due)
    m.start = m.by_node(start, m.customers)
    m.at_most("arrive_first", m.by_node(m.arrive, m.net.head)[1:], start)
    busy = m.by_node(m.x * stop_minutes(m.t, w.i, w.vehicle), w.i)
    busy += m.by_node(_refuelling(m), m.stations[0])
    m.at_most("serve_first", start + busy[1:], m.by_node(m.depart, m.net.tail)[1:])


def soft_windows(m: Model) -> None:
    """Earliness and lateness. M (25)-(26)."""
    nodes = m.t.nodes
    j = np.flatnonzero(nodes["soft_ready"] > nodes["ready"])
    early = m.variables("early", j)
    m.require("earliness", m.start[j] + early, lower=nodes["soft_ready"][j])
    m.count(EARLINESS, early)
    j = np.flatnonzero(nodes["soft_due"] < nodes["due"])
    late = m.variables("late", j)
    m.require("lateness", m.start[j] - late, upper=nodes["soft_due"][j])
    m.count(LATENESS, late)


def day(m: Model) -> None:
    """When each tour begins and ends, with its trips in order. S (1.b), (11), (13); K (4.23)."""
    t, w, net, (i, j, _) = m.t, m.ways, m.net, m.links
    opening, out = t.nodes["ready"][0], m.x * (w.i == 0)
    first = (m.by_node(out, w.j) - m.by_node(m.link, j))[1:]
    last = (m.by_node(m.x * (w.j == 0), w.i) - m.by_node(m.link, i))[1:]
    begin, end = m.variables("begin", m.customers), m.variables("end", m.customers)
    reload = m.variables("reload", *m.links)  # when the loading for the next trip starts
    m.at_most("after_opening", first * opening, begin)
    m.at_most("depot_wait", begin, first * (net.horizon if t.depot_wait else opening))
    m.at_most("before_closing", end, last * net.horizon)
    m.at_most("reload_if_linked", reload, m.link * net.horizon)
    loading = m.by_node(out * t.vehicles["load_time"][w.vehicle], w.j) + m.by_node(reload, j)
    m.equal("set_out", m.by_node(m.depart * (net.tail == 0), net.head)[1:], begin + loading[1:])
    home = m.by_node(m.arrive * (net.head == 0), net.tail)
    m.at_most("come_home", home[1:], end + m.by_node(reload, i)[1:])
    m.count(DURATION, end - (begin if t.from_departure else first * opening))


def working_time(m: Model) -> None:
    """Driving, loading, service and refuelling fit in a vehicle's working time. M (19)-(20)."""
    w, most = m.ways, m.t.vehicles["max_work"][m.net.fleet]
    work = m.by_vehicle(m.driving + m.x * stop_minutes(m.t, w.i, w.vehicle), w.k)
    work += m.by_vehicle(_refuelling(m), m.stations[1])
    limited = most < NEVER
    m.at_most("working_time", work[limited], (m.tours * most)[limited])


def period_charges(m: Model) -> None:
    """A vehicle pays for each period in which it drives. M (1), (12), (22)."""
    net, count, size = m.net, len(m.net.starts), len(m.t.nodes)
    if not m.t.period_cost.any():
        return
    w, shares, period, speed = m.ways, m.x, m.ways.period, m.ways.speed
    if m.parts is not None:
        way, period = np.indices((len(w), count)).reshape(2, -1)
        w, shares, speed = w[way], m.parts, flow_speeds(m).ravel()
    k, p = np.indices((len(net.fleet), count)).reshape(2, -1)
    used = m.variables("used", k, p, binary=True)
    cell, shares = w.k * count + period, shares * (w.km > SHORTEST_PART)
    for name, node in (("charge_to", w.j), ("charge_from", w.i)):
        by_customer = shares.sum(node * len(used) + cell, size * len(used))[len(used) :]
        m.at_most(name, by_customer, used[np.tile(np.arange(len(used)), size - 1)])
    if m.parts is not None:
        minutes = (shares * (60 * w.km / speed)).sum(cell, len(used))
        m.at_most("vehicle_period", minutes, used * (net.ends - net.starts)[p])
    m.count(COST, used * m.t.period_cost[net.fleet[k], p])


def _refuelling(m: Model) -> Terms:
    """[station] minutes."""
    return m.refuel * m.t.nodes["refuel_time"][m.stations[0]]
