import subprocess
import sys

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

import moevrp
from moevrp import plots
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.plans import replay
from moevrp.plots.breakdowns import sources
from moevrp.plots.layout import layout
from moevrp.plots.timetables import tour_marks
from moevrp.results.result import Result
from moevrp.results.selection import pick

OF_A_RESULT = ("front", "parallel", "routes", "timetable", "profile", "breakdown")


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def line(ax, label):
    """The points of the line that the legend gives this label."""
    handle = ax.get_legend().legend_handles[legend(ax).index(label)]
    look = (handle.get_color(), handle.get_marker(), handle.get_markersize())
    return next(
        one.get_xydata()
        for one in ax.lines
        if (one.get_color(), one.get_marker(), one.get_markersize()) == look
    )


@pytest.mark.parametrize("name", OF_A_RESULT)
def test_a_figure_draws_on_the_given_axes_and_keeps_names_as_text(awkward, tmp_path, name):
    ax = Figure().add_subplot()
    assert getattr(plots, name)(awkward, ax=ax) is ax
    plots.save(ax, tmp_path / "figure.svg")  # "$x_$" is a formula that would not parse
    assert "&lt;/script&gt;" in (tmp_path / "figure.svg").read_text()


@pytest.mark.parametrize("name", OF_A_RESULT)
def test_one_customer_at_the_depot_can_be_drawn(name, recwarn):
    instance = Instance.from_dict(
        {
            "nodes": [{}, {}],
            "vehicles": [{"name": "van", "capacity": 1}],
            "roads": [{"km": 0, "speed": 50}],
        }
    )
    plan = Plan((Tour("van", (Leg(1, 0), Leg(0, 0))),))
    ax = getattr(plots, name)(Result.build(instance, ["distance"], [plan]))
    ax.figure.draw_without_rendering()
    assert np.isfinite(ax.axis()).all()
    assert not recwarn


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_suffix_sets_the_format(exact_result, tmp_path, suffix, magic):
    plots.save(plots.front(exact_result("hetero-9")), tmp_path / f"front.{suffix}")
    assert (tmp_path / f"front.{suffix}").read_bytes().startswith(magic)


def test_fronts_are_overlaid_with_the_exact_one_and_the_knee(exact_result):
    exact = exact_result("jandaghi-15")
    part = Result.build(exact.instance, exact.objectives, exact.plans[::2])
    ax = plots.front({"mine": part.with_reference(exact)})
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Distance (km)", "Fuel (L)")
    assert (line(ax, "mine (6 plans)") == part.front).all()
    assert (line(ax, "exact front") == exact.front).all()
    assert (line(ax, "knee (plan 1)") == exact.front[2]).all()


def test_an_unproven_reference_is_not_called_exact(exact_result):
    unproven = exact_result("hetero-9", status="unproven")
    assert "reference front" in legend(plots.front(unproven.with_reference(unproven)))


def test_four_objectives_give_a_panel_for_each_pair(exact_result):
    ax = plots.front(exact_result("mixed-5", "cost,co2,duration,distance"))
    panels = [panel for panel in ax.figure.axes if panel.lines]
    assert len(panels) == 6
    assert {p.get_xlabel() for p in panels} == {"", "Cost (currency)", "CO₂ (kg)", "Duration (min)"}


def test_the_key_tells_a_fuel_from_a_vehicle_type_of_the_same_name():
    fleet = [moevrp.truck("large-van").replace(name="diesel"), moevrp.truck("electric-van")]
    nodes = [moevrp.Node(x=0, y=0), moevrp.Node(x=5, y=0, demand=1000)]
    instance = moevrp.Instance(nodes=nodes, vehicles=fleet, speed_levels=[50])
    labels = legend(plots.routes(moevrp.solve(instance, generations=1), 0))
    assert labels[:2] == ["diesel", "on diesel"]


def test_the_map_shows_vehicle_speed_road_fuel_and_refuelling(exact_result):
    result = exact_result("mixed-5")
    choice = pick(result)
    ax = plots.routes(result, choice)
    assert {"light", "medium", "road 0, cng", "road 1, diesel", "refuels cng"} <= set(legend(ax))
    legs = [leg for tour in replay(result.instance, choice.plan).tours for leg in tour.legs]
    (lines,) = (one for one in ax.collections if isinstance(one, LineCollection))
    ends = [(result.instance.nodes[leg.to].x, result.instance.nodes[leg.to].y) for leg in legs]
    assert [tuple(segment[1]) for segment in lines.get_segments()] == ends
    assert np.corrcoef(lines.get_linewidths(), [leg.speed for leg in legs])[0, 1] > 0.999


