"""The kinds of value that an instance is made of, and the base of its validated parts."""

import datetime
import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from moevrp.model.errors import InputError, misspelt, quoted, unknown
from moevrp.model.limits import LARGEST, LATEST, UNLIMITED

CLOCK = re.compile(r"(\d{1,4})[:：]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?:\s*h)?")
HALF_DAY = re.compile(r"(0?\d|1[0-2])(?:[:.]?([0-5]\d))?(?::([0-5]\d(?:\.\d+)?))?\s*([ap])\.?m\.?")
SPAN = re.compile(r"(?:(\d{1,2}(?:\.\d)?)\s*h(?:ours?|rs?)?)?\s*(?:(\d{1,4})\s*(min(?:ute)?s?)?)?")
TIME_WORDS = {"noon": 720.0, "midnight": 0.0}
ERRORS_SHOWN = 5


def plain_key(name: object) -> str:
    """A field name without its letter case and stray spaces: `Fixed cost` is `fixed_cost`."""
    return re.sub(r"[\s_-]+", "_", str(name).strip().lower())


def minutes(value: Any) -> Any:
    """Turn a time such as 08:30, 9am or 1h30 into minutes. Other values pass through."""
    if isinstance(value, datetime.time):
        return 60 * value.hour + value.minute + value.second / 60
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60
    if not isinstance(value, str):
        return value
    text = " ".join(value.lower().split())
    if match := CLOCK.fullmatch(text):
        hour = int(match[1])
    elif match := HALF_DAY.fullmatch(text):
        hour = int(match[1]) % 12 + 12 * (match[4] == "p")
    elif (match := SPAN.fullmatch(text)) and (match[1] or match[3]):
        return 60 * float(match[1] or 0) + int(match[2] or 0)
    else:
        return TIME_WORDS.get(text, value)
    return 60 * hour + int(match[2] or 0) + float(match[3] or 0) / 60


def _not_bool(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"must be a number, not {str(value).lower()}")
    return value


def _finite(value: float) -> float:
    if math.isnan(value):
        raise ValueError("must be a number, not NaN")
    if abs(value) > LARGEST:
        raise ValueError(f"must be finite and at most {LARGEST:g}, not {value:g}")
    return value


def _limit(value: float) -> float:
    if math.isnan(value) or value < 0:
        raise ValueError(f"must be a number of 0 or more, not {value:g}".replace("nan", "NaN"))
    return math.inf if value >= UNLIMITED else value


def _open_end(value: Any) -> Any:
    return math.inf if value is None else minutes(value)


def in_order(pair: tuple[float, float]) -> tuple[float, float]:
    """Refuse a (from, until) or (low, high) pair that is reversed."""
    if pair[0] > pair[1]:
        raise ValueError(f"is reversed: it starts at {pair[0]:g} and ends at {pair[1]:g}")
    return pair


def _forwards(window: tuple[float, float]) -> tuple[float, float]:
    try:
        return in_order(window)
    except ValueError as error:
        raise ValueError(f"{error}; past midnight, count on: 26:00 for 2 am") from None


