"""The decorators that turn functions into kernels.

`@entry` marks a function that Python calls, `@kernel` one that only compiled code calls, `@inline`
a small kernel that is merged into its callers, and `@rule` a formula that both can call, Python
with whole arrays. Kernels run without reference counting, so they may not allocate arrays: the
caller passes scratch space in. An entry passes a named tuple on as `by_reference(tuple)`, which
makes each later call cost one pointer and not every array.
"""

import os
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload, register_jitable

from moevrp.engine.jit.cache import cached, config

__all__ = ["by_reference", "copy_record", "entry", "inline", "kernel", "rule"]

Function = TypeVar("Function", bound=Callable[..., Any])

KNOWN_VERSION = "0.68."  # of Numba, whose private API `compiler` and `references` are tested on
SLOW = (
    "with Numba {}, moevrp takes three times as long to compile and up to twice as long to search. "
    f"For full speed, install numba=={KNOWN_VERSION}*, or try MOEVRP_NUMBA=tuned."
)
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True}
_KERNEL: dict[str, Any] = {}


def choose_mode(version: str) -> str:
    """How kernels run under a version of Numba: "tuned", "plain" or "interpreted"."""
    if config.DISABLE_JIT:
        return "interpreted"
    known = version.startswith(KNOWN_VERSION)
    if (chosen := os.environ.get("MOEVRP_NUMBA")) in ("tuned", "plain"):
        return chosen
    if not known:
        warnings.warn(SLOW.format(version), stacklevel=2)
    return "tuned" if known else "plain"


MODE = choose_mode(numba.__version__)

if MODE == "tuned":
    from moevrp.engine.jit.compiler import Compiler
    from moevrp.engine.jit.references import by_reference

    _OPTIONS |= {"pipeline_class": Compiler, "no_cfunc_wrapper": True}
    _KERNEL |= {"_nrt": False, "no_cpython_wrapper": True}
else:
    from moevrp.engine.jit.plain_references import by_reference


def _callee(function: Callable[..., Any], forceinline: bool) -> Any:
    if MODE != "tuned":  # unlike `njit`, this spends no time on a way in from Python
        return register_jitable(**_OPTIONS)(function)
    return numba.njit(forceinline=forceinline, **_OPTIONS, **_KERNEL)(function)


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    if MODE == "interpreted":  # compiled, hashes wrap round and x / 0 is infinite, in silence
        return np.errstate(all="ignore")(function)
    return cast(Function, cached(numba.njit(**_OPTIONS)(function), MODE))


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _callee(function, forceinline=False)


def inline(function: Function) -> Function:
    """Compile a small kernel into each of its callers."""
    return _callee(function, forceinline=True)


def rule(function: Function) -> Function:
    """Let kernels call a formula that stays plain Python, and so also works on whole arrays."""
    return register_jitable(forceinline=True, **_OPTIONS, **_KERNEL)(function)


def copy_record(source: Any, target: Any) -> None:
    """Copy one row of a structured array to another. Numba's own assignment goes byte by byte."""
    for name in source.dtype.names:
        target[name] = source[name]


@overload(
    copy_record, jit_options=cast(Any, {"forceinline": True} | _OPTIONS | _KERNEL), strict=False
)
def _copy_each_field(source: Any, target: Any) -> Any:
    lines = "".join(f"\n    target.{name} = source.{name}" for name in source.fields)
    scope = {"__name__": __name__}
    exec(f"def copy_fields(source, target):{lines}", scope)
    return scope["copy_fields"]
