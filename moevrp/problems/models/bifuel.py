"""Bahrami and Bashiri: two tanks, and refuelling at customers for a fee and some time."""

import math
from typing import Literal

from moevrp.model.depots import customer_nodes, customers_among
from moevrp.model.instance import Instance
from moevrp.model.parts import Fuel, Node, Prices, Road, Vehicle
from moevrp.problems.generator import (
    Generator,
    Random,
    capacity_of,
    depot_km,
    km_from_depot,
    parameter,
    plain_instance,
    reachable_nodes,
    scatter,
    shortest_road,
)
from moevrp.problems.problem import RoutingProblem

SPEED = 60  # so a km takes a minute
DIESEL = Fuel(name="diesel", per_km=0.2, price=1.3, co2=2.669)
CNG = Fuel(name="cng", per_km=0.27, price=0.7, co2=1.5)
FEES = {"diesel": (1, 4), "cng": (0.5, 3)}


class BifuelGenerator(Generator):
    """Fuel tankers. One seed gives the same customers for every variant, access and tightness."""

    variant: Literal["bifuel", "fossil", "green", "no-refuelling"] = parameter(
        "bifuel", "bifuel, fossil, green, or no-refuelling (fossil, with no stations)"
    )
    fossil_access: float = parameter(0.7, "share of customers that sell diesel", ge=0, le=1)
    green_access: float = parameter(0.8, "share of customers that sell CNG", ge=0, le=1)
    tightness: float = parameter(0.2, "of windows: at 1 each needs a direct drive", ge=0, le=1)
    main_range: float = parameter(150, "km on the main tank; at least any round trip", gt=0)
    green_range: float = parameter(60, "km on the bi-fuel truck's CNG tank", gt=0)
    second_tank: float = parameter(0.1, "extra consumption of the bi-fuel truck", ge=0)
    refuel_time: float = parameter(8, "minutes per tank filled", ge=0)
    side: float = parameter(100, "km along each side of the region", gt=0)
    capacity: float = parameter(120, "of a truck; demands are 10 to 30", ge=30)

    def generate(self, customers: int, rng: Random) -> Instance:
        day = 600
        nodes = scatter(rng, customers, self.side, demand=(10, 30), service=10, day=(0, day))
        direct = km_from_depot(nodes)
        slack = (day - 2 * direct).clip(0) * rng.uniform(0.4, 1, len(nodes))
        due = direct + (1 - self.tightness) * slack
        for number in customers_among(nodes):
            nodes[number] = nodes[number].replace(window=(0, math.ceil(due[number])))
        return self.dress(plain_instance(nodes, self.capacity), rng)

    def dress(self, source: Instance, rng: Random) -> Instance:
        out, back = depot_km(source)
        fuels = self._fuels(longest_round_trip=(out + back).max())
        tanker = Vehicle(name="tanker", capacity=capacity_of(source), fixed_cost=40, fuels=fuels)
        nodes = reachable_nodes(source, SPEED)
        self._open_stations(nodes, customer_nodes(source), fuels, rng)
        for number in source.stations if self.variant != "no-refuelling" else ():
            offers = {fuel.name: source.nodes[number].refuel.get(fuel.name, 0) for fuel in fuels}
            nodes[number] = nodes[number].replace(refuel=offers, refuel_time=self.refuel_time)
        return Instance(
            nodes=nodes,
            vehicles=[tanker],
            roads=[Road(km=shortest_road(source).km, speed=SPEED)],
            prices=Prices(duration=0.4, co2=0.1),
        )

    def _fuels(self, longest_round_trip: float) -> list[Fuel]:
        reach = max(self.main_range, math.ceil(longest_round_trip))
        if self.variant != "bifuel":
            return [_tank(CNG if self.variant == "green" else DIESEL, reach, 0)]
        green_reach = self.green_range * reach / self.main_range
        return [_tank(DIESEL, reach, self.second_tank), _tank(CNG, green_reach, self.second_tank)]

    def _open_stations(
        self, nodes: list[Node], customers: list[int], fuels: list[Fuel], rng: Random
    ) -> None:
        """Open stations in a fixed random order, so that more access only ever adds some."""
        sold = set() if self.variant == "no-refuelling" else {fuel.name for fuel in fuels}
        stations: list[dict[str, float]] = [{} for _ in customers]
        for name, access in (("diesel", self.fossil_access), ("cng", self.green_access)):
            order = rng.permutation(len(customers))
            fees = rng.uniform(*FEES[name], len(customers)).round(1)
            for index in order[: round(access * len(customers))] if name in sold else ():
                stations[index][name] = fees[index]
        for number, station in zip(customers, stations, strict=True):
            if station:
                nodes[number] = nodes[number].replace(refuel=station, refuel_time=self.refuel_time)


def _tank(fuel: Fuel, km: float, extra: float) -> Fuel:
    """This fuel with a tank that lasts `km`, when a share `extra` more of it is burnt."""
    rate = round(fuel.per_km * (1 + extra), 6)
    return fuel.replace(per_km=rate, tank=math.ceil(round(100 * rate * km, 6)) / 100)


class BifuelProblem(RoutingProblem):
    """Gas is cleaner than diesel, but its small tank costs stops."""

    model = "bifuel"
    default_objectives = ("cost", "co2")
    generator = BifuelGenerator
