import pytest

from moevrp.formats.own_data import from_table
from moevrp.formats.routes import Routes, parse_routes, routes_from
from moevrp.model.errors import InputError


def named(*names):
    return from_table({"name": names, "x": range(len(names)), "y": 0})


@pytest.fixture(scope="module")
def town():
    return named("Yard", "Mill", "Old Farm", "Stoke-on-Trent")


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 2 1\nRoute #2: 3\nRoute #3:\nCost 12.5\n",
        "Best known\nROUTE 1 : 0 2 1 0\n\nroute # 2: 3\nEOF\n",
        "2 1\n3\n",
        "# Monday\n0-2-1-0\n0 -> 3 -> 0\n",
        "2;1;\n3.0;;\n",
        "Yard, old farm, Mill, Yard\nStoke-on-Trent\n",
    ],
)
def test_routes_read_alike_as_a_solution_as_numbers_or_as_names(town, text):
    assert parse_routes(text, town) == Routes([[2, 1], [3]])


def test_a_route_may_name_its_vehicle_and_return_for_a_second_trip(town):
    expected = Routes([[2, 0, 1], [3]], ["heavy", "light"])
    assert parse_routes("Heavy: 2 0 0 1\nlight: 3", town) == expected
    assert parse_routes("Route #1 (heavy): 2 0 1\nRoute #2 (light): 3", town) == expected
    lists = [
        {"vehicle": "heavy", "customers": [2, 0, "Mill"]},
        {"vehicle": "light", "customers": [3]},
    ]
    assert routes_from(lists, town) == expected


def test_numeric_names_count_as_names_except_in_a_solution():
    ids = named("1", "2", "3")
    assert parse_routes("3 2", ids).orders == [[2, 1]]
    assert parse_routes("Route #1: 2 1", ids).orders == [[2, 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n4", "line 2: there is no customer 4; they are numbered 1 to 3"),
        ("Mil, Old Farm", "line 1: unknown customer 'mil'; did you mean 'mill'"),
        ("lihgt: 1 2 3", "did you mean 'light'"),
        ("light: 1\n2 3", "name the vehicle of every route, or of none"),
        ("0 0", "holds no routes"),
    ],
)
def test_a_flaw_in_routes_is_named(town, text, message):
    with pytest.raises(InputError, match=message):
        parse_routes(text, town)
