"""A plan: who drives where, when, how fast, on which road and on which fuel."""

from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Leg:
    """One drive to node `to`. A leg to node 0 ends a trip. Times are in minutes.

    `start` is the start of service (default: the earliest possible), `speed` the driver's choice
    in km/h (None where traffic sets it), `fuel` the one burnt (default: the vehicle's first),
    `refuel` the fuels filled at `to`, and `pauses` the (from, until) stops made on the way.
    """

    to: int
    depart: float
    start: float | None = None
    speed: float | None = None
    road: int = 0
    fuel: str | None = None
    refuel: tuple[str, ...] = ()
    pauses: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, slots=True)
class Tour:
    """The day of one vehicle of the named type: one or more trips from the depot."""

    vehicle: str
    legs: tuple[Leg, ...]

    @property
    def stops(self) -> list[int]:
        """The nodes driven to, in order, with a 0 at the end of each trip."""
        return [leg.to for leg in self.legs]


@dataclass(frozen=True, slots=True)
class Plan:
    """Tours that serve every customer once, with the nine measures that they add up to."""

    tours: tuple[Tour, ...]
    measures: dict[str, float] = field(default_factory=dict)
