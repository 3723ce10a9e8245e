"""How kernels are compiled and cached.

`@entry` marks a function that Python calls, `@kernel` one that only compiled code calls, and
`@inline` a small kernel that is merged into its callers. Kernels run without reference counting,
so they may not allocate arrays: the caller passes scratch space in. An entry passes a named tuple
on as `by_reference(tuple)`, which makes each later call cost one pointer and not every array.
"""

import inspect
import os
from collections.abc import Callable
from typing import Any, TypeVar

import llvmlite.binding as llvm
import numba
from numba.core import codegen, compiler, types

from moevrp.engine.cache import cached
from moevrp.engine.references import by_reference, copy_record

__all__ = ["by_reference", "copy_record", "entry", "inline", "kernel"]

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}


class _EntryLibrary(codegen.JITCodeLibrary):
    """An entry with its kernels, optimised once. Scalar code gains nothing from vector passes."""

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization = tuning.slp_vectorization = False
        tuning.loop_unrolling = tuning.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _KernelLibrary(codegen.JITCodeLibrary):
    """A kernel's code, which is optimised and assembled only as part of an entry.

    Numba would do both again at every level of calls above it.
    """

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.blocks and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        self._finalized = True
        linkable = self._get_module_for_linking()
        self._finalized = False
        names = [value.name for value in linkable.global_variables if "NumbaEnv" in value.name]
        empty = str(self._codegen._create_empty_module(self.name))
        slots = "".join(f'\n@"{name}" = common global ptr null' for name in names)
        self._final_module = llvm.parse_assembly(empty + slots)


class _Compiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        kind = _KernelLibrary if self.state.flags.no_cpython_wrapper else _EntryLibrary
        self.state.library = kind(self.state.targetctx.codegen(), function.__name__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


_KERNEL = {"_nrt": False, "no_cpython_wrapper": True}


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher = numba.njit(pipeline_class=_Compiler, **_OPTIONS, **options)(function)
    resolve = dispatcher.get_call_template
    # Numba would compile a callee once more for each constant that it is called with.
    dispatcher.get_call_template = lambda args, kws: resolve(tuple(map(types.unliteral, args)), kws)
    return dispatcher


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    dispatcher = _compile(function)
    return cached(dispatcher) if os.path.isfile(inspect.getfile(function)) else dispatcher


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return _compile(function, forceinline=False, **_KERNEL)  # else a caller's setting is inherited


def inline(function: Function) -> Function:
    """Compile a small kernel into each of its callers."""
    return _compile(function, **_KERNEL, forceinline=True)
