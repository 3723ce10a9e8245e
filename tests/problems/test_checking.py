from dataclasses import replace
from pathlib import Path

import pytest

from moevrp.formats.plans_json import read_plans
from moevrp.model.errors import InputError
from moevrp.problems.checking import check, read_start
from moevrp.problems.loading import read

SAMPLES = Path(__file__).parents[1] / "formats" / "samples"


@pytest.fixture(scope="module")
def tiny():
    return read(SAMPLES / "solomon.txt", model="vrptw", round="dimacs")


def test_a_misstated_measure_fails_and_is_corrected(reference):
    true = read_plans(reference / "mixed-5.front.json")[1][0]
    false = replace(true, measures=true.measures | {"co2": 1})
    good, bad = check(read(reference / "mixed-5.json"), [true, false])
    assert good.ok and [violation.rule for violation in bad.violations] == ["measure"]
    assert bad.measures == pytest.approx(true.measures)


def test_a_solution_file_and_bare_orders_get_the_same_score(tiny):
    [verdict] = check(tiny, SAMPLES / "tiny.sol")
    assert verdict.ok and verdict.measures["distance"] == pytest.approx(5 + 10.3 + 3 * 12.5)
    assert check(tiny, [[1, 2], [3]]) == [verdict]


@pytest.mark.parametrize(
    ("routes", "rules"),
    [([[1, 2, 3]], ["capacity"]), ([[1, 2]], ["visits"]), ([[1, 2], [3], [1]], ["visits"])],
)
def test_routes_that_break_a_rule_are_scored_and_failed(tiny, routes, rules):
    [verdict] = check(tiny, routes)
    assert [violation.rule for violation in verdict.violations] == rules


def test_a_start_may_be_overloaded_but_not_partial(tiny, tmp_path):
    (path := tmp_path / "routes.txt").write_text("1 2 3")
    assert [tour.stops for tour in read_start(tiny, path)[0].tours] == [[1, 2, 3, 0]]
    path.write_text("[[1, 2]]")
    with pytest.raises(InputError, match="customer 3 is not served"):
        read_start(tiny, path)
