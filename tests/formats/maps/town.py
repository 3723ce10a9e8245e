"""A map on the equator, small enough to work out by hand. Places are in blocks of 0.01 degrees.

(0,1) ---- bypass, 90 km/h ---- (2,1)
  |                               |
(0,0) -- High Street, 30 km/h -- (2,0)
Yard                             Mill
"""

import math

import osmium
import pandas as pd

import moevrp

BLOCK = 6371.0088 * math.radians(0.01)  # km
HIGH_STREET = [(0, 0), (2, 0)]
BYPASS = [(0, 0), (0, 1), (2, 1), (2, 0)]
STOPS = {"Yard": (0, 0), "Mill": (2, 0)}
VAN = {
    "name": "van",
    "fuels": [{"name": "diesel", "price": 1, "co2": 2.5, "per_km": 0.1}],
}


def write_map(path, street=None, more=(), barriers=None):
    """Write the town, with High Street's tags changed, more (places, tags) and tagged places."""
    ways = [
        (HIGH_STREET, {"highway": "residential"} | (street or {})),
        (BYPASS, {"highway": "primary", "maxspeed": "90"}),
        *more,
    ]
    places = dict.fromkeys(place for line, _ in ways for place in line)
    ids = {place: number for number, place in enumerate(places, 1)}
    with osmium.SimpleWriter(str(path)) as writer:
        for (x, y), number in ids.items():
            tags = (barriers or {}).get((x, y), {})
            writer.add_node(
                osmium.osm.mutable.Node(id=number, location=(x / 100, y / 100), tags=tags)
            )
        for number, (line, tags) in enumerate(ways, 1):
            writer.add_way(
                osmium.osm.mutable.Way(id=number, nodes=[ids[p] for p in line], tags=tags)
            )
    return path


def write_stops(folder, stops=STOPS, **columns):
    x, y = zip(*stops.values(), strict=True)
    table = pd.DataFrame({"name": list(stops), "lon": x, "lat": y})
    table[["lon", "lat"]] /= 100
    table.assign(**{"demand": [0] + [10] * (len(stops) - 1)} | columns).to_csv(
        folder / "stops.csv", index=False
    )
    return folder / "stops.csv"


def read_town(folder, stops=STOPS, fleet=None, **tags):
    path = write_map(folder / "town.osm.pbf", **tags)
    return moevrp.read(
        write_stops(folder, stops), map=path, fleet={"vehicles": [VAN]} | (fleet or {})
    )


def town_result(instance):
    """One plan: out along High Street, and back by the bypass."""
    legs = (moevrp.Leg(to=1, depart=0, road=0), moevrp.Leg(to=0, depart=60, road=1))
    return moevrp.Result.build(instance, "cost,co2", [moevrp.Plan((moevrp.Tour("van", legs),))])
