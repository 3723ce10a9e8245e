"""The `moevrp-plans/1` format."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, JsonValue, field_validator

from moevrp.formats.json_text import parse_json, write_json
from moevrp.formats.text import FilePath, read_text
from moevrp.model.errors import located
from moevrp.model.fields import Count, Name, Number, Part, minutes, named_fields
from moevrp.model.measures import MEASURES, check_objectives
from moevrp.model.plan import Leg, Plan, Tour
from moevrp.model.versions import PLANS_FORMAT, without_format

Time = Annotated[Number, BeforeValidator(minutes)]


class StoredLeg(Part):
    """One drive. A leg to node 0 ends a trip."""

    to: Count
    depart: Time
    start: Time | None = None
    """Of service; the earliest possible if absent."""
    speed: Number | None = None
    """The driver's choice in km/h; absent where traffic sets it."""
    road: Count = 0
    fuel: Name | None = None
    """The one burnt; the vehicle's first if absent."""
    refuel: tuple[Name, ...] = ()
    """The fuels filled at `to`."""
    pauses: tuple[tuple[Time, Time], ...] = ()
    """The [from, until] of each stop on the way."""
    amounts: dict[Name, Number] = Field(default={})
    """The units taken of a fuel in `refuel`; all that fits if absent."""


class StoredTour(Part):
    """The day of one vehicle of the named type."""

    vehicle: Name
    legs: tuple[StoredLeg, ...]


class StoredPlan(Part):
    """Tours that serve every customer once, and the measures that they add up to."""

    measures: dict[str, float] = Field(default={})
    tours: tuple[StoredTour, ...]
    notes: JsonValue = None

    @field_validator("measures", mode="before")
    @classmethod
    def _known_measures(cls, value: Any) -> Any:
        return named_fields(value, dict.fromkeys(MEASURES)) if isinstance(value, dict) else value


class StoredPlans(Part):
    """Plans for one instance, usually a front."""

    objectives: tuple[str, ...] = ()
    plans: tuple[StoredPlan, ...]
    notes: JsonValue = None

    @classmethod
    def _expand(cls, data: Mapping[Any, Any]) -> dict[str, Any]:
        return super()._expand(without_format(data, PLANS_FORMAT))


def plans_from_dict(document: Any) -> tuple[tuple[str, ...], list[Plan]]:
    """Validate a parsed document, and return its objectives and plans."""
    stored = StoredPlans.from_dict(document)
    plans = [Plan(tuple(map(_tour, plan.tours)), dict(plan.measures)) for plan in stored.plans]
    return check_objectives(stored.objectives) if stored.objectives else (), plans


def _tour(stored: StoredTour) -> Tour:
    return Tour(stored.vehicle, tuple(Leg(**leg.__dict__) for leg in stored.legs))


def plans_to_dict(objectives: Iterable[str], plans: Iterable[Plan]) -> dict[str, Any]:
    """The document for some plans, as plain data without defaults."""
    stored = [
        {
            "measures": {name: float(value) for name, value in plan.measures.items()},
            "tours": [
                {"vehicle": tour.vehicle, "legs": [_leg_to_dict(leg) for leg in tour.legs]}
                for tour in plan.tours
            ],
        }
        for plan in plans
    ]
    return {"format": PLANS_FORMAT, "objectives": list(objectives), "plans": stored}


def _leg_to_dict(leg: Leg) -> dict[str, Any]:
    fields = {
        "to": int(leg.to),
        "depart": float(leg.depart),
        "start": None if leg.start is None else float(leg.start),
        "speed": None if leg.speed is None else float(leg.speed),
        "road": int(leg.road) or None,
        "fuel": leg.fuel,
        "refuel": list(leg.refuel) or None,
        "amounts": {name: float(units) for name, units in leg.amounts.items()} or None,
        "pauses": [[float(start), float(end)] for start, end in leg.pauses] or None,
    }
    return {key: value for key, value in fields.items() if value is not None}


def read_plans(path: FilePath) -> tuple[tuple[str, ...], list[Plan]]:
    """Read the objectives and plans of the JSON file at `path`."""
    with located(path):
        return plans_from_dict(parse_json(read_text(path)))


def write_plans(path: FilePath, objectives: Iterable[str], plans: Iterable[Plan]) -> None:
    """Write `plans`, and the `objectives` that they were solved for, as JSON to `path`."""
    write_json(path, plans_to_dict(objectives, plans))
