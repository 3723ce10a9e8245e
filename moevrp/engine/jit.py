"""How kernels are compiled and cached.

`@entry` marks a function that Python calls, `@kernel` one that only compiled code calls, and
`@inline` a small kernel that is merged into its callers. Kernels run without reference counting,
so they may not allocate arrays: the caller passes scratch space in. An entry passes a named tuple
on as `by_reference(tuple)`, which makes each later call cost one pointer and not every array.
"""

import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import caching, cgutils, imputils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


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


@cache
def _fingerprint(source: Path) -> str:
    """Hash every file whose code can end up inside a kernel of this source file."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    neighbours = [path for path in source.parent.glob("*.py") if b".jit " in path.read_bytes()]
    for path in sorted({*Path(__file__).parent.glob("*.py"), *neighbours}):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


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
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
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


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = numba.njit(**_OPTIONS, **options)(function)
    if numba.config.DISABLE_JIT:
        return dispatcher
    resolve = dispatcher.get_call_template
    # Numba would compile a callee once more for each constant that it is called with.
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    dispatcher = _compile(function)
    if not numba.config.DISABLE_JIT and os.path.isfile(inspect.getfile(function)):
        dispatcher._cache = _Cache(function)
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Compile a small kernel into each of its callers."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


class _Reference(types.Type):
    """A pointer to a named tuple, with the tuple's attributes."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.target

    def field(self, name: str) -> Any:
        member = self.target[self.target.fields.index(name)]
        return _Reference(member) if isinstance(member, types.BaseNamedTuple) else member


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


@infer_getattr
class _ReferenceAttribute(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.field(name) if name in reference.target.fields else None


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, value: Any, name: str) -> Any:
    member = reference.field(name)
    address = cgutils.gep_inbounds(builder, value, 0, reference.target.fields.index(name))
    if isinstance(member, _Reference):
        return address
    return imputils.impl_ret_borrowed(context, builder, member, builder.load(address))


@intrinsic
def _by_reference(typing_context: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), generate


by_reference: Callable[[Any], Any] = (lambda x: x) if numba.config.DISABLE_JIT else _by_reference
"""Point to a named tuple that an entry received as an argument, for the length of that call."""
