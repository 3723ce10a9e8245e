"""A table of customers and a fleet file to start from."""

import os
from importlib.resources import files
from pathlib import Path

from moevrp.formats.atomic import atomic
from moevrp.formats.text import FilePath
from moevrp.model.errors import InputError

NAMES = ("customers.csv", "fleet.toml")


def init(folder: FilePath = ".") -> list[Path]:
    """Write a small `customers.csv` and a commented `fleet.toml`, which solve as they are.

    Args:
        folder: Where to put them. It is made if need be.

    Returns:
        The paths of the two files, in that order.

    Raises:
        InputError: If either exists already. Then nothing is written.
    """
    if os.path.lexists(folder) and not os.path.isdir(folder):
        raise InputError(f"{folder}: is a file; give a folder")
    paths = [Path(folder, name) for name in NAMES]
    if taken := [path for path in paths if os.path.lexists(path)]:
        raise InputError(f"{taken[0]}: exists already, so nothing is written; give another folder")
    for path in paths:
        with atomic(path) as temporary:
            temporary.write_bytes(
                (files("moevrp.formats") / "starter_files" / path.name).read_bytes()
            )
    return paths
