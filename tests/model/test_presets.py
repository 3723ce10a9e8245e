"""The presets and named fuels, against the figures that they stand for.

Those are the UK government's greenhouse gas conversion factors of 2024 (Department for Energy
Security and Net Zero), in kg CO2e.
"""

import pytest

import moevrp
from moevrp import InputError, Leg, Node, Plan, Tour

PER_KM = [  # preset, km/h, share of the payload, and the factor of its class
    ("small-van", 40, 0.5, 0.18832),  # class II
    ("large-van", 40, 0.5, 0.27365),  # class III
    ("rigid-7.5t", 50, 0, 0.4538),
    ("rigid-7.5t", 50, 1, 0.53178),
    ("rigid-17t", 50, 0, 0.54426),
    ("rigid-17t", 50, 1, 0.69787),
    ("rigid-26t", 50, 0, 0.74987),
    ("rigid-26t", 50, 1, 1.07433),
    ("articulated", 70, 0, 0.63238),  # over 33 t
    ("articulated", 70, 1, 1.04428),
]


def co2_per_km(vehicle, speed, laden):
    nodes = [Node(x=0, y=0), Node(x=1, y=0, demand=laden * vehicle.capacity)]
    instance = moevrp.Instance(nodes=nodes, vehicles=[vehicle], speed_levels=[speed])
    tour = Tour(vehicle.name, (Leg(1, 0, speed=speed), Leg(0, 60, speed=speed)))
    return moevrp.replay(instance, Plan((tour,))).tours[0].legs[0].co2


@pytest.mark.parametrize(("preset", "speed", "laden", "factor"), PER_KM)
def test_a_preset_emits_what_its_class_does(preset, speed, laden, factor):
    assert co2_per_km(moevrp.truck(preset), speed, laden) == pytest.approx(factor, rel=0.04)


@pytest.mark.parametrize("preset", dict.fromkeys(row[0] for row in PER_KM))
def test_crawling_and_racing_both_cost_fuel(preset):
    rates = {speed: co2_per_km(moevrp.truck(preset), speed, 0.5) for speed in range(20, 111, 10)}
    assert min(rates, key=rates.get) in (50, 60)
    assert min(rates[20], rates[110]) > 1.25 * min(rates.values())


def test_the_papers_trucks_stay_as_published():
    rates = [co2_per_km(moevrp.truck(preset), 50, 0.5) for preset in ("light", "medium", "heavy")]
    assert rates == pytest.approx([0.714, 0.804, 1.252], abs=5e-4)


@pytest.mark.parametrize(
    ("preset", "fuel", "direct", "upstream"),
    [
        ("large-van", "diesel", 2.51279, 0.61101),
        ("light", None, 2.51279, 0.61101),
        ("small-van", "Petrol", 2.0844, 0.58094),
        ("articulated", "HVO", 0.03558, 0.559),
        ("rigid-17t", "cng", 2.56816, 0.53078),
        ("electric-van", None, 0.20705, 0.0183 + 0.0459 + 0.00397),
    ],
)
def test_a_named_fuel_has_both_factors(preset, fuel, direct, upstream):
    scopes = ("tailpipe", "Well to wheel")
    factors = [moevrp.truck(preset, fuel=fuel, co2_scope=scope).fuels[0].co2 for scope in scopes]
    assert factors == pytest.approx([direct, direct + upstream])


def test_a_small_van_on_petrol_emits_what_its_class_does():
    van = moevrp.truck("small-van", fuel="petrol")
    assert co2_per_km(van, 40, 0.5) == pytest.approx(0.21709, rel=0.04)


@pytest.mark.parametrize(
    ("preset", "options", "message"),
    [
        ("large-van", {"fuel": "petrl"}, "fuel: unknown fuel 'petrl'; did you mean 'petrol'"),
        ("large-van", {"fuel": "electricity"}, "for diesel cannot run on electricity"),
        ("electric-van", {"fuel": "hvo"}, "for electricity cannot run on hvo"),
        ("large-van", {"co2_scope": "3"}, "choose from tailpipe, well-to-wheel"),
    ],
)
def test_a_faulty_choice_is_refused(preset, options, message):
    with pytest.raises(InputError, match=message):
        moevrp.truck(preset, **options)
