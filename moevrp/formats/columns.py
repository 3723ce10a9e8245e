"""The header of a table of customers: which column holds which field, in which unit."""

import re
from typing import NamedTuple

from moevrp.formats import offers
from moevrp.formats.load_columns import is_other_unit, other_load, unit_name
from moevrp.formats.numbers import is_number
from moevrp.formats.row_types import is_station_type
from moevrp.formats.sheets import Cell, Row, cell_text
from moevrp.formats.text import log
from moevrp.formats.times import is_clock, is_window
from moevrp.formats.units import CLOCKS, DEGREES, KG_PER, KM_PER, KW_PER, MINUTES_PER, PACKED_CLOCKS
from moevrp.model.errors import InputError, misspelt, quoted, unknown

SYNONYMS = {
    "name": "customer customer_name location site label",
    "id": "no nr number node cust_no customer_id customer_no node_id",
    "depot": "is_depot",
    "type": "kind role stop_type node_type",
    "x": "xcoord x_coord x_coordinate",
    "y": "ycoord y_coord y_coordinate",
    "latitude": "lat",
    "longitude": "lon lng long",
    "demand": "quantity qty",
    "pickup": "pickups pickup_quantity pickup_qty pickup_demand",
    "vehicles": "allowed_vehicles vehicles_allowed allowed_vehicle_types vehicle_types",
    "skip_cost": "skip_penalty drop_penalty unserved_cost",
    "release": "release_time",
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
WINDOWS = ("ready", "due", "window", "soft_ready", "soft_due", "soft_window")
MOMENTS = (*WINDOWS, "release")
DURATIONS = ("service", "refuel_time")
_SQUEEZED = {word.replace("_", ""): field for word, field in FIELDS.items()}
_TIME_UNITS = (*MINUTES_PER, *CLOCKS, *PACKED_CLOCKS)
_BARE_UNITS = {*_TIME_UNITS, *KM_PER, *KG_PER, *KW_PER, *DEGREES, "units"}

_ABOUT = "(?:time|window|tw|slot|hours?|delivery|arrival|service|available|opening|hard){0,3}"
_STARTS = "start|from|begin|open|opening|earliest|early|ready|notbefore"
_ENDS = "end|to|until|till|close|closing|latest|late|due|deadline|notafter"
_AMOUNT = "(?:quantity|qty|amount|weight|load)?"
OTHER_TITLES = {  # without spaces; they count where no title above gives the field
    "window": f"{_ABOUT}(?:windows?|slots?|tw)|(?:opening|delivery|business)(?:hours|times)",
    "ready": f"{_ABOUT}(?:{_STARTS})(?:start|at|from)?{_ABOUT}",
    "due": f"{_ABOUT}(?:{_ENDS})(?:start|at|by)?{_ABOUT}|deliverby",
    "service": "servicetimes|(?:stop|visit)duration|(?:dwell|unload|unloading)(?:time|duration)",
    "demand": f"demands|weight|(?:deliver|delivery|deliveries){_AMOUNT}",
    "pickup": f"(?:pickup|collect|collections?|returns?|backhaul){_AMOUNT}",
    "vehicles": "(?:allowed|permitted|required)(?:vehicle|truck)s?(?:types?)?|allowed|vehicletype",
    "skip_cost": "prize|costtoskip|(?:skipping|unserved|outsourc(?:e|ing))(?:cost|penalty)",
    "release": "release(?:d|dat|date|times)|goods(?:ready|available)(?:at|from)?",
    "power": "(?:charg(?:e|er|ing)|max)?(?:power|kw)",
    "fee": "(?:stop|session|station|connection|charging|refuell?ing)?fee(?:per(?:stop|visit))?",
    "surcharge": "surcharge(?:per(?:kwh|litre|liter|unit))?",
    "fuels": "fuels?(?:sold)?|sells",
}
_CLOCK_INSIDE = re.compile(r"\d:[0-5]\d|\d ?[ap]m\b", re.I)
_HINTS = {
    "pick_?up|collect|backhaul": "amounts to collect go under 'pickup'",
    "vehicle|truck": "the types that may call go under 'vehicles'",
    "power|charger|kw": "a charger's kW go under 'power'",
    "optional|penalty|mandatory": "a customer is optional if it has a 'skip_cost'",
}
_VAGUE = ("start", "end", "from", "to", "begin", "until", "till", "early", "late")


class Column(NamedTuple):
    """A recognised column. One fuel's fee is `refuel:NAME`, and a volume `other_demand:m3`."""

    position: int
    field: str
    unit: str = ""


def _split_title(cell: Cell) -> tuple[str, str]:
    """`Service time (min)` and `service_time_in_min` both give `service_time` and `min`."""
    text = cell_text(cell)[:200].lower()
    unit = re.search(r"[(\[（]([^)\]）]*)[)\]）]\W*$", text)
    title = re.sub(r"[\W_]+", "_", text[: unit.start()] if unit else text).strip("_")
    if unit:
        return title, unit[1].strip(" .").removeprefix("in ")
    stem, _, last = title.rpartition("_")
    stem = stem.removesuffix("_in")
    if last in _BARE_UNITS and not _other_field(title) and (_field(stem) or _other_field(stem)):
        return stem, last
    return title, ""


def _field(title: str) -> str | None:
    return _SQUEEZED.get(title.replace("_", ""))


def _other_field(title: str) -> str | None:
    word = title.replace("_", "")
    soft = "soft_" * word.startswith("soft")
    for field, pattern in OTHER_TITLES.items():
        if (not soft or soft + field in SYNONYMS) and re.fullmatch(
            pattern, word.removeprefix("soft")
        ):
            return soft + field
    return None


def header_score(row: Row) -> float:
    """The number of fields that a row names. Those under other titles only break ties."""
    titles = [_split_title(cell)[0] for cell in row.cells[:200] if isinstance(cell, str)]
    named, others = ({*map(find, titles)} - {None} for find in (_field, _other_field))
    return len(named) + len(others) / 100 if named else 0


def best_header_score(rows: list[Row]) -> float:
    """The score of the row that is most like a header."""
    return max(map(header_score, rows), default=0)


def read_header(cells: list[Cell], below: list[Row]) -> list[Column]:
    """Recognise the columns. A misspelt one is refused, and a foreign one left out with a note."""
    columns: dict[str, Column] = {}
    foreign: dict[int, str] = {}
    further = _further_loads(cells, below)
    for position, cell in enumerate(cells):
        title, unit = _split_title(cell)
        field = further.get(position) or _field(title)
        if not field and title.startswith("refuel_") and not misspelt(title, ["refuel_time"]):
            field = f"refuel:{cell_text(cell).strip()[7:].strip(' _:.')}"
        if field in ("notes", "type", "id", "name") and field in columns and title != field:
            foreign[position] = title
        elif field in columns and field not in ("name", "id"):
            earlier = cells[columns[field].position]
            raise InputError(f"columns {quoted(earlier)} and {quoted(cell)} both give {field}")
        elif field:
            columns[field] = _column(position, field, unit)
        elif title and not title.startswith("unnamed"):
            foreign[position] = title
    timed, selling = [], _is_selling(columns, foreign, below)
    for position, title in list(foreign.items())[:200]:
        values = _values(position, below)
        field = _other_field(title)
        unit = _split_title(cells[position])[1]
        if field in offers.FIELDS:
            values = [value for value in values if not offers.is_nothing(value)]
            if (values and not selling) or (field == "power" and unit not in ("", *KW_PER)):
                continue
        if field and _is_free(field, columns) and _suits(field, title, values):
            columns[field] = _column(position, field, unit)
            del foreign[position]
        elif any(_CLOCK_INSIDE.search(cell_text(value)) for value in values):
            timed.append(title)
    _check_foreign(list(foreign.values()), set(columns))
    if timed and (_is_free("ready", columns) or _is_free("due", columns)):
        log.warning(
            "note: the times under %s bind no one; if they are time windows, title them "
            "'ready' and 'due', or 'window'",
            ", ".join(map(quoted, timed[:5])),
        )
    return list(columns.values())


def _is_selling(columns: dict[str, Column], foreign: dict[int, str], below: list[Row]) -> bool:
    """Whether a table has stations or chargers. If not, its `fee` or `fuel` is something else."""
    types = _values(columns["type"].position, below) if "type" in columns else []
    return (
        any(field.startswith("refuel") for field in columns)
        or "power" in map(_other_field, foreign.values())
        or any(is_station_type(cell_text(kind).lower()) for kind in types)
    )


def _values(position: int, rows: list[Row]) -> list[Cell]:
    return [row.cells[position] for row in rows if position < len(row.cells)]


def _further_loads(cells: list[Cell], below: list[Row]) -> dict[int, str]:
    """The fields of the columns that are in another unit than the main demand and pickup."""
    titles = [_split_title(cell) for cell in cells[:200]]
    main = [unit for title, unit in titles if _field(title) == "demand"]
    main = main or [unit for title, unit in titles if _other_field(title) == "demand"]
    main_unit = unit_name(min(main, key=is_other_unit, default=""))
    further = {}
    for position, (title, unit) in enumerate(titles):
        field, plain = other_load(title, unit), _field(title) or _other_field(title)
        if not field or (plain and (not main or unit_name(unit) == main_unit)):
            continue
        if plain or _suits(field, title, _values(position, below)):
            further[position] = field
    return further


def _is_free(field: str, columns: dict[str, Column]) -> bool:
    """Whether no column gives the field yet, be it as a whole window or as one end."""
    if field not in WINDOWS:
        return field not in columns
    soft = "soft_" * field.startswith("soft_")
    rivals = ("ready", "due", "window") if field.endswith("window") else ("window",)
    return columns.keys().isdisjoint([field, *(soft + rival for rival in rivals)])


def _suits(field: str, title: str, values: list[Cell]) -> bool:
    """Whether most cells fit: under `from` may be a town, and under `opening hours` prose."""

    def fits(cell: Cell) -> bool:
        if field.endswith("window"):
            return is_window(cell)
        if field in ("vehicles", "fuels"):
            return True
        if field == "power":
            return offers.is_power(cell)
        if field in offers.FIELDS:
            return offers.is_money(cell)
        if field not in MOMENTS + DURATIONS:
            return is_number(cell)
        return is_clock(cell) or (is_number(cell) and title not in _VAGUE)

    filled = [value for value in values if value != ""]
    return 2 * sum(map(fits, filled)) >= len(filled)


def _column(position: int, field: str, unit: str) -> Column:
    if field in ("x", "y") and unit in DEGREES:
        return Column(position, "longitude" if field == "x" else "latitude")
    units = _TIME_UNITS if field in MOMENTS + DURATIONS else KM_PER if field in ("x", "y") else ()
    if unit and units and unit not in units:
        if not field.endswith("window") or unit.isalpha():  # `window (from-to)` states no unit
            raise InputError(f"{field}: {unknown('unit', unit, units)}")
        unit = ""
    return Column(position, field, unit)


def _check_foreign(titles: list[str], present: set[str]) -> None:
    absent = set(SYNONYMS) - present - {"type", "id", "notes"}
    words = [w for w, field in FIELDS.items() if field in absent and (len(w) > 4 or w == field)]
    for title in titles[:200]:
        own = title.startswith("note") or title == "vehicle"  # as a rule, today's assignment
        if not own and (close := misspelt(title, words)):
            raise InputError(
                f"unknown column {quoted(title)}; did you mean {FIELDS[close]!r}? "
                "If it is one of your own, start its title with 'note'"
            )
    shown = ", ".join(map(quoted, titles[:20]))
    if titles and not any("demand" in field or "pickup" in field for field in present):
        raise InputError(f"no column is called 'demand'; rename one of {shown}, or add it")
    if titles:
        hints = [hint for pattern, hint in _HINTS.items() if re.search(pattern, " ".join(titles))]
        log.warning("note: these columns are not used: %s", "; ".join([shown, *hints]))
