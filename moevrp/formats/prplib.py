"""The pollution-routing instances of Demir, Bektaş and Laporte (PRPLIB)."""

from collections.abc import Iterator
from itertools import dropwhile, islice

import numpy as np

from moevrp.formats.numbers import Line, Numbers, is_number, lines, lines_until_eof, numbers_of
from moevrp.formats.plain import Rows, add_row, check_depot, distance_run, node_from
from moevrp.model.cmem import cmem
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.instance import Instance
from moevrp.model.limits import check_limit
from moevrp.model.parts import Fuel, Node, Prices, Road, Vehicle
from moevrp.model.presets import DIESEL_CO2
from moevrp.model.road_tables import Table

PRICES = Prices(duration=8 / 60)
DIESEL = Fuel.from_dict(
    {"name": "diesel", "price": 1.4, "co2": DIESEL_CO2}
    | cmem(k=0.2, N=33, V=5, Cd=0.7, A=3.912, drivetrain_efficiency=0.4, engine_efficiency=0.9)
)
TIMES = ("ready", "due", "service")


def _below_title(found: Iterator[Line]) -> Iterator[Line]:
    return dropwhile(lambda line: not all(map(is_number, line.words or [""])), found)


def is_prplib(start: str) -> bool:
    """Whether a file starts with a line of one number and two lines of two."""
    return [len(line.words) for line in islice(_below_title(lines(start)), 3)] == [1, 2, 2]


def parse_prplib(text: str, name: str) -> Instance:
    """Read the file as a `prp` instance, converting metres and seconds."""
    numbers, rest = numbers_of(text), _below_title(lines_until_eof(text))
    line = _take(rest, "the number of customers")
    with located(line.place):
        check_limit("customers", customers := numbers.whole(line.words[0]))
    line = _take(rest, "the curb weight and payload")
    with located(line.place):
        curb_weight, payload = map(numbers.read, line.words)
        truck = Vehicle(name="truck", capacity=payload, curb_weight=curb_weight, fuels=(DIESEL,))
    line = _take(rest, "the speed range")
    with located(line.place):
        low, high = map(numbers.read, line.words)
    road = Road(km=_metres(rest, customers + 1, numbers) / 1000)
    return Instance(
        name=name,
        model="prp",
        nodes=_towns(rest, customers + 1, numbers),
        vehicles=(truck,),
        roads=(road,),
        speed_range=(low, high),
        prices=PRICES,
    )


def _take(rest: Iterator[Line], what: str) -> Line:
    if (line := next(rest, None)) is None:
        raise InputError(f"the file ends before {what}")
    return line


def _metres(rest: Iterator[Line], size: int, numbers: Numbers) -> Table:
    rows = []
    for row in range(size):
        line = _take(rest, f"row {row + 1} of the {size} in the distance matrix")
        rows.append(distance_run(line.text, line.number, numbers))
        if len(rows[-1]) != size:
            raise InputError(
                f"{line.place}: expected {size} distances, for the depot and {size - 1} "
                f"customers, found {len(rows[-1])}"
            )
    return np.array(rows)


def _towns(rest: Iterator[Line], size: int, numbers: Numbers) -> tuple[Node, ...]:
    rows: Rows = {}
    for line in rest:
        with located(line.place):
            words = line.words
            if len(words) < 6:
                raise InputError(
                    f"expected id, town, kg, ready, due and service, found {quoted(line.text)}"
                )
            add_row(rows, line, [words[0], *words[-4:]], ("demand", *TIMES), numbers)
    if len(rows) != size:
        raise InputError(f"has {len(rows)} rows of towns, for the depot and {size - 1} customers")
    nodes = []
    for _, (line, values) in sorted(rows.items()):
        with located(line.place):
            times = {key: values[key] / 60 for key in TIMES}
            nodes.append(node_from(values | times | {"name": " ".join(line.words[1:-4])}))
            check_depot(nodes)
    return tuple(nodes)
