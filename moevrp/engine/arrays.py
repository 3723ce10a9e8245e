"""The kinds of array that kernels work on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = Any  # a structured array, whose rows have their fields as attributes
Record = Any  # one such row. Writing to a field writes to the array

unsigned: Any = np.uint64
"""An index of this type saves the check for negative ones, which counts in the hottest loops."""

whole: Any = np.int64
"""For a constant that is passed on: Numba compiles a callee once more for each plain int."""


def record(floats: str = "", ints: str = "") -> np.dtype:
    """A structured dtype from space-separated field names."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in ints.split()]
    if hidden := [name for name, _ in fields if hasattr(np.record, name)]:
        raise ValueError(f"interpreted, NumPy's own attributes would hide the fields {hidden}")
    return np.dtype((np.record, np.dtype(fields, align=True)))


def blank(kind: np.dtype) -> Record:
    """One record of zeros, for the numbers that kernels change and a named tuple cannot hold."""
    return np.zeros(1, kind)[0]
