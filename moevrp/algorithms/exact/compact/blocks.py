"""The blocks that say where vehicles go and what they carry and burn.

Equation numbers are those of Jandaghi et al. (J), Kazemian and Aref (K), Setak et al. (S),
Mirmohammadi et al. (M) and Bahrami and Bashiri (B). The blocks about time are in `timing`.
"""

import numpy as np
from numpy.typing import NDArray

from moevrp.algorithms.exact.compact.model import Model
from moevrp.algorithms.exact.compact.network import columns, on_ways, stop_minutes
from moevrp.algorithms.exact.program import Terms
from moevrp.engine.arrays import Floats, Ints, Records
from moevrp.engine.evaluation.legs import grade, litres_per_km, litres_per_load_km, travel_minutes
from moevrp.engine.evaluation.loads import gross_tonnes
from moevrp.engine.evaluation.measures import CO2, COST, DISTANCE, FUEL, VEHICLES
from moevrp.engine.evaluation.stops import filling, is_depot, sells
from moevrp.engine.evaluation.tables import NEVER

INSTANT = 1e-2  # minutes; a cycle of steps this short could hide within the solver's tolerance


def routing(model: Model) -> None:
    """Each customer is reached once, and left by the vehicle that came.

    J (3)-(4), (11); K (4.6)-(4.7), (4.16); S (3)-(4); M (2)-(4), (7); B (7)-(9), (13), (15).
    """
    ways = model.ways
    model.x = model.variables(
        "x", ways.i, ways.j, ways.k, ways.road, ways.fuel, ways.level, ways.period, binary=True
    )
    model.require("visit", model.by_customer(model.x, ways.j), 1, 1)
    balance = model.by_visit(model.x, ways.j, ways.k) - model.by_visit(model.x, ways.i, ways.k)
    model.require("continue", model.at_customers(balance), 0, 0)
    model.tours = model.by_vehicle(model.x * ways.sets_out, ways.k)
    model.count(DISTANCE, model.x * ways.km)
    model.count(COST, model.x * on_ways(model.tables.toll, ways))


def trips(model: Model) -> None:
    """A vehicle's trips form a chain: the one that ends with i is followed by one that starts at j.

    Replaces the trip index of M (8), (23), which does not put the trips in time order.
    """
    ways, most = model.ways, model.tables.vehicles.max_trips[model.net.fleet]
    shape = (len(model.tables.nodes), len(model.tables.nodes), len(most))
    i, j, k = np.indices(shape).reshape(3, -1)
    ready = model.tables.nodes.ready[i] + stop_minutes(model.tables, i, model.net.fleet[k])
    possible = _between_customers(model, i, j) & (i != j) & (most[k] > 1)
    model.links = columns(i=i, j=j, k=k)[possible & (ready <= model.tables.nodes.due[j])]
    i, j, k = model.links.i, model.links.j, model.links.k
    model.link = model.variables("link", i, j, k, binary=True)
    ends_trip = model.by_visit(model.x * ways.comes_home, ways.i, ways.k)
    starts_trip = model.by_visit(model.x * ways.sets_out, ways.j, ways.k)
    model.at_most("link_from", model.by_visit(model.link, i, k), ends_trip)
    model.at_most("link_to", model.by_visit(model.link, j, k), starts_trip)
    all_trips, model.tours = model.tours, model.tours - model.by_vehicle(model.link, k)
    model.at_most("trips", all_trips, model.tours * most)


def fleet(model: Model) -> None:
    """At most, or exactly, the vehicles at hand. K (4.9)-(4.10); S (2), (5); B (6)."""
    trucks, types = model.tables.vehicles, model.net.fleet
    used = model.tours.sum(types, len(trucks))
    model.require("fleet", used, trucks.count * model.tables.use_all, trucks.count)
    if model.net.individual:
        model.require("one_tour", model.tours, upper=1)
        twins = np.flatnonzero(types[1:] == types[:-1])
        model.at_most("first_twin_first", model.tours[twins + 1], model.tours[twins])
    model.count(VEHICLES, model.tours)
    model.count(COST, used * trucks.fixed_cost)


