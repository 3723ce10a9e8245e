"""The measures of a plan, each of which can be minimised."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Literal, NamedTuple

from moevrp.model.errors import InputError

MONEY = "currency"


class Measure(NamedTuple):
    """What there is to know about a measure, besides how a tour runs it up."""

    unit: str
    total: Literal["sum", "maximum"] = "sum"  # of the tours' values, which gives the plan's
    price: str | None = None  # the field of `Prices` that turns it into money
    paid_in: Literal["cost", "total_cost"] = "cost"  # the first measure that includes that money
    paid_as: str | None = None  # that money's name among the sources of cost, if not the measure's
    counts: str | None = None  # the thing that it counts, if it is a whole number
    superlative: str | None = None  # for the plan with the least of it, if not "least-NAME"
    more_of: str | None = None  # the word in "8% more time", if not its name

    @property
    def suffix(self) -> str:
        """What follows a value in text. Money and counts are bare numbers."""
        return "" if self.counts or self.unit == MONEY else self.unit

    def of_plan(self, tours: Iterable[float]) -> float:
        """A plan's value, from those of its tours."""
        return sum(tours, 0.0) if self.total == "sum" else max(tours, default=0.0)


# Users' weights and stored files count on these places, so a new measure goes last.
DEFINITIONS = {
    "distance": Measure("km", superlative="shortest"),
    "duration": Measure(
        "min", price="duration", paid_as="wages", superlative="quickest", more_of="time"
    ),
    "fuel": Measure("L", superlative="greenest"),
    "co2": Measure(
        "kg", price="co2", paid_in="total_cost", paid_as="carbon", superlative="greenest"
    ),
    "vehicles": Measure("vehicles", counts="vehicle", superlative="smallest-fleet"),
    "earliness": Measure("min", price="earliness"),
    "lateness": Measure("min", price="lateness"),
    "cost": Measure(MONEY, superlative="cheapest"),
    "total_cost": Measure(MONEY, superlative="cheapest"),
    "energy": Measure("kWh"),
    "longest": Measure("min", "maximum", superlative="most-balanced"),
    "unserved": Measure("customers", counts="unserved customer", superlative="most-served"),
}
MEASURES = tuple(DEFINITIONS)
UNITS = {name: measure.unit for name, measure in DEFINITIONS.items()}
SUMS = frozenset(name for name, measure in DEFINITIONS.items() if measure.total == "sum")
MAX_OBJECTIVES = 4


def check_objectives(objectives: str | Iterable[str]) -> tuple[str, ...]:
    """Return one to four distinct measure names, from a sequence or a comma-separated string."""
    given = objectives.split(",") if isinstance(objectives, str) else objectives
    names = tuple(name.strip().lower() for name in given)
    for name in names:
        if name not in UNITS:
            hint = "".join(f" Did you mean {m!r}?" for m in get_close_matches(name, MEASURES, 1))
            raise InputError(
                f"objectives: {name!r} is not a measure.{hint} Choose from {', '.join(MEASURES)}."
            )
    if len(set(names)) != len(names) or not 1 <= len(names) <= MAX_OBJECTIVES:
        raise InputError(f"objectives: give one to four different measures, not {list(names)}")
    return names
