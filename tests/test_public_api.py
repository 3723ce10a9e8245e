"""What a release offered stays on offer. Everything here is reached by its public name.

`public_api.json` pins release 0.1.0. Never edit an entry to make this test pass. After a release,
pin what it added with `python tests/test_public_api.py > tests/public_api.json`.
"""

import dataclasses
import dis
import inspect
import json
import runpy
from importlib import import_module
from pathlib import Path
from unittest import mock

import pydantic
import pytest
import typer

MODULES = ("moevrp", "moevrp.algorithms", "moevrp.plots")
PROTOCOLS = ("__call__", "__contains__", "__getitem__", "__iter__", "__len__")
PINNED = Path(__file__).with_name("public_api.json")


def surface():
    """Each public name, with what it is or, if it can be called, its parameters."""
    found = {}
    for module in map(import_module, MODULES):
        for name in sorted(module.__all__):
            found |= describe(f"{module.__name__}.{name}", getattr(module, name))
    return found | commands()


def describe(name, thing):
    if inspect.ismodule(thing):
        return {name: "module"}
    if inspect.isclass(thing):
        return {name: constructor(thing)} | {f"{name}{k}": v for k, v in members(thing).items()}
    if callable(thing):
        return {name: parameters(thing)}
    return {f"{name}[{k}]": shown(item) for k, item in enumerate(thing)}


def constructor(cls):
    if issubclass(cls, Exception) or getattr(cls, "_is_protocol", False):
        return "class"
    if issubclass(cls, pydantic.BaseModel):
        return {
            name: "keyword"
            + ("" if f.is_required() else f" = {shown(f.get_default(call_default_factory=True))}")
            for name, f in cls.model_fields.items()
        }
    return parameters(cls)


def members(cls):
    """The bases that a class has in other packages, and the members that this one gives it."""
    found = {}
    for base in cls.__mro__:
        package = base.__module__.partition(".")[0]
        if package in ("builtins", "pymoo") and base is not object:
            found[f" < {package}.{base.__name__}"] = "base class"
        elif package == "moevrp":
            for name in {*vars(base), *inspect.get_annotations(base), *set_by_init(base)}:
                if name in PROTOCOLS or not name.startswith(("_", "model_")):
                    found[f".{name}"] = member(cls, name)
    return dict(sorted(found.items()))


def set_by_init(cls):
    init = vars(cls).get("__init__")
    steps = dis.get_instructions(init) if inspect.isfunction(init) else ()
    return [step.argval for step in steps if step.opname == "STORE_ATTR"]


def member(cls, name):
    """Fields and properties are read alike, so one may become the other."""
    raw = inspect.getattr_static(cls, name, None)
    if isinstance(raw, classmethod | staticmethod):
        return parameters(getattr(cls, name))
    return parameters(raw) if inspect.isfunction(raw) else "attribute"


def parameters(function):
    found = {}
    for position, p in enumerate(inspect.signature(function).parameters.values()):
        if p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD):
            found["*" if p.kind is p.VAR_POSITIONAL else "**"] = "any = none"
            continue
        kind = "keyword" if p.kind is p.KEYWORD_ONLY else f"position {position}"
        kind += " only" * (p.kind is p.POSITIONAL_ONLY)
        found[p.name] = kind if p.default is p.empty else f"{kind} = {shown(p.default)}"
    return found


def shown(value):
    """A default, in words that depend neither on its module nor on fields that it leaves alone."""
    if type(value) is object:
        return "not given"
    if isinstance(value, Path):
        return repr(value.as_posix())
    if isinstance(value, tuple):
        return f"({', '.join(map(shown, value))})"
    if isinstance(value, pydantic.BaseModel):
        changed = {name: getattr(value, name) for name in sorted(value.model_fields_set)}
    elif dataclasses.is_dataclass(value):
        changed = {
            field.name: getattr(value, field.name)
            for field in dataclasses.fields(value)
            if getattr(value, field.name) != field.default
        }
    else:
        return getattr(value, "__name__", repr(value))
    return f"{type(value).__name__}({', '.join(f'{k}={shown(v)}' for k, v in changed.items())})"


def commands():
    """The arguments and flags of the application that `python -m moevrp` would run."""
    with mock.patch.object(typer.Typer, "__call__", autospec=True) as call:
        runpy.run_module("moevrp", run_name="__main__")
    group = typer.main.get_command(call.call_args.args[0])
    named = {f"$ moevrp {name}": command for name, command in group.commands.items()}
    return {name: flags(command) for name, command in ({"$ moevrp": group} | named).items()}


def flags(command):
    found = {}
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for p in command.params:
        if p in arguments:
            names, kind = [f"argument {arguments.index(p)}"], "one" if p.nargs == 1 else "many"
        else:
            names = [*p.opts, *p.secondary_opts]
            kind = "switch" if p.is_flag else "repeated" if p.multiple else "value"
        found |= dict.fromkeys(names, kind if p.required else f"{kind} = {shown(p.default)}")
    return found


def breaks(pinned, current):
    """Every way in which a program written against `pinned` could fail on `current`."""
    for name, old in pinned.items():
        new = current.get(name, "gone")
        if not (isinstance(old, dict) and isinstance(new, dict)):
            if old != new:
                yield f"{name}: was {old}, is {new}"
            continue
        for key in old | new:
            was, now = old.get(key), new.get(key, "gone")
            if was is None and " = " not in now:
                yield f"{name}: {key} is new and required"
            elif was not in (None, now, now.partition(" = ")[0]):
                yield f"{name}: {key} was {was}, is {now}"


def test_everything_that_was_released_is_still_offered():
    assert list(breaks(json.loads(PINNED.read_text()), surface())) == []


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, *, c=2: None, False),
        (lambda a, b=1, d=3, *, e=4, c=2, **more: None, False),
        (lambda a=0, b=1, *, c=2: None, False),
        (lambda a, b=1: None, True),
        (lambda a, d=1, *, c=2: None, True),
        (lambda a, d=3, b=1, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, /, b=1, *, c=2: None, True),
        (lambda a, b, *, c=2: None, True),
        (lambda a, b=5, *, c=2: None, True),
        (lambda a, b=1, *, c=2, d: None, True),
    ],
)
def test_only_optional_additions_pass(changed, broken):
    pinned = describe("f", lambda a, b=1, *, c=2: None)
    assert bool(list(breaks(pinned, describe("f", changed)))) == broken


def test_a_name_may_come_but_not_go():
    assert list(breaks({"a": "attribute"}, {"b": {}})) == ["a: was attribute, is gone"]


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