def load(model: Model) -> None:
    """The load on board flows along the arcs, and weighs on the fuel burnt.

    K (4.14)-(4.15); S (6)-(10). Replaces J (7)-(10), M (18) and B (10).
    """
    tables, demand = model.tables, model.tables.nodes.demand
    keys = np.column_stack([model.ways[name] for name in ("i", "j", "k", "road", "fuel")])
    _, model.lanes, lane = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    ways, driven = model.ways[model.lanes], model.x.sum(lane.ravel(), len(model.lanes))
    room = np.minimum(tables.vehicles.capacity[ways.vehicle], demand.sum()) - demand[ways.i]
    room = np.where(ways.comes_home, 0, np.maximum(room, demand[ways.j]))
    carried = model.variables("load", ways.i, ways.j, ways.k, ways.road, ways.fuel, upper=room)
    left_there = model.by_customer(carried, ways.j) - model.by_customer(carried, ways.i)
    model.require("deliver", left_there, demand[model.customers], demand[model.customers])
    model.at_most("least_load", driven * demand[ways.j], carried)
    model.at_most("capacity", carried, driven * room)
    burning, climb = _fuel_of(model, ways), on_ways(tables.climb, ways)
    per_km = litres_per_load_km(tables, burning, 1.0, climb)  # the same at any speed
    model.load_litres = carried * (ways.km * per_km)


def steady_speeds(model: Model) -> None:
    """A leg is driven at one speed throughout. J (17); K (4.4); S (1.a); B (2), (5)."""
    ways = model.ways
    model.driving = model.x * travel_minutes(ways.km, ways.speed)
    model.litres = model.x * _empty_litres(model, ways, ways.speed)
    model.count(CO2, model.x * _tabulated_co2(model)[np.arange(len(ways)), ways.period])


def flowing_speeds(model: Model) -> None:
    """A leg is split among the periods, each with its speed and emission. M (1), (10)-(11)."""
    periods = len(model.net.starts)
    way, period = np.indices((len(model.ways), periods)).reshape(2, -1)
    ways = model.ways[way]
    in_time = (ways.earliest <= model.net.ends[period]) & (model.net.starts[period] <= ways.due)
    model.parts = model.variables(
        "part", ways.i, ways.j, ways.k, ways.road, ways.fuel, ways.level, period, upper=in_time
    )
    model.equal("whole_leg", model.parts.sum(way, len(model.ways)), model.x)
    speed = flow_speeds(model).ravel()
    model.driving = (model.parts * travel_minutes(ways.km, speed)).sum(way, len(model.ways))
    model.litres = (model.parts * _empty_litres(model, ways, speed)).sum(way, len(model.ways))
    model.count(CO2, model.parts * _tabulated_co2(model).ravel())


def fuel(model: Model) -> None:
    """What is burnt costs money and emits CO2. J (2.b); K (4.1); S (1.a); B (2), (5)."""
    for litres, ways in ((model.litres, model.ways), (model.load_litres, model.ways[model.lanes])):
        model.count(FUEL, litres)
        model.count(CO2, litres * _fuel_of(model, ways).co2)
        model.count(COST, litres * _fuel_of(model, ways).price)


