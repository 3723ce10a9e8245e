"""The scheduler's stations and amounts, against a linear program for each choice of stations."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

import moevrp
from moevrp import Fuel, Instance, Node, Road, RoutingProblem, Vehicle

BATTERY, ROUTE, STATIONS = 70, (1, 2, 3), (4, 5)


def random_route(seed):
    """A km takes a minute and a kWh. Each station has its own rate, which falls past 50 kWh."""
    rng = np.random.default_rng(seed)
    nodes = [Node(x=0, y=0, window=(0, 600))]
    for opens in np.cumsum(rng.uniform(20, 110, len(ROUTE))):
        x, y = rng.uniform(-35, 35, 2)
        nodes.append(Node(x=x, y=y, window=(opens, opens + rng.uniform(30, 150))))
    for rate in rng.uniform(0.3, 1.5, len(STATIONS)):
        (x, y), slower = rng.uniform(-25, 25, 2), 1 + 2 * (seed % 2)
        curve = [(50, 50 * rate), (BATTERY, (50 + 20 * slower) * rate)]
        nodes.append(Node(kind="station", x=x, y=y, refuel={"e": 0}, refuel_curve={"e": curve}))
    van = Vehicle(name="van", fuels=[Fuel(name="e", unit="kWh", tank=BATTERY, per_km=1)])
    return Instance(nodes=nodes, vehicles=[van], roads=[Road(speed=60)], partial_refuel=True)


def quickest(instance, stops):
    """The least duration. A call's variables are its amounts below and above the bend."""
    km, calls = instance.km(), [stop for stop in stops if stop in STATIONS]
    size, least = len(stops) + 2 * len(calls), math.inf
    unit = np.eye(size + 1)  # rows are linear in the starts, the amounts and a constant
    for arrives_low in itertools.product((True, False), repeat=len(calls)):
        rows, level, busy, call = [], BATTERY * unit[-1], 0 * unit[-1], 0
        for k, (i, j) in enumerate(itertools.pairwise(stops)):
            rows.append(unit[k] + busy + km[i, j] * unit[-1] - unit[k + 1])
            level, busy = level - km[i, j] * unit[-1], 0 * busy
            rows.append(-level)
            if j in STATIONS:
                (bend, at_bend), (_, at_full) = instance.nodes[j].refuel_curve["e"]
                low, high = unit[len(stops) + 2 * call : len(stops) + 2 * call + 2]
                rows.append(level + low - bend * unit[-1] if arrives_low[call] else low)
                level, call = level + low + high, call + 1
                busy = low * at_bend / bend + high * (at_full - at_bend) / (BATTERY - bend)
                rows.append(level - BATTERY * unit[-1])
        rows, windows = np.array(rows), [instance.nodes[stop].window for stop in stops]
        bounds = [*windows, *[(0, None)] * (2 * len(calls))]
        best = linprog(unit[len(stops) - 1, :-1], rows[:, :-1], -rows[:, -1], bounds=bounds)
        least = min(least, best.fun if best.success else math.inf)
    return least


def with_stations(instance):
    """The route with up to one call on each leg, where no stretch is beyond the range."""
    km = instance.km()
    for calls in itertools.product(((), *((station,) for station in STATIONS)), repeat=4):
        stops = [0, *(s for call, to in zip(calls, (*ROUTE, 0), strict=True) for s in (*call, to))]
        stretch = longest = 0
        for i, j in itertools.pairwise(stops):
            stretch = km[i, j] + stretch * (i not in STATIONS)
            longest = max(longest, stretch)
        if longest <= BATTERY and sum(map(len, calls)) <= 3:
            yield stops


def test_no_choice_of_stations_and_amounts_is_quicker():
    drivable = 0
    for seed in range(60):
        instance = random_route(seed)
        truth = min((quickest(instance, stops) for stops in with_stations(instance)), default=1e9)
        if truth < 1e9:
            plan = RoutingProblem(instance).schedule([ROUTE], weights={"duration": 1})
            assert not moevrp.replay(instance, plan).violations, seed
            assert plan.measures["duration"] <= truth + 1e-5, seed
            stops = [0, *(leg.to for leg in plan.tours[0].legs)]
            assert plan.measures["duration"] == pytest.approx(quickest(instance, stops)), seed
            drivable += 1
    assert drivable >= 20
