"""Our own formats: their versions, limits and published schemas."""

import json
from pathlib import Path

import jsonschema
import pytest

from moevrp.formats.instance_json import read_instance, write_instance
from moevrp.formats.plans_json import read_plans
from moevrp.formats.schema import SCHEMAS, instance_schema, plans_schema
from moevrp.model.errors import InputError
from moevrp.model.limits import LIMITS
from moevrp.model.replay.plans import misstatements, replay

READERS = {"instance-1.json": read_instance, "plans-1.json": read_plans}


def test_the_kept_samples_of_version_1_still_read_and_agree(samples):
    instance = read_instance(samples / "instance-1.json")
    objectives, [plan] = read_plans(samples / "plans-1.json")
    trace = replay(instance, plan)
    assert objectives == ("cost", "co2") and len(plan.measures) == 9
    assert not trace.violations and not misstatements(plan, trace)


@pytest.mark.parametrize("name", READERS)
def test_a_newer_version_is_refused_before_its_new_fields(samples, save, name):
    newer = (samples / name).read_text().replace('/1",', '/2", "drones": 3,')
    with pytest.raises(InputError, match="comes from a newer version of moevrp"):
        READERS[name](save(newer))


def test_plans_are_not_taken_for_an_instance(samples):
    with pytest.raises(InputError, match="expected 'moevrp-instance/1', found 'moevrp-plans/1'"):
        read_instance(samples / "plans-1.json")


def test_a_written_instance_has_numbers_for_limits_and_no_defaults(samples, tmp_path):
    instance = read_instance(samples / "instance-1.json")
    instance = instance.replace(vehicles=[{"name": "van"}], use_all_vehicles=False)
    write_instance(path := tmp_path / "out.json", instance)
    written = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert written["vehicles"] == [{"name": "van", "capacity": 1e15}]
    assert read_instance(path) == instance


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"name": "a",\n}', "line 2, column 1: not valid JSON"),
        ('{"name": "a", "name": "b"}', "'name' is given twice"),
        ("[" * 100_000, "100,000 levels of nesting, but the limit is 32"),
        ('{"notes": ' + "9" * 5000 + "}", "too many digits"),
        ('{"nodes": [' + "{}," * 200_000, "too many for the limit of 10,000 customers"),
        ('{"roads": [{"km": [[' + "1," * 12_000 + "1]", "a table for 12,001 nodes"),
        (" \n", "is empty"),
    ],
    ids=lambda text: text[:20],
)
def test_broken_json_is_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        read_instance(save(text))


def test_a_file_past_the_size_limit_is_refused_unread(save):
    with (path := save("")).open("wb") as file:
        file.truncate(LIMITS["bytes"] + 1)
    with pytest.raises(InputError, match="bytes, but the limit is"):
        read_instance(path)


@pytest.mark.parametrize("name", SCHEMAS)
def test_the_published_schema_is_current(name):
    """If not, run `python -m moevrp.formats.schema docs/schema`."""
    published = Path(__file__).parents[2] / "docs" / "schema" / name
    assert json.loads(published.read_text()) == SCHEMAS[name]()


def test_the_schemas_accept_real_files_and_reject_flawed_ones(samples, reference):
    instances, plans = map(jsonschema.Draft202012Validator, (instance_schema(), plans_schema()))
    plans.validate(json.loads((samples / "plans-1.json").read_text()))
    for path in (reference / "mixed-5.json", samples / "instance-1.json"):
        instances.validate(document := json.loads(path.read_text()))
    for flaw in ({"demand": -1}, {"demnd": 1}, {"window": [1]}):
        assert not instances.is_valid(document | {"nodes": [{}, flaw]})