def tanks(model: Model) -> None:
    """What is left in each tank flows along the arcs, and a stop may fill it. B (3), (16)-(42)."""
    tables, ways, net, lanes = model.tables, model.ways, model.net, model.ways[model.lanes]
    limited = tables.fuels.tank < NEVER
    sizes = np.where(limited, tables.fuels.tank, 0)  # unlimited tanks are left out
    everywhere = np.indices((*limited.shape, len(tables.nodes)), sparse=True)
    sold = sells(tables, *everywhere) & limited[..., None]
    k, filled, j = np.nonzero(sold[net.fleet])
    model.stations, vehicle = columns(j=j, k=k, fuel=filled), net.fleet[k]
    model.refuel = model.variables("refuel", j, k, filled, binary=True)
    visits = model.by_visit(model.x, ways.j, ways.k)
    model.at_most("refuel_on_visit", model.refuel, visits[j * len(net.fleet) + k])
    _, fees = filling(tables, vehicle, filled, j)
    model.count(COST, model.refuel * fees)
    for tank in np.flatnonzero(limited.any(axis=0)):
        empty = model.litres * ((ways.fuel == tank) & limited[ways.vehicle, tank])
        for_load = model.load_litres * ((lanes.fuel == tank) & limited[lanes.vehicle, tank])
        burnt = model.by_arc(empty) + for_load.sum(net.arc[model.lanes], len(net.tail))
        level = model.variables(f"tank{tank}", net.tail, net.head)
        model.at_most(f"tank_size{tank}", level, model.by_arc(model.x * sizes[ways.vehicle, tank]))
        model.at_most(f"range{tank}", burnt, level)
        topped = model.by_customer(model.refuel * ((filled == tank) * sizes[vehicle, tank]), j)
        left = model.by_customer(level - burnt, net.head) + topped
        model.at_most(f"tank_left{tank}", model.by_customer(level, net.tail), left)


def order(model: Model) -> None:
    """Time rules out subtours, except among steps that take none: rank those. B (11)-(12)."""
    ways, size = model.ways, len(model.tables.nodes)
    handling = stop_minutes(model.tables, ways.i, ways.vehicle)
    quick = handling + travel_minutes(ways.km, ways.speed) < INSTANT
    direct = quick & _between_customers(model, ways.i, ways.j)
    linked = np.isin(model.links.i, ways.i[quick & ways.comes_home])
    steps = np.r_[(ways.i * size + ways.j)[direct], (model.links.i * size + model.links.j)[linked]]
    if not len(steps):
        return
    pairs, pair = np.unique(steps, return_inverse=True)
    taken: Terms = model.x[direct].sum(pair[: direct.sum()], len(pairs))
    taken += model.link[linked].sum(pair[direct.sum() :], len(pairs))
    rank = model.variables("rank", np.arange(size), upper=size)
    fall = rank[pairs // size] - rank[pairs % size]
    model.require("order", fall + taken * (size + 1), upper=size)


def cuts(model: Model) -> None:
    """Inequalities that every plan meets, which the papers lack and the relaxation needs."""
    net, size, demand = model.net, len(model.tables.nodes), model.tables.nodes.demand
    driven = model.variables("arc", net.tail, net.head, binary=True)
    model.equal("arc_driven", driven, model.by_arc(model.x))
    inner = _between_customers(model, net.tail, net.head)
    low, high = np.sort([net.tail[inner], net.head[inner]], axis=0)
    pairs, pair = np.unique(low * size + high, return_inverse=True)
    model.require("one_direction", driven[inner].sum(pair, len(pairs)), upper=1)
    largest = max(model.tables.vehicles.capacity.max(), 1e-9)
    fewest = max(1, np.ceil(demand.sum() / largest - 1e-6))
    model.require("enough_trips", (driven * is_depot(model.tables, net.tail)).sum(), lower=fewest)


def flow_speeds(model: Model) -> Floats:
    """[way, period] km/h."""
    tables, ways = model.tables, model.ways
    return np.minimum(tables.levels[ways.level, None], on_ways(tables.limit, ways))


def _between_customers(model: Model, i: Ints, j: Ints) -> NDArray[np.bool_]:
    return ~(is_depot(model.tables, i) | is_depot(model.tables, j))


def _fuel_of(model: Model, ways: Records) -> Records:
    return model.tables.fuels[ways.vehicle, ways.fuel]


def _empty_litres(model: Model, ways: Records, speed: Floats) -> Floats:
    tables, burning = model.tables, _fuel_of(model, ways)
    tonnes = gross_tonnes(tables, tables.vehicles[ways.vehicle], 0.0)
    graded = tonnes * grade(burning, on_ways(tables.climb, ways))
    return ways.km * litres_per_km(burning, speed, graded)


def _tabulated_co2(model: Model) -> Floats:
    """[way, period] kg, if all of it is driven in that period."""
    factor = model.ways.km * model.tables.vehicles.co2_factor[model.ways.vehicle]
    return on_ways(model.tables.emission, model.ways) * factor[:, None]
