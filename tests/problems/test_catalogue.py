import json
from pathlib import Path

import pytest

import moevrp
from moevrp.formats.instance_json import read_instance
from moevrp.model.errors import InputError
from moevrp.model.infeasibility.diagnosis import diagnose
from moevrp.model.instance import Instance
from moevrp.problems import catalogue
from moevrp.problems.models.bifuel import BifuelGenerator
from moevrp.problems.problem import RoutingProblem

DEFAULTS = {
    "hetero": ("distance", "fuel"),
    "speed-limit": ("duration", "co2"),
    "multigraph": ("cost", "co2"),
    "periodic": ("cost", "co2"),
    "bifuel": ("cost", "co2"),
    "prp": ("duration", "fuel"),
    "vrptw": ("distance", "vehicles"),
    "electric": ("vehicles", "distance"),
    "custom": ("cost", "co2"),
}
ROOT = Path(__file__).parents[2]


@pytest.fixture
def own_models(monkeypatch):
    monkeypatch.setattr(catalogue, "_MODELS", dict(catalogue._MODELS))


@pytest.mark.parametrize("model", DEFAULTS)
def test_an_instance_gets_its_models_objectives_unless_given_others(model):
    instance = catalogue.generate(model, 3)
    assert catalogue.problem_for(instance).objectives == DEFAULTS[model]
    assert catalogue.problem_for(instance, "fuel").objectives == ("fuel",)


@pytest.mark.parametrize("name", ["jandaghi-10", "jandaghi-15"])
def test_the_printed_instances_are_bundled(name, reference):
    assert read_instance(catalogue.example_path(name)) == read_instance(reference / f"{name}.json")


def test_every_model_has_an_example_and_instance_files_that_pass_diagnosis():
    bundled = [catalogue.example_path(name) for name in catalogue.examples()]
    for paths in (bundled, (ROOT / "problems").glob("*/*.json")):
        instances = [read_instance(path) for path in paths]
        assert {instance.model for instance in instances} == set(DEFAULTS)
        assert not any(map(diagnose, instances))


def test_only_an_examples_own_name_finds_it():
    assert catalogue.example_path("../examples/jandaghi-10") is None


@pytest.mark.parametrize("model", DEFAULTS)
def test_the_seed_alone_decides_an_instance_and_it_survives_json(model):
    instance = catalogue.generate(model, 6, seed=4)
    assert instance == catalogue.generate(model, 6, seed=4)
    assert instance.nodes != catalogue.generate(model, 6, seed=5).nodes
    assert Instance.from_dict(json.loads(json.dumps(instance.to_dict()))) == instance


@pytest.mark.parametrize("model", DEFAULTS)
def test_the_manual_lists_every_parameter(model):
    manual = (ROOT / "docs" / "generators.md").read_text(encoding="utf-8")
    for name, field in catalogue.generator_of(model).model_fields.items():
        default = "" if field.default is None else field.default
        assert f"| `{name}` | {default} | {field.description} |" in manual


@pytest.mark.parametrize(
    ("arguments", "parameters", "message"),
    [
        (("bifeul", 5), {}, "did you mean 'bifuel'"),
        (("bifuel", 0), {}, "customers: must be from 1"),
        (("bifuel", 10**9), {}, "customers: must be from 1"),
        (("bifuel", 5, -1), {}, "seed"),
        (("bifuel", 5), {"tigthness": 1}, "did you mean 'tightness'"),
        (("bifuel", 5), {"tightness": 2}, "tightness: .*less than or equal to 1"),
        (("bifuel", 5), {"side": float("nan")}, "side"),
        (("multigraph", 3), {"vehicles": 4}, "cannot all be used"),
        (("multigraph", 9000), {}, "table entries"),
        (("periodic", 30), {"small": 1, "large": 0}, "could not be fitted"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, parameters, message):
    with pytest.raises(InputError, match=message):
        catalogue.generate(*arguments, **parameters)


def test_a_registered_model_generates_dresses_and_sets_objectives(own_models):
    class Everywhere(BifuelGenerator):
        green_access: float = 1.0

    @catalogue.register
    class GasCity(RoutingProblem):
        model = "gas-city"
        default_objectives = ("duration", "co2")
        generator = Everywhere

    dressed = catalogue.dress(catalogue.generate("vrptw", 4), "gas-city")
    for instance in (catalogue.generate("gas-city", 4), dressed):
        assert all("cng" in node.refuel for node in instance.nodes[1:])
        assert catalogue.problem_for(instance).objectives == ("duration", "co2")


def test_a_model_without_a_generator_only_relabels(own_models):
    catalogue.register(type("Plain", (RoutingProblem,), {"model": "plain"}))
    instance = catalogue.generate("hetero", 3)
    assert catalogue.dress(instance, "plain") == instance.replace(model="plain")
    with pytest.raises(InputError, match="no generator"):
        catalogue.generate("plain", 3)


def test_a_built_in_model_is_not_replaced_by_accident(own_models):
    with pytest.raises(InputError, match="'custom' is taken"):
        catalogue.register(type("Nameless", (RoutingProblem,), {}))


@pytest.mark.parametrize("name", sorted(set(catalogue.examples()) - {"jandaghi-10"}))
def test_an_example_has_a_trade_off_between_its_objectives(name):
    assert len(moevrp.solve(name, generations=2, threads=1)) > 1
