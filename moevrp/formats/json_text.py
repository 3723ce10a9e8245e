"""Parsing JSON within the limits, and writing it one record a line."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from pydantic_core import from_json, to_json

from moevrp.formats.atomic import atomic
from moevrp.formats.text import FilePath
from moevrp.model.errors import InputError, quoted
from moevrp.model.limits import check_limit

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.S)
_LONG_ROW = re.compile(r"\[[^\[\]{\"]{200,}+\]")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def is_json(text: str) -> bool:
    """Whether a text starts like a JSON object or list, and not like a [heading]."""
    return bool(re.match(r'\s*+(?://.*+\s*+)*+(?:\{|\[\s*+(?:[\]{"\d]|\[\s*+[^a-zA-Z]))', text))


def parse_json(text: str) -> Any:
    """Parse a document. Its size and depth are measured first."""
    _check_extent(text)
    with suppress(ValueError, TypeError):  # the standard parser below explains any error
        document = from_json(text)  # several times faster on tables, but blind to repeated keys
        json.loads(_LONG_ROW.sub("[]", text), object_pairs_hook=_object)
        return document
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg})") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with too many digits") from None


def first_table_width(text: str) -> int:
    """The length of the first long row of a table, found without parsing; 0 if there is none."""
    row = re.search(rf"\[\s*+{_LONG_ROW.pattern}", text)
    return text.count(",", *row.span()) + 1 if row else 0


def _check_extent(text: str) -> None:
    check_limit("table entries", text.count(","))
    check_limit("JSON lists and objects", text.count("[") + text.count("{"))
    brackets = _STRING.sub("", text).encode(errors="replace").translate(None, _NOT_BRACKETS)
    opens = np.isin(np.frombuffer(brackets, np.uint8), list(b"[{"))
    steps = 2 * opens.astype(np.int8) - 1
    check_limit("levels of nesting", int(steps.cumsum(dtype=np.int32).max(initial=0)))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the field {quoted(key)} is given twice in one object")
    return fields


def write_json(path: FilePath, document: Any) -> None:
    """Write a document whole or not at all, with a line for each node, leg or row of a table."""
    with atomic(path) as temporary, temporary.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(_pieces(document, ""))
        file.write("\n")


def _is_record(value: Any) -> bool:
    """Whether a value fits one line: it holds no list of objects and no table."""
    if isinstance(value, dict):
        return all(map(_is_record, value.values()))
    return not (isinstance(value, list) and value and isinstance(value[0], list | dict))


def _pieces(value: Any, indent: str) -> Iterator[str]:
    if _is_record(value):
        row = isinstance(value, list) and len(value) > 20
        yield (
            to_json(value).decode()
            if row
            else json.dumps(value, ensure_ascii=False, allow_nan=False)
        )
        return
    named = isinstance(value, dict)
    yield "{" if named else "["
    for index, (key, item) in enumerate(value.items() if named else enumerate(value)):
        yield f"{',' if index else ''}\n{indent} {json.dumps(key) + ': ' if named else ''}"
        yield from _pieces(item, indent + " ")
    yield f"\n{indent}{'}' if named else ']'}"
