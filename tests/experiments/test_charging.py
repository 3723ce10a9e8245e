import pytest

import moevrp
from moevrp import InputError, vary

MIXED = moevrp.generate("electric", 3, stations=2, diesel=True, surcharge=0)


@pytest.mark.parametrize(
    ("path", "field"),
    [
        ("battery", "tank"),
        ("vehicles.battery", "tank"),
        ("vehicles.electric.battery", "tank"),
        ("vehicles.fuels.electricity.tank", "tank"),
        ("grid_co2", "co2"),
        ("electricity_price", "price"),
    ],
)
def test_only_the_fuels_in_kwh_change(path, field):
    electric, diesel = vary(MIXED, path, 0.5).vehicles
    assert electric.fuels[0] == MIXED.vehicles[0].fuels[0].replace(**{field: 0.5})
    assert diesel == MIXED.vehicles[1]


def test_a_power_scales_a_curve_and_keeps_its_shape():
    tapering = vary(MIXED, "stations.S1.refuel_curve.electricity", [(40, 60), (50, 120)])
    for changed in (vary(tapering, "stations.power", 80), vary(tapering, "power", factor=2)):
        assert changed.nodes[4].refuel_curve == {"electricity": ((40, 30), (50, 60))}
    assert vary(tapering, "stations.S2.power", 50).nodes[4] == tapering.nodes[4]


def test_stations_are_a_group_of_their_own():
    changed = vary(MIXED, "stations.refuel_surcharge.electricity", 0.2)
    assert [len(node.refuel_surcharge) for node in changed.nodes] == [0, 0, 0, 0, 1, 1]
    fewer = vary(MIXED, "customers", MIXED.nodes[1:2])
    assert (fewer.customers, fewer.stations) == (1, (2, 3))


@pytest.mark.parametrize(
    ("instance", "path", "message"),
    [
        (moevrp.generate("hetero", 2), "battery", "no vehicle has a fuel in kWh"),
        (moevrp.generate("hetero", 2), "stations.service", "has no stations"),
        (MIXED, "stations.power", "must be above 0 kW"),
        (MIXED, "stations.battery", "belongs to vehicles"),
        (MIXED, "stations.1.power", "node 1 is not a station"),
    ],
)
def test_a_path_that_cannot_be_followed_is_refused(instance, path, message):
    with pytest.raises(InputError, match=message):
        vary(instance, path, 0)
