"""Tables as rows of cells, and reading them from delimited text."""

import csv
import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import Any, NamedTuple

from moevrp.formats.numbers import Numbers
from moevrp.formats.text import tidy
from moevrp.model.errors import InputError
from moevrp.model.limits import check_limit

Cell = str | float  # an empty cell is ""
DELIMITERS = ";\t,| "
SAMPLE_ROWS = 30


class Row(NamedTuple):
    """A row that is not empty, and how messages call it."""

    place: str
    cells: list[Cell]
    worksheet: str = ""
    merged: frozenset[int] = frozenset()  # the cells that are one with the cell above

    @property
    def filled(self) -> list[Cell]:
        """The cells up to the last one that holds something."""
        end = len(self.cells)
        while end and self.cells[end - 1] == "":
            end -= 1
        return self.cells[:end]


@dataclass
class Sheet:
    """A table that can be read again and again. `delimiter` is None unless it is from CSV."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None

    @cached_property
    def numbers(self) -> Numbers:
        """The reader for its numbers."""
        return Numbers(lambda: (c for row in self.rows() for c in row.cells), self.delimiter == ";")


Score = Callable[[list[Row]], float]


def to_cell(value: Any) -> Cell:
    """Trim text, and write times as clock times."""
    if isinstance(value, str):
        return tidy(value)
    if value is None:
        return ""
    if isinstance(value, datetime.datetime) and value.year <= 1900:  # Excel's times past 24:00
        value -= datetime.datetime(1899, 12, 31)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return value if type(value) in (int, float) else str(value)


def cell_text(cell: Cell) -> str:
    """A cell as a name: 7.0 is `7`."""
    return cell if isinstance(cell, str) else str(cell).removesuffix(".0")


def table_sheet(header: Sequence[Any], table: Sequence[Sequence[Any]]) -> Sheet:
    """A sheet of values that come from Python."""

    def rows() -> Iterator[Row]:
        yield Row("columns", [to_cell(title) for title in header])
        for number, values in enumerate(table):
            if (row := Row(f"row {number}", [to_cell(value) for value in values])).filled:
                yield row

    return Sheet(rows)


def frame_sheet(frame: Any) -> Sheet:
    """The sheet of a DataFrame, in which NaN is an empty cell."""
    cells = frame.astype(object).where(frame.notna(), "")
    return table_sheet(list(frame.columns), cells.to_numpy().tolist())


def csv_sheet(text: str, score: Score) -> Sheet:
    """Read delimited text."""
    stated = re.match(r'(?i)"?sep=(.)"?\n', text)
    delimiters = stated[1] if stated and stated[1] in DELIMITERS else DELIMITERS
    return best_sheet([Sheet(partial(_csv_rows, text, d), d) for d in delimiters], score)


def best_sheet(sheets: list[Sheet], score: Score) -> Sheet:
    """The reading whose first rows have the highest score."""

    def rate(sheet: Sheet) -> float:
        sample: list[Row] = []
        with suppress(InputError):  # it is raised again if this sheet is read
            sample.extend(islice(sheet.rows(), SAMPLE_ROWS))
        return score(sample)

    return max(sheets, key=rate)


def _text_lines(text: str) -> Iterator[str]:
    for match in re.finditer(r"[^\n]*\n|[^\n]+", text):
        check_limit("characters in a row", match.end() - match.start())
        line = match[0]
        yield (
            line.rstrip(" \n") + "\n"
            if '"' not in line
            else re.sub(r'" ++(?=[,;\t|\n])', '"', line)
        )


def _csv_rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(_text_lines(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for texts in reader:
            cells: list[Any] = list(map(str.strip if "".join(texts).isascii() else tidy, texts))
            if any(cells) and not (cells[0].startswith("#") and not any(cells[1:])):
                yield Row(f"line {line}", cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {line}: a quotation mark is misplaced or not closed ({error})"
        ) from None
