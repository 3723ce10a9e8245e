"""XML as a tree of elements that know their lines. No entity is expanded, and nothing fetched."""

import re
from dataclasses import dataclass, field
from itertools import count
from xml.parsers import expat

from moevrp.formats.numbers import Numbers
from moevrp.model.errors import InputError, located, quoted

DEEPEST, MOST_ELEMENTS = 32, 1_000_000
_START = re.compile(r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w++:)?(?:instance|solution)\b)", re.I)
_NUMBERS = Numbers(lambda: ["0.5"])  # XML has a decimal point


@dataclass
class Element:
    """An element. Its tag and the names of its attributes are in lower case, without a prefix."""

    tag: str
    line: int
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        """How messages call it."""
        return f"line {self.line}: <{self.tag}>"

    @property
    def text(self) -> str:
        """Its own text, trimmed."""
        return "".join(self.pieces).strip()

    def only(self, *tags: str) -> "Element":
        """Refuse any child but these, as it may hold a rule that would be lost."""
        for child in self.children:
            if child.tag not in tags:
                known = ", ".join(f"<{tag}>" for tag in tags) or "a value"
                raise InputError(f"{child.place} is not read; <{self.tag}> may hold {known}")
        return self

    def every(self, tag: str) -> list["Element"]:
        """The children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def find(self, tag: str) -> "Element | None":
        """The one child with this tag, if there is one."""
        found = self.every(tag)
        if len(found) > 1:
            raise InputError(f"{found[1].place} is given twice, and only one is read")
        return found[0] if found else None

    def need(self, tag: str) -> "Element":
        """The one child with this tag."""
        if (child := self.find(tag)) is None:
            raise InputError(f"{self.place} has no <{tag}>")
        return child

    def attribute(self, name: str) -> str:
        """An attribute that it must have."""
        if name not in self.attributes:
            raise InputError(f"{self.place} has no attribute {name!r}")
        return self.attributes[name]

    def number(self, tag: str, default: float | None = None, signed: bool = False) -> float:
        """The number in a child, which may be absent if there is a default."""
        if default is not None and not self.find(tag):
            return default
        child = self.need(tag).only()
        with located(child.place):
            value = _NUMBERS.read(child.text, fractional=True)
            if value < 0 and not signed:
                raise InputError(f"must not be negative, not {quoted(child.text)}")
        return value


def is_xml(text: str) -> bool:
    """Whether a text starts as XML does."""
    return bool(_START.match(text))


def parse_xml(text: str) -> Element:
    """Return the root. A DOCTYPE, the only place that can declare an entity, is refused."""
    parser, path, counter = expat.ParserCreate(), [Element("", 0, {})], count(1)
    skipped = text.count("\n", 0, text.find("<"))

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(path) > DEEPEST or next(counter) > MOST_ELEMENTS:
            raise InputError(f"has more than {DEEPEST} levels or {MOST_ELEMENTS:,} elements")
        plain = {_plain(name): value.strip() for name, value in attributes.items()}
        element = Element(_plain(tag), skipped + parser.CurrentLineNumber, plain)
        path[-1].children.append(element)
        path.append(element)

    def refuse_doctype(*_: object) -> None:
        raise InputError(
            f"line {skipped + parser.CurrentLineNumber}: has a DOCTYPE, which is not read, "
            "as it may declare entities; delete it"
        )

    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = lambda piece: path[-1].pieces.append(piece)
    try:
        parser.Parse(text.strip(), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"line {skipped + error.lineno}: is not valid XML ({cause})") from None
    return path[0].children[0]


def _plain(name: str) -> str:
    return name.rpartition(":")[2].lower()
