"""What a replay of a plan finds: each leg as driven, the measures, and any broken rules."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class LegTrace:
    """One leg as driven. Times are minutes on the instance's clock."""

    origin: int
    to: int
    trip: int  # from 0 within the tour
    road: int
    fuel: str | None
    depart: float
    arrival: float
    start: float  # of service
    finish: float  # of service and refuelling
    driving: float  # minutes in motion
    km: float
    speed: float  # mean km/h in motion
    load: float  # units of demand on board
    litres: float
    co2: float
    earliness: float
    lateness: float
    tanks: dict[str, float]  # left on arrival in each fuel's unit, before refuelling
    energy: float = 0.0  # kWh, in place of `litres` for a fuel in that unit
    taken: dict[str, float] = field(default_factory=dict)  # by refuelling at `to`, likewise
    refuelling: float = 0.0  # the minutes that this takes, which end at `finish`


@dataclass(frozen=True, slots=True)
class TourTrace:
    """One tour as driven.

    `costs` splits `total_cost` into fixed, periods, fuel, tolls, refuelling (fees and surcharges),
    per km, wages, earliness, lateness and carbon. `emissions` splits `co2` into base (per km),
    engine (per hour), curb weight, load, drag and tabulated.
    """

    vehicle: str
    legs: tuple[LegTrace, ...]
    measures: dict[str, float]
    costs: dict[str, float]
    emissions: dict[str, float]


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken rule: which, where and by how much. `message` says it in a sentence."""

    rule: str
    message: str
    amount: float = 0.0
    tour: int | None = None
    node: int | None = None


@dataclass(frozen=True, slots=True)
class Trace:
    """A whole plan as driven. It is a solution only if there are no violations."""

    tours: tuple[TourTrace, ...]
    measures: dict[str, float]
    violations: tuple[Violation, ...]
    skipped: dict[int, float] = field(default_factory=dict)  # the cost of each customer left out
