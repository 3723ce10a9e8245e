from pathlib import Path

import numpy as np
import pytest

from moevrp.formats.instance_json import read_instance
from moevrp.formats.plans_json import read_plans
from moevrp.model.depots import customer_nodes
from moevrp.model.instance import Instance
from moevrp.model.parts import Fuel, Node, Prices, Road, Vehicle
from moevrp.results.result import Result


@pytest.fixture(scope="session")
def reference():
    """The folder of small instances NAME.json with their exact fronts NAME.front.json."""
    return Path(__file__).parent / "reference"


@pytest.fixture(scope="session")
def exact_result(reference):
    """A function from a reference case's name to the Result that holds its exact front.

    Further keywords go to `Result.build`, but for `instance`, a function that changes the instance.
    """

    def build(name, objectives=None, instance=lambda same: same, **options):
        own, plans = read_plans(reference / f"{name}.front.json")
        options = {"status": "exact", "settings": {"algorithm": "exact"}} | options
        case = instance(read_instance(reference / f"{name}.json"))
        return Result.build(case, objectives or own, plans, **options)

    return build


@pytest.fixture(scope="session")
def case(reference):
    """A reference case by name: its instance, objectives and true front."""

    def load(name):
        objectives, plans = read_plans(reference / f"{name}.front.json")
        front = sorted([plan.measures[measure] for measure in objectives] for plan in plans)
        return read_instance(reference / f"{name}.json"), objectives, np.array(front)

    return load


@pytest.fixture(scope="session")
def mixed():
    return mixed_instance


