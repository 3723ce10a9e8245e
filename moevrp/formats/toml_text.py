"""Parsing TOML within the limits."""

import re
import tomllib
from typing import Any

from moevrp.formats.text import FilePath, read_text
from moevrp.model.errors import InputError, located
from moevrp.model.limits import LIMITS, check_limit


def read_toml(path: FilePath) -> dict[str, Any]:
    """Read a TOML file in any encoding."""
    with located(path):
        text = read_text(path)
        check_limit("characters of TOML", len(text))
        dots = max(map(len, re.findall(r"(?:\.[ \t]*+[\w\"'-]++[ \t]*+)++", text)), default=0)
        try:
            if dots > 1000:  # the parser takes quadratic time over a long dotted key
                raise RecursionError
            return tomllib.loads(text.replace("\xa0", " "))
        except RecursionError:
            raise InputError(f"has over {LIMITS['levels of nesting']} levels of nesting") from None
        except ValueError as error:
            raise InputError(f"not valid TOML: {error}{_advice(text, str(error))}") from None


def _advice(text: str, error: str) -> str:
    place = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if re.search(r"=\s*\d+,\d+\s*(#|$)", line):
        return "; TOML needs a decimal point, not a comma"
    if re.search(r"[“”‘’]|=\s*[A-Za-z]|\d:\d\d", line):
        return '; put text and clock times in straight quotes, as in "light" or "08:30"'
    return ""
