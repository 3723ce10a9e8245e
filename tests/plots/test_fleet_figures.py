import numpy as np
import pytest
from matplotlib.patches import StepPatch
from scipy.spatial.distance import pdist

from moevrp import plots
from moevrp.model.errors import InputError
from moevrp.model.instance import Instance
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.plans import replay
from moevrp.plots.breakdowns import sources
from moevrp.plots.layout import layout
from moevrp.plots.timetables import tour_marks
from moevrp.results.result import Result
from tests.results.fleet import PLANS, fleet, fleet_result

RESULT = fleet_result()


def steps(ax):
    return [one.get_data().values.tolist() for one in ax.patches if isinstance(one, StepPatch)]


def test_the_map_marks_depots_pickups_open_ends_and_who_is_left_out():
    ax = plots.routes(RESULT, 0)
    marked = {line.get_marker(): line.get_xydata().tolist() for line in ax.lines[-5:]}
    assert marked["s"] == [[-1.08, 53.96], [-1.55, 53.8]]
    assert marked["^"] == [[-0.96, 53.89], [-1.69, 53.9]]
    assert marked["x"] == [[-0.87, 53.7]]
    assert marked["o"] == [[-1.52, 54.14]]  # the ring, which is drawn after the customers
    assert {"York", "Leeds", "Goole"} <= {text.get_text() for text in ax.texts}
    assert ax.get_title().endswith("left out: Goole, at a cost of 7")


def test_the_timetable_has_each_tours_own_depot_shift_and_release():
    traces = replay(fleet(), PLANS[0]).tours
    lorry, van = (
        set(tour_marks(fleet(), *two)) for two in zip(PLANS[0].tours, traces, strict=True)
    )
    assert {("goods not released", 360, 420, 0, 0), ("driving", 435, 440, 1, 2)} <= lorry
    assert {("time window", 420, 1200, 0, 0), ("shift", 480, 720, 0, 0)} <= van
    assert not [mark for mark in lorry | van if mark[0] == "waiting"]
    ax = plots.timetable(RESULT, 0)
    rows = [label.get_text() for label in ax.get_yticklabels()]
    assert rows[-3:] == ["tour 1, e-van:  Leeds", "Otley", "Ripon (open end)"]
    assert ax.get_xlim()[1] > 540  # the end of the service at Ripon


def test_the_profile_has_pickups_and_a_panel_for_each_unit():
    weight, volume, *_ = plots.profile(RESULT, 0).figure.axes
    assert steps(weight)[1:] == [[200, 0, 500], [0, 0, 500]]
    assert (volume.get_ylabel(), steps(volume)[0]) == ("Load (m3)", [1, 0, 3])


def test_a_battery_is_in_kwh():
    ax = plots.profile(RESULT, 0, tour=1, show="fuel")
    assert ax.get_ylabel() == "In the battery (kWh)"
    assert ax.lines[0].get_ydata() == pytest.approx([50, 47, 47, 44])


def test_the_sources_of_cost_include_km_and_skips():
    assert sources(RESULT, "cost") == {
        "vehicles (fixed)": [10, 10, 0],
        "fuel and electricity": [11, 15, 0],
        "cost per km": [10, 15, 0],
        "customers left out": [7, 0, 315],
    }


@pytest.mark.parametrize(
    "name", ["front", "parallel", "routes", "timetable", "profile", "charge", "breakdown"]
)
def test_a_plan_without_tours_can_be_drawn(name, recwarn):
    getattr(plots, name)(
        Result.build(fleet(), "cost,longest", [Plan(())])
    ).figure.draw_without_rendering()
    assert not recwarn


def test_a_tour_of_a_plan_without_any_is_refused():
    with pytest.raises(InputError, match="it has none"):
        plots.routes(RESULT, 2, tours=[0])


def test_without_lengths_the_travel_times_place_the_nodes_and_the_stops():
    minutes = np.array([[[0, 3, 4], [3, 0, 5], [4, 5, 0]]])
    instance = Instance(
        nodes=[{}, {"demand": 1}, {"demand": 2}],
        vehicles=[{"name": "van"}],
        roads=[{"km": 0, "minutes": minutes}],
    )
    assert pdist(layout(instance).points) == pytest.approx([3, 4, 5])
    plan = Plan((Tour("van", (Leg(1, 0), Leg(2, 3), Leg(0, 8))),))
    ax = plots.profile(Result.build(instance, "duration", [plan]))
    assert ax.get_xlabel() == "Driving time (min)"
    assert ax.patches[0].get_data().edges.tolist() == [0, 3, 8, 12]
