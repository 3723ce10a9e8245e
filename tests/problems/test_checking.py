from dataclasses import replace
from pathlib import Path

import pytest

from moevrp.formats.own_data import from_arrays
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
    assert {name: bad.measures[name] for name in true.measures} == pytest.approx(true.measures)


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


@pytest.fixture
def shuffled(tmp_path):
    """A square of 10 km, whose rows are not in order of id."""
    (path := tmp_path / "square.csv").write_text("id,x,y\n0,0,0\n3,10,0\n1,10,10\n2,0,10\n")
    return read(path)


@pytest.mark.parametrize("text", ["3 1 2", "3.0;1.0;2.0", "Route 1: 3 1 2", "[[3, 1, 2]]"])
def test_a_file_of_routes_counts_by_id(shuffled, tmp_path, text):
    (path := tmp_path / "routes").write_text(text)
    assert check(shuffled, path)[0].measures["distance"] == 40


def test_a_vrplib_solution_and_integers_count_by_row_and_say_so(shuffled, tmp_path, caplog):
    (path := tmp_path / "routes").write_text("Route #1: 1 2 3")
    assert [check(shuffled, given)[0].measures["distance"] for given in (path, [[1, 2, 3]])] == [
        40
    ] * 2
    assert caplog.text.count("these routes are read by row") == 2


@pytest.mark.parametrize(
    ("cost", "note"),
    [
        ("Cost 28.284", ""),
        ("cost: 28,28", ""),
        ("Cost 28284", "is the distance in thousandths"),
        ("Cost 50", "the stated cost is 50, but the routes are 28.284 km"),
        ("Cost 28.0", "they agree with --round nearest"),
        ("Cost 28.2", "they agree with --round dimacs"),
    ],
)
def test_a_stated_cost_is_compared(tmp_path, caplog, cost, note):
    instance = from_arrays(coordinates=[[0, 0], [10, 10]])
    (path := tmp_path / "plan.sol").write_text(f"Route #1: 1\n{cost}\n")
    [verdict] = check(instance, path)
    assert (verdict.ok, verdict.cost_differs) == (True, bool(note) and "thousandths" not in note)
    assert [message.endswith(note) for message in caplog.messages] == [True] * bool(note)
