"""Numbers as people write them, and lines of text cut into words."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic_core import from_json

from moevrp.model.errors import InputError, quoted

_GROUPED = r"[+-]?[1-9]\d{0,2}(?:%s\d{3})"
_EITHER_WAY = re.compile(_GROUPED % "[.,]")
_SPACED = re.compile(_GROUPED % "[ \xa0\u202f\u2009'’]" + r"+(?:[.,]\d+)?")
_BY_COMMAS = re.compile(_GROUPED % "," + r"+(?:\.\d+)?")
_BY_POINTS = re.compile(_GROUPED % r"\." + r"+(?:,\d+)?")
_PLAIN = re.compile(r"[+-]?(?:\d++[.,]?\d*+|[.,]\d++)(?:[eE][+-]?\d++)?")
_SEPARATOR = re.compile(r"[;|\"]|,(?=\s|,|$)")


def _tidy(text: str) -> str:
    text = text.replace("\u2212", "-").replace("\u066b", ".")
    return re.sub(r"[^\d.,+-]", "", text) if _SPACED.fullmatch(text) else text


def is_number(cell: object) -> bool:
    """Whether a cell or word is a number, with either decimal mark."""
    if not isinstance(cell, str):
        return isinstance(cell, int | float)
    text = _tidy(cell)
    return any(form.fullmatch(text) for form in (_PLAIN, _BY_COMMAS, _BY_POINTS))


def plain_numbers(words: Sequence[str]) -> NDArray[np.float64] | None:
    """Read a long run quickly, with a JSON parser. None unless all are plain, finite numbers."""
    text = ",".join(words)
    if any(letter in text for letter in 'tf"[{'):
        return None
    try:
        values = np.array(from_json(f"[{text}]"), dtype=float)
    except (ValueError, OverflowError):
        return None
    return values if len(values) == len(words) and np.isfinite(values).all() else None


class Numbers:
    """Reads the numbers of one file. Its other `cells` settle whether 1,250 is 1.25 or 1250.

    `commas_likely` is for a file that shows other signs of a decimal comma, such as semicolons.
    """

    def __init__(self, cells: Callable[[], Iterable[object]], commas_likely: bool = False) -> None:
        self._cells, self._commas_likely = cells, commas_likely

    @cached_property
    def _decimal_marks(self) -> set[str]:
        marks = set()
        for _, cell in zip(range(200_000), self._cells(), strict=False):
            if isinstance(cell, str) and is_number(cell) and not _EITHER_WAY.fullmatch(cell):
                mark = cell[max(cell.rfind(","), cell.rfind("."))]
                if mark in ".," and cell.count(mark) == 1:
                    marks.add(mark)
        return marks

    @property
    def decimal_commas(self) -> bool:
        """Whether nothing in the file speaks against a comma being its decimal mark."""
        return "." not in self._decimal_marks

    def read(self, cell: object, fractional: bool = False) -> float:
        """Read one finite number. `fractional` is for a quantity that often has three decimals."""
        if isinstance(cell, str) and cell.isdecimal() and len(cell) < 16:
            return float(cell)
        if not is_number(cell) or isinstance(cell, bool):
            raise InputError(f"{quoted(cell)} is not a number")
        text = _tidy(str(cell))
        if isinstance(cell, str) and _EITHER_WAY.fullmatch(text):
            text = self._settle(text, fractional)
        elif not _PLAIN.fullmatch(text):
            text = text.replace("," if _BY_COMMAS.fullmatch(text) else ".", "")
        if not math.isfinite(value := float(text.replace(",", "."))):
            raise InputError(f"{quoted(cell)} is not a finite number")
        return value

    def ungrouped(self, cell: str | float) -> str | float:
        """Turn 16,200 into 16200 unless commas mark decimals: for a unit as small as the metre."""
        if isinstance(cell, str) and _EITHER_WAY.fullmatch(cell):
            return cell if cell[-4] in self._decimal_marks else cell.replace(cell[-4], "")
        return cell

    def whole(self, cell: object) -> int:
        """Read a count or an id, which may be written as 25.0."""
        if not (value := self.read(cell)).is_integer() or not 0 <= value < 1e15:
            raise InputError(f"{quoted(cell)} is not a whole number of 0 or more")
        return int(value)

    def _settle(self, text: str, fractional: bool) -> str:
        mark, marks = text[-4], self._decimal_marks
        if mark in marks or (
            not marks and (fractional or (mark == "." and not self._commas_likely))
        ):
            return text
        if marks and not (fractional and mark == "."):
            return text.replace(mark, "")
        whole = text.replace(mark, "")
        raise InputError(
            f"{text!r} could be {whole} or {float(text.replace(',', '.')):g}; "
            f"write {whole}, or add a zero: {text}0"
        )


class Line(NamedTuple):
    """A line that is neither blank nor a comment."""

    number: int
    text: str

    @property
    def place(self) -> str:
        """How messages call it."""
        return f"line {self.number}"

    @property
    def words(self) -> list[str]:
        """Its words. A comma separates them only where it cannot be a decimal mark."""
        words = _SEPARATOR.sub(" ", self.text).split()
        if len(words) == 1 and words[0].count(",") > 1:
            return [word for word in words[0].split(",") if word]
        return words


def lines(text: str, first: int = 1) -> Iterator[Line]:
    """Yield the lines of a text without blank ones, `#` comments and stray spaces."""
    number, position = first, 0
    for match in re.finditer(r"[^\s;,\ufeff\u200b][^\n]*", text):
        number += text.count("\n", position, match.start())
        position = match.start()
        if not match[0].startswith("#"):
            yield Line(number, match[0].split(" #")[0].split("\t#")[0].strip())


def lines_until_eof(text: str) -> Iterator[Line]:
    """Like `lines`, for a file that may end with a line that says EOF."""
    ended = False
    for line in lines(text):
        if len(line.text) < 50 and [word.upper() for word in line.words] == ["EOF"]:
            ended = True
        elif ended:
            raise InputError(f"{line.place}: {quoted(line.text)} comes after EOF")
        else:
            yield line


def numbers_of(text: str) -> Numbers:
    """The reader for a file of space-separated numbers."""
    return Numbers(lambda: (word for line in lines(text) for word in line.words))