@pytest.fixture(scope="session")
def wild(mixed):
    """A random mix of features, which may also have a speed range, missing roads and 0 km arcs."""

    def build(seed, customers=7):
        rng = np.random.default_rng([seed, 1])
        instance = mixed(seed, customers, free_timing=seed % 2)
        roads = []
        for road in instance.roads:
            km, draw = road.km.copy(), rng.random(road.km.shape)
            km[draw < 0.1], km[draw > 0.95] = np.nan, 0
            roads.append(road.replace(km=km))
        fleet = [truck.replace(count=truck.count + customers // 3) for truck in instance.vehicles]
        if rng.random() < 0.5:
            fleet = [
                truck.replace(fuels=[fuel.replace(tank=20) for fuel in truck.fuels])
                for truck in fleet
            ]
        speeds = {"speed_levels": None, "speed_range": (30, 75)} if rng.random() < 0.3 else {}
        return instance.replace(roads=roads, vehicles=fleet, **speeds)

    return build


@pytest.fixture(scope="session")
def real_fleet(wild):
    """A wild mix with some of the features of real fleets, and depots anywhere among the nodes."""

    def build(seed, customers=7):
        rng, depots = np.random.default_rng([seed, 2]), 1 + seed % 3
        instance = wild(seed, customers + depots - 1)
        depots = [0, *(1 + rng.permutation(instance.customers)[: depots - 1]).tolist()]
        names, used = [truck.name for truck in instance.vehicles], rng.random(12) < 0.45

        def maybe(feature, **fields):
            return fields if used[feature] and rng.random() < 0.6 else {}

        nodes = [
            Node(kind="depot", window=node.window if not k else (rng.uniform(0, 30), 450))
            if k in depots
            else node.replace(
                **maybe(0, pickup=rng.integers(0, 20)),
                **maybe(1, other_demand={"m3": rng.uniform(0, 4)}),
                **maybe(1, other_pickup={"m3": rng.uniform(0, 4) * used[0]}),
                **maybe(2, vehicles=[rng.choice(names)]),
                **maybe(3, skip_cost=rng.uniform(0, 60)),
                **maybe(4, release=rng.uniform(0, node.window[0] or 60)),
            )
            for k, node in enumerate(instance.nodes)
        ]
        fleet = [
            truck.replace(
                depot=rng.choice(depots),
                **maybe(5, end=rng.choice(depots) if rng.random() < 0.5 else "open"),
                **maybe(1, other_capacity={"m3": rng.uniform(4, 8)}),
                **maybe(6, shift=(rng.uniform(0, 40), rng.uniform(220, 420))),
                **maybe(7, max_duration=rng.uniform(110, 220)),
                **maybe(8, max_distance=rng.uniform(60, 120)),
                **maybe(9, km_cost=rng.uniform(0, 1)),
                **maybe(10, fuels=[truck.fuels[0].replace(unit="kWh"), *truck.fuels[1:]]),
            )
            for truck in instance.vehicles
        ]
        roads = [
            road.replace(speed=None, minutes=2 + 60 * np.nan_to_num(road.km) / road.speed.clip(1))
            if used[11]
            else road
            for road in instance.roads
        ]
        return instance.replace(nodes=nodes, vehicles=fleet, roads=roads)

    return build


@pytest.fixture(scope="session")
def electric(wild, real_fleet):
    """A mix with one to three stations among its nodes, small tanks, curves and surcharges."""

    def build(seed, customers=7):
        rng = np.random.default_rng([seed, 3])
        count = rng.integers(1, 4)
        instance = (real_fleet if rng.random() < 0.5 else wild)(seed, customers + count)
        if instance.speed_range and len(instance.roads) * len(instance.vehicles[0].fuels) > 1:
            instance = instance.replace(speed_range=None, speed_levels=(30, 75))  # or it is slow
        places = rng.permutation(customer_nodes(instance))[:count]
        fleet = [
            truck.replace(fuels=[fuel.replace(tank=rng.uniform(7, 20)) for fuel in truck.fuels])
            for truck in instance.vehicles
        ]

        def maybe(chance, **fields):
            return fields if rng.random() < chance else {}

        def meter():
            curve = np.cumsum(rng.uniform(1, [8, 12], (rng.integers(1, 4), 2)), axis=0).tolist()
            return {
                **maybe(0.8, refuel_curve={"diesel": curve}),
                **maybe(0.4, refuel_surcharge={"diesel": rng.uniform(0, 1)}),
            }

        def station():
            return Node(
                kind="station",
                refuel={"diesel": rng.choice([0, 2]), **maybe(0.5, gas=1)},
                **maybe(0.4, refuel_time=3),
                **maybe(0.2, window=(rng.uniform(0, 90), rng.uniform(150, 300))),
                **meter(),
            )

        nodes = [
            station() if k in places else node.replace(**meter()) if node.refuel else node
            for k, node in enumerate(instance.nodes)
        ]
        return instance.replace(nodes=nodes, vehicles=fleet, partial_refuel=rng.random() < 0.6)

    return build


@pytest.fixture(scope="session", params=["wild", "real_fleet", "electric"])
def any_mix(request):
    return request.getfixturevalue(request.param)


def mixed_instance(seed, customers=3, free_timing=False):
    """A random mix of features. `free_timing` adds those under which any wait may be best."""
    rng = np.random.default_rng(seed)
    size, periods = customers + 1, [0, 50, 90, 170][: rng.integers(1, 5)]

    def maybe(**fields):
        return fields if rng.random() < 0.5 else {}

    def customer():
        ready = rng.uniform(0, 120)
        soft = (ready + 40 * free_timing, ready + 45)
        return Node(
            demand=rng.integers(0, 20),
            **maybe(service=rng.uniform(0, 15)),
            **maybe(window=(ready, ready + rng.uniform(60, 200)), soft_window=soft),
            **maybe(refuel={"diesel": 2, "gas": 1}, refuel_time=5),
        )

    def vehicle(name):
        tank = {} if free_timing else maybe(tank=rng.uniform(12, 25))
        diesel = Fuel(
            name="diesel", per_hour=3, per_tonne_km=0.02, drag=4e-5, co2=2.7, price=1, **tank
        )
        gas = Fuel(name="gas", per_km=0.3, co2=1.5, price=1.3, **tank)
        return Vehicle(
            name=name,
            count=rng.integers(1, 3),
            capacity=rng.integers(22, 50),
            curb_weight=rng.uniform(3000, 6000),
            fuels=[diesel, gas][: rng.integers(1, 3)],
            **maybe(fixed_cost=rng.uniform(0, 30), co2_factor=1.2),
            **maybe(period_cost=tuple(rng.uniform(0, 20, len(periods)))),
            **maybe(max_trips=2, load_time=rng.uniform(0, 10), unload_time=0.3),
            **maybe(max_work=rng.uniform(120, 250)),
        )

    def road():
        return Road(
            km=rng.uniform(5, 35, (size, size)),
            speed=rng.uniform(25, 80, (len(periods), size, size)),
            **maybe(toll=rng.uniform(0, 3, (size, size)), slope=rng.uniform(-1, 1, (size, size))),
            **maybe(co2_per_km=rng.uniform(0, 1, (len(periods), size, size))),
        )

    return Instance(
        nodes=[Node(**maybe(window=(10, 400))), *(customer() for _ in range(customers))],
        vehicles=[vehicle(name) for name in "ab"[: rng.integers(1, 3)]],
        roads=[road() for _ in range(rng.integers(1, 3))],
        periods=periods,
        kg_per_unit=100,
        prices=Prices(co2=0.5, earliness=0.7, lateness=1, **maybe(duration=0.3)),
        use_all_vehicles=bool(rng.random() < 0.2),
        **maybe(speed_levels=(40, 70)),
        **maybe(depot_wait=False),
        **(maybe(duration_from="departure") if free_timing else {}),
        **({"traffic": "flow"} if free_timing and rng.random() < 0.8 else {}),
    )
