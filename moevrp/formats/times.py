"""A time, or a window of two, as people write it in a cell."""

import datetime
import math
import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from moevrp.formats.numbers import Numbers, is_number
from moevrp.formats.sheets import Cell, cell_text
from moevrp.formats.units import MINUTES_PER, PACKED_CLOCKS
from moevrp.model.errors import InputError, quoted
from moevrp.model.fields import minutes

DAY = 1440
_DATED = re.compile(r"(\d{4})[-/](\d\d?)[-/](\d\d?)[T ]\s*(.+?)\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?")
_HALF_DAY = re.compile(r"(?i)[ap]\.?m\.?$")
_BETWEEN = (r"[-–—~～〜;/]|\bto\b|\.\.", ", ", ",", r"\s")  # the likeliest first


class Time(NamedTuple):
    """A time as written. A `bare` number states no unit, and may yet turn out to be a clock time.

    With a `midnight`, the minutes count from then.
    """

    minutes: float
    kind: Literal["bare", "span", "clock"]
    text: str
    midnight: datetime.datetime | None = None


def read_time(cell: Cell, unit: str, numbers: Numbers) -> Time:
    """Read a number in the column's unit, a clock time, or a date and time."""
    text = cell_text(cell)
    if not is_number(cell) or cell == math.inf:
        if time := _worded(text):
            return time
        if re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d", text):
            raise InputError(f"{quoted(cell)} is not a date and time such as 2026-03-02 08:30")
        raise InputError(f"{quoted(cell)} is neither a number of minutes nor a time such as 08:30")
    if (value := numbers.read(cell)) < 0:
        raise InputError(f"must not be negative, not {cell}")
    if unit in PACKED_CLOCKS:
        if (clock := unpacked(round(100 * value, 6) if unit == "hh.mm" else value)) is None:
            raise InputError(f"{quoted(cell)} is not a time in the form {unit}")
        return Time(clock, "clock", text)
    if unit in MINUTES_PER:
        return Time(value * MINUTES_PER[unit], "clock" if MINUTES_PER[unit] == 60 else "span", text)
    return Time(value, "bare", text)


def unpacked(hhmm: float) -> float | None:
    """The minutes of a clock time without its colon, or None if it cannot be one."""
    hours, rest = divmod(hhmm, 100)
    return 60 * hours + rest if rest < 60 and rest % 1 == 0 and hours < 48 else None


def _worded(text: str) -> Time | None:
    if len(text) > 50:
        return None
    if text.lower() in ("inf", "infinity"):
        return Time(math.inf, "span", text)
    midnight, clock = None, text
    if dated := _DATED.fullmatch(text):
        year, month, day, clock, zone = dated.groups(default="")
        try:
            midnight = datetime.datetime.fromisoformat(
                f"{year}-{month:0>2}-{day:0>2}T00:00{zone.replace('UTC', 'Z')}"
            )
        except ValueError:
            return None
    value = minutes(clock)
    kind: Literal["span", "clock"] = "span" if "min" in text.lower() else "clock"
    return None if isinstance(value, str) else Time(value, kind, text, midnight)


def _halves(text: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a cell into two times."""
    inner = text[:200].strip("[]() ")
    for between in _BETWEEN:
        if between == "," and is_number(text):  # without brackets, 1,250 is one number
            continue
        for cut in re.finditer(between, inner):
            first, last = inner[: cut.start()].strip(" '\""), inner[cut.end() :].strip(" '\"")
            if all(is_number(end) or _worded(end) for end in (first, last)):
                yield first, last


def read_window(cell: Cell, unit: str, numbers: Numbers) -> tuple[Time, Time]:
    """Read both ends from one cell. They may share a date or a notation, as in 1-5pm and 8-12h."""
    if (ends := next(_halves(cell_text(cell)), None)) is None:
        raise InputError(f"{quoted(cell)} is not one window such as 08:30-12:00")
    ready, due = (read_time(end, unit, numbers) for end in ends)
    if _HALF_DAY.search(due.text):
        readings = [time for half in ("am", "pm") if (time := _worded(ready.text + half))]
        ready = min(readings, key=lambda t: (due.minutes - t.minutes - 1) % DAY, default=ready)
    if (ready.kind, due.kind) == ("bare", "clock") and ready.text.isdecimal():
        hour = Time(60 * ready.minutes, "clock", ready.text)
        ready = hour if hour.minutes <= due.minutes < DAY else ready
    if ready.midnight and due.kind == "clock" and not due.midnight:
        overnight = due.minutes < ready.minutes
        due = due._replace(minutes=due.minutes + DAY * overnight, midnight=ready.midnight)
    return ready, due


def is_window(cell: Cell) -> bool:
    """Whether a cell holds two times, or says that any will do."""
    return is_always(cell) or any(_halves(cell_text(cell)))


def is_always(cell: Cell) -> bool:
    """Whether a cell says that a place never closes, as a station's often does."""
    return bool(re.fullmatch(r"(?i)24 ?(?:[/x] ?7|h|hrs?|hours)|always", cell_text(cell)))


def is_clock(cell: Cell) -> bool:
    """Whether a cell is a time and no bare number. Spreadsheets store a mere date as midnight."""
    time = _worded(cell_text(cell))
    return time is not None and not (time.midnight and time.minutes == 0)
