"""A small fleet with every feature of real ones, and plans whose figures can be worked by hand.

Every leg is 10 km and takes 15 minutes, but the two at the Mill are 0 km and 5 minutes apart.
"""

import numpy as np

from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.results.result import Result

PLACES = {
    "York": (53.96, -1.08),
    "Mill": (53.90, -0.95),
    "Mill shop": (53.89, -0.96),
    "Leeds": (53.80, -1.55),
    "Otley": (53.90, -1.69),
    "Ripon": (54.14, -1.52),
    "Goole": (53.70, -0.87),
}
FACTS = {
    "York": {"window": [360, 1080]},
    "Mill": {"demand": 200, "other_demand": {"m3": 1}, "release": 420, "skip_cost": 100},
    "Mill shop": {"pickup": 500, "other_pickup": {"m3": 3}, "skip_cost": 100},
    "Leeds": {"kind": "depot", "window": [420, 1200]},
    "Otley": {"demand": 100, "pickup": 50, "service": 10, "skip_cost": 100},
    "Ripon": {"demand": 300, "service": 20, "vehicles": ["e-van"], "skip_cost": 8},
    "Goole": {"demand": 100, "skip_cost": 7},
}
LORRY = {
    "name": "lorry",
    "count": 1,
    "capacity": 1000,
    "other_capacity": {"m3": 4},
    "km_cost": 0.5,
    "fuels": [{"name": "diesel", "per_km": 0.2, "price": 2, "co2": 2.5}],
}
E_VAN = {
    "name": "e-van",
    "capacity": 600,
    "depot": "Leeds",
    "end": "open",
    "shift": [480, 720],
    "fixed_cost": 10,
    "fuels": [{"name": "grid", "unit": "kWh", "tank": 50, "per_km": 0.3, "price": 0.5, "co2": 0.2}],
}


def fleet():
    km, minutes = np.full((7, 7), 10.0), np.full((7, 7), 15.0)
    km[[1, 2], [2, 1]], minutes[[1, 2], [2, 1]] = 0, 5
    nodes = [
        {"name": name, "latitude": north, "longitude": east, **FACTS[name]}
        for name, (north, east) in PLACES.items()
    ]
    roads = [{"km": km, "minutes": [minutes]}]
    return Instance(name="Yorkshire", nodes=nodes, vehicles=[LORRY, E_VAN], roads=roads)


MILLS = Tour("lorry", (Leg(1, 420), Leg(2, 435), Leg(0, 440)))  # costs 18, and emits 10
MILLS_AND_GOOLE = Tour("lorry", (Leg(1, 420), Leg(2, 435), Leg(6, 440), Leg(0, 455)))  # 27, 15
OTLEY_AND_RIPON = Tour("e-van", (Leg(4, 480), Leg(5, 505)))  # 13, 1.2
PLANS = (Plan((MILLS, OTLEY_AND_RIPON)), Plan((MILLS_AND_GOOLE, OTLEY_AND_RIPON)), Plan(()))


def fleet_result(objectives="cost,co2,unserved"):
    """By cost: plan 0 (38) leaves Goole out, plan 1 (40) nobody and plan 2 (315) everybody."""
    return Result.build(fleet(), objectives, PLANS)
