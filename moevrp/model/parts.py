"""The parts of an instance. Units: km, minutes, km/h, kg, litres, kg CO2 and one currency."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    JsonValue,
    PlainValidator,
    PrivateAttr,
    TypeAdapter,
    ValidationError,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from moevrp.model.cmem import LEAST_ROLLING, ROLLING_RESISTANCE, Engine
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.fields import (
    Amount,
    AnyCase,
    Count,
    Deadline,
    Limit,
    Minutes,
    Name,
    Number,
    Part,
    Positive,
    Window,
    explain,
    in_order,
    named_fields,
)
from moevrp.model.limits import SLOWEST, UNLIMITED, check_limit
from moevrp.model.road_tables import ArcTable, PeriodTable, Table
from moevrp.model.street_network import Streets

OPEN = "open"
"""The `end` of a vehicle that finishes at its last customer."""
Speed = Annotated[Positive, Field(ge=SLOWEST)]
_ONE_COST, _COSTS = TypeAdapter[float](Amount), TypeAdapter(tuple[Amount, ...])


def _place(value: Any) -> int | str:
    if isinstance(value, str) and value.strip():
        return OPEN if value.strip().lower() == OPEN else value.strip()
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and value >= 0:
        return int(value)
    raise ValueError(f"must be a depot's name or its node number, not {quoted(value)}")


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Place = Annotated[
    int | str, PlainValidator(_place), WithJsonSchema({"type": ["integer", "string"], "minimum": 0})
]


def _rising(curve: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    curve = curve[1:] if curve[:1] == ((0, 0),) else curve
    if not curve:
        raise ValueError("needs a point [level, minutes] after [0, 0]")
    check_limit("points of a curve", len(curve))
    for (low, sooner), (high, later) in pairwise([(0.0, 0.0), *curve]):
        if high <= low or later < sooner:
            raise ValueError(
                f"each point is [level, minutes from empty], and both rise; "
                f"but [{high:g}, {later:g}] follows [{low:g}, {sooner:g}]"
            )
    return curve


Curve = Annotated[tuple[tuple[Amount, Minutes], ...], AfterValidator(_rising)]


class Node(Part):
    """A depot, a customer or a station. Node 0 is always a depot."""

    name: Name | None = None
    """Shown in messages, figures and exports."""
    kind: Annotated[Literal["customer", "depot", "station"], AnyCase] = "customer"
    """Any vehicle may call at a station, any number of times or never."""
    x: Number | None = None
    """In km."""
    y: Number | None = None
    """In km."""
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """In degrees north."""
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    """In degrees east."""
    demand: Amount = 0.0
    """Units delivered here. Each weighs the instance's `kg_per_unit`."""
    pickup: Amount = 0.0
    """Units collected here, which stay on board, and weigh, to the end of the trip."""
    other_demand: dict[Name, Amount] = Field(default={})
    """Amounts by unit beside the main one, such as {"m3": 0.4}. They weigh nothing."""
    other_pickup: dict[Name, Amount] = Field(default={})
    """Like `other_demand`, for what is collected."""
    service: Minutes = 0.0
    """The minutes spent here."""
    window: Window = (0.0, math.inf)
    """Hard bounds on the start of service, or of refuelling. At a depot, its opening hours."""
    soft_window: Window | None = None
    """Earliness and lateness count outside it."""
    release: Minutes = 0.0
    """Loading for the trip that serves it starts no earlier."""
    vehicles: Annotated[tuple[Name, ...], BeforeValidator(_listed)] | None = None
    """The vehicle types that may call here. All, if absent."""
    skip_cost: Amount | None = None
    """If given, the customer may be left out, and this is then added to `cost`."""
    refuel: dict[Name, Amount] = Field(default={})
    """The fee per stop for each fuel sold here."""
    refuel_time: Minutes = 0.0
    """Per fuel filled."""
    refuel_curve: dict[Name, Curve] = Field(default={})
    """By fuel, points [level, minutes to reach it from empty]. The last slope holds beyond them."""
    refuel_surcharge: dict[Name, Amount] = Field(default={})
    """By fuel, money for each unit taken here, on top of its `price`."""
    notes: JsonValue = None
    """Anything of the user's own. It is kept, and never read."""

    @model_validator(mode="after")
    def _check_position(self) -> Self:
        for first, second in (("x", "y"), ("latitude", "longitude")):
            if (getattr(self, first) is None) != (getattr(self, second) is None):
                raise InputError(f"give both {first} and {second}, or neither")
        return self


