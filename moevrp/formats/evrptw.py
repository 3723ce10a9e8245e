"""The E-VRPTW instances of Schneider, Stenger and Goeke."""

import re
from collections.abc import Sequence

from moevrp.formats.numbers import Line, Numbers, is_number, lines_until_eof, numbers_of
from moevrp.formats.plain import check_depot, node_from
from moevrp.model.electric import ELECTRICITY
from moevrp.model.errors import InputError, located, quoted
from moevrp.model.instance import Instance
from moevrp.model.limits import check_limit
from moevrp.model.parts import Fuel, Node, Vehicle

HEADER = re.compile(r"(?im)^[^\w\n#]*+string[^\w\n]?id[^\w\n]++type\b")
TITLES = ("StringID", "Type", "x", "y", "demand", "ReadyTime", "DueDate", "ServiceTime")
COLUMNS = ("x", "y", "demand", "ready", "due", "service")
KINDS = {"d": "depot", "f": "station", "c": "customer"}
PARAMETERS = {
    "Q": "the battery's capacity",
    "C": "the load capacity",
    "r": "the energy for a unit of distance",
    "g": "the time to charge a unit",
    "v": "the speed",
}
_PARAMETER = re.compile(r"\W*+(\w++)[^/]*+/([^/]*+)/\W*+")
_STATION_OR_PARAMETER = re.compile(r"(?im)^\W*?\w++[^\w\n]++f[^\w\n]|/[^/\n]++/[^\w\n]*+$")


def is_evrptw(text: str, start: int) -> bool:
    """Whether a text has the header within `start` characters, and is more than a mere table."""
    return bool(HEADER.search(text, 0, start) and _STATION_OR_PARAMETER.search(text))


def parse_evrptw(text: str, name: str) -> Instance:
    """Read the file as an `electric` instance, with its depot first and all else in order."""
    numbers, rest = numbers_of(text), lines_until_eof(text)
    header = next((line for line in rest if HEADER.match(line.text)), None)
    if header is None or _letters(header.words) != _letters(TITLES):
        raise InputError(f"expected the columns {' '.join(TITLES)}")
    rows: dict[str, tuple[Line, Node]] = {}
    values: dict[str, float] = {}
    for line in rest:
        with located(line.place):
            if "/" in line.text:
                _add_parameter(values, line, numbers)
            elif not HEADER.match(line.text):
                _add_node(rows, line, numbers)
    if missing := [f"{key} ({words})" for key, words in PARAMETERS.items() if key not in values]:
        raise InputError(f"the lines for {', '.join(missing)} are missing, as in 'Q tank /77.75/'")
    battery = Fuel(name=ELECTRICITY, unit="kWh", tank=values["Q"], per_km=values["r"])
    charger = {"refuel": {ELECTRICITY: 0}, "refuel_curve": {ELECTRICITY: [(1, values["g"])]}}
    nodes = _depot_first(list(rows.values()))
    return Instance(
        name=name,
        model="electric",
        nodes=[node.replace(**charger) if node.kind == "station" else node for node in nodes],
        vehicles=[Vehicle(name="truck", capacity=values["C"], fuels=[battery])],
        speed_levels=(60 * values["v"],),
    )


def _letters(words: Sequence[str]) -> str:
    return re.sub(r"[\W_]+", "", "".join(words)).lower()


def _add_parameter(values: dict[str, float], line: Line, numbers: Numbers) -> None:
    match = _PARAMETER.fullmatch(line.text)
    key = match and next((key for key in PARAMETERS if key.lower() == match[1].lower()), None)
    if not match or not key:
        raise InputError(
            f"expected one of {', '.join(PARAMETERS)} with its value between slashes, "
            f"found {quoted(line.text)}"
        )
    if key in values:
        raise InputError(f"{key} is given twice")
    with located(f"{key} ({PARAMETERS[key]})"):
        values[key] = numbers.read(match[2].strip(' \t\xa0";'), fractional=key != "C")
        if values[key] < 0 or (key == "v" and not values[key]):
            raise InputError(f"must be above 0, not {values[key]:g}")


def _add_node(rows: dict[str, tuple[Line, Node]], line: Line, numbers: Numbers) -> None:
    check_limit("customers", len(rows))
    words = line.words
    if len(words) != len(TITLES) or is_number(words[1]):
        raise InputError(f"expected {', '.join(TITLES)}, found {quoted(line.text)}")
    name, kind, *cells = words
    if name in rows:
        raise InputError(f"{quoted(name)} is already used on {rows[name][0].place}")
    if kind.lower() not in KINDS:
        raise InputError(
            f"Type: must be d (depot), f (station) or c (customer), not {quoted(kind)}"
        )
    values = {}
    for column, title, cell in zip(COLUMNS, TITLES[2:], cells, strict=True):
        with located(title):
            values[column] = numbers.read(cell, fractional=column in ("x", "y"))
    node = node_from(values | {"name": name, "kind": KINDS[kind.lower()]})
    if node.kind == "station" and node.demand:
        raise InputError(f"is a station, but has a demand of {node.demand:g}")
    if node.kind == "depot":
        check_depot([node])
    rows[name] = line, node


def _depot_first(rows: list[tuple[Line, Node]]) -> list[Node]:
    depots = [(line, node) for line, node in rows if node.kind == "depot"]
    if not depots:
        raise InputError("has no depot, which is a row of Type d")
    if len(depots) > 1:
        raise InputError(f"{depots[1][0].place}: is a second depot, but the format has one")
    return [depots[0][1], *(node for _, node in rows if node.kind != "depot")]
