"""The `moevrp-instance/1` format."""

from moevrp.formats.json_text import parse_json, write_json
from moevrp.formats.text import FilePath, read_text
from moevrp.model.errors import located
from moevrp.model.instance import Instance


def read_instance(path: FilePath) -> Instance:
    """Read an instance from a JSON file."""
    with located(path):
        return Instance.from_dict(parse_json(read_text(path)))


def write_instance(path: FilePath, instance: Instance) -> None:
    """Write an instance as resolved: with fuel coefficients, and `km` unless plain Euclidean."""
    write_json(path, instance.to_dict())
