"""Telling whether anything that a run depends on has changed, a user's own code included.

An object is hashed by what it holds. Code from the user's script, notebook or local modules is
hashed by its bytecode and by everything that it refers to; installed code by its source file.
"""

import dis
import hashlib
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...))
_PACKAGE = Path(__file__).parents[2]
_SOLVER = (
    "model",
    "engine",
    "problems",
    "algorithms",
    "solver.py",
    "experiments/execution/jobs.py",
)


@cache
def solver_digest(package: Path = _PACKAGE) -> str:
    """A hash of the moevrp sources that decide what a run finds."""
    files = []
    for part in (package / name for name in _SOLVER):
        if not (sources := [part] if part.is_file() else sorted(part.rglob("*.py"))):
            raise FileNotFoundError(f"{part}: is listed as a part of the solver, but has no source")
        files += sources
    return _hash(*(path.read_text(encoding="utf-8") for path in files))


class Fingerprint:
    """The `digest` of an object, equal in every process, and the user's `modules` that it needs."""

    def __init__(self, value: object) -> None:
        self.modules: set[ModuleType] = set()
        self._known: dict[int, tuple[object, str]] = {}
        self.digest = self._of(value)

    def _of(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if id(value) not in self._known:
            self._known[id(value)] = (value, "cycle")  # holding the value keeps its id unique
            self._known[id(value)] = (value, _hash(*map(self._of, self._parts(value))))
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return [type(value).__name__, *value]
        if isinstance(value, set | frozenset):
            return ["set", *sorted(map(self._of, value))]
        if type(value) in (dict, type(type.__dict__)):
            return ["dict", *value.items()]
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return [value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, ModuleType):
            own = self._is_own(value.__name__)
            return [_members(value)] if own else _installed(value.__name__)
        if isinstance(value, type):
            own = self._is_own(value.__module__)
            body = [value.__bases__, _members(value)] if own else _installed(value.__module__)
            return [value.__qualname__, *body]
        return _state(value)

    def _function(self, function: FunctionType) -> list[Any]:
        module = function.__globals__.get("__name__", "__main__")
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # a variable that is not assigned yet
                cells.append(cell.cell_contents)
        if not self._is_own(module):
            return [function.__qualname__, cells, *_installed(module)]
        steps = list(_instructions(function.__code__))
        names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        used = {name: function.__globals__.get(name) for name in sorted(names)}
        imported = [_source(step.argval) for step in steps if step.opname == "IMPORT_NAME"]
        defaults = (function.__defaults__, function.__kwdefaults__)
        return [function.__code__, defaults, cells, used, imported]

    def _is_own(self, name: str) -> bool:
        """Whether a module is the user's and not an installed one. The user's are remembered."""
        module = sys.modules.get(name)
        if name == "__main__" or module is None:
            return name.partition(".")[0] not in sys.stdlib_module_names
        file = Path(getattr(module, "__file__", None) or "")
        installed = (
            name.partition(".")[0] == "moevrp"
            or file.suffix != ".py"
            or not {"site-packages", "dist-packages"}.isdisjoint(file.parts)
            or file.is_relative_to(sysconfig.get_path("stdlib"))
        )
        if not installed:
            self.modules.add(module)
        return not installed


def _state(value: Any) -> list[Any]:
    """What an ordinary object holds, as pickle sees it; of a wrapper, the function inside."""
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, cached_property):
        return [value.func]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    with suppress(TypeError, KeyError):  # Numba's dispatchers and functools' caches
        return [vars(value)["__wrapped__"]]
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:  # a lock, an open file or the like: its kind is all that can be told
        return [type(value)]
    parts = [reduced] if isinstance(reduced, str) else reduced
    return [list(part) if isinstance(part, Iterator) else part for part in parts]


def _members(owner: type | ModuleType) -> Mapping[str, Any]:
    """What was written in a class or module, without the bookkeeping that Python adds."""
    return {
        name: member
        for name, member in sorted(vars(owner).items())
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
    }


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _installed(name: str) -> list[Any]:
    package = sys.modules.get(name.partition(".")[0])
    return [name, str(getattr(package, "__dict__", {}).get("__version__")), _source(name)]


def _source(name: str) -> str:
    """A hash of a module's source file, if it has one."""
    with suppress(ImportError, AttributeError, ValueError, OSError):
        spec = find_spec(name)
        if spec and spec.origin and spec.origin.endswith(".py"):
            return hashlib.sha256(Path(spec.origin).read_bytes()).hexdigest()
    return ""


def _hash(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()
