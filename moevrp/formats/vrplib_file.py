"""The layout of a VRPLIB file: keywords, with a value or a section each."""

import re
from collections.abc import Iterator, Sequence
from itertools import dropwhile
from typing import NamedTuple

from moevrp.formats.edge_weights import WEIGHT_TYPES
from moevrp.formats.numbers import is_number, lines, numbers_of
from moevrp.formats.text import log
from moevrp.formats.vrplib_keywords import KEYWORDS, NOT_READ, TYPES, not_among, unknown_keyword
from moevrp.model.errors import InputError, located, nearest, quoted
from moevrp.model.limits import check_limit

_CHOICES = {"TYPE": TYPES, "EDGE_WEIGHT_TYPE": WEIGHT_TYPES}
_KEYWORD_LINE = re.compile(r'\n[ \t\xa0"]*+([^\W\d]\w*+)([^\n]*+)')


class Entry(NamedTuple):
    """A keyword, the value on its line, and the lines below it."""

    key: str
    line: int
    colon: bool
    value: str
    body: str

    @property
    def place(self) -> str:
        """How messages call it."""
        return f"line {self.line}: {self.key}"

    @property
    def word(self) -> str:
        """The first word of the value, in capitals."""
        return next(iter(self.value.upper().split()), "")

    def check_among(self, choices: Sequence[str]) -> None:
        """Refuse a value that is given, and is none of `choices`."""
        if self.word and self.word not in choices:
            raise InputError(f"{self.place}: {not_among(self.word, choices)}")


def _split(text: str) -> Iterator[Entry]:
    text = f"\n{text}"
    line, match = 0, _KEYWORD_LINE.search(text)
    position = 0
    while match:
        line += text.count("\n", position, match.start() + 1)
        position, following = match.start() + 1, _KEYWORD_LINE.search(text, match.end())
        body = text[match.end() : following.start() if following else None]
        colon = match[2].lstrip().startswith(":")
        yield Entry(match[1].upper(), line, colon, match[2].strip(' \t\xa0:=;,"'), body)
        match = following


def _is_title(entry: Entry) -> bool:
    """Whether a line at the top is prose, rather than a keyword, be it misspelt or unknown."""
    key, numeric = entry.key, is_number(entry.word)
    if key.endswith("_SECTION") or (entry.colon and numeric and "_" in key):
        return False
    formal = entry.colon or is_number(entry.value)
    if formal and (nearest(key, KEYWORDS, 0.8) or ("_" in key and key in NOT_READ)):
        return False
    if formal and (numeric or "_" in key):
        log.warning(
            "note: line %d: %s is no VRPLIB keyword that is read, and was skipped as a title. "
            "If it is only a remark, start the line with #",
            entry.line,
            quoted(key),
        )
    return True


def _entries(text: str) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for entry in dropwhile(_is_title, _split(text)):
        key = entry.key
        if key not in KEYWORDS:
            present = {other.key for other in _split(text)}
            raise InputError(f"line {entry.line}: {unknown_keyword(key, present)}")
        if key in _CHOICES:
            entry.check_among(_CHOICES[key])
        if "EOF" in entries and key != "EOF":
            raise InputError(f"{entry.place} comes after EOF")
        if key in entries and key not in ("COMMENT", "EOF"):
            raise InputError(f"{entry.place} is already given on line {entries[key].line}")
        if not key.endswith("_SECTION") and (stray := next(lines(entry.body, entry.line), None)):
            raise InputError(f"{stray.place}: {quoted(stray.text)} belongs to no section")
        entries[key] = entry
    return entries


class File:
    """The entries of one file, read on demand."""

    def __init__(self, text: str) -> None:
        self.entries, self.numbers = _entries(text), numbers_of(text)
        self.type, self.size = self.word("TYPE", ""), None
        if dimension := self.entries.get("DIMENSION"):
            with located(dimension.place):
                self.size = self.numbers.whole(dimension.value)
                check_limit("customers", self.size - 1)

    def need(self, key: str) -> Entry:
        """An entry that must be there."""
        if key not in self.entries:
            raise InputError(f"{key} is missing")
        return self.entries[key]

    def word(self, key: str, default: str) -> str:
        """The first word of an entry, in capitals."""
        return (self.entries[key].word if key in self.entries else "") or default

    def amount(self, key: str) -> float:
        """The number on the line of an entry."""
        entry = self.entries[key]
        with located(entry.place):
            if (value := self.numbers.read(entry.value.split("#")[0].strip())) < 0:
                raise InputError(f"must not be negative, not {value:g}")
        return value
