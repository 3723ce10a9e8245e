"""Finding an algorithm by its name or in a TOML file of settings."""

import dataclasses
import os
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from moevrp import algorithms
from moevrp.algorithms.protocol import Algorithm
from moevrp.formats.toml_text import read_toml
from moevrp.model.errors import InputError, located, unknown
from moevrp.model.fields import Part

# Name: class in `moevrp.algorithms`, which imports it when it is asked for, and fixed settings.
ALGORITHMS: dict[str, tuple[str, dict[str, Any]]] = {
    "nsga2": ("NSGA2", {}),
    "moead": ("MOEAD", {}),
    "nsga2-plain": ("NSGA2", {"memetic": False}),
    "moead-plain": ("MOEAD", {"memetic": False}),
    "nsga3": ("NSGA3", {}),
    "sms-emoa": ("SMSEMOA", {}),
    "deap-nsga2": ("DeapNSGA2", {}),
    "deap-spea2": ("DeapSPEA2", {}),
    "annealing": ("Annealing", {}),
    "tabu": ("Tabu", {}),
    "exact": ("Exact", {}),
}
DEFAULT = "nsga2"


def algorithm_for(source: str | os.PathLike[str] | Algorithm, **settings: Any) -> Algorithm:
    """Return the algorithm with this name, or the one that a TOML file describes, or `source`.

    The file has `algorithm = NAME` and that algorithm's settings. `settings` override them.
    """
    if not isinstance(source, str | os.PathLike):
        if isinstance(source, type) or not callable(getattr(source, "search", None)):
            raise InputError(
                "algorithm: give a name, a TOML file or an object with a search method"
            )
        return source
    name = os.fspath(source).strip().lower()
    if name in ALGORITHMS or not (name.endswith(".toml") or Path(source).is_file()):
        return _build(name, settings)
    return from_config(source, **settings)


def from_config(
    path: str | os.PathLike[str], name: str | None = None, **settings: Any
) -> Algorithm:
    """Build the algorithm in a TOML file, which must be `name` if both state one."""
    written = read_toml(path)
    with located(path):
        stated = str(written.pop("algorithm", name or DEFAULT)).strip().lower()
        if name and name.strip().lower() != stated:
            raise InputError(f"algorithm: the file is for {stated!r}, but {name!r} was asked for")
        return _build(stated, written | settings)


def describe(algorithm: Algorithm) -> dict[str, Any]:
    """An algorithm's name, under "algorithm", and its settings, as plain values."""
    kind = type(algorithm)
    if dataclasses.is_dataclass(algorithm):
        settings = {
            field.name: getattr(algorithm, field.name) for field in dataclasses.fields(kind)
        }
    else:
        settings = {k: v for k, v in getattr(algorithm, "__dict__", {}).items() if k[0] != "_"}
    names = [
        name
        for name, (title, fixed) in ALGORITHMS.items()
        if kind.__name__ == title
        and kind is getattr(algorithms, title)
        and all(settings.get(key) == value for key, value in fixed.items())
    ]
    name = names[-1] if names else str(getattr(algorithm, "name", kind.__name__))
    return {key: _plain(value) for key, value in settings.items()} | {"algorithm": name}


def _plain(value: Any) -> Any:
    if isinstance(value, Part):
        return value.to_dict()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    return (
        value.tolist()
        if hasattr(value, "tolist")
        else getattr(value, "__name__", type(value).__name__)
    )


def _build(name: str, settings: dict[str, Any]) -> Algorithm:
    if name not in ALGORITHMS:
        raise InputError(unknown("algorithm", name, ALGORITHMS))
    title, fixed = ALGORITHMS[name]
    kind = getattr(algorithms, title)
    known = [field.name for field in dataclasses.fields(kind)]
    for key in settings.keys() - known:
        raise InputError(unknown(f"{name} setting", key, known))
    try:
        return TypeAdapter(kind).validate_python(fixed | settings) if settings else kind(**fixed)
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"{part}: " for part in first["loc"] if isinstance(part, str))
        raise InputError(place + first["msg"].removeprefix("Value error, ")) from None
