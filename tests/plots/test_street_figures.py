import numpy as np
import pytest

from moevrp import plots
from moevrp.plots import explorer, streets
from tests.formats.maps.town import BYPASS, HIGH_STREET, read_town, town_result


def test_the_routes_follow_the_streets_over_the_network_with_its_credit(tmp_path):
    ax = plots.routes(town_result(read_town(tmp_path)))
    out, back = ax.collections[0].get_segments()
    assert 100 * out == pytest.approx(np.array(HIGH_STREET))
    assert 100 * back == pytest.approx(np.array(BYPASS[::-1]))
    [network] = ax.patches
    assert 100 * network.get_path().vertices == pytest.approx(np.array(HIGH_STREET + BYPASS))
    assert "© OpenStreetMap contributors" in [text.get_text() for text in ax.texts]


def test_a_large_network_is_drawn_without_its_slowest_streets(tmp_path, monkeypatch):
    monkeypatch.setattr(streets, "MOST_SEGMENTS", 3)
    [network] = plots.routes(town_result(read_town(tmp_path))).patches
    assert 100 * network.get_path().vertices == pytest.approx(np.array(BYPASS))


def test_a_leg_between_two_stops_at_one_address_has_a_course(tmp_path):
    result = town_result(read_town(tmp_path, {"Yard": (1, 0), "Shop": (1, 0)}))
    courses = explorer.case("a", {"b": result}, None, budget=9)["streets"]["courses"]
    assert set(courses) == {"0,1,0", "1,0,1"}
    assert not np.concatenate(list(courses.values())).any()