def _name(value: Any) -> Any:
    if isinstance(value, str):  # half a surrogate pair is legal in JSON, but cannot be written
        return value.strip().encode(errors="replace").decode()
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def _choice(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _schema(**keywords: Any) -> WithJsonSchema:
    return WithJsonSchema({"type": "number"} | keywords)


_CLOCK_SCHEMA = {"minimum": 0, "pattern": r"^\d+:\d\d"}
AnyCase = BeforeValidator(_choice)
Name = Annotated[str, BeforeValidator(_name)]
Number = Annotated[float, BeforeValidator(_not_bool), AfterValidator(_finite)]
Amount = Annotated[Number, Field(ge=0), _schema(minimum=0)]
Positive = Annotated[Number, Field(gt=0), _schema(exclusiveMinimum=0)]
Count = Annotated[int, Field(ge=0, le=10**9), BeforeValidator(_not_bool)]
Limit = Annotated[float, BeforeValidator(_not_bool), AfterValidator(_limit), _schema(minimum=0)]
Minutes = Annotated[
    Amount,
    Field(le=LATEST),
    BeforeValidator(minutes),
    _schema(type=["number", "string"], **_CLOCK_SCHEMA),
]
Deadline = Annotated[
    Limit, BeforeValidator(_open_end), _schema(type=["number", "string", "null"], **_CLOCK_SCHEMA)
]
Window = Annotated[tuple[Minutes, Deadline], AfterValidator(_forwards)]


def explain(error: ValidationError) -> InputError:
    """Reword pydantic's findings as `nodes[3].demand: must be ...`, one a line."""
    found = error.errors(include_url=False)
    lines = [_finding(item) for item in found[:ERRORS_SHOWN]]
    if len(found) > ERRORS_SHOWN:
        lines.append(f"and {len(found) - ERRORS_SHOWN} more")
    return InputError("\n  ".join(lines))


def _finding(item: Mapping[str, Any]) -> str:
    place = "".join(f"[{at}]" if isinstance(at, int) else f".{at}" for at in item["loc"])
    match item["type"]:
        case "value_error":
            cause = str(item["ctx"]["error"])
        case "missing":
            cause = "is missing"
        case "too_short" | "too_long":
            cause = item["msg"].replace("Tuple should", "must").replace(" after validation", "")
        case "tuple_type" | "list_type":
            cause = f"must be a list, not {quoted(item['input'])}"
        case "model_type" | "dict_type":
            cause = f"must be an object with named fields, not {quoted(item['input'])}"
        case _:
            rule = re.sub(r", (unable to|got a) .*", "", item["msg"])
            cause = f"{rule.replace('Input should', 'must')}, not {quoted(item['input'])}"
    return f"{place.lstrip('.')}: {cause}" if place else cause


def named_fields(data: Mapping[Any, Any], fields: Mapping[str, Any] | set[str]) -> dict[str, Any]:
    """Match keys to fields in any letter case, refuse the others and drop null values."""
    named: dict[str, Any] = {}
    for given, value in data.items():
        key = given if given in fields else plain_key(given)
        if key not in fields:
            own = "notes" in fields and not misspelt(key, fields)
            raise InputError(unknown("field", key, fields) + own * " (your own go under 'notes')")
        if key in named:
            raise InputError(f"the field {key!r} is given twice")
        named[key] = value
    return {key: value for key, value in named.items() if value is not None}


class Part(BaseModel):
    """An immutable record that validates itself, and raises InputError if it cannot be used."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    def __init__(self, /, **data: Any) -> None:
        try:
            super().__init__(**data)
        except ValidationError as error:
            raise explain(error) from None

    # Nested parts then skip this constructor, so that an error keeps its full path.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @model_validator(mode="before")
    @classmethod
    def _read(cls, data: Any) -> Any:
        return cls._expand(data) if isinstance(data, Mapping) else data

    @classmethod
    def _expand(cls, data: Mapping[Any, Any]) -> dict[str, Any]:
        """Turn what a user may write into the fields proper."""
        return named_fields(data, cls.model_fields)

    @classmethod
    def from_dict(cls, data: Any) -> Self:
        """Validate plain `data`, as read from JSON or TOML."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise explain(error) from None

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, without the fields that are at their defaults."""
        fields = type(self).model_fields
        return {key: _plain(value) for key, value in self if not _same(value, fields[key].default)}

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with the fields in `changes` set."""
        return self.from_dict(self.__dict__ | changes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and all(
            _same(value, getattr(other, key)) for key, value in self
        )


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, np.ndarray) and isinstance(b, np.ndarray):
        return np.array_equal(a, b, equal_nan=True)
    return not isinstance(a, np.ndarray) and not isinstance(b, np.ndarray) and a == b


def _plain(value: Any) -> Any:
    if isinstance(value, Part):
        return value.to_dict()
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: UNLIMITED if item == math.inf else item for key, item in value.items()}
    if isinstance(value, np.ndarray):
        table, absent = np.minimum(value, UNLIMITED), np.isnan(value)
        return np.where(absent, np.array(None), table).tolist() if absent.any() else table.tolist()
    return UNLIMITED if value == math.inf else value
