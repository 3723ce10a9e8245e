import pytest

from moevrp.model.errors import misspelt, unknown
from moevrp.model.parts import Node, Vehicle


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("demnad", "demand"), ("Fixed-Cots", "fixed_cost"), ("windows", "window"), ("fuel", "fuels")],
)
def test_a_slip_of_the_keys_gets_the_name_that_was_meant(typed, meant):
    assert misspelt(typed, [*Node.model_fields, *Vehicle.model_fields]) == meant


@pytest.mark.parametrize(
    ("typed", "other"),
    [
        ("time_windows", "soft_window"),
        ("max_load", "max_work"),
        ("km_cost", "fixed_cost"),
        ("altitude", "latitude"),
        ("OVRP", "VRP"),
        ("VRPB", "VRP"),
        ("CAPACITY_SECTION", "DEPOT_SECTION"),
        ("shop 12", "shop 13"),
    ],
)
def test_a_name_of_another_meaning_is_never_suggested(typed, other):
    assert unknown("name", typed, [other]) == f"unknown name {typed!r}; choose from {other}"
