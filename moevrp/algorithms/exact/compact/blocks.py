"""The blocks that say where vehicles go and what they carry and burn.

Equation numbers are those of Jandaghi et al. (J), Kazemian and Aref (K), Setak et al. (S),
Mirmohammadi et al. (M) and Bahrami and Bashiri (B). The blocks about time are in `timing`.
"""

from typing import Any

import numpy as np

from moevrp.algorithms.exact.compact.model import Model
from moevrp.algorithms.exact.compact.network import on_ways, stop_minutes
from moevrp.algorithms.exact.program import Terms
from moevrp.engine import legs
from moevrp.engine.tables import CO2, COST, DISTANCE, FUEL, NEVER, VEHICLES, Floats, Records

# The engine's formula, uncompiled, works on whole arrays.
litres_per_km: Any = getattr(legs.litres_per_km, "py_func", legs.litres_per_km)
INSTANT = 1e-2  # minutes; a cycle of steps this short could hide within the solver's tolerance


def routing(m: Model) -> None:
    """Each customer is reached once, and left by the vehicle that came.

    J (3)-(4), (11); K (4.6)-(4.7), (4.16); S (3)-(4); M (2)-(4), (7); B (7)-(9), (13), (15).
    """
    w = m.ways
    m.x = m.variables("x", w.i, w.j, w.k, w.road, w.fuel, w.level, w.period, binary=True)
    m.require("visit", m.by_node(m.x, w.j)[1:], 1, 1)
    balance = m.by_visit(m.x, w.j, w.k) - m.by_visit(m.x, w.i, w.k)
    m.require("continue", balance[len(m.net.fleet) :], 0, 0)
    m.tours = m.by_vehicle(m.x * (w.i == 0), w.k)
    m.count(DISTANCE, m.x * w.km)
    m.count(COST, m.x * on_ways(m.t.toll, w))


def trips(m: Model) -> None:
    """A vehicle's trips form a chain: the one that ends with i is followed by one that starts at j.

    Replaces the trip index of M (8), (23), which does not put the trips in time order.
    """
    w, most = m.ways, m.t.vehicles["max_trips"][m.net.fleet]
    shape = (len(m.t.nodes), len(m.t.nodes), len(most))
    i, j, k = links = np.indices(shape).reshape(3, -1)
    ready = m.t.nodes["ready"][i] + stop_minutes(m.t, i, m.net.fleet[k])
    i, j, k = m.links = links[
        :, (i * j > 0) & (i != j) & (most[k] > 1) & (ready <= m.t.nodes["due"][j])
    ]
    m.link = m.variables("link", i, j, k, binary=True)
    m.at_most("link_from", m.by_visit(m.link, i, k), m.by_visit(m.x * (w.j == 0), w.i, w.k))
    m.at_most("link_to", m.by_visit(m.link, j, k), m.by_visit(m.x * (w.i == 0), w.j, w.k))
    all_trips, m.tours = m.tours, m.tours - m.by_vehicle(m.link, k)
    m.at_most("trips", all_trips, m.tours * most)


def fleet(m: Model) -> None:
    """At most, or exactly, the vehicles at hand. K (4.9)-(4.10); S (2), (5); B (6)."""
    trucks, types = m.t.vehicles, m.net.fleet
    used = m.tours.sum(types, len(trucks))
    m.require("fleet", used, trucks["count"] * m.t.use_all, trucks["count"])
    if m.net.individual:
        m.require("one_tour", m.tours, upper=1)
        twins = np.flatnonzero(types[1:] == types[:-1])
        m.at_most("first_twin_first", m.tours[twins + 1], m.tours[twins])
    m.count(VEHICLES, m.tours)
    m.count(COST, used * trucks["fixed_cost"])


def load(m: Model) -> None:
    """The load on board flows along the arcs, and weighs on the fuel burnt.

    K (4.14)-(4.15); S (6)-(10). Replaces J (7)-(10), M (18) and B (10).
    """
    t, demand = m.t, m.t.nodes["demand"]
    keys = np.column_stack([m.ways[name] for name in ("i", "j", "k", "road", "fuel")])
    _, m.lanes, lane = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    w, driven = m.ways[m.lanes], m.x.sum(lane.ravel(), len(m.lanes))
    room = np.minimum(t.vehicles["capacity"][w.vehicle], demand.sum()) - demand[w.i]
    room = np.where(w.j > 0, np.maximum(room, demand[w.j]), 0)
    f = m.variables("load", w.i, w.j, w.k, w.road, w.fuel, upper=room)
    m.require("deliver", (m.by_node(f, w.j) - m.by_node(f, w.i))[1:], demand[1:], demand[1:])
    m.at_most("least_load", driven * demand[w.j], f)
    m.at_most("capacity", f, driven * room)
    fuel, climb = _fuel_of(m, w), on_ways(t.climb, w)
    loaded, empty = (litres_per_km(fuel, 1.0, tonnes, climb) for tonnes in (t.tonnes_per_unit, 0))
    m.load_litres = f * (w.km * (loaded - empty))


def steady_speeds(m: Model) -> None:
    """A leg is driven at one speed throughout. J (17); K (4.4); S (1.a); B (2), (5)."""
    w = m.ways
    m.driving = m.x * (60 * w.km / w.speed)
    m.litres = m.x * _empty_litres(m, w, w.speed)
    m.count(CO2, m.x * _tabulated_co2(m)[np.arange(len(w)), w.period])