def _fuel_unit(value: Any) -> Any:
    return {"l": "L", "kwh": "kWh"}.get(str(value).strip().lower(), value)


class Fuel(Part):
    """A fuel or a battery, and how much of it a vehicle takes.

    At `v` km/h, a km takes `per_km` + `per_hour` / v + `per_tonne_km` × grade × tonnes + `drag` ×
    v² litres. Give those four coefficients, or an `engine` from which to derive them.
    """

    name: Name
    """By which nodes sell it and legs burn it."""
    unit: Annotated[Literal["L", "kWh"], BeforeValidator(_fuel_unit)] = "L"
    """Takes the place of the litre in the other fields. kWh count in `energy`, not in `fuel`."""
    tank: Limit = math.inf
    """In litres."""
    price: Amount = 0.0
    """Per litre burnt."""
    co2: Amount = 0.0
    """In kg per litre."""
    per_km: Amount = 0.0
    per_hour: Amount = 0.0
    per_tonne_km: Amount = 0.0
    drag: Amount = 0.0
    rolling_resistance: Annotated[Positive, Field(ge=LEAST_ROLLING)] = ROLLING_RESISTANCE
    """The Cr inside `per_tonne_km`: grade = max(0, cos(slope) + sin(slope) / this)."""

    @classmethod
    def _expand(cls, data: Mapping[Any, Any]) -> dict[str, Any]:
        fields = named_fields(data, cls.model_fields | {"engine": None})
        if "engine" not in fields:
            return fields
        with located("engine"):
            derived = Engine.from_dict(fields.pop("engine")).coefficients()
        given = [key for key, value in fields.items() if value != cls.model_fields[key].default]
        if both := [key for key in given if derived.get(key)]:
            raise InputError(f"give either engine or {both[0]}, which is derived from it")
        return fields | {key: value for key, value in derived.items() if value}


class Vehicle(Part):
    """A vehicle type."""

    name: Name
    """By which tours and nodes refer to it."""
    count: Count | None = None
    """Any number if absent."""
    capacity: Limit = math.inf
    """In units of demand."""
    other_capacity: dict[Name, Limit] = Field(default={})
    """By unit of `other_demand` and `other_pickup`. Unlimited in a unit that is not named."""
    curb_weight: Amount = 0.0
    """In kg."""
    depot: Place = 0
    """Where it starts and reloads. An instance turns a name into the node's number."""
    end: Place | None = None
    """The depot at which it finishes, if not its own, or "open" for its last customer."""
    shift: Window = (0.0, math.inf)
    """It starts and finishes within these times, as well as within its depots' windows."""
    fixed_cost: Amount = 0.0
    """Money for each vehicle that is used."""
    km_cost: Amount = 0.0
    """Money for each km, beside fuel."""
    period_cost: Annotated[
        float | tuple[float, ...],
        WithJsonSchema({"type": ["number", "array"], "minimum": 0, "items": {"type": "number"}}),
    ] = 0.0
    """A number or [period], charged for each period in which the vehicle drives."""
    max_trips: Annotated[Count, Field(ge=1)] = 1
    """How many times it may load at its depot."""
    max_work: Deadline = math.inf
    """Minutes of driving, loading, service and refuelling; waiting is not work."""
    max_duration: Deadline = math.inf
    """Minutes from the start of the first loading to the finish, waiting included."""
    max_distance: Limit = math.inf
    """The km of the whole tour."""
    load_time: Minutes = 0.0
    """Per trip."""
    unload_time: Minutes = 0.0
    """Per unit delivered or picked up."""
    co2_factor: Amount = 1.0
    """Scales the roads' `co2_per_km`."""
    fuels: tuple[Fuel, ...] = ()
    """One for each tank or battery. A leg uses one of them."""
    notes: JsonValue = None
    """Anything of the user's own."""

    @field_validator("period_cost", mode="before")
    @classmethod
    def _check_costs(cls, value: Any) -> Any:
        try:
            several = isinstance(value, list | tuple | np.ndarray)
            return (_COSTS if several else _ONE_COST).validate_python(value)
        except ValidationError as error:
            raise explain(error) from None

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, which always states a capacity."""
        return {"name": self.name, "capacity": UNLIMITED} | super().to_dict()


class Road(Part):
    """One of the parallel roads. Diagonals are ignored, and stored as 0."""

    name: Name | None = None
    """Shown in figures and exports."""
    km: ArcTable | None = None
    """Euclidean if absent. Null (NaN in an array) where this road does not join the pair."""
    toll: ArcTable | None = None
    """Money for each drive along an arc."""
    slope: ArcTable | None = None
    """In degrees."""
    speed: PeriodTable | None = None
    """Of the traffic, or the legal limit, in km/h."""
    minutes: PeriodTable | None = None
    """Instead of `speed`, the least time for an arc, also for one of 0 km."""
    co2_per_km: PeriodTable | None = None
    """Tabulated emission in kg, before the vehicle's `co2_factor`."""

    @field_validator("km")
    @classmethod
    def _infinity_is_no_road(cls, km: Table | None) -> Table | None:
        if km is not None and km.ndim:
            km[np.isposinf(km)] = math.nan
        return km


