"""Where compiled kernels are kept between runs, and when they are stale."""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching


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


def _fingerprint(source: Path) -> str:
    """Hash a source file, and each engine or kernel module that it imports, directly or not."""
    package = Path(__file__).parents[2]
    files, texts = [source], []
    for file in files:
        texts.append(file.read_bytes())
        for module in re.findall(rb"^from (moevrp[\w.]+) import", texts[-1], re.MULTILINE):
            path = package.joinpath(*module.decode().split(".")).with_suffix(".py")
            if path not in files and path.is_file() and _holds_kernels(path):
                files.append(path)
    versions = f"{numba.__version__} {sys.version}".encode()
    return hashlib.sha256(b"".join([versions, *texts])).hexdigest()[:16]


@cache
def _holds_kernels(path: Path) -> bool:
    return path.parent.name == "engine" or b"from moevrp.engine" in path.read_bytes()


class _Locator(caching._CacheLocator):
    """Keys the cache on all kernel sources. Numba's own key misses a callee in another file."""

    def __init__(self, function: Callable[..., Any], source: str) -> None:
        self._py_file = source
        self._stamp = _fingerprint(Path(source))

    def get_cache_path(self) -> str:
        return str(cache_root() / self._stamp)

    def get_source_stamp(self) -> str:
        return self._stamp

    def get_disambiguator(self) -> str:
        return "0"

    @classmethod
    def from_function(cls, function: Callable[..., Any], source: str) -> "_Locator":
        return cls(function, source)


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class SourceCache(caching.FunctionCache):
    """A function's compiled code on disk. It says so when it has to compile."""

    _impl_class = _CacheImpl

    def load_overload(self, signature: Any, context: Any) -> Any:
        compiled = super().load_overload(signature, context)
        if compiled is None:
            _announce()
        return compiled


@cache
def _announce() -> None:
    print(
        "Compiling moevrp's kernels. This happens once and takes about a minute.", file=sys.stderr
    )
