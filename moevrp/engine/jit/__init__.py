"""How kernels are compiled and cached. No other package imports Numba."""

from moevrp.engine.jit.decorators import by_reference, copy_record, entry, inline, kernel, rule

__all__ = ["by_reference", "copy_record", "entry", "inline", "kernel", "rule"]
