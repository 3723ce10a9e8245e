import math

import pytest

import moevrp
from moevrp import Fuel, Instance, Node, Road, Vehicle

ENGINE = {"k": 0.2, "N": 33, "V": 5, "Cd": 0.7, "A": 3.912}
ENGINE |= {"drivetrain_efficiency": 0.4, "engine_efficiency": 0.9}


def hill(rolling, tank=math.inf):
    """10 km up 3 degrees, and 10 km back on the level."""
    diesel = Fuel(name="diesel", engine=ENGINE | {"Cr": rolling}, tank=tank)
    return Instance(
        nodes=[Node(x=0, y=0), Node(x=10, y=0)],
        vehicles=[Vehicle(name="truck", curb_weight=6350, fuels=[diesel])],
        roads=[Road(slope=[[0, 3], [0, 0]])],
        speed_levels=[60],
    )


# By CMEM's load term, M g (sin θ + Cr cos θ).
@pytest.mark.parametrize(("rolling", "litres"), [(0, 4.798), (0.006, 5.438), (0.02, 6.931)])
def test_climbing_costs_the_same_whatever_the_tyres(rolling, litres):
    instance = hill(rolling, tank=litres + 0.01)
    problem = moevrp.problem_for(instance, "fuel")
    assert problem.evaluate(problem.xl)[0] == pytest.approx([litres], abs=1e-3)
    assert moevrp.check(instance, [[1]])[0].measures["fuel"] == pytest.approx(litres, abs=1e-3)
    for formulation in ("enumeration", "compact"):
        exact = moevrp.algorithms.Exact(formulation=formulation, warm_up=0)
        proven = moevrp.solve(instance, objectives="fuel", algorithm=exact)
        assert (proven.status, proven.front.item()) == ("exact", pytest.approx(litres, abs=1e-3))


def test_the_rolling_resistance_of_an_engine_is_kept_in_a_file(tmp_path):
    moevrp.write_instance(tmp_path / "hill.json", hill(0.006))
    assert moevrp.read(tmp_path / "hill.json").vehicles[0].fuels[0].rolling_resistance == 0.006


def test_a_second_rolling_resistance_beside_an_engine_is_refused():
    with pytest.raises(moevrp.InputError, match="either engine or rolling_resistance"):
        Fuel(name="diesel", engine=ENGINE, rolling_resistance=0.006)


def test_better_tyres_on_a_preset_save_fuel_on_the_level_and_none_in_climbing():
    def litres(slope, **diesel):
        fleet = {"vehicles": [{"preset": "light", "fuels": [diesel]}], "roads": [{"slope": slope}]}
        instance = moevrp.from_table(
            {"x": [0, 10], "y": [0, 0]}, fleet=fleet | {"speed_levels": [60]}
        )
        return moevrp.check(instance, [[1]])[0].measures["fuel"]

    saved = [litres(slope) - litres(slope, rolling_resistance=0.005) for slope in (0, 2)]
    assert saved == pytest.approx([20 * 4.672 * 0.0168065 / 2] * 2, rel=1e-3)