class Prices(Part):
    """Money per minute of `duration`, `earliness` and `lateness`, and per kg of `co2`."""

    duration: Amount = 0.0
    earliness: Amount = 0.0
    lateness: Amount = 0.0
    co2: Amount = 0.0


class InstanceFields(Part):
    """What an instance holds. `Instance` adds the checks that tie these fields together."""

    name: Name = "instance"
    """Shown in tables and figures."""
    model: Annotated[Name, AnyCase] = "custom"
    """Sets the default objectives. Any model may use any feature."""
    nodes: tuple[Node, ...]
    """The depots, customers and stations."""
    kg_per_unit: Amount = 1.0
    """The weight of one unit of demand."""
    vehicles: tuple[Vehicle, ...]
    """The vehicle types."""
    roads: tuple[Road, ...] = (Road(),)
    """Parallel roads, of which each leg takes one."""
    periods: tuple[Minutes, ...] = (0.0,)
    """Start times, rising. A boundary belongs to the later period, and the last never ends."""
    traffic: Annotated[Literal["departure", "flow"], AnyCase] = "departure"
    """Whether a leg keeps the period in which it starts, or changes at each boundary crossed."""
    speed_levels: tuple[Speed, ...] | None = None
    """The speeds in km/h that a driver may choose."""
    speed_range: Annotated[tuple[Speed, Speed], AfterValidator(in_order)] | None = None
    """A driver may choose any speed between these two."""
    depot_wait: bool = True
    """If false, every vehicle leaves as soon as the depot opens and it is loaded."""
    duration_from: Annotated[Literal["opening", "departure"], AnyCase] = "opening"
    """Whether a tour's `duration` counts from the depot's opening or its first loading."""
    use_all_vehicles: bool = False
    """If true, exactly `count` tours of each type."""
    partial_refuel: bool = False
    """If true, a vehicle may take less than a full tank."""
    prices: Prices = Prices()
    """Wages, penalties and the price of CO2."""
    notes: JsonValue = None
    streets: Streets | None = None
    """Present if the roads come from a map."""
    _depots: tuple[int, ...] = PrivateAttr()
    _stations: tuple[int, ...] = PrivateAttr()

    def model_post_init(self, context: Any, /) -> None:
        """Find the depots and stations once, as every replay of a tour asks for them."""
        kinds = list(enumerate(node.kind for node in self.nodes))
        self._depots = tuple(k for k, kind in kinds if not k or kind == "depot")
        self._stations = tuple(k for k, kind in kinds if k and kind == "station")

    @property
    def depots(self) -> tuple[int, ...]:
        """The numbers of the depots, rising."""
        return self._depots

    @property
    def stations(self) -> tuple[int, ...]:
        """The numbers of the stations, rising."""
        return self._stations
