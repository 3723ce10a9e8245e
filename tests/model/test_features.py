"""Every field has its feature, and what does not understand a feature keeps away from it."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

import moevrp
from moevrp import Fuel, Instance, Node, Road, Vehicle
from moevrp.engine.evaluation import packing
from moevrp.engine.lns import state, surrogate
from moevrp.engine.lns.neighbourhood import make_neighbourhood
from moevrp.engine.scheduling import workspace
from moevrp.model.features import FIELDS, Feature
from moevrp.model.fields import Part
from moevrp.model.parts import InstanceFields

NODES = [Node(x=0, y=0), Node(x=30, y=0), Node(x=0, y=20)]
PLAIN = Instance(nodes=NODES, vehicles=[Vehicle(name="van")], speed_levels=[40, 60])


def parts_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Part):
        yield annotation
        for field in annotation.model_fields.values():
            yield from parts_in(field.annotation)
    for inner in get_args(annotation):
        yield from parts_in(inner)


def test_every_field_of_an_instance_has_been_given_a_feature_or_called_basic():
    fields = {kind: set(kind.model_fields) for kind in parts_in(InstanceFields)}
    assert {kind: set(decided) for kind, decided in FIELDS.items()} == fields
    assert set(Instance.model_fields) == fields[InstanceFields]
    listed = {feature for decided in FIELDS.values() for feature in decided.values()}
    assert set(Feature) - listed == {Feature.STATIONS}  # which are found by counting them


@pytest.mark.parametrize(
    ("changes", "more"),
    [
        ({}, set()),
        ({"periods": [60], "roads": [Road(km=5)]}, set()),
        ({"nodes": [*NODES, Node(x=1, y=1, soft_window=(0, 9))]}, {"soft windows"}),
        ({"roads": [Road(), Road(toll=np.ones((3, 3)))]}, {"parallel roads", "tolls"}),
        ({"periods": [0, 60], "traffic": "flow"}, {"periods", "flowing traffic"}),
        (
            {"vehicles": [Vehicle(name="van", max_trips=2, fuels=[Fuel(name="gas", tank=9)])]},
            {"several trips", "tanks"},
        ),
    ],
)
def test_an_instance_names_its_features(changes, more):
    assert set(PLAIN.replace(**changes).features) == {"speed levels", *more}


def forget(monkeypatch, module, name, feature):
    support = getattr(module, name)
    monkeypatch.setattr(module, name, replace(support, features=support.features & ~feature))


def test_the_engine_refuses_by_name(monkeypatch):
    forget(monkeypatch, packing, "SUPPORT", Feature.SPEED_LEVELS)
    with pytest.raises(moevrp.InputError, match="the engine does not cover speed levels"):
        moevrp.problem_for(PLAIN)


def test_the_memetic_search_refuses_by_name_and_the_plain_one_still_runs(monkeypatch):
    support = replace(state.SUPPORT, measures=frozenset({"cost", "co2"}))
    monkeypatch.setattr("moevrp.algorithms.memetic.improver.SUPPORT", support)
    options = {"objectives": "duration", "generations": 5}
    with pytest.raises(moevrp.InputError, match="search does not cover the measure duration"):
        moevrp.solve(PLAIN, **options)
    plain = moevrp.solve(PLAIN, algorithm="nsga2-plain", **options)
    assert plain.front.item() == pytest.approx(50 + 1300**0.5)


def test_the_surrogate_is_exact_only_for_what_it_understands(monkeypatch):
    def is_exact():
        problem = moevrp.problem_for(PLAIN, "distance")
        space = workspace.make_workspace(problem.tables, np.eye(9)[0])
        parts = problem.tables, make_neighbourhood(problem.tables), space, problem.columns
        return surrogate.make_surrogate(*parts).exact

    assert is_exact()
    forget(monkeypatch, surrogate, "EXACT", Feature.SPEED_LEVELS)
    assert not is_exact()


@pytest.mark.parametrize(
    ("name", "model", "feature", "flag", "tolerance"),
    [
        ("PRUNING", "hetero", Feature.WINDOWS, "hurries", 1e-9),
        ("SPEED_OPTIMISATION", "prp", Feature.SPEED_RANGE, "solves_speeds", 0.01),
    ],
)
def test_without_a_short_cut_the_scheduler_finds_the_same_on_its_general_path(
    monkeypatch, name, model, feature, flag, tolerance
):
    def run():
        plan = problem.schedule([tour.stops for tour in found.tours], weights={"fuel": 1})
        space = workspace.make_workspace(problem.tables, np.eye(9)[2])
        return plan.measures["fuel"], getattr(space, flag)

    problem = moevrp.problem_for(moevrp.generate(model, 8, 0))
    found = moevrp.solve(problem.instance, generations=1).plans[0]
    litres, before = run()
    forget(monkeypatch, workspace, name, feature)
    assert run() == (pytest.approx(litres, rel=tolerance), not before)
