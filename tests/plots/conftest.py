from dataclasses import replace

import pytest
from matplotlib import pyplot

from moevrp.results.result import Result

AWKWARD = "</script><img src=x> $x_$ {{7*7}}"


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    pyplot.close("all")


@pytest.fixture(scope="session")
def awkward(exact_result):
    """A result whose instance, nodes, roads and vehicles have names that look like markup."""
    result = exact_result("multigraph-6")
    instance = result.instance.replace(
        name=AWKWARD,
        nodes=[node.replace(name=f"_$x_$<b>{k}") for k, node in enumerate(result.instance.nodes)],
        roads=[road.replace(name=f"$x_$<i>{k}") for k, road in enumerate(result.instance.roads)],
        vehicles=[result.instance.vehicles[0].replace(name="_$x_$<u>")],
    )
    plans = [
        replace(plan, tours=tuple(replace(tour, vehicle="_$x_$<u>") for tour in plan.tours))
        for plan in result.plans
    ]
    return Result.build(instance, result.objectives, plans, settings={"algorithm": "_$x_$"})


@pytest.fixture(scope="session")
def study_folder(reference, tmp_path_factory):
    """A saved study of two algorithms and two seeds on two models."""
    from moevrp.experiments.comparison import compare

    folder = tmp_path_factory.mktemp("study")
    instances = [reference / "hetero-9.json", reference / "multigraph-6.json"]
    compare(instances, ["nsga2", "moead"], seeds=2, generations=1, workers=0, out=folder)
    return folder


@pytest.fixture(scope="session")
def study(study_folder):
    from moevrp.formats.study_file import load_study

    return load_study(study_folder)
