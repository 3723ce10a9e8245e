"""Rows of cells from an xlsx workbook, as its author sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from typing import Any

from moevrp.formats.sheets import Cell, Row, Score, Sheet, best_sheet, to_cell
from moevrp.model.errors import InputError
from moevrp.model.limits import check_limit

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MERGE = re.compile(rb"mergeCell\s+ref=.([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")


def is_workbook(data: bytes) -> bool:
    """Whether a file is xlsx, or at least a zip archive."""
    if data.startswith(OLD_EXCEL):
        raise InputError("is an old or encrypted Excel workbook; save it as plain xlsx or as CSV")
    return data.startswith(ZIP)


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
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_limit("bytes unpacked", sum(member.file_size for member in archive.infolist()))
        typed, saved = (
            load_workbook(io.BytesIO(data), read_only=True, data_only=values).worksheets
            for values in (False, True)
        )
        uncalculated = any(
            b'fullCalcOnLoad="1"' in archive.read(name)
            for name in archive.namelist()
            if name.endswith("workbook.xml")
        )
        worksheets = [
            _Worksheet(*pair, uncalculated)
            for pair in zip(typed, saved, strict=True)
            if pair[0].sheet_state == "visible"
        ]
    if not worksheets:
        raise InputError("has no visible worksheet")
    return best_sheet([Sheet(worksheet.rows) for worksheet in worksheets], score)


class _Worksheet:
    """A worksheet as typed and as saved. `uncalculated` if no spreadsheet program saved it."""

    def __init__(self, typed: Any, saved: Any, uncalculated: bool) -> None:
        self.typed, self.saved, self.uncalculated = typed, saved, uncalculated

    def rows(self) -> Iterator[Row]:
        """Its rows, with the value of a merged cell in each row that the cell spans."""
        results = _numbered(self.saved, values=False)  # parsed only as far as there are formulas
        above: dict[int, tuple[Cell, int]] = {}
        for number, typed in _numbered(self.typed, values=True):
            place, values = f"sheet {self.typed.title!r}, row {number}", typed
            if formulas := [k for k, value in enumerate(typed) if _is_formula(value)]:
                saved = next(row for at, row in results if at == number)
                if unsaved := [k for k in formulas if self._is_unsaved(saved[k])]:
                    raise InputError(
                        f"{place}: the formula in column {unsaved[0] + 1} has no saved value; "
                        "open the workbook in a spreadsheet program and save it"
                    )
                values = [cell.value for cell in saved]
            cells = [to_cell(value) for value in values]
            above = {k: merge for k, merge in above.items() if merge[1] >= number}
            if any(cell != "" for k, cell in enumerate(cells) if k not in above):
                cells += [""] * (max(above, default=0) + 1 - len(cells))
                for k, (cell, _) in above.items():
                    cells[k] = cell
                yield Row(place, cells, self.typed.title, frozenset(above))
                merges = self._merges.get(number, {})
                above |= {k: (cells[k], last) for k, last in merges.items() if k < len(cells)}

    def _is_unsaved(self, cell: Any) -> bool:
        """A saved empty text has the type `str`. Some libraries save 0 for every formula."""
        if cell.value is None:
            return cell.data_type != "str"
        return self.uncalculated and cell.value == 0 and self._all_formulas_zero

    def _xml(self) -> bytes:
        with _workbook_errors(), self.typed._get_source() as source:
            return source.read()

    @cached_property
    def _all_formulas_zero(self) -> bool:
        return not re.search(rb"</f>(?!<v>0</v>)", self._xml())

    @cached_property
    def _merges(self) -> dict[int, dict[int, int]]:
        """The last row of each merge, by first row and column. Streaming openpyxl skips them."""
        from openpyxl.utils import column_index_from_string

        merges: dict[int, dict[int, int]] = {}
        for column, first, last in _MERGE.findall(self._xml()):
            position = column_index_from_string(column.decode()) - 1
            merges.setdefault(int(first), {})[position] = int(last)
        return merges


def _numbered(worksheet: Any, values: bool) -> Iterator[tuple[int, Sequence[Any]]]:
    worksheet.reset_dimensions()  # the stated ones are often wrong
    rows = enumerate(islice(worksheet.iter_rows(values_only=values), 2**20), 1)
    while True:
        with _workbook_errors():
            row = next((row for row in rows if row[1]), None)
        if row is None:
            return
        yield row


def _is_formula(value: Any) -> bool:
    return value.startswith("=") if isinstance(value, str) else hasattr(value, "ref")
