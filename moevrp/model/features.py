"""Which features an instance uses, and which a short cut or a proof understands.

Code that overlooks a field can refuse a good plan or prove something false. So each field belongs
to a feature, and such code declares a `Support`. A new feature is in nobody's support until it is
added there, and meanwhile gets the general path or a refusal by name.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntFlag, auto

from moevrp.model.errors import InputError
from moevrp.model.fields import Part
from moevrp.model.parts import Fuel, InstanceFields, Node, Prices, Road, Vehicle
from moevrp.model.street_network import Streets


class Feature(IntFlag):
    """What an instance may have beyond one vehicle type that delivers on one road."""

    WINDOWS = auto()
    SOFT_WINDOWS = auto()
    MIXED_FLEET = auto()
    LIMITED_FLEET = auto()
    ALL_VEHICLES_USED = auto()
    SEVERAL_TRIPS = auto()
    WORKING_TIME = auto()
    HANDLING_TIMES = auto()
    SEVERAL_FUELS = auto()
    TANKS = auto()
    REFUELLING = auto()
    PARALLEL_ROADS = auto()
    TOLLS = auto()
    SLOPES = auto()
    TRAFFIC_SPEED = auto()
    TABULATED_EMISSION = auto()
    PERIODS = auto()
    PERIOD_COSTS = auto()
    FLOWING_TRAFFIC = auto()
    SPEED_LEVELS = auto()
    SPEED_RANGE = auto()
    NO_DEPOT_WAIT = auto()
    DURATION_FROM_DEPARTURE = auto()
    TRAVEL_TIMES = auto()
    SEVERAL_DEPOTS = auto()
    OTHER_END_POINTS = auto()
    PICKUPS = auto()
    OTHER_CAPACITIES = auto()
    ALLOWED_VEHICLES = auto()
    OPTIONAL_CUSTOMERS = auto()
    RELEASE_TIMES = auto()
    SHIFTS = auto()
    DURATION_LIMITS = auto()
    DISTANCE_LIMITS = auto()
    COSTS_PER_KM = auto()
    ELECTRICITY = auto()
    STATIONS = auto()
    REFUELLING_CURVES = auto()
    SURCHARGES = auto()
    PARTIAL_REFUELLING = auto()


BASIC = Feature(0)  # a field that all code understands, or that changes no plan

PAPERS = (
    Feature.WINDOWS | Feature.SOFT_WINDOWS | Feature.MIXED_FLEET | Feature.LIMITED_FLEET
    | Feature.ALL_VEHICLES_USED | Feature.SEVERAL_TRIPS | Feature.WORKING_TIME
    | Feature.HANDLING_TIMES | Feature.SEVERAL_FUELS | Feature.TANKS | Feature.REFUELLING
    | Feature.PARALLEL_ROADS | Feature.TOLLS | Feature.SLOPES | Feature.TRAFFIC_SPEED
    | Feature.TABULATED_EMISSION | Feature.PERIODS | Feature.PERIOD_COSTS
    | Feature.FLOWING_TRAFFIC | Feature.SPEED_LEVELS | Feature.SPEED_RANGE
    | Feature.NO_DEPOT_WAIT | Feature.DURATION_FROM_DEPARTURE
)  # fmt: skip
"""The features of the papers' models. Never add to it: add to each `Support` that has learnt."""

PAPERS_MEASURES = frozenset(
    {"distance", "duration", "fuel", "co2", "vehicles", "earliness", "lateness"}
    | {"cost", "total_cost"}
)
"""Their measures, likewise."""

FLEETS = (
    Feature.TRAVEL_TIMES | Feature.SEVERAL_DEPOTS | Feature.OTHER_END_POINTS | Feature.PICKUPS
    | Feature.OTHER_CAPACITIES | Feature.ALLOWED_VEHICLES | Feature.OPTIONAL_CUSTOMERS
    | Feature.RELEASE_TIMES | Feature.SHIFTS | Feature.DURATION_LIMITS | Feature.DISTANCE_LIMITS
    | Feature.COSTS_PER_KM | Feature.ELECTRICITY
)  # fmt: skip
"""The features of real fleets, likewise."""

FLEETS_MEASURES = frozenset({"energy", "longest", "unserved"})

CHARGING = (
    Feature.STATIONS | Feature.REFUELLING_CURVES | Feature.SURCHARGES | Feature.PARTIAL_REFUELLING
)
"""The features of stations and batteries, likewise."""


def _basic(names: str) -> dict[str, Feature]:
    return dict.fromkeys(names.split(), BASIC)


