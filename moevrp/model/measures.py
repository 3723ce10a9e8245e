"""The nine measures of a plan. Each is a sum over tours, and each is minimised."""

from collections.abc import Iterable
from difflib import get_close_matches

from moevrp.model.errors import InputError

UNITS = {
    "distance": "km",
    "duration": "min",
    "fuel": "L",
    "co2": "kg",
    "vehicles": "vehicles",
    "earliness": "min",
    "lateness": "min",
    "cost": "currency",
    "total_cost": "currency",
}
MEASURES = tuple(UNITS)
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
