from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference():
    """The folder of small instances NAME.json with their exact fronts NAME.front.json."""
    return Path(__file__).parent / "reference"


@pytest.fixture(scope="session")
def exact_result(reference):
    """A function from a reference case's name to the Result that holds its exact front.

    Further keywords go to `Result.build`, but for `instance`, a function that changes the instance.
    """
    from moevrp.analysis.result import Result
    from moevrp.formats.instance_json import read_instance
    from moevrp.formats.plans_json import read_plans

    def build(name, objectives=None, instance=lambda same: same, **options):
        own, plans = read_plans(reference / f"{name}.front.json")
        options = {"status": "exact", "settings": {"algorithm": "exact"}} | options
        case = instance(read_instance(reference / f"{name}.json"))
        return Result.build(case, objectives or own, plans, **options)

    return build
