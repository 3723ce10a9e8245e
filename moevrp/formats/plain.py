"""What the readers of public benchmark files share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from moevrp.formats.numbers import Line, Numbers, lines, plain_numbers
from moevrp.model.depots import DEPOT
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.instance import Instance
from moevrp.model.limits import check_limit
from moevrp.model.parts import Node, Road, Vehicle
from moevrp.model.road_tables import Table

Rows = dict[int, tuple[Line, dict[str, float]]]
CHUNK = 2**20  # characters parsed at once


def rows_by_id(table: Iterable[Line], columns: Sequence[str], numbers: Numbers) -> Rows:
    """Read lines of an id and the given columns, and sort them by id."""
    rows: Rows = {}
    for line in table:
        with located(line.place):
            add_row(rows, line, line.words, columns, numbers)
    return dict(sorted(rows.items()))


def add_row(
    rows: Rows, line: Line, words: Sequence[str], columns: Sequence[str], numbers: Numbers
) -> None:
    """Read one row into `rows`, unless its id is there already."""
    check_limit("customers", len(rows))
    if len(words) != len(columns) + 1:
        raise InputError(
            f"expected {len(columns) + 1} values (id, {', '.join(columns)}), "
            f"found {len(words)} in {quoted(line.text)}"
        )
    with located("id"):
        key = numbers.whole(words[0])
    if key in rows:
        raise InputError(f"id {key} is already used on {rows[key][0].place}")
    values = {}
    for column, word in zip(columns, words[1:], strict=True):
        with located(column):
            values[column] = numbers.read(word, fractional=column in ("x", "y"))
            if values[column] < 0 and column not in ("x", "y"):
                raise InputError(f"must not be negative, not {word}")
    if values.get("ready", 0) > values.get("due", 0):
        raise InputError(f"window is reversed: ready {values['ready']:g}, due {values['due']:g}")
    rows[key] = line, values


def node_from(values: Mapping[str, Any]) -> Node:
    """Make a node from flat columns, in which each window is a `ready` and a `due`."""
    fields = dict(values)
    for prefix in ("", "soft_"):
        ready, due = fields.pop(f"{prefix}ready", None), fields.pop(f"{prefix}due", None)
        if ready is not None or due is not None:
            fields[f"{prefix}window"] = (ready or 0, due)
    return Node.from_dict(fields)


def check_depot(nodes: Sequence[Node]) -> None:
    """Check the first of the nodes read so far, which every reader makes the depot.

    A depot with a demand is most likely a customer, in a file that lacks its depot.
    """
    for field in ("demand", "pickup"):
        if amount := getattr(nodes[DEPOT], field):
            raise InputError(
                f"this row is taken as the depot, but has a {field} of {amount:g}; "
                f"add the depot's row, or set the {field} to 0"
            )


def distance_run(text: str, first_line: int, numbers: Numbers) -> Table:
    """Read any number of distances, however they are spread over lines."""
    runs, start = [np.empty(0)], 0
    while start < len(text):
        end = text.find("\n", start + CHUNK) + 1 or len(text)
        chunk = text[start:end]
        commas = "," in chunk and numbers.decimal_commas
        if (run := plain_numbers((chunk.replace(",", ".") if commas else chunk).split())) is None:
            run = np.array(
                [km for line in lines(chunk, first_line) for km in _slowly(line, numbers)]
            )
        runs.append(run)
        first_line, start = first_line + chunk.count("\n"), end
    return np.concatenate(runs)


def _slowly(line: Line, numbers: Numbers) -> list[float]:
    with located(line.place):
        return [numbers.read(word, fractional=True) for word in line.words]


def vrptw(
    name: str, nodes: Sequence[Node], vehicles: Sequence[Vehicle], km: Table | None = None
) -> Instance:
    """The classic problem, in which a km takes a minute."""
    return Instance(
        name=name,
        model="vrptw",
        nodes=tuple(nodes),
        vehicles=tuple(vehicles),
        roads=(Road(km=km),),
        speed_levels=(60,),
    )
