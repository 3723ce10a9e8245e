"""Keeping compiled entries between runs.

Numba's own cache misses a changed callee in another file, fails on a damaged file, and can pair
one process's index with another's code. So Numba only ever sees a private folder, which is
unpacked from one zip file and packed back by rename. The zip's checksums expose any damage.
"""

import gc
import hashlib
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, wraps
from pathlib import Path
from types import FunctionType
from typing import Any
from zipfile import ZipFile

import numba
import numpy as np

config: Any = numba.config  # whose settings appear at run time
_LOADING = threading.Lock()


def cached(dispatcher: Any, mode: str) -> Callable[..., Any]:
    """Wrap a Numba function, so that its code comes from the cache if that holds it whole."""

    @wraps(dispatcher.py_func)
    def call(*arguments: Any) -> Any:
        if dispatcher.overloads:
            with suppress(TypeError):  # raised, with compiling off, for new types of argument
                return dispatcher(*arguments)
        with _LOADING:
            _load(dispatcher, mode, tuple(map(numba.typeof, arguments)))
        return dispatcher(*arguments)

    return call


@cache
def cache_root() -> Path:
    """The first writable of $MOEVRP_CACHE, the user's cache folder and a temporary folder."""
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for folder in filter(None, (os.environ.get("MOEVRP_CACHE"), os.path.join(user, "moevrp"))):
        try:
            os.makedirs(folder, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return Path(folder)
    return Path(tempfile.mkdtemp(prefix="moevrp-"))


def _load(dispatcher: Any, mode: str, signature: tuple[Any, ...]) -> None:
    function = dispatcher.py_func
    stored = cache_root() / f"{function.__name__}-{_fingerprint(function, mode)}.zip"
    with tempfile.TemporaryDirectory(prefix="moevrp-") as folder:
        if not _unpack(stored, Path(folder)):
            _announce()
        usual = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = folder, f"{__name__}.Locator"
        try:
            dispatcher.enable_caching()
        finally:
            config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = usual
        dispatcher.disable_compile(False)
        with _no_collection():
            dispatcher.compile(signature)
        dispatcher.disable_compile()
        if dispatcher.stats.cache_misses[signature]:
            _pack(Path(folder), stored)


@contextmanager
def _no_collection() -> Iterator[None]:
    """Compiling makes millions of objects, and looking through them for garbage takes seconds."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _unpack(stored: Path, folder: Path) -> bool:
    try:
        with ZipFile(stored) as archive:
            files = {item.filename: archive.read(item) for item in archive.infolist()}
    except Exception:  # damage shows as errors of many kinds
        return False
    for name, content in files.items():
        (folder / Path(name).name).write_bytes(content)
    return True


def _pack(folder: Path, stored: Path) -> None:
    draft = stored.with_suffix(f".{folder.name}")
    try:
        stored.parent.mkdir(parents=True, exist_ok=True)
        with ZipFile(draft, "w") as archive:
            for file in folder.iterdir():
                archive.write(file, file.name)
        draft.replace(stored)
    except OSError:  # a full disk, say: the next run compiles again
        draft.unlink(missing_ok=True)


def _fingerprint(function: Callable[..., Any], mode: str) -> str:
    """Hash the code and constants that a function reaches, and what compiles them."""
    compiler = [file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))]
    parts = [numba.__version__, config.BOUNDSCHECK, sys.version, mode, compiler]
    reached: list[Any] = [function]
    for thing in reached:
        parts.append((thing.__module__, thing.__qualname__))
        used = dict(thing.__annotations__)
        if code := getattr(thing, "__code__", None):
            parts.append((code.co_code, code.co_consts, code.co_names))
            used |= {name: thing.__globals__.get(name) for name in code.co_names}
        for name, value in used.items():
            value = getattr(value, "py_func", value)
            if isinstance(value, int | float | tuple | np.generic):
                parts.append((name, value))
            elif isinstance(value, type | FunctionType):
                parts.append((name, value.__name__))
                if _is_followed(value) and value not in reached:
                    reached.append(value)
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _is_followed(value: type | FunctionType) -> bool:
    return isinstance(value, FunctionType) or issubclass(value, tuple)


class Locator:
    """Tells Numba to use the private folder as it is, since the zip's name says what is fresh."""

    def __init__(self) -> None:
        self.folder = config.CACHE_DIR

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "Locator":
        return cls()

    def ensure_cache_path(self) -> None:
        pass

    def get_cache_path(self) -> str:
        return self.folder

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return "0"


@cache
def _announce() -> None:
    print(
        "Compiling moevrp's kernels. This happens once and takes a minute or two.", file=sys.stderr
    )
