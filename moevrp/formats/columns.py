"""The header of a table of customers: which column holds which field, in which unit."""

import re
from typing import NamedTuple

from moevrp.formats.sheets import Cell, Row, cell_text
from moevrp.formats.text import log
from moevrp.model.errors import InputError, nearest, quoted, unknown

SYNONYMS = {
    "name": "customer customer_name location site label",
    "id": "no nr number node cust_no customer_id customer_no node_id",
    "depot": "is_depot",
    "type": "kind role",
    "x": "xcoord x_coord x_coordinate",
    "y": "ycoord y_coord y_coordinate",
    "latitude": "lat",
    "longitude": "lon lng long",
    "demand": "quantity qty",
    "ready": "ready_time earliest open opens window_start tw_start tw_early",
    "due": "due_time due_date latest close closes window_end tw_end tw_late",
    "window": "time_window",
    "service": "service_time service_duration",
    "soft_ready": "soft_window_start soft_start",
    "soft_due": "soft_window_end soft_end",
    "soft_window": "",
    "refuel": "",
    "refuel_time": "",
    "notes": "note comment comments",
}
FIELDS = {word: field for field, words in SYNONYMS.items() for word in (field, *words.split())}
TIMES = ("ready", "due", "service", "soft_ready", "soft_due", "refuel_time")
MINUTES_PER = {
    **dict.fromkeys(("min", "mins", "minute", "minutes", "hh:mm", "h:mm", "hh:mm:ss"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
    **dict.fromkeys(("s", "sec", "seconds"), 1 / 60),
}
KM_PER = {"km": 1.0, "m": 0.001, "mi": 1.609344, "miles": 1.609344}
_SQUEEZED = {word.replace("_", ""): field for word, field in FIELDS.items()}
_BARE_UNITS = {*MINUTES_PER, *KM_PER, "kg", "deg", "units"}


class Column(NamedTuple):
    """A recognised column. A station's fee for one fuel has the field `refuel:NAME`."""

    position: int
    field: str
    scale: float = 1.0


def _split_title(cell: Cell) -> tuple[str, str]:
    """`Service time (min)` and `service_time_min` both give `service_time` and `min`."""
    text = cell_text(cell)[:200].lower()
    unit = re.search(r"[(\[]([^)\]]*)[)\]]\W*$", text)
    title = re.sub(r"[\W_]+", "_", text[: unit.start()] if unit else text).strip("_")
    stem, _, last = title.rpartition("_")
    if not unit and stem in FIELDS and last in _BARE_UNITS:
        return stem, last
    return title, unit[1].strip() if unit else ""


def _field(title: str) -> str | None:
    return _SQUEEZED.get(title.replace("_", ""))


def header_score(row: Row) -> int:
    """The number of fields that a row names."""
    return len({_field(_split_title(cell)[0]) for cell in row.cells[:200]} - {None})


def best_header_score(rows: list[Row]) -> int:
    """The score of the row that is most like a header."""
    return max(map(header_score, rows), default=0)


def read_header(cells: list[Cell]) -> list[Column]:
    """Recognise the columns. A misspelt one is refused, and a foreign one left out with a note."""
    columns: dict[str, Column] = {}
    foreign = []
    for position, cell in enumerate(cells):
        title, unit = _split_title(cell)
        field = _field(title)
        if not field and title.startswith("refuel_") and not nearest(title, ["refuel_time"], 0.85):
            field = f"refuel:{cell_text(cell).strip()[7:].strip(' _:.')}"
        if field in ("notes", "type", "id", "name") and field in columns and title != field:
            foreign.append(title)
        elif field in columns and field not in ("name", "id"):
            earlier = cells[columns[field].position]
            raise InputError(f"columns {quoted(earlier)} and {quoted(cell)} both give {field}")
        elif field:
            columns[field] = Column(position, field, _scale(field, unit))
        elif title and not title.startswith("unnamed"):
            foreign.append(title)
    _check_foreign(foreign, set(columns))
    return list(columns.values())


def _scale(field: str, unit: str) -> float:
    units = MINUTES_PER if field in TIMES else KM_PER if field in ("x", "y") else None
    if not (unit and units):
        return 1.0
    if unit not in units:
        raise InputError(f"{field}: {unknown('unit', unit, units)}")
    return units[unit]


def _check_foreign(titles: list[str], present: set[str]) -> None:
    absent = [field for field in SYNONYMS if field not in present | {"type", "id", "notes"}]
    synonyms = [word for word, field in FIELDS.items() if field in absent and len(word) > 4]
    for title in titles[:200]:
        if not title.startswith("note") and (
            close := nearest(title, absent, 0.66) or nearest(title, synonyms, 0.8)
        ):
            raise InputError(
                f"unknown column {quoted(title)}; did you mean {FIELDS[close]!r}? "
                "If it is one of your own, start its title with 'note'"
            )
    shown = ", ".join(map(quoted, titles[:20]))
    if titles and "demand" not in present:
        raise InputError(f"no column is called 'demand'; rename one of {shown}, or add it")
    if titles:
        log.warning("note: these columns are not used: %s", shown)
