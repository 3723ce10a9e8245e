"""Every public argument and field is explained: in its docstring, or once in docs/api.md."""

import ast
import dataclasses
import inspect
import re
from importlib import import_module
from itertools import pairwise
from pathlib import Path

import pydantic
import pytest

PUBLIC = {
    name: getattr(module, name)
    for module in map(import_module, ("moevrp", "moevrp.algorithms", "moevrp.plots"))
    for name in module.__all__
    if callable(getattr(module, name))
}
OVERVIEW = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
SHARED = {  # from the rows "| `argument`, ... | `owner`, ... | meaning |"
    (owner, argument)
    for arguments, owners in re.findall(r"^\| (`.*?) \| (`.*?) \| .+ \|$", OVERVIEW, re.MULTILINE)
    for argument in re.findall(r"`(\w+)`", arguments)
    for owner in re.findall(r"`(\w+)`", owners)
}


def explains(text, name):
    """Whether a docstring has the name as an entry of a section, or as code in a sentence."""
    return bool(re.search(rf"^ +\**{name}: \S|`(\w+\.)?{name}\b[^`]*`", text or "", re.MULTILINE))


def arguments(function):
    return [name for name in inspect.signature(function).parameters if name not in ("self", "cls")]


def described_fields(cls):
    """Those with a string under them."""
    body = ast.parse(inspect.getsource(cls)).body[0].body
    return {
        field.target.id
        for field, after in pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }


def unexplained(thing):
    """The arguments of a function or class, and of a class's methods, that have no explanation."""
    if not inspect.isclass(thing):
        return {name for name in arguments(thing) if not explains(thing.__doc__, name)}
    ours = [base for base in thing.__mro__ if base.__module__.startswith("moevrp")]
    methods = {
        name: method
        for name in {name for base in ours for name in vars(base)}
        if not name.startswith(("_", "model_"))
        and inspect.isroutine(method := getattr(thing, name, None))
    }
    text = "\n".join(f"{base.__doc__}\n{base.__init__.__doc__}" for base in ours)
    if issubclass(thing, pydantic.BaseModel):
        fields = {name for name, field in thing.model_fields.items() if not field.description}
    elif dataclasses.is_dataclass(thing):
        fields = set(arguments(thing)).difference(*map(described_fields, ours))
    else:
        built = thing.__init__.__module__ if inspect.isfunction(thing.__init__) else ""
        fields = set(arguments(thing.__init__)) if built.startswith("moevrp") else set()
    missing = {name for name in fields if not explains(text, name)}
    return missing.union(*map(unexplained, methods.values()))


@pytest.mark.parametrize("name", PUBLIC)
def test_every_argument_is_explained(name):
    assert PUBLIC[name].__doc__
    assert {each for each in unexplained(PUBLIC[name]) if (name, each) not in SHARED} == set()


def test_an_argument_that_is_only_a_word_in_a_sentence_is_not_explained():
    def drive(speed, load, road):
        """Drive a load on a `road`.

        Args:
            speed: In km/h.
        """

    assert unexplained(drive) == {"load"}
