"""A square table between the nodes, from CSV, xlsx, a DataFrame or an array."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple, cast

import numpy as np

from moevrp.formats.columns import best_header_score
from moevrp.formats.customers import Sites
from moevrp.formats.doubts import doubt_km
from moevrp.formats.matrix_units import check_not_lengths, check_not_times, scale_of, times_caption
from moevrp.formats.numbers import is_number, plain_numbers
from moevrp.formats.sheets import SAMPLE_ROWS, Cell, Row, Sheet, cell_text
from moevrp.formats.units import KM_PER, KMH_PER, MINUTES_PER
from moevrp.model.errors import InputError, located, quoted, unknown
from moevrp.model.parts import Road
from moevrp.model.road_tables import Table

NO_ROAD = ("", "-", "–", "x", "null", "none", "inf")
UNITS = {"km": KM_PER, "speed": KMH_PER, "minutes": MINUTES_PER}  # by the table of a road


class _Parsed(NamedTuple):
    """A row whose first cell may be a label or a number."""

    place: str
    first: Cell
    rest: Table
    width: int  # with trailing empty cells


def sheet_matrix(sheet: Sheet, sites: Sites, table: str, time_unit: str, source: object) -> Table:
    """Return a sheet's [i][j] in the order of the nodes. NaN stands for no road.

    `table` is the field of a road that it fills. Lengths, times and speeds may state their unit.
    """
    size, captions = len(sites.nodes), _captions(sheet.rows(), sites)
    if (_scale(captions, table, time_unit) or 1) < 1:
        sheet = _ungrouped(sheet)
    header, rows = _rows(sheet, size)
    labelled = any(len(row.rest) >= size or not _is_value(row.first) for row in rows)
    matrix = np.full((size, size), math.nan)
    for values, row in zip(matrix, rows, strict=True):
        with located(row.place):
            found = row.rest if labelled else [*_values([row.first], sheet), *row.rest.tolist()]
            if len(found) > size:
                raise InputError(f"has {len(found)} values, but there are {size} nodes")
            values[: len(found)] = found
    if not _mirror_triangle(matrix) and sheet.delimiter:
        for row in rows:
            if (width := row.width - labelled) < size:
                raise InputError(f"{row.place}: has {width} values, but there are {size} nodes")
    down = [row.first for row in rows] if labelled and rows[-1].first != "" else None
    across = header.filled[-size:] if header else None
    matrix = _arrange(matrix, down or across, across or down, sites)
    return _converted(matrix, captions, table, time_unit, sites, source)


def matrix_from(values: Any, sites: Sites, table: str, time_unit: str) -> Table:
    """Like `sheet_matrix`, for an array or a DataFrame."""
    axes = (values.index, values.columns) if hasattr(values, "columns") else ()
    captions = [str(axis.name) for axis in axes if axis.name]
    return _converted(in_node_order(values, sites), captions, table, time_unit, sites, "the matrix")


def in_node_order(values: Any, sites: Sites) -> Table:
    """Put an array in the order of the nodes. A DataFrame is matched by its labels."""
    try:
        matrix, size = Road(km=values).km, len(sites.nodes)
    except InputError as error:
        raise InputError(str(error).removeprefix("km: ")) from None
    if matrix is None or matrix.shape != (size, size):
        raise InputError(f"has shape {np.shape(values)}, but there are {size} nodes")
    if hasattr(values, "columns"):  # its diagonal may lie anywhere
        matrix = values.to_numpy(dtype=float, copy=True)
        return _arrange(matrix, list(values.index), list(values.columns), sites)
    return _arrange(matrix, None, None, sites)


def _captions(sheet: Iterable[Row], sites: Sites) -> list[str]:
    """What a sheet says about its matrix, nearest first: the corner, the titles and its name."""
    labels = {(key or "").casefold() for key in ("", *sites.ids, *(n.name for n in sites.nodes))}
    captions: list[str] = []
    for row in islice(sheet, SAMPLE_ROWS):
        texts = [cell_text(cell) for cell in row.cells[:10] if not is_number(cell)]
        captions = captions or [row.worksheet]
        captions.append(" ".join(text for text in texts if text.casefold() not in labels))
        if _holds_values(row):
            break
    return captions[::-1]


def _scale(captions: list[str], table: str, time_unit: str) -> float | None:
    bare = MINUTES_PER[time_unit] if table == "minutes" else None
    return scale_of(captions, UNITS.get(table, {})) or bare


def _converted(
    matrix: Table, captions: list[str], table: str, time_unit: str, sites: Sites, source: object
) -> Table:
    if table == "minutes":
        check_not_lengths(captions)
    if scale := _scale(captions, table, time_unit):
        matrix *= scale
    elif table == "km":
        check_not_times(captions, source)
        doubt_km(matrix, sites.nodes, source)
    return matrix


def _ungrouped(sheet: Sheet) -> Sheet:
    """In metres, 16,200 has a thousands separator and not three decimals."""

    def rows() -> Iterator[Row]:
        for row in sheet.rows():
            yield row._replace(cells=list(map(sheet.numbers.ungrouped, row.cells)))

    pairs = islice(zip(sheet.rows(), rows(), strict=True), SAMPLE_ROWS)
    return sheet if all(old == new for old, new in pairs) else Sheet(rows, sheet.delimiter)


def matrix_score(sites: Sites, table: str, rows: list[Row]) -> float:
    """How much the first rows of a sheet look like this table of a road."""
    if best_header_score(rows) >= 3:  # the customers, in the same workbook
        return -1
    numbers = sum(is_number(cell) for row in rows for cell in row.cells[:50])
    timed = times_caption(_captions(rows, sites)) is not None
    return numbers if timed == (table == "minutes") else numbers / 10


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or str(cell).lower() in (*NO_ROAD, "nan")


def _holds_values(row: Row) -> bool:
    cells = row.filled
    return any(map(is_number, cells)) or (len(cells) > 1 and all(map(_is_value, cells[1:])))


def _rows(sheet: Sheet, size: int) -> tuple[Row | None, list[_Parsed]]:
    """Skip any title, and return the header, if there is one, and the rows of numbers."""
    header = first = None
    later: list[_Parsed] = []
    for row in sheet.rows():
        if first is not None:
            if len(later) == size:
                raise InputError(f"{row.place}: is a row too many for {size} nodes")
            later.append(_parse(row, sheet))
        elif _holds_values(row):
            first = row
        else:
            header = row
    if first is None or len(later) < size - 1:
        found = len(later) + (first is not None)
        raise InputError(f"has {found} rows of numbers, but there are {size} nodes with the depot")
    if len(later) == size:
        if len(first.filled) < size:
            raise InputError(f"has {size + 1} rows of numbers, but there are {size} nodes")
        return first, later
    return header if header and len(header.filled) >= size else None, [_parse(first, sheet), *later]


def _parse(row: Row, sheet: Sheet) -> _Parsed:
    with located(row.place):
        return _Parsed(row.place, row.cells[0], _values(row.filled[1:], sheet), len(row.cells))


def _values(cells: Sequence[Cell], sheet: Sheet) -> Table:
    """Parse a row at once where it is all plain numbers, and else cell by cell."""
    words = cast(Sequence[str], cells) if sheet.delimiter else list(map(str, cells))
    values = plain_numbers(words)
    if values is None and sheet.numbers.decimal_commas:
        values = plain_numbers([word.replace(",", ".") for word in words])
    if values is not None:
        return values
    absent = np.array([word.lower() in NO_ROAD for word in words])
    values = plain_numbers(["0" if gap else word for word, gap in zip(words, absent, strict=True)])
    if values is None:
        read = sheet.numbers.read
        values = np.array(
            [0.0 if gap else read(c, True) for c, gap in zip(cells, absent, strict=True)]
        )
    return np.where(absent, math.nan, values)


def _mirror_triangle(matrix: Table) -> bool:
    """Fill in a symmetric matrix of which one whole half was left empty."""
    lower, empty = np.tri(len(matrix), k=-1, dtype=bool), np.isnan(matrix)
    for half in (lower, lower.T):
        if empty[half].all():
            matrix[half] = matrix.T[half]
            return True
    return False


def _arrange(
    matrix: Table, down: Sequence[Cell] | None, across: Sequence[Cell] | None, sites: Sites
) -> Table:
    rows, columns = _positions(down, sites), _positions(across, sites)
    if rows == columns == list(range(len(matrix))):
        return matrix
    return matrix[np.ix_(rows, columns)]


def _positions(labels: Sequence[Cell] | None, sites: Sites) -> list[int]:
    """Where each node stands among the labels: by name, by id, or else by its row."""
    if labels is None:
        return list(sites.rows)
    given = [cell_text(label).strip().casefold() for label in labels]
    names = [(node.name or "").casefold() for node in sites.nodes]
    where = {label: position for position, label in enumerate(given)}
    for keys in (names, [key.casefold() for key in sites.ids]):
        if len(where) == len(given) and set(keys) == where.keys():
            return [where[key] for key in keys]
    counted = any(given == [str(k + base) for k in range(len(given))] for base in (0, 1))
    if counted or given == [name for _, name in sorted(zip(sites.rows, names, strict=True))]:
        return list(sites.rows)
    if not any(names) and not all(map(is_number, given)):
        return list(sites.rows)
    known = {*names, *sites.ids}
    for label in given:
        if label not in known:
            advice = (
                unknown("label", label, names) if any(names) else f"has the label {quoted(label)}"
            )
            raise InputError(f"{advice} (it needs one row and one column for each node)")
    raise InputError("has a label twice; give each node its own name, or leave the labels out")
