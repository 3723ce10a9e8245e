"""The time and memory that `moevrp convert --map` takes on a generated city.

The city is a grid in which every node is a junction, which is harder than a real map of as many
nodes. Every tenth street is a main road, and a third of the others are one-way.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium
import pandas as pd

BLOCK = 0.0008  # degrees between streets
CORNER = (5.0, 45.0)  # longitude, latitude
BLOCKS_PER_WAY = 8


def write_city(path: Path, side: int, rng: np.random.Generator) -> None:
    """Write a map of `side` by `side` junctions, each a little off its place."""
    ids = np.arange(1, side**2 + 1).reshape(side, side)
    places = np.indices(ids.shape).reshape(2, -1).T + rng.uniform(-0.3, 0.3, (ids.size, 2))
    with osmium.SimpleWriter(str(path)) as writer:
        for number, place in enumerate((CORNER + BLOCK * places).tolist(), 1):
            writer.add_node(osmium.osm.mutable.Node(id=number, location=tuple(place)))
        for number, street in enumerate([*ids, *ids.T]):
            tags = {
                "highway": "residential",
                "oneway": rng.choice(["yes", "-1", *["no"] * 4]).item(),
            }
            if number % 10 == 0:
                tags = {"highway": "primary", "maxspeed": rng.choice(["50", "70"]).item()}
            for first in range(0, side - 1, BLOCKS_PER_WAY):
                nodes = street[first : first + BLOCKS_PER_WAY + 1].tolist()
                way = osmium.osm.mutable.Way(id=1 + number * side + first, nodes=nodes, tags=tags)
                writer.add_way(way)


def write_stops(path: Path, stops: int, side: int, rng: np.random.Generator) -> None:
    """Write a table of customers all over the city, with a depot first."""
    places = CORNER + BLOCK * rng.uniform(0, side - 1, (stops, 2))
    table = pd.DataFrame(places.round(6), columns=["longitude", "latitude"])
    table.assign(demand=100 * (table.index > 0)).to_csv(path, index=False)


def main() -> None:
    """Print the elapsed and processor seconds, the peak memory and the size of the instance."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=500)
    parser.add_argument("--nodes", type=int, default=500_000)
    parser.add_argument("--keep", type=Path, help="Write the files to this folder.")
    options, rng = parser.parse_args(), np.random.default_rng(0)
    side = int(np.ceil(options.nodes**0.5))
    with tempfile.TemporaryDirectory() as scratch:
        (folder := options.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        city, stops, out = (folder / name for name in ("city.osm.pbf", "stops.csv", "city.json"))
        write_city(city, side, rng)
        write_stops(stops, options.stops, side, rng)
        command = [sys.executable, "-m", "moevrp", "convert", stops, "--map", city, "--out", out]
        start = time.perf_counter()
        subprocess.run(command, check=True)
        seconds, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
        print(
            f"{options.stops:,} stops on {side**2:,} nodes: {seconds:.0f} s, "
            f"{used.ru_utime + used.ru_stime:.0f} processor seconds, "
            f"{used.ru_maxrss * 1024 / 1e9:.2f} GB at most, "
            f"{out.stat().st_size / 1e6:.0f} MB written"
        )


if __name__ == "__main__":
    main()
