import numpy as np
import pytest

from moevrp import plots
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.replay.plans import replay
from moevrp.plots.breakdowns import sources
from moevrp.plots.gallery import usual_figures
from moevrp.plots.timetables import tour_marks
from moevrp.results.result import Result
from tests.results.charging import ELECTRIC, FARM, SHOP, charging_result, road

RESULT = charging_result()


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_map_tells_used_stations_from_unused_ones_and_from_customers():
    ax = plots.routes(RESULT, 1)
    used, unused = (line.get_xdata().tolist() for line in ax.lines[-2:])
    assert (used, unused) == ([0.2, 0.3], [0.1])
    assert legend(ax)[-3:] == ["customer", "station, used", "station, not used"]
    assert sorted(text.get_text() for text in ax.texts) == ["Farm", "Mill", "Shop", "station 3"]


def test_charging_is_a_bar_of_its_own():
    trace = replay(road(), RESULT.plans[1]).tours[1]
    bars = [m[:4] for m in tour_marks(road(), ELECTRIC, trace) if m[0] in ("charging", "service")]
    assert bars == [
        ("charging", 500, 508, 1),
        ("charging", 518, 525, 2),
        ("service", 535, 545, 3),
        ("charging", 565, 570, 4),
    ]
    assert "charging" in legend(plots.timetable(RESULT, 1))


def test_the_state_of_charge_has_a_band_for_each_battery():
    ax = plots.charge(RESULT, 1)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["tour 1, e-van\n10 kWh"]
    shares = np.interp([480, 500, 508, 525, 570, 590], *ax.lines[0].get_data())
    assert shares == pytest.approx([1, 0.5, 0.9, 1, 0.55, 0.05])
    assert [text.get_text() for text in ax.texts] == ["+4.0 kWh", "+3.5 kWh", "+3.0 kWh"]
    assert "None of these tours has a battery" in plots.charge(RESULT, 0).texts[0].get_text()


def test_only_batteries_and_stations_add_a_usual_figure(exact_result):
    assert "charge" in usual_figures(RESULT)
    assert "charge" not in usual_figures(exact_result("mixed-5"))


def test_the_profile_marks_a_partial_charge_at_its_level():
    ax = plots.profile(RESULT, 1, tour=1, show="fuel")
    assert ax.lines[1].get_xydata().tolist() == [[20, 9], [30, 10], [60, 5.5]]


def test_the_sources_include_surcharges_and_split_co2_by_fuel():
    assert sources(RESULT, "cost") == {
        "vehicles (fixed)": [0, 20],
        "fuel and electricity": [20, 8],
        "fees and surcharges": [0, 5.5],
    }
    assert sources(RESULT, "co2") == {"running on diesel": [25, 5], "running on grid": [0, 2]}


@pytest.mark.parametrize("name", ["routes", "timetable", "charge"])
def test_a_tour_of_stations_only_can_be_drawn(name, recwarn):
    idle = Tour("e-van", (Leg(4, 480), Leg(0, 490)))
    result = Result.build(road(), "cost", [Plan((SHOP, FARM, idle))])
    getattr(plots, name)(result, tours=[2]).figure.draw_without_rendering()
    assert not recwarn
