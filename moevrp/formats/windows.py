"""The windows of a whole table on one clock: times without a colon, dates and night shifts."""

import datetime
import math
import re
from collections.abc import Callable, Iterator
from statistics import median

from moevrp.formats.text import log
from moevrp.formats.times import DAY, Time, unpacked
from moevrp.model.depots import DEPOT
from moevrp.model.errors import InputError, located, quoted

Times = dict[str, Time]  # a row's `ready`, `due`, `soft_ready`, `soft_due` and `release`
NOON = DAY // 2
ALWAYS = (0.0, math.inf)


def settle(rows: list[Times], places: list[str]) -> list[dict[str, float]]:
    """Return each row's times in minutes after the first midnight. The depot's row is first."""
    rows = _without_dates(_with_colons(rows), places)
    settled: list[dict[str, float]] = []
    day = ALWAYS
    for row, place in zip(rows, places, strict=True):
        found: dict[str, float] = {}
        for keys in (("ready", "due"), ("soft_ready", "soft_due")):
            if ends := [key for key in keys if key in row]:
                with located(place):
                    window = _window(row.get(keys[0]), row.get(keys[1]), day, place)
                found |= {key: window[keys.index(key)] for key in ends}
        if "release" in row:
            found["release"] = _window(row["release"], None, day, place)[0]
        if not settled:
            day = found.get("ready", 0), found.get("due", math.inf)
        settled.append(found)
    return settled


def _each(rows: list[Times]) -> Iterator[Time]:
    return (time for row in rows for time in row.values())


def _changed(rows: list[Times], change: Callable[[Time], Time]) -> list[Times]:
    return [{key: change(time) for key, time in row.items()} for row in rows]


def _with_colons(rows: list[Times]) -> list[Times]:
    """A time such as 0830 shows that the table's bare numbers are clock times."""
    bare = [time for time in _each(rows) if time.kind == "bare" and time.minutes]
    clocks = {t.text: unpacked(t.minutes) for t in bare}
    padded = next((t.text for t in bare if re.fullmatch(r"0\d{3}", t.text)), None)
    if not padded or None in clocks.values():
        _doubt_minutes(bare, padded)
        return rows
    log.warning(
        "note: times such as %s are read as clock times; if they are minutes, add (min) to the "
        "titles of their columns",
        padded,
    )
    return _changed(
        rows, lambda t: Time(clocks.get(t.text) or 0, "clock", t.text) if t.kind == "bare" else t
    )


def _doubt_minutes(bare: list[Time], padded: str | None) -> None:
    if not bare:
        return
    values = {time.minutes for time in bare}
    possible = all(400 <= value <= 2400 and value % 100 < 60 for value in values)
    quarters = len(values) > 1 and all(value % 100 % 15 == 0 for value in values)
    if padded or (possible and (quarters or max(values) > DAY)):
        advice = "if they are clock times, write 08:30 or add (hhmm) to the titles"
    elif max(values) <= 1 or min(values) > max(40_000, max(values) - 7):  # or days since 1900
        advice = "if they are a spreadsheet's fractions of a day, format the cells as times"
    elif median(time.minutes for time in bare) <= 24:
        advice = "if they are hours, write 08:30, or add (h) to the titles, or (hh.mm) for 8.30"
    else:
        return
    log.warning("note: times such as %s are read as minutes; %s", padded or bare[0].text, advice)


def _without_dates(rows: list[Times], places: list[str]) -> list[Times]:
    """Count from the midnight before the depot opens or, if it has no date, the earliest one."""
    dated = [(time, time.midnight) for time in _each(rows) if time.midnight]
    if not dated:
        return rows
    zoned = {midnight.tzinfo is not None: time.text for time, midnight in dated}
    if len(zoned) > 1:
        raise InputError(f"{quoted(zoned[True])} has a time zone, but {quoted(zoned[False])} none")
    if not any(time.minutes for time, _ in dated):
        raise InputError(f"{quoted(dated[0][0].text[:10])} is a date; a window needs times of day")
    opening = rows[DEPOT].get("ready")
    origin = (opening and opening.midnight) or min(midnight for _, midnight in dated)

    def counted(time: Time) -> Time:
        if not time.midnight:
            return time
        elapsed = (time.midnight - origin) / datetime.timedelta(minutes=1) + time.minutes
        return Time(elapsed, "span", time.text)

    rows = _changed(rows, counted)
    for row, place in zip(rows, places, strict=True):
        if past := [time for key, time in row.items() if "due" in key and time.minutes < 0]:
            raise InputError(f"{place}: {quoted(past[0].text)} is before the depot's first day")
    log.warning("note: times count from %s", origin.isoformat(" ", "minutes"))
    return _changed(rows, lambda time: time._replace(minutes=max(time.minutes, 0)))


def _window(
    ready: Time | None, due: Time | None, day: tuple[float, float], place: str
) -> tuple[float, float]:
    """Let clock times run past midnight, and put them in the depot's day."""
    start, end = ready.minutes if ready else 0, due.minutes if due else math.inf
    if any(time.kind != "clock" for time in (ready, due) if time and time.minutes < math.inf):
        return start, end
    night = day[0] < DAY < day[1] <= day[0] + DAY
    if ready and start == 0 and end in (0, DAY - 1, DAY):  # at any time
        return 0, max(end or DAY, day[1] if night else 0)
    if end == 0:
        end = DAY
    elif ready and due and end < start:
        morning = end < NOON and (start >= NOON or "a" in due.text.lower())  # not 9:00-5:00
        if start >= DAY or not (morning or (night and end + DAY <= day[1])):
            raise InputError(
                f"window: is reversed: {quoted(due.text)} is before {quoted(ready.text)}; "
                "write 17:00 for 5 pm, and count on past midnight: 26:00 for 2 am"
            )
        end += DAY
        if day[0] < end - DAY and day[1] <= start:  # only the morning's part is in the day
            return 0, end - DAY
    return _at_night(start, end, day, place) if night else (start, end)


def _at_night(
    start: float, end: float, day: tuple[float, float], place: str
) -> tuple[float, float]:
    """For a depot that is open past midnight, the small hours are those of the next day."""
    opens, closes = day
    if start + DAY > closes or start >= opens:
        return start, end
    if end <= opens or (start > 0 and end == math.inf):
        return start + DAY, end + DAY
    if 0 < start < closes - DAY:
        log.warning(
            "note: %s: the window is open at both ends of the depot's night, and only the evening "
            "is used; for the morning, count on past midnight: 26:00 for 2 am",
            place,
        )
    return start, end
