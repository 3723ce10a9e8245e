"""Rows of cells from a CSV file or an xlsx workbook."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from typing import Any, NamedTuple

from moevrp.formats.numbers import Numbers
from moevrp.formats.text import FilePath, decode, read_bytes, tidy
from moevrp.model.errors import InputError
from moevrp.model.limits import check_limit

Cell = str | float  # an empty cell is ""
ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
DELIMITERS = ";\t,| "
SAMPLE_ROWS = 30


class Row(NamedTuple):
    """A row that is not empty, and how messages call it."""

    place: str
    cells: list[Cell]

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


def read_sheet(path: FilePath, score: Score) -> Sheet:
    """Read a file by the delimiter, or the worksheet, whose first rows have the highest score."""
    data = read_bytes(path)
    return (
        workbook_sheet(data, score) if is_workbook(data) else csv_sheet(decode(data, path), score)
    )


def is_workbook(data: bytes) -> bool:
    """Whether a file is xlsx, or at least a zip archive."""
    if data.startswith(OLD_EXCEL):
        raise InputError("is an old or encrypted Excel workbook; save it as plain xlsx or as CSV")
    return data.startswith(ZIP)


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


def csv_sheet(text: str, score: Score) -> Sheet:
    """Read delimited text."""
    stated = re.match(r'(?i)"?sep=(.)"?\n', text)
    delimiters = stated[1] if stated and stated[1] in DELIMITERS else DELIMITERS
    return _best([Sheet(partial(_csv_rows, text, d), d) for d in delimiters], score)


def _best(sheets: list[Sheet], score: Score) -> Sheet:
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


@contextmanager
def _workbook_errors() -> Iterator[None]:
    """A damaged archive can make openpyxl, zipfile or the XML parser raise nearly anything."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"is not a readable xlsx workbook ({error})") from None


def workbook_sheet(data: bytes, score: Score) -> Sheet:
    """Read an xlsx workbook. Formulas count by their saved values."""
    from openpyxl import load_workbook

    with _workbook_errors():
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        check_limit("bytes unpacked", sum(member.file_size for member in members))
        typed, saved = (
            load_workbook(io.BytesIO(data), read_only=True, data_only=values).worksheets
            for values in (False, True)
        )
        pairs = [
            pair for pair in zip(typed, saved, strict=True) if pair[0].sheet_state == "visible"
        ]
    if not pairs:
        raise InputError("has no visible worksheet")
    return _best([Sheet(partial(_worksheet_rows, *pair)) for pair in pairs], score)


def _numbered(worksheet: Any) -> Iterator[tuple[int, Iterable[Any]]]:
    worksheet.reset_dimensions()  # the stated ones are often wrong
    rows = enumerate(islice(worksheet.iter_rows(values_only=True), 2**20), 1)
    while True:
        with _workbook_errors():
            row = next((row for row in rows if row[1]), None)
        if row is None:
            return
        yield row


def _worksheet_rows(typed: Any, saved: Any) -> Iterator[Row]:
    results = _numbered(saved)  # parsed only as far as there are formulas
    for number, values in _numbered(typed):
        place, cells = f"sheet {typed.title!r}, row {number}", list(values)
        if formulas := [k for k, value in enumerate(cells) if _is_formula(value)]:
            computed = list(next(row for at, row in results if at == number))
            for k in formulas:
                if computed[k] is None and '""' not in str(cells[k]):
                    raise InputError(
                        f"{place}: the formula in column {k + 1} has no saved value; "
                        "open the workbook in a spreadsheet program and save it"
                    )
            cells = computed
        if (row := Row(place, [to_cell(value) for value in cells])).filled:
            yield row


def _is_formula(value: Any) -> bool:
    return value.startswith("=") if isinstance(value, str) else hasattr(value, "ref")