# A field brings in its feature when it is not at its default or, for a list of parts or periods,
# when it has more than one item.
FIELDS: dict[type[Part], dict[str, Feature]] = {
    InstanceFields: {
        **_basic("name model notes nodes kg_per_unit prices streets"),
        "vehicles": Feature.MIXED_FLEET,
        "roads": Feature.PARALLEL_ROADS,
        "periods": Feature.PERIODS,
        "traffic": Feature.FLOWING_TRAFFIC,
        "speed_levels": Feature.SPEED_LEVELS,
        "speed_range": Feature.SPEED_RANGE,
        "depot_wait": Feature.NO_DEPOT_WAIT,
        "duration_from": Feature.DURATION_FROM_DEPARTURE,
        "use_all_vehicles": Feature.ALL_VEHICLES_USED,
        "partial_refuel": Feature.PARTIAL_REFUELLING,
    },
    Node: {
        **_basic("name notes x y latitude longitude demand service"),
        "kind": BASIC,  # depots and stations are counted, as node 0 is a depot whatever it says
        "pickup": Feature.PICKUPS,
        "other_demand": Feature.OTHER_CAPACITIES,
        "other_pickup": Feature.OTHER_CAPACITIES | Feature.PICKUPS,
        "release": Feature.RELEASE_TIMES,
        "vehicles": Feature.ALLOWED_VEHICLES,
        "skip_cost": Feature.OPTIONAL_CUSTOMERS,
        "window": Feature.WINDOWS,
        "soft_window": Feature.SOFT_WINDOWS,
        "refuel": Feature.REFUELLING,
        "refuel_time": Feature.REFUELLING,
        "refuel_curve": Feature.REFUELLING_CURVES,
        "refuel_surcharge": Feature.SURCHARGES,
    },
    Vehicle: {
        **_basic("name notes capacity curb_weight fixed_cost"),
        "count": Feature.LIMITED_FLEET,
        "other_capacity": Feature.OTHER_CAPACITIES,
        "depot": Feature.SEVERAL_DEPOTS,
        "end": Feature.OTHER_END_POINTS,
        "shift": Feature.SHIFTS,
        "km_cost": Feature.COSTS_PER_KM,
        "max_duration": Feature.DURATION_LIMITS,
        "max_distance": Feature.DISTANCE_LIMITS,
        "period_cost": Feature.PERIOD_COSTS,
        "max_trips": Feature.SEVERAL_TRIPS,
        "max_work": Feature.WORKING_TIME,
        "load_time": Feature.HANDLING_TIMES,
        "unload_time": Feature.HANDLING_TIMES,
        "co2_factor": Feature.TABULATED_EMISSION,
        "fuels": Feature.SEVERAL_FUELS,
    },
    Fuel: {
        **_basic("name price co2 per_km per_hour per_tonne_km drag rolling_resistance"),
        "unit": Feature.ELECTRICITY,
        "tank": Feature.TANKS,
    },
    Road: {
        **_basic("name km"),
        "toll": Feature.TOLLS,
        "slope": Feature.SLOPES,
        "speed": Feature.TRAFFIC_SPEED,
        "minutes": Feature.TRAVEL_TIMES,
        "co2_per_km": Feature.TABULATED_EMISSION,
    },
    Streets: _basic("credit congestion network"),
    Prices: _basic("duration earliness lateness co2"),
}
_BY_COUNT = (Feature.MIXED_FLEET, Feature.PARALLEL_ROADS, Feature.PERIODS, Feature.SEVERAL_FUELS)


def features_of(instance: InstanceFields) -> Feature:
    """The features that an instance uses."""
    used = Feature.SEVERAL_DEPOTS if len(instance.depots) > 1 else BASIC
    used |= Feature.STATIONS if instance.stations else BASIC
    for kind, parts in _parts(instance):
        for name, feature in FIELDS[kind].items():
            default = kind.model_fields[name].default
            if feature and any(_departs(getattr(part, name), default, feature) for part in parts):
                used |= feature
    return used


def names_of(features: int) -> tuple[str, ...]:
    """Features as users read them."""
    return tuple(str(one.name).lower().replace("_", " ") for one in Feature(features))


def _parts(instance: InstanceFields) -> Iterator[tuple[type[Part], Iterable[Part]]]:
    yield from ((InstanceFields, [instance]), (Node, instance.nodes), (Road, instance.roads))
    yield from ((Vehicle, instance.vehicles), (Prices, [instance.prices]))
    yield Fuel, [fuel for vehicle in instance.vehicles for fuel in vehicle.fuels]


def _departs(value: object, default: object, feature: Feature) -> bool:
    if feature in _BY_COUNT and isinstance(value, tuple):
        return len(value) > 1
    return value is not None if default is None else value != default


@dataclass(frozen=True)
class Support:
    """The features and the measures that a short cut, a proof or an algorithm understands."""

    name: str
    features: Feature
    measures: frozenset[str]

    def lacking(self, features: int, measures: Iterable[str] = ()) -> list[str]:
        """The names of those among these that it does not understand."""
        unknown = [f"the measure {name}" for name in measures if name not in self.measures]
        return [*names_of(features & ~int(self.features)), *unknown]

    def covers(self, features: int, measures: Iterable[str] = ()) -> bool:
        """Whether it understands all of these."""
        return not int(features) & ~int(self.features) and self.measures.issuperset(measures)

    def require(self, features: int, measures: Iterable[str] = ()) -> None:
        """Refuse, by name, whatever it does not understand."""
        if lacking := self.lacking(features, measures):
            raise InputError(f"{self.name} does not cover {', '.join(lacking)}")
