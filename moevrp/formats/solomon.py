"""The text format of Solomon's instances, and of Gehring and Homberger's."""

import re
from collections.abc import Iterator
from itertools import chain

from moevrp.formats.numbers import Line, Numbers, is_number, lines_until_eof, numbers_of
from moevrp.formats.plain import check_depot, node_from, rows_by_id, vrptw
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.instance import Instance
from moevrp.model.parts import Vehicle

COLUMNS = ("x", "y", "demand", "ready", "due", "service")
FLEET_HEADING = re.compile(
    r'^[ \t\xa0"]*+(?:vehicles?[^\w\n]*+$|(?:vehicles?\W++)?number\W++(?:[\d.,]++\s++)?capacity)',
    re.I | re.M,
)


def parse_solomon(text: str, name: str) -> Instance:
    """Read the file as a `vrptw` instance. `name` serves if it states none."""
    numbers, rest = numbers_of(text), lines_until_eof(text)
    for line in rest:
        if re.match(r"(?i)\W*(vehicles?\W*$|(vehicles?\W+)?number\b)", line.text):
            vehicle, first_row = _fleet(chain([line], rest), numbers)
            break
        name = " ".join(line.words) or name
    else:
        raise InputError("the VEHICLE section is missing")
    rows = rows_by_id(chain([first_row], rest), COLUMNS, numbers)
    consecutive = max(rows) - min(rows) == len(rows) - 1
    nodes = []
    for key, (line, values) in rows.items():
        with located(line.place):
            nodes.append(node_from(values | {"name": None if consecutive else str(key)}))
            check_depot(nodes)
    return vrptw(name, nodes, [vehicle])


def _fleet(rest: Iterator[Line], numbers: Numbers) -> tuple[Vehicle, Line]:
    """Read up to the table of customers, and return the fleet and the table's first row."""
    stated: list[float] = []
    vehicle = None
    for line in rest:
        words = line.words
        if vehicle:
            if sum(map(is_number, words)) >= len(words) / 2:
                return vehicle, line
            continue
        with located(line.place):
            stated += [numbers.read(word) for word in words if is_number(word)]
            if len(stated) > 2 or line.text.lower().startswith("cust"):
                raise InputError(
                    f"expected the NUMBER of vehicles and their CAPACITY before {quoted(line.text)}"
                )
            if len(stated) == 2:
                vehicle = Vehicle.from_dict(
                    {"name": "truck", "count": stated[0], "capacity": stated[1]}
                )
    raise InputError("the table of customers is missing")
