"""The examples in the manual's pages on formats, own data and fleets work as printed."""

import re
from pathlib import Path

import moevrp
from tests.formats.maps.town import write_map

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.S)


def test_the_example_plan_suits_the_example_instance(save):
    instance, plans = blocks("formats.md", "json")
    [verdict] = moevrp.check(moevrp.read(save(instance)), save(plans, "plans"))
    assert verdict.ok


def test_the_example_customers_distances_and_fleet_fit_together(save):
    (customers, km), (fleet, _, _) = blocks("own-data.md", "csv"), blocks("fleet.md", "toml")
    instance = moevrp.read(save(customers), fleet=save(fleet, "fleet"), distances=save(km, "km"))
    assert (instance.model, instance.km()[1, 0]) == ("custom", 16.8)


def test_the_example_stations_suit_the_example_electric_fleet(save, caplog):
    customers, fleet = blocks("fleet.md", "csv")[-1], blocks("fleet.md", "toml")[-1]
    instance = moevrp.read(save(customers), fleet=save(fleet, "fleet"))
    assert (instance.stations, instance.vehicles[0].fuels[0].tank, caplog.text) == ((3,), 60, "")


def test_the_example_fuels_are_read_as_described(samples, save):
    def last_fuel(fleet):
        return moevrp.read(samples / "customers.csv", fleet=save(fleet)).vehicles[-1].fuels[0]

    assert last_fuel(blocks("fleet.md", "toml")[1]).per_km == 0.17
    hvo = moevrp.truck("rigid-17t", fuel="hvo", price=1.85, co2_scope="well-to-wheel")
    assert (last_fuel(*blocks("vehicles.md", "toml")),) == hvo.fuels


def test_the_python_example_scores_a_route(capsys):
    exec(*blocks("own-data.md", "python"), {})
    assert capsys.readouterr().out.startswith("True ")


def test_the_example_stops_and_fleet_go_on_a_map(save, tmp_path, caplog):
    stops, fleet = save(*blocks("maps.md", "csv")), save(*blocks("maps.md", "toml"), "fleet")
    street = [(100 * node.longitude, 100 * node.latitude) for node in moevrp.read(stops).nodes]
    caplog.clear()
    path = write_map(tmp_path / "map.osm.pbf", more=[(street, {"highway": "primary"})])
    instance = moevrp.read(stops, fleet=fleet, map=path)
    assert (instance.streets.congestion, caplog.text) == ((1.3, 2.2, 1.6), "")
