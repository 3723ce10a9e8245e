"""Compiling an entry and all its kernels in one go. This uses Numba's private API."""

from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core import codegen, compiler


class _EntryLibrary(codegen.JITCodeLibrary):
    """An entry with its kernels, optimised once. Scalar code gains nothing from vector passes."""

    def finalize(self) -> None:
        self._linking_libraries = _callers_first(self._linking_libraries)
        super().finalize()

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization = tuning.slp_vectorization = False
        tuning.loop_unrolling = tuning.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


def _callers_first(libraries: list[Any]) -> list[Any]:
    """These and all that they call. The linker drops a function that nothing has called yet."""
    order: dict[Any, None] = {}

    def visit(library: Any) -> None:
        if library not in order:
            for callee in getattr(library, "callees", ()):
                visit(callee)
            order[library] = None

    for library in libraries:
        visit(library)
    return list(order)[::-1]


def _is_reference(argument: Any) -> bool:
    pointee = getattr(argument.type, "pointee", None)
    return argument.name.startswith("arg.") and isinstance(pointee, ir.LiteralStructType)


class _KernelLibrary(codegen.JITCodeLibrary):
    """A kernel's code, which is linked, optimised and assembled only as part of an entry.

    Numba would do all that again at every level of calls above it.
    """

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if function.blocks and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
            for argument in filter(_is_reference, function.args):
                argument.add_attribute("noalias")  # no store changes a tuple, so it is loaded once
        super().add_ir_module(module)

    def finalize(self) -> None:
        self.callees, self._linking_libraries = self._linking_libraries, []
        super().finalize()

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        self._finalized = True
        linkable = self._get_module_for_linking()
        self._finalized = False
        names = [value.name for value in linkable.global_variables if "NumbaEnv" in value.name]
        empty = str(self._codegen._create_empty_module(self.name))
        slots = "".join(f'\n@"{name}" = common global ptr null' for name in names)
        self._final_module = llvm.parse_assembly(empty + slots)


class Compiler(compiler.Compiler):
    """Numba's pipeline, with one of the two libraries above."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        kind = _KernelLibrary if self.state.flags.no_cpython_wrapper else _EntryLibrary
        self.state.library = kind(self.state.targetctx.codegen(), function.__name__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
