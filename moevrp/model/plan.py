"""A plan: who drives where, when, how fast, on which road and on which fuel."""

from dataclasses import dataclass, field
from html import escape

from moevrp.model.depots import DEPOT
from moevrp.model.measures import DEFINITIONS


@dataclass(frozen=True, slots=True)
class Leg:
    """One drive. A leg to a depot ends a trip. Times are in minutes.

    Attributes:
        to: The node driven to.
        depart: When the drive begins.
        start: The start of service. Default: the earliest possible.
        speed: The driver's choice in km/h, or None where traffic sets it.
        road: Its position in the instance's `roads`.
        fuel: The one burnt. Default: the vehicle's first.
        refuel: The fuels filled on arrival.
        pauses: The (from, until) stops made on the way.
        amounts: The units taken of any fuel in `refuel` whose tank is not filled to the top.
    """

    to: int
    depart: float
    start: float | None = None
    speed: float | None = None
    road: int = 0
    fuel: str | None = None
    refuel: tuple[str, ...] = ()
    pauses: tuple[tuple[float, float], ...] = ()
    amounts: dict[str, float] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, slots=True)
class Tour:
    """The day of one vehicle: one or more trips from its depot.

    Attributes:
        vehicle: The name of its type.
        legs: Its drives, in order.
        depot: Only for printing. It is the vehicle type that settles where a tour starts.
    """

    vehicle: str
    legs: tuple[Leg, ...]
    depot: int = field(default=DEPOT, compare=False, repr=False)

    @property
    def stops(self) -> list[int]:
        """The nodes driven to, in order, with a depot after each trip but an open last one."""
        return [leg.to for leg in self.legs]

    def __str__(self) -> str:
        return f"{self.vehicle}: {_route(self)}"


@dataclass(frozen=True, slots=True, repr=False)
class Plan:
    """The `tours` that serve each customer once, or leave an optional one out.

    `measures` has its figures by the names in `MEASURES`.
    """

    tours: tuple[Tour, ...]
    measures: dict[str, float] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<{self._heading()}>"

    def __str__(self) -> str:
        tours = (f"  tour {number}, {tour}" for number, tour in enumerate(self.tours))
        return "\n".join([self._heading(), *tours])

    def _repr_html_(self) -> str:
        left = 'style="text-align:left"'
        rows = "".join(
            f"<tr><td>{number}</td><td {left}>{escape(tour.vehicle)}</td>"
            f"<td {left}>{_route(tour, ' &rarr; ')}</td></tr>"
            for number, tour in enumerate(self.tours)
        )
        return (
            f"<p>{escape(self._heading())}</p><table><tr><th>tour</th><th {left}>vehicle</th>"
            f"<th {left}>stops</th></tr>{rows}</table>"
        )

    def _heading(self) -> str:
        suffixes = {name: measure.suffix for name, measure in DEFINITIONS.items()}
        count = len(self.tours)
        shown = [
            f"{name} {value:.{2 * (name != 'unserved')}f} {suffixes.get(name, '')}".rstrip()
            for name, value in self.measures.items()
            if value and name != "vehicles" and (name != "longest" or count > 1)
        ]
        return ", ".join([f"Plan of {count} tour{'s' * (count != 1)}", *shown])


def _route(tour: Tour, arrow: str = " > ") -> str:
    return arrow.join(str(node) for node in [tour.depot, *tour.stops])
