"""What a capable user gets from PyVRP: its routes, then the best vehicles and speeds for them."""

import math
import re
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyvrp
from pyvrp.cli import write_solution
from pyvrp.stop import MaxRuntime

import moevrp

# The sweep's runs: the cruising speed in km/h, and the share of fuel in the weighted objective.
SWEEP = ((65, 0.0), (65, 0.6), (55, 0.3), (55, 1.0), (45, 0.8), (35, 1.0))
BARRED = 10_000_000  # in thousandths: ten times the working day of the instances that bar any


def routes(
    instance: moevrp.Instance,
    seconds: float,
    seed: int,
    speed: float = 60,
    scale: int = 10,
    per_km: Sequence[int] = (1,),
    per_minute: int = 0,
) -> list[list[int]] | None:
    """PyVRP's routes at one speed, or None. It counts km and minutes in parts of 1 / `scale`."""
    km, nodes = instance.km(0), instance.nodes

    def whole(value: float) -> int:
        return round(min(value, 1e9) * scale)

    clients = [
        pyvrp.Client(
            location=number,
            delivery=[round(node.demand)],
            service_duration=math.ceil(node.service * scale - 1e-6),
            tw_early=whole(node.window[0]),
            tw_late=whole(node.window[1]),
        )
        for number, node in enumerate(nodes[1:], 1)
    ]
    opens, closes = map(whole, nodes[0].window)
    fleet = [
        pyvrp.VehicleType(
            num_available=vehicle.count or max(10, instance.customers // 2),
            capacity=[int(vehicle.capacity)],
            tw_early=opens,
            tw_late=closes,
            start_late=opens if per_minute else None,
            unit_distance_cost=cost,
            unit_duration_cost=per_minute,
        )
        for vehicle, cost in zip(instance.vehicles, per_km, strict=True)
    ]
    data = pyvrp.ProblemData(
        [pyvrp.Location(node.x or 0, node.y or 0) for node in nodes],
        clients,
        [pyvrp.Depot(0, opens, closes)],
        fleet,
        [np.rint(km * scale).astype(np.int64)],
        [np.ceil(km * scale * 60 / speed - 1e-6).astype(np.int64)],
    )
    with warnings.catch_warnings(action="ignore"):
        best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    if not best.is_feasible():
        return None
    return [[stop.idx + 1 for stop in route if stop.is_client()] for route in best.routes()]


def shortest(instance: moevrp.Instance, seconds: float, seed: int) -> list[moevrp.Plan]:
    """The shortest plan that PyVRP finds for an instance whose distances have one decimal."""
    return _drive(instance, routes(instance, seconds, seed), {"distance": 1.0})


def file(path: str, seconds: float, seed: int) -> list[moevrp.Plan]:
    """PyVRP's plan for a file in its own dialect, read with the rounding of its own benchmarks."""
    truncated = re.search(r"TYPE\s*:\s*(PCVRPTW|MTVRPTWR)", Path(path).read_text())
    data = pyvrp.read(path, "dimacs" if truncated else "exact")
    if data.num_profiles > 1:  # its arcs to barred customers are so long that its search can hang
        far = [np.minimum(matrix, BARRED) for matrix in data.distance_matrices()]
        data = data.replace(distance_matrices=far, duration_matrices=far)
    with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as folder:
        result = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False)
        write_solution(Path(folder, "plan.sol"), data, result)
        (verdict,) = moevrp.check(moevrp.read(path), Path(folder, "plan.sol"))
    return [verdict.plan] if verdict.ok else []


def sweep(instance: moevrp.Instance, seconds: float, seed: int) -> list[moevrp.Plan]:
    """A distance-fuel front from six runs."""
    plans = []
    typical = np.mean([_litres_per_km(instance, truck, 45) for truck in instance.vehicles])
    for speed, share in SWEEP:
        weights = {"distance": 1 - share + 1e-4, "fuel": (share + 1e-4) / typical}
        per_km = [
            round(
                100 * (weights["distance"] + weights["fuel"] * _litres_per_km(instance, v, speed))
            )
            for v in instance.vehicles
        ]
        found = routes(instance, seconds / len(SWEEP), seed, speed, 100, per_km)
        plans += _drive(instance, found, weights)
    return plans


def cheapest(instance: moevrp.Instance, seconds: float, seed: int) -> list[moevrp.Plan]:
    """Routes for fuel and wages at the cheapest cruising speed, then given optimal speeds."""
    truck, wage = instance.vehicles[0], instance.prices.duration
    price = truck.fuels[0].price
    speed = min(
        np.linspace(*instance.speed_range or (60, 60), 141),
        key=lambda v: price * _litres_per_km(instance, truck, v) + 60 * wage / v,
    )
    per_km = round(100 * price * _litres_per_km(instance, truck, speed))
    found = routes(instance, seconds, seed, speed, 100, [per_km], round(100 * wage))
    return _drive(instance, found, {"total_cost": 1.0})


def _litres_per_km(instance: moevrp.Instance, truck: moevrp.Vehicle, speed: float) -> float:
    """Half loaded."""
    fuel, tonnes = (
        truck.fuels[0],
        (truck.curb_weight + truck.capacity * instance.kg_per_unit / 2) / 1e3,
    )
    return fuel.per_km + fuel.per_hour / speed + fuel.per_tonne_km * tonnes + fuel.drag * speed**2


def _drive(
    instance: moevrp.Instance, found: list[list[int]] | None, weights: dict[str, float]
) -> list[moevrp.Plan]:
    if found is None:
        return []
    plan = moevrp.problem_for(instance).schedule(found, weights=weights)
    return [] if moevrp.replay(instance, plan).violations else [plan]
