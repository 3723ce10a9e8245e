"""The `moevrp-instance/1` format."""

from moevrp.formats.json_text import first_table_width, parse_json, write_json
from moevrp.formats.text import FilePath, read_text
from moevrp.model.errors import InputError, located
from moevrp.model.instance import Instance
from moevrp.model.limits import LIMITS


def read_instance(path: FilePath) -> Instance:
    """Read an instance from a JSON file."""
    with located(path):
        return parse_instance(read_text(path))


def parse_instance(text: str) -> Instance:
    """Read an instance from JSON text. One with far too many nodes is refused unparsed."""
    most = LIMITS["customers"]
    if (objects := text.count("{")) > 10 * most:
        raise InputError(f"has {objects:,} objects, too many for the limit of {most:,} customers")
    if (width := first_table_width(text)) > most + 1:
        raise InputError(f"has a table for {width:,} nodes, but the limit is {most:,} customers")
    return Instance.from_dict(parse_json(text))


def write_instance(path: FilePath, instance: Instance) -> None:
    """Write an `instance` as JSON to `path`.

    It is as resolved: with fuel coefficients, and `km` unless they are plain Euclidean.
    """
    write_json(path, instance.to_dict())
