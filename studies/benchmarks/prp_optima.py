"""The optimal `total_cost` of PRPLIB's instances of ten customers, with continuous speeds.

python studies/benchmarks/prp_optima.py FOLDER/prplib/UK10_*.txt > FOLDER/prplib/optima.csv

Every route is listed with a lower bound on its cost. The cheapest way to split the customers is
found on those bounds, its routes get their optimal speeds, and that repeats until it stays the
cheapest. Only the reader is moevrp's, so these values are a check on its search and its bounds.
"""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import typer
from scipy.optimize import LinearConstraint, minimize

import moevrp

MOST_CUSTOMERS = 10


class Routes:
    """Costs on one instance. A pace is in minutes per km, in which they are convex."""

    def __init__(self, instance: moevrp.Instance) -> None:
        (self.truck,), nodes = instance.vehicles, instance.nodes
        (self.fuel,), self.wage = self.truck.fuels, instance.prices.duration
        self.km, self.paces = instance.km(0), 60 / np.array(instance.speed_range)[::-1]
        self.demand, self.service = np.array([(node.demand, node.service) for node in nodes]).T
        self.ready, self.due = np.array([node.window for node in nodes]).T
        self.haul = self.fuel.price * self.fuel.per_tonne_km / 1000  # of a kg, for a km

    def per_km(self, pace: np.ndarray) -> np.ndarray:
        """What the empty truck's fuel costs."""
        litres = self.fuel.per_hour * pace / 60 + self.fuel.drag * (60 / pace) ** 2
        return self.fuel.price * litres + self.haul * self.truck.curb_weight

    def least_per_km(self, wage: float) -> float:
        """The same at the best pace, with a wage."""
        hourly = self.fuel.per_hour + 60 * wage / self.fuel.price
        pace = np.clip(60 / np.cbrt(hourly / (2 * self.fuel.drag)), *self.paces)
        return float(self.per_km(pace) + wage * pace)

    def listed(self) -> Iterator[pd.DataFrame]:
        """The routes of each length. A `route` has four bits a stop, and `served` one each."""
        start = dict.fromkeys(["km", "load", "hauled", "bound"], 0.0) | {"time": self.ready[0]}
        routes = pd.DataFrame([start | {"route": 0, "served": 0}])
        for _ in self.km[1:]:
            routes = pd.concat([self.extended(routes, to) for to in range(1, len(self.km))])
            closed = self.extended(routes, 0)
            yield closed[["route", "served"]].assign(bound=closed.bound + closed.hauled)

    def extended(self, routes: pd.DataFrame, to: int) -> pd.DataFrame:
        """Those that can go on to a node at top speed. A wait costs wages but no haste."""
        leg = self.km[routes.route & 15, to]
        time, km = np.maximum(routes.time + leg * self.paces[0], self.ready[to]), routes.km + leg
        driven = routes.bound + leg * self.least_per_km(self.wage)
        waited = km * self.least_per_km(0) + self.wage * (time - self.ready[0])
        longer = routes.assign(
            km=km,
            load=routes.load + self.demand[to],
            hauled=routes.hauled + self.haul * self.demand[to] * km,
            bound=np.maximum(driven, waited) + self.wage * self.service[to],
            time=time + self.service[to],
            route=routes.route * 16 + to,
            served=routes.served | (1 << to) // 2,
        )
        new = (longer.served != routes.served) | (to == 0)
        return longer[new & (time <= self.due[to]) & (longer.load <= self.truck.capacity)]

    def cost(self, route: int) -> float:
        """The least over each leg's pace and each start of service."""
        stops = [int(digit, 16) for digit in f"{route:x}"]
        km, size = self.km[[0, *stops[:-1]], stops], len(stops)
        gaps = np.hstack([-np.diag(km), np.eye(size) - np.eye(size, k=-1)])
        least = np.r_[self.ready[0], self.service[stops[:-1]]]
        found = minimize(
            lambda x: km @ self.per_km(x[:size]) + self.wage * (x[-1] - self.ready[0]),
            np.r_[np.full(size, self.paces[0]), self.due[stops]],
            method="SLSQP",
            bounds=[*[self.paces] * size, *zip(self.ready[stops], self.due[stops], strict=True)],
            constraints=LinearConstraint(gaps, least),
            options={"ftol": 1e-8, "maxiter": 1000},
        )
        if not found.success:
            raise ArithmeticError(f"no optimal speeds for {stops}: {found.message}")
        return found.fun + self.haul * self.demand[stops] @ km.cumsum()


def cheapest_split(costs: dict[int, float], everyone: int) -> tuple[float, list[int]]:
    """Sets of customers that serve everyone once."""
    best: dict[int, tuple[float, list[int]]] = {0: (0.0, [])}
    for whole in range(1, everyone + 1):
        parts = (part for part in costs if part & whole == part and part & whole & -whole)
        splits = ((best[whole ^ p][0] + costs[p], [*best[whole ^ p][1], p]) for p in parts)
        best[whole] = min(splits, default=(math.inf, []))
    return best[everyone]


def optimum(instance: moevrp.Instance) -> float:
    """The least `total_cost`."""
    routes = Routes(instance)
    by_set = pd.concat(routes.listed()).sort_values("bound").groupby("served")
    costs, settled = by_set.bound.first().to_dict(), set[int]()
    while True:
        total, sets = cheapest_split(costs, 2**instance.customers - 1)
        if settled.issuperset(sets):
            return total
        for served in set(sets) - settled:
            costs[served] = math.inf
            for row in by_set.get_group(served).itertuples():
                if row.bound >= costs[served]:
                    break
                costs[served] = min(costs[served], routes.cost(row.route))
            settled.add(served)


def main(files: list[Path]) -> None:
    """Print the optima of PRPLIB files as CSV."""
    print("instance,total_cost")
    for file in files:
        if (instance := moevrp.read(file)).customers > MOST_CUSTOMERS:
            raise typer.BadParameter(f"{file} has over {MOST_CUSTOMERS} customers")
        print(f"{file.stem},{optimum(instance):.4f}", flush=True)


if __name__ == "__main__":
    typer.run(main)
