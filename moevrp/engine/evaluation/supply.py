"""Packing where fuel is to be had: curves, surcharges, and how the stations lie to one another."""

import math

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from moevrp.engine.arrays import Floats, Ints, Records
from moevrp.engine.evaluation.legs import least_litres_per_km, litres_per_km
from moevrp.engine.evaluation.loads import gross_tonnes
from moevrp.engine.evaluation.tables import BATTERY, NEVER, NO_NODE, POINT, Supply, Tables
from moevrp.model.instance import Instance

Curve = tuple[tuple[float, float], ...]
HOP = 0.1  # what a call counts for on a way between two stations, as a share of the range
DOUBTFUL = 3  # times their km count for hops that a full vehicle cannot make
LEVELS = 32  # at which the slopes of two curves are compared


def pack_supply(instance: Instance, tables: Tables) -> Supply:
    """The supply of an instance whose other tables are packed."""
    curve, surcharge, curves = _meters(instance, tables.refuel_fee.shape)
    stations = np.array(instance.stations, np.int64)
    batteries = _batteries(tables, curve, curves)
    place = np.full(len(tables.nodes), NO_NODE)
    place[stations] = range(len(stations))
    km = tables.km[:, :, stations].min(axis=0)
    bridges, in_a_row = _bridges(tables, batteries, km[stations], stations)
    merits = _merits(tables, stations, curves, curve[..., stations], surcharge[..., stations])
    outranks = np.ones((len(stations),) * 2, bool)
    for merit in np.unique(merits, axis=0) if len(stations) else ():
        outranks &= merit[:, None] <= merit
    return Supply(
        curve=curve,
        curves=curves.view(np.recarray),
        surcharge=surcharge,
        batteries=batteries.view(np.recarray),
        stations=stations,
        place=place,
        nearest=np.ascontiguousarray(stations[km.argsort(axis=1, kind="stable")], np.int32),
        outranks=outranks,
        supreme=np.asarray(outranks.all(axis=1)),
        bridges=bridges,
        in_a_row=in_a_row,
    )


def _meters(instance: Instance, shape: tuple[int, ...]) -> tuple[Ints, Floats, Records]:
    curve, surcharge = np.zeros(shape, np.int64), np.zeros(shape)
    numbers: dict[Curve, int] = {((1.0, 0.0),): 0}
    sellers = [(j, n) for j, n in enumerate(instance.nodes) if n.refuel_curve or n.refuel_surcharge]
    for v, vehicle in enumerate(instance.vehicles):
        for f, fuel in enumerate(vehicle.fuels):
            for j, node in sellers:
                surcharge[v, f, j] = node.refuel_surcharge.get(fuel.name, 0.0)
                if points := node.refuel_curve.get(fuel.name):
                    curve[v, f, j] = numbers.setdefault(points, len(numbers))
    curves = np.zeros((len(numbers), 1 + max(map(len, numbers))), POINT)
    curves["level"] = curves["minutes"] = math.inf
    for row, points in zip(curves, numbers, strict=True):
        levels, minutes = np.transpose([(0.0, 0.0), *points])
        pieces = row[: len(points)]
        pieces["level"], pieces["minutes"] = levels[:-1], minutes[:-1]
        pieces["rate"] = np.diff(minutes) / np.diff(levels)
    return curve, surcharge, curves


def _batteries(tables: Tables, curve: Ints, curves: Records) -> Records:
    rows = np.zeros(len(tables.vehicles), BATTERY)
    rows["sure_km"] = rows["most_km"] = math.inf
    best_rates = curves["rate"].min(axis=1, where=curves["level"] < math.inf, initial=math.inf)
    for v, (row, truck) in enumerate(zip(rows, tables.vehicles, strict=True)):
        fuels, sold = tables.fuels[v, : truck.fuels], tables.refuel_fee[v, 0] >= 0
        if (fuels.tank >= NEVER).all():
            continue
        speeds = np.minimum.outer(tables.levels, [tables.limit.min(), tables.limit.max()])
        speeds = speeds.clip(1e-3, NEVER)
        load = min(truck.capacity, tables.nodes.demand.sum() + tables.nodes.pickup.sum())
        usual = np.minimum(tables.levels, np.median(tables.limit[..., :20, :, :].clip(0, NEVER)))
        laden = litres_per_km(fuels, usual.clip(1e-3)[:, None], gross_tonnes(tables, truck, load))
        tonnes = 0.0 if tables.climb.any() else truck.tonnes
        least = least_litres_per_km(fuels) + fuels.per_tonne_km * tonnes
        if (speeds[:, 0] == speeds[:, 1]).all() and not tables.continuous:
            least = litres_per_km(fuels, speeds[:, :1], tonnes).min(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            row["sure_km"] = np.nan_to_num(fuels.tank / laden.min(axis=0), nan=NEVER).max()
            row["most_km"] = np.nan_to_num(fuels.tank / least, nan=NEVER).max()
        if truck.fuels == 1:
            rate = best_rates[curve[v, 0, sold]].min() if sold.any() else 0.0
            row["least_use"], row["rate"] = least[0] * (1 - 1e-12), rate
            row["full_charge"] = rate * fuels.tank[0]
    return rows


def _bridges(
    tables: Tables, batteries: Records, km: Floats, stations: Ints
) -> tuple[np.ndarray, int]:
    """Each layer's next stations, and the most calls in a row that a vehicle is given."""
    usable = (tables.refuel_fee[..., stations] >= 0).any(axis=1)
    kinds = np.column_stack([batteries["sure_km"], batteries["most_km"], usable])
    kinds, layer = np.unique(kinds, axis=0, return_inverse=True)
    batteries["layer"], goals = layer.ravel(), np.arange(len(stations))
    bridges, most_hops = np.tile(goals.astype(np.int16), (len(kinds), len(goals), 1)), 1
    for following, (sure, most, *open_to) in zip(bridges, kinds, strict=True):
        within = np.outer(open_to, open_to) > 0
        direct = np.isfinite(km) & (km <= sure)
        if direct[within].all():
            continue
        lengths = np.where(direct, km, DOUBTFUL * km) + HOP * min(sure, km[np.isfinite(km)].max())
        lengths[~(within & (km <= most))] = math.inf
        graph = csgraph_from_dense(lengths.T, null_value=math.inf)
        found = shortest_path(graph, return_predecessors=True)[1].T
        following[...] = np.where(direct | (found < 0), following, found)
        at, hops = following, 1
        while (at != goals).any():
            at, hops = following[at, goals], hops + 1
        most_hops = max(most_hops, hops)
    return bridges, min(len(stations), most_hops + 2)


def _merits(
    tables: Tables, stations: Ints, curves: Records, curve: Ints, surcharge: Floats
) -> Floats:
    """[merit, station]: all that tells stations apart, other than their places. Less is better."""
    nodes, fees = tables.nodes[stations], tables.refuel_fee[..., stations]
    merits = [nodes["ready"], -nodes["due"], nodes["service"], nodes["refuel_time"]]
    for v, f in np.argwhere(tables.fuels["tank"] < NEVER):
        levels = np.linspace(0, tables.fuels[v, f].tank, LEVELS, endpoint=False)
        pieces = (curves["level"][..., None] <= levels).sum(axis=1) - 1
        rates = np.take_along_axis(curves["rate"], pieces, axis=1)[curve[v, f]].T
        merits += [*np.where(fees[v, f] < 0, math.inf, [fees[v, f], surcharge[v, f], *rates])]
    return np.array(merits)
