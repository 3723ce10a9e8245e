"""The tables of a road: a number, [i][j] by arc, [period], or [period][i][j]."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from moevrp.model.errors import quoted
from moevrp.model.limits import UNLIMITED, check_limit


def _to_table(value: Any) -> NDArray[np.float64]:
    """Return a new float array with zero diagonals. None, or NaN in an array, means absent."""
    if isinstance(value, list | tuple):
        value = _spread_numbers(value)
    if hasattr(value, "shape"):
        check_limit("table entries", math.prod(value.shape))
    try:
        table = np.array(value, dtype=float, order="C")
    except (ValueError, TypeError, OverflowError):
        table = None
    if table is None or isinstance(value, bool):
        raise ValueError(_flaw(value) or "must be a number or a table of numbers")
    if table.ndim in (2, 3) and table.shape[-1] == table.shape[-2]:
        size = table.shape[-1]
        table[..., range(size), range(size)] = 0
    if not hasattr(value, "shape"):
        _refuse_written_nan(value, table)
    table[table >= UNLIMITED] = math.inf
    return table


def _spread_numbers(periods: list[Any] | tuple[Any, ...]) -> Any:
    """Let some periods of a [period][i][j] table be single numbers."""
    first = next((entry for entry in periods if isinstance(entry, list)), None)
    if not first or not isinstance(first[0], list):
        return periods
    size = len(first)
    check_limit("table entries", len(periods) * size * size)
    return [[[e] * size] * size if isinstance(e, int | float) else e for e in periods]


def _flaw(value: Any, place: str = "") -> str | None:
    """Find the first entry that is no number, or the first row of another length."""
    if not isinstance(value, list | tuple):
        if value is None or (type(value) in (int, float) and abs(value) < 10**308):
            return None
        return f"{place} must be a number, not {quoted(value)}".strip()
    lengths = [len(row) if isinstance(row, list | tuple) else 0 for row in value]
    for index, row in enumerate(value):
        if lengths[index] != lengths[0]:
            return (
                f"rows differ in length: {place}[0] has {lengths[0]} entries "
                f"and {place}[{index}] has {lengths[index]}"
            )
        if flaw := _flaw(row, f"{place}[{index}]"):
            return flaw
    return None


def _refuse_written_nan(value: Any, table: NDArray[np.float64], place: str = "") -> None:
    if table.ndim > 1:
        for index, row in enumerate(value):
            if not hasattr(row, "shape"):
                _refuse_written_nan(row, table[index], f"{place}[{index}]")
        return
    if table.ndim == 0 and np.isnan(table):
        raise ValueError("must be a number, not NaN")
    for index in np.flatnonzero(np.isnan(table)).tolist():
        if value[index] is not None:
            raise ValueError(f"{place}[{index}] is NaN; write null where there is no road")


def _nested(depth: int) -> dict[str, Any]:
    return {"type": "array", "items": _nested(depth - 1)} if depth else {"type": ["number", "null"]}


_BY_ARC = {"anyOf": [{"type": "number"}, _nested(2)]}
_BY_PERIOD = {"anyOf": [{"type": "number"}, {"type": "array", "items": _BY_ARC}]}

Table = Annotated[
    NDArray[np.float64], PlainValidator(_to_table), PlainSerializer(lambda table: table.tolist())
]
ArcTable = Annotated[Table, WithJsonSchema(_BY_ARC)]
PeriodTable = Annotated[Table, WithJsonSchema(_BY_PERIOD)]


def entry(table: Table | None, period: int, i: int, j: int, default: float = 0.0) -> float:
    """Look up any table for one period and arc."""
    if table is None:
        return default
    return table.item(((), (period,), (i, j), (period, i, j))[table.ndim])