@pytest.mark.parametrize("size", [12, 310])
def test_a_layout_from_distances_alone_keeps_them(size):
    points = np.random.default_rng(0).uniform(0, 100, (size, 2))
    km = cdist(points, points)
    instance = Instance.from_dict(
        {
            "nodes": [{}] * size,
            "vehicles": [{"name": "van", "capacity": 1}],
            "roads": [{"km": km, "speed": 50}],
        }
    )
    placed = layout(instance)
    assert np.allclose(cdist(placed.points, placed.points), km)
    assert "estimated" in placed.note


def test_stops_either_side_of_the_antimeridian_are_neighbours_on_the_map():
    places = [(-16.8, 179.9), (-16.7, -179.9), (-16.9, 179.8)]
    instance = Instance(
        nodes=[{"latitude": lat, "longitude": lon} for lat, lon in places],
        vehicles=[{"name": "van"}],
        speed_levels=[50],
    )
    assert layout(instance).points[:, 0] == pytest.approx([179.9, 180.1, 179.8])
    assert [node.x for node in instance.nodes] == pytest.approx([0, 21.29, -10.645], abs=0.01)
    assert instance.km()[0, 1] == pytest.approx(24.02, abs=0.01)


@pytest.mark.parametrize("name", ["mixed-5", "periodic-5", "bifuel-6"])
def test_the_timetable_accounts_for_every_minute_of_a_tour(exact_result, name):
    result = exact_result(name)
    plan = result.plans[-1]
    for tour, trace in zip(plan.tours, replay(result.instance, plan).tours, strict=True):
        marks = tour_marks(result.instance, tour, trace)
        minutes = sum(until - begin for kind, begin, until, *_ in marks if "window" not in kind)
        assert minutes == pytest.approx(trace.measures["duration"])


def test_the_timetable_names_windows_waits_and_periods(exact_result):
    labels = legend(plots.timetable(exact_result("periodic-5")))
    assert {"time window", "soft window", "waiting", "loading"} <= set(labels)
    assert labels[-1].startswith("traffic period")


def test_a_tank_is_full_again_after_refuelling(exact_result):
    ax = plots.profile(exact_result("mixed-5"), 31, show="fuel")
    levels = line(ax, "cng (9 L tank)")[:, 1]
    assert levels[0] == pytest.approx(9) == levels[2]
    assert levels[1] < 9


def test_the_bars_of_a_breakdown_add_up(exact_result):
    result = exact_result("mixed-5")
    ax = plots.breakdown(result, 31, measure="co2")
    totals = [sum(bars.datavalues) for bars in ax.containers]
    assert totals == pytest.approx(result.dataset["co2"].values[[31, 0]])


def test_co2_at_a_flat_rate_is_split_by_fuel(exact_result):
    result = exact_result("bifuel-6")
    parts = sources(result, "co2")
    assert np.sum([*parts.values()], axis=0) == pytest.approx(result.dataset["co2"].values)
    assert len(parts) > 1


def test_a_breakdown_without_prices_says_so(exact_result):
    ax = plots.breakdown(exact_result("hetero-9"), measure="cost")
    assert ax.texts[0].get_text() == "The instance has no prices."


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("routes", {"plan": 8}, "from 0 to 7"),
        ("routes", {"colour": "red"}, "colour: choose from"),
        ("timetable", {"tours": [9]}, "tour: 9"),
        ("profile", {"show": "mood"}, "show: choose from"),
        ("front", {"measures": "fuel,distnace"}, "Did you mean 'distance'"),
    ],
)
def test_a_bad_option_is_refused_by_name(exact_result, name, options, words):
    with pytest.raises(InputError, match=words):
        getattr(plots, name)(exact_result("hetero-9"), **options)


def test_matplotlib_is_not_imported_until_a_figure_is_drawn():
    code = "import sys, moevrp.plots; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
