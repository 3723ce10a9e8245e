from moevrp.model.plan import Leg, Plan, Tour
from moevrp.results.formatting import clock, decimals, percent
from moevrp.results.printing import front_listing
from moevrp.results.selection import pick


def test_a_long_front_is_cut_to_its_landmarks_and_a_spread(exact_result):
    listing = front_listing(exact_result("mixed-5"), rows=6)
    notes = {row[0]: row[-1] for row in listing.rows}
    assert len(notes) == 6
    assert (notes["0"], notes["31"], notes["42"]) == ("cheapest", "knee", "greenest")
    assert listing.header[:3] == ["Plan", "Cost (currency)", "CO2 (kg)"]
    assert listing.note == "6 of 43 plans shown."


def test_names_are_not_markup_in_the_terminal_or_the_notebook(exact_result):
    name = "[/b]<i>"
    result = exact_result("hetero-9", instance=lambda i: i.replace(name=name), notes=["a < b"])
    assert str(result).startswith("[/b]<i>: 8 plans by exact")
    assert str(result).endswith("a < b")
    assert "[/b]&lt;i&gt;" in result._repr_html_()
    assert "a &lt; b" in result._repr_html_()


def test_a_plan_prints_its_measures_and_a_line_a_tour():
    plan = Plan((Tour("<van>", (Leg(2, 0), Leg(0, 9))),), {"distance": 12.5, "cost": 3, "co2": 0})
    assert repr(plan) == "<Plan of 1 tour, distance 12.50 km, cost 3.00>"
    assert str(plan).splitlines()[1] == "  tour 0, <van>: 0 > 2 > 0"
    assert "&lt;van&gt;" in plan._repr_html_()


def test_a_choice_prints_its_reason_and_its_plan(exact_result):
    choice = pick(exact_result("jandaghi-15"))
    assert str(choice).startswith("Plan 2: the knee of the front.\nAgainst the shortest plan")
    assert str(choice).endswith(str(choice.plan))
    page = choice._repr_html_()
    assert str(choice.plan).splitlines()[0] in page
    for number, tour in enumerate(choice.plan.tours):
        route = " → ".join(map(str, [0, *tour.stops]))
        assert f"<tr><td>{number}</td><td>{tour.vehicle}</td><td>{route}</td></tr>" in page


def test_numbers_get_the_decimals_that_tell_them_apart():
    assert [decimals(v) for v in ([3, 4], [365.858], [1207.81, 1207.84], [12345.6])] == [0, 2, 2, 0]
    assert [decimals(v) for v in ([0.000101, 0.000134], [3e-7], [0.05], [1e-13])] == [6, 9, 4, 0]
    assert [percent(v) for v in (0.08, -0.0149, 0.0999, 1e-6)] == [
        "8%",
        "1.5%",
        "10%",
        "under 0.01%",
    ]
    assert [clock(v) for v in (0, 59.7, 1500)] == ["00:00", "01:00", "25:00"]
