"""A diesel van and an electric one on a straight road, with plans that can be worked by hand.

A km takes a minute. The battery holds 10 kWh, which last 40 km, and the Farm is 40 km away.
"""

import numpy as np

from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.results.result import Result

KM = np.array([0, 40, 20, 30, 10, -10])
SELLS = {"kind": "station", "refuel": {"grid": 0}}
NODES = [
    {"name": "Yard", "window": [480, 1000]},
    {"name": "Farm", "demand": 3, "service": 10},
    {
        "name": "Mill",
        "kind": "station",
        "refuel": {"grid": 1},
        "refuel_time": 2,
        "refuel_curve": {"grid": [[8, 8], [10, 14]]},
        "refuel_surcharge": {"grid": 0.5},
    },
    SELLS | {"refuel_curve": {"grid": [[10, 20]]}},
    SELLS | {"name": "Inn"},
    {"name": "Shop", "demand": 1},
]
DIESEL = {"name": "diesel", "per_km": 0.1, "price": 2, "co2": 2.5}
GRID = {"name": "grid", "unit": "kWh", "tank": 10, "per_km": 0.25, "price": 0.2, "co2": 0.1}
FLEET = [{"name": "van", "fuels": [DIESEL]}, {"name": "e-van", "fixed_cost": 20, "fuels": [GRID]}]


def road(**changes):
    places = [{"latitude": 50, "longitude": km / 100} for km in KM.tolist()]
    fields = {
        "name": "Road",
        "nodes": [node | place for node, place in zip(NODES, places, strict=True)],
        "vehicles": FLEET,
        "roads": [{"km": np.abs(KM - KM[:, None]), "speed": 60}],
        "partial_refuel": True,
    }
    return Instance.from_dict(fields | changes)


SHOP = Tour("van", (Leg(5, 480), Leg(0, 490)))  # costs 4, and emits 5
FARM = Tour("van", (Leg(1, 480), Leg(0, 530)))  # 16, 20
ELECTRIC = Tour(  # 20 fixed, 4 of electricity, 2 in fees and 3.5 in surcharges; emits 2
    "e-van",
    (
        Leg(2, 480, refuel=("grid",), amounts={"grid": 4}),  # 5 to 9 kWh in 2 + 3 + 3 min
        Leg(3, 508, refuel=("grid",)),  # 6.5 to 10 kWh in 7 min
        Leg(1, 525),
        Leg(2, 545, refuel=("grid",), amounts={"grid": 3}),  # 2.5 to 5.5 kWh in 2 + 3 min
        Leg(0, 570),
    ),
)


def charging_result():
    """Plan 0 is all diesel (cost 20, CO2 25), and plan 1 has an electric tour (33.5, 7)."""
    return Result.build(road(), "cost,co2", [Plan((SHOP, FARM)), Plan((SHOP, ELECTRIC))])
