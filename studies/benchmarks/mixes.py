"""Random tiny instances that mix every feature, in the round numbers that users type.

Distances, speeds and times are multiples of five, so windows close and vehicles become ready
exactly as a period starts.
"""

from typing import Any

import numpy as np

from moevrp.model.instance import Instance

OBJECTIVES = (
    *("total_cost", "cost", "duration", "co2", "distance", "fuel"),
    *("cost,co2", "cost,co2", "cost,co2", "co2,cost", "total_cost,duration", "duration,co2"),
    *("distance,fuel", "distance,vehicles", "vehicles,cost", "lateness,cost", "cost,earliness"),
    *("earliness,lateness", "cost,co2,duration", "distance,lateness,vehicles"),
)
FLEET_OBJECTIVES = ("cost,unserved", "unserved,duration", "energy,fuel", "energy,cost")
MONEY = (1, 1, 1, 1e-7, 1e-3, 1e4, 1e8)  # the size of the currency: totals run from 1e-5 to 1e10
PERIODS = ([0], [0, 60], [0, 60, 70], [0, 30, 60], [0, 30, 60, 120])


class Mix:
    """One draw: an `instance` of one to `most` customers, and its `objectives`.

    With `fleets`, it also has some of the features of real fleets, and with `stations` one or two
    of those, small tanks and charging curves.
    """

    def __init__(
        self, seed: int, most: int = 3, fleets: bool = False, stations: bool = False
    ) -> None:
        self._rng = np.random.default_rng(seed)
        self._size = int(self._rng.integers(2, most + 2))
        self._size += self._pick(0, 0, 1, 2) * (self._size > 2) if fleets else 0
        self._stations = self._pick(1, 2) if stations else 0
        self._size += self._stations
        self._money, self._periods = self._pick(*MONEY), self._pick(*PERIODS)
        self._clock = self._pick(0, 0, 0, 480, 10_080)  # the minute at which the day starts
        self._unit = self._pick(1, 1, 1, 1e-3, 1e4)  # of demand
        self.objectives = self._pick(*OBJECTIVES)
        fields = {"name": f"mix-{seed}"} | self._fields()
        if fleets:
            self._make_real(fields, most)
            self.objectives = self._pick(
                self.objectives, self.objectives, self._pick(*FLEET_OBJECTIVES)
            )
        if stations:
            self._electrify(fields)
        self.instance = Instance.from_dict(fields)

    def _pick(self, *options: Any) -> Any:
        return options[self._rng.integers(len(options))]

    def _maybe(self, chance: float, **fields: Any) -> dict[str, Any]:
        return fields if self._rng.random() < chance else {}

    def _price(self, *options: float) -> float:
        """Now and then a price that is meant to forbid something."""
        return self._money * (1e4 if self._rng.random() < 0.03 else self._pick(*options))

    def _fields(self) -> dict[str, Any]:
        day = [self._clock + self._pick(0, 0, 30), self._clock + self._pick(120, 180, 240, np.inf)]
        fleet = [self._vehicle(name) for name in self._pick("a", "a", "ab")]
        prices = {"duration": (0, 0.3), "earliness": (0, 0.5), "lateness": (0, 1), "co2": (0, 0.1)}
        return {
            "nodes": [{"window": day}, *(self._customer() for _ in range(1, self._size))],
            "vehicles": fleet,
            "roads": [self._road() for _ in range(self._pick(1, 1, 2))],
            "periods": [self._clock + start for start in self._periods],
            "kg_per_unit": 100 / self._unit,
            "prices": {name: self._price(*options) for name, options in prices.items()},
            **self._maybe(0.15 * all("count" in v for v in fleet), use_all_vehicles=True),
            **self._maybe(0.4, speed_levels=self._pick([30, 60], [60], [40, 120])),
            **self._maybe(0.3, depot_wait=False),
            **self._maybe(0.4, duration_from="departure"),
            **self._maybe(0.3, traffic="flow"),
        }

    def _make_real(self, fields: dict[str, Any], most: int) -> None:
        nodes, names = fields["nodes"], [vehicle["name"] for vehicle in fields["vehicles"]]
        size = self._size - self._stations
        further = self._rng.permutation(range(1, size))[: max(size - 1 - most, size > 2)]
        depots = [0, *further.tolist()]
        volume, optional, loads = (self._pick(0, 0, 0.7) for _ in range(3))
        for number, node in enumerate(nodes[1:], 1):
            node |= self._maybe(volume, other_demand={"m3": self._pick(1, 2)})
            node |= self._maybe(0.15, vehicles=[self._pick(*names)])
            node |= self._maybe(optional, skip_cost=self._price(0, 5, 20, 60))
            node |= self._maybe(loads / 3, pickup=self._unit * self._pick(5, 10))
            node |= self._maybe(loads / 3, release=self._clock + self._pick(10, 30))
            if number in depots:
                hours = [self._clock + self._pick(0, 30), self._clock + self._pick(120, np.inf)]
                nodes[number] = {"kind": "depot", "window": hours}
        for vehicle in fields["vehicles"]:
            shift = [self._clock + self._pick(0, 20, 60), self._clock + self._pick(90, 150, np.inf)]
            vehicle |= {"depot": self._pick(*depots), "other_capacity": {"m3": self._pick(2, 3)}}
            vehicle |= self._maybe(0.5, end=self._pick("open", *depots))
            vehicle |= self._maybe(0.3, shift=shift) | self._maybe(0.3, km_cost=self._price(1))
            vehicle |= self._maybe(0.4, max_duration=self._pick(40, 60, 90, 120))
            vehicle |= self._maybe(0.3, max_distance=self._pick(20, 30, 45))
            vehicle["fuels"] = [fuel | self._maybe(0.3, unit="kWh") for fuel in vehicle["fuels"]]
        for road in fields["roads"]:
            if self._rng.random() < 0.4:
                shape = (len(self._periods), self._size, self._size)
                road |= {"speed": None, "minutes": self._rng.choice([5, 10, 10, 20, 30], shape)}

    def _electrify(self, fields: dict[str, Any]) -> None:
        """Make stations of the last nodes."""
        nodes = fields["nodes"]
        fields |= self._maybe(0.25, partial_refuel=True)
        if self._rng.random() < 0.7:  # or the exact method would refuse most mixes
            fields |= {"traffic": "departure", "duration_from": "opening"}
            fields["prices"]["earliness"] = 0
        for vehicle in fields["vehicles"]:
            vehicle["fuels"] = [f | {"tank": self._pick(2, 3, 4, 6)} for f in vehicle["fuels"]]
        for number in range(self._size - self._stations, self._size):
            fees = {"diesel": self._price(0, 2)} | self._maybe(0.7, gas=self._price(0, 1))
            nodes[number] = {"kind": "station", "refuel": fees, "refuel_time": self._pick(0, 0, 5)}
            nodes[number] |= self._maybe(0.2, window=self._window())
        curves = ([[1, 5]], [[2, 5], [3, 15]], [[1, 10], [4, 15]])
        for node in nodes:
            sold = node.get("refuel", ())
            node |= self._maybe(0.7, refuel_curve={fuel: self._pick(*curves) for fuel in sold})
            node |= self._maybe(0.3, refuel_surcharge={fuel: self._price(1) for fuel in sold})

    def _window(self) -> list[float]:
        opens = self._clock + self._pick(0, 0, 30, 50, 60, 70)
        return [opens, opens + self._pick(0, 5, 10, 30, 60, 60, 120, 120)]

    def _customer(self) -> dict[str, Any]:
        fees = {"diesel": self._price(0, 2), "gas": self._price(1)}
        return {
            "demand": self._unit * self._pick(0, 1, 5, 5, 10),
            "service": self._pick(0, 0, 5, 10),
            **self._maybe(0.5, window=self._window()),
            **self._maybe(0.4, soft_window=self._window()),
            **self._maybe(0.3, refuel=fees, refuel_time=self._pick(0, 5)),
        }

    def _vehicle(self, name: str) -> dict[str, Any]:
        burn = self._pick({"per_km": 0.1}, {"per_hour": 3, "per_tonne_km": 0.02, "drag": 4e-5})
        diesel = {"name": "diesel", "price": self._price(1, 1.5), "co2": 2.7} | burn
        gas = {"name": "gas", "price": self._price(2), "co2": self._pick(0, 1), "per_km": 0.2}
        fuels = self._pick([], [diesel], [diesel], [diesel], [gas], [diesel, gas], [diesel, gas])
        return {
            "name": name,
            "capacity": self._unit * self._pick(10, 15, 30),
            "curb_weight": self._pick(0, 3000),
            "co2_factor": self._pick(1, 1.5),
            "fuels": [fuel | self._maybe(0.3, tank=self._pick(4, 6, 10, 60)) for fuel in fuels],
            **self._maybe(0.6, count=self._pick(1, 1, 2)),
            **self._maybe(0.4, fixed_cost=self._price(10, 50)),
            **self._maybe(0.25, period_cost=[self._price(0, 5, 20) for _ in self._periods]),
            **self._maybe(0.3, max_trips=self._pick(2, 3)),
            **self._maybe(0.3, load_time=self._pick(5, 10), unload_time=1 / self._unit),
            **self._maybe(0.25, max_work=self._pick(60, 90, 120)),
        }

    def _road(self) -> dict[str, Any]:
        """An arc that is absent may hold anything in the other tables."""
        arcs, count = (self._size, self._size), len(self._periods)
        absent = self._rng.random(arcs) < self._pick(0, 0, 0.2)

        def by_arc(*options: float, filler: float = 0, layers: tuple[int, ...] = ()) -> Any:
            return np.where(absent, filler, self._rng.choice(options, (*layers, *arcs)))

        def by_period(*options: float) -> Any:
            return self._pick(self._rng.choice(options, count), by_arc(*options, layers=(count,)))

        return {
            "km": by_arc(0, 5, 5, 10, 10, 10, 15, 20, 30, filler=np.nan),
            "speed": by_period(15, 30, 60, 60, 60, 120),
            **self._maybe(0.3, toll=by_arc(0, self._price(1), self._price(4))),
            **self._maybe(0.3, slope=by_arc(-2, 0, 0, 1, filler=-999)),
            **self._maybe(0.4, co2_per_km=by_period(0, 0.2, 0.5, 1)),
        }
