import sys
from contextlib import contextmanager

import numpy as np
import pytest


@pytest.fixture(scope="session")
def interpreted():
    """A context in which the engine's modules hold their kernels as plain Python."""

    @contextmanager
    def context():
        engine = [
            module for name, module in sys.modules.items() if name.startswith("moevrp.engine")
        ]
        with pytest.MonkeyPatch.context() as patch, np.errstate(all="ignore"):
            for module in engine:
                for name, value in vars(module).items():
                    if name == "by_reference":
                        patch.setattr(module, name, lambda target: target)
                    elif (
                        callable(value)
                        and hasattr(value, "__wrapped__")
                        and "jit" not in module.__name__
                    ):
                        patch.setattr(module, name, value.__wrapped__)
            yield

    return context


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
