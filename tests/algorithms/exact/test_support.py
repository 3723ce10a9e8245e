"""A formulation proves nothing about a feature or a measure that it has not declared."""

from dataclasses import replace

import numpy as np
import pytest

from moevrp.algorithms.exact import export_milp, search
from moevrp.algorithms.exact.compact import milp
from moevrp.algorithms.exact.routes import rules
from moevrp.algorithms.exact.supported import supported_points
from moevrp.model.errors import InputError
from moevrp.model.features import Feature
from moevrp.model.instance import Instance
from moevrp.model.parts import Node, Prices, Road, Vehicle
from moevrp.problems.catalogue import generate
from moevrp.problems.problem import RoutingProblem

MODULES = {"enumeration": rules, "compact": milp}
OBJECTIVES = "distance,cost"
# 20 km, two tolls of 1, and 5 minutes late at 2 each.
INSTANCE = Instance(
    nodes=[Node(x=0, y=0), Node(x=10, y=0, soft_window=(0, 5))],
    vehicles=[Vehicle(name="van")],
    roads=[Road(speed=60, toll=1)],
    prices=Prices(lateness=2),
)
UNKNOWN = pytest.mark.parametrize(
    ("unknown", "name"),
    [
        (Feature.TOLLS, "tolls"),
        ("distance", "the measure distance"),
        ("lateness", "the measure lateness"),  # no objective, but it has a price in one
    ],
)


@pytest.fixture
def forget(monkeypatch):
    """Take a feature or a measure out of a formulation's support."""

    def patch(formulation, unknown):
        support = MODULES[formulation].SUPPORT
        if isinstance(unknown, Feature):
            support = replace(support, features=support.features & ~unknown)
        else:
            support = replace(support, measures=support.measures - {unknown})
        monkeypatch.setattr(MODULES[formulation], "SUPPORT", support)

    return patch


@UNKNOWN
@pytest.mark.parametrize("formulation", MODULES)
def test_a_formulation_that_is_asked_for_refuses_by_name(exact, forget, formulation, unknown, name):
    forget(formulation, unknown)
    with pytest.raises(InputError, match=f"does not cover {name}"):
        exact(INSTANCE, OBJECTIVES, formulation)


@UNKNOWN
def test_auto_turns_to_the_other_formulation_and_then_refuses(
    exact, forget, monkeypatch, unknown, name
):
    forget("enumeration", unknown)
    monkeypatch.setattr(search, "enumerate_tours", lambda *_: pytest.fail("enumerated"))
    outcome, front = exact(INSTANCE, OBJECTIVES)
    assert outcome.status == "exact"
    np.testing.assert_allclose(front, [[20, 12]])
    forget("compact", unknown)
    with pytest.raises(InputError, match=f"enumeration.*cover {name}.*MILP does not cover {name}"):
        exact(INSTANCE, OBJECTIVES)


def test_what_does_not_count_is_no_obstacle(exact, forget):
    forget("enumeration", "lateness")
    forget("enumeration", Feature.TANKS)
    assert exact(INSTANCE, "distance", "enumeration")[0].status == "exact"


@pytest.mark.parametrize("unknown", [Feature.FLOWING_TRAFFIC, "co2"])
def test_weighted_sums_prove_no_point_beyond_the_support_of_enumeration(forget, unknown):
    problem, halt = RoutingProblem(generate("periodic", 2, 1), "cost,co2"), np.zeros(1, np.int64)
    assert next(supported_points(problem, 1e7, halt)).proven
    forget("enumeration", unknown)
    assert not list(supported_points(problem, 1e7, halt))


@UNKNOWN
def test_no_milp_is_exported_beyond_its_support(forget, tmp_path, unknown, name):
    forget("compact", unknown)
    with pytest.raises(InputError, match=f"the compact MILP does not cover {name}"):
        export_milp(INSTANCE, tmp_path / "model.lp", minimise="cost", caps={"distance": 30})
    assert not list(tmp_path.iterdir())