def flowing_speeds(m: Model) -> None:
    """A leg is split among the periods, each with its speed and emission. M (1), (10)-(11)."""
    periods = len(m.net.starts)
    way, period = np.indices((len(m.ways), periods)).reshape(2, -1)
    w = m.ways[way]
    in_time = (w.earliest <= m.net.ends[period]) & (m.net.starts[period] <= w.due)
    m.parts = m.variables("part", w.i, w.j, w.k, w.road, w.fuel, w.level, period, upper=in_time)
    m.equal("whole_leg", m.parts.sum(way, len(m.ways)), m.x)
    speed = flow_speeds(m).ravel()
    m.driving = (m.parts * (60 * w.km / speed)).sum(way, len(m.ways))
    m.litres = (m.parts * _empty_litres(m, w, speed)).sum(way, len(m.ways))
    m.count(CO2, m.parts * _tabulated_co2(m).ravel())


def fuel(m: Model) -> None:
    """What is burnt costs money and emits CO2. J (2.b); K (4.1); S (1.a); B (2), (5)."""
    for litres, w in ((m.litres, m.ways), (m.load_litres, m.ways[m.lanes])):
        m.count(FUEL, litres)
        m.count(CO2, litres * _fuel_of(m, w).co2)
        m.count(COST, litres * _fuel_of(m, w).price)


def tanks(m: Model) -> None:
    """What is left in each tank flows along the arcs, and a stop may fill it. B (3), (16)-(42)."""
    t, w, net, lanes = m.t, m.ways, m.net, m.ways[m.lanes]
    sizes = np.where(t.fuels["tank"] < NEVER, t.fuels["tank"], 0)  # unlimited tanks are left out
    limited = t.fuels["tank"] < NEVER
    sold = ((t.refuel_fee >= 0) & limited[..., None])[net.fleet]
    k, filled, j = np.nonzero(sold)
    m.stations, vehicle = np.array([j, k, filled]), net.fleet[k]
    m.refuel = m.variables("refuel", j, k, filled, binary=True)
    m.at_most("refuel_on_visit", m.refuel, m.by_visit(m.x, w.j, w.k)[j * len(net.fleet) + k])
    m.count(COST, m.refuel * t.refuel_fee[vehicle, filled, j])
    for f in np.flatnonzero(limited.any(axis=0)):
        burnt = m.by_arc(m.litres * ((w.fuel == f) & limited[w.vehicle, f]))
        burnt += (m.load_litres * ((lanes.fuel == f) & limited[lanes.vehicle, f])).sum(
            net.arc[m.lanes], len(net.tail)
        )
        level = m.variables(f"tank{f}", net.tail, net.head)
        m.at_most(f"tank_size{f}", level, m.by_arc(m.x * sizes[w.vehicle, f]))
        m.at_most(f"range{f}", burnt, level)
        topped = m.by_node(m.refuel * ((filled == f) * sizes[vehicle, f]), j)
        left = m.by_node(level - burnt, net.head) + topped
        m.at_most(f"tank_left{f}", m.by_node(level, net.tail)[1:], left[1:])


def order(m: Model) -> None:
    """Time rules out subtours, except among steps that take none: rank those. B (11)-(12)."""
    w, size = m.ways, len(m.t.nodes)
    quick = stop_minutes(m.t, w.i, w.vehicle) + 60 * w.km / w.speed < INSTANT
    direct = quick & (w.i * w.j > 0)
    linked = np.isin(m.links[0], w.i[quick & (w.j == 0)])
    steps = np.r_[(w.i * size + w.j)[direct], (m.links[0] * size + m.links[1])[linked]]
    if not len(steps):
        return
    pairs, pair = np.unique(steps, return_inverse=True)
    taken: Terms = m.x[direct].sum(pair[: direct.sum()], len(pairs))
    taken += m.link[linked].sum(pair[direct.sum() :], len(pairs))
    rank = m.variables("rank", np.arange(size), upper=size)
    m.require("order", rank[pairs // size] - rank[pairs % size] + taken * (size + 1), upper=size)


def cuts(m: Model) -> None:
    """Inequalities that every plan meets, which the papers lack and the relaxation needs."""
    net, size, demand = m.net, len(m.t.nodes), m.t.nodes["demand"]
    driven = m.variables("arc", net.tail, net.head, binary=True)
    m.equal("arc_driven", driven, m.by_arc(m.x))
    inner = net.tail * net.head > 0
    low, high = np.sort([net.tail[inner], net.head[inner]], axis=0)
    pairs, pair = np.unique(low * size + high, return_inverse=True)
    m.require("one_direction", driven[inner].sum(pair, len(pairs)), upper=1)
    largest = max(m.t.vehicles["capacity"].max(), 1e-9)
    fewest = max(1, np.ceil(demand.sum() / largest - 1e-6))
    m.require("enough_trips", (driven * (net.tail == 0)).sum(), lower=fewest)


def flow_speeds(m: Model) -> Floats:
    """[way, period] km/h."""
    return np.minimum(m.t.levels[m.ways.level, None], on_ways(m.t.limit, m.ways))


def _fuel_of(m: Model, w: Records) -> Records:
    return m.t.fuels[w.vehicle, w.fuel].view(np.recarray)


def _empty_litres(m: Model, w: Records, speed: Floats) -> Floats:
    tonnes = m.t.vehicles["tonnes"][w.vehicle]
    return w.km * litres_per_km(_fuel_of(m, w), speed, tonnes, on_ways(m.t.climb, w))


def _tabulated_co2(m: Model) -> Floats:
    """[way, period] kg, if all of it is driven in that period."""
    factor = m.ways.km * m.t.vehicles["co2_factor"][m.ways.vehicle]
    return on_ways(m.t.emission, m.ways) * factor[:, None]
